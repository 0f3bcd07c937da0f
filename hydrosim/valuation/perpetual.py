"""The option to invest that never expires (McDonald and Siegel; Bøckman et al. 2006, Eq. 11-12).

Everything is written in 1/β. That keeps zero volatility, where β is infinite, an ordinary case.
"""

import numpy as np

from hydrosim.valuation.numbers import Floats, Numbers


def require_trigger(discount_rate: float, *drifts: float) -> None:
    """Raise a ValueError unless investing at some finite price beats waiting forever."""
    if discount_rate <= max(*drifts, 0.0):
        growth = " and ".join(f"{drift:g}" for drift in drifts)
        raise ValueError(
            f"the discount rate ({discount_rate:g}) must be above zero and above "
            f"{'both drifts' if len(drifts) > 1 else 'the drift'} ({growth}): otherwise waiting "
            "always pays, and a license that never expires has no trigger"
        )


def inverse_beta(discount_rate: float, log_drift: Numbers, variance: Numbers) -> Floats:
    """1/β, where β > 1 solves ½σ²β² + (α - ½σ²)β - r = 0 and `log_drift` is α - ½σ².

    >>> round(1 / float(inverse_beta(0.058, 0.0069 - 0.1335**2 / 2, 0.1335**2)), 4)
    2.6666
    """
    root = np.sqrt(log_drift**2 + 2 * discount_rate * np.maximum(variance, 0.0))
    return np.asarray(np.maximum(log_drift + root, 0.0) / (2 * discount_rate))


def waiting_value(npv_at_trigger: Numbers, progress: Numbers, inverse: Numbers) -> Floats:
    """NPV* · (V/V*)^β, where `progress` is V/V* and `inverse` is 1/β."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(npv_at_trigger * np.clip(progress, 0.0, 1.0) ** np.divide(1.0, inverse))
