"""The two-factor formula of Nygård (2013), Section 3.2, for a license that never expires.

It assumes an option value A·x^βP·y^βS. That is not the optimal rule: it invests too early
(Compernolle et al. 2021). It reproduces the thesis, and serves as a rule of thumb for agents.
"""

import numpy as np

from hydrosim.valuation.numbers import Floats, plain
from hydrosim.valuation.perpetual import inverse_beta, require_trigger, waiting_value
from hydrosim.valuation.project import Beliefs, Decision, PresentValues


def quasi_analytic_rule(values: PresentValues, beliefs: Beliefs) -> Decision:
    """Invest when y reaches the trigger of Eq. 3.17, or at once if K is not above zero.

    The thesis gives the option value on the boundary alone. Below it we use Eq. 3.10 with the
    exponents of the boundary point that has today's mix of x and y.

    >>> beliefs = Beliefs(0.05, 0.025, 0.15, 0.025, 0.15, correlation=-0.5)
    >>> decision = quasi_analytic_rule(PresentValues(34 * 25.285, 0.0, 577.563), beliefs)
    >>> round(decision.subsidy_trigger / 11.521, 2)
    23.09
    """
    require_trigger(beliefs.discount_rate, beliefs.power_drift, beliefs.subsidy_drift)
    x, y, cost = np.broadcast_arrays(
        *(np.asarray(value, dtype=float) for value in (values.power, values.subsidy, values.cost))
    )
    revenue = x + y
    # The margin lets through a revenue that rounding left just below zero.
    if not (np.isfinite(revenue + cost) & (np.minimum(x, y) > -1e-6)).all():
        raise ValueError("present values must be finite, and the two revenues zero or more")
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        inverse = mixed_inverse_beta(beliefs, np.where(revenue > 0, y / revenue, 0.0))
        threshold = cost / (1 - inverse)
        invest = (revenue >= threshold) | (cost <= 0)
        waiting = waiting_value(threshold - cost, revenue / threshold, inverse)
        trigger = np.where(cost > 0, cost * _trigger(beliefs, x / cost), 0.0)
    return Decision(plain(invest), plain(np.where(invest, revenue - cost, waiting)), plain(trigger))


def mixed_inverse_beta(beliefs: Beliefs, subsidy_share: Floats) -> Floats:
    """1/(βP + βS) on the ellipse of Eq. 3.11, where βS/βP = y/x as Eq. 3.14 requires."""
    w = subsidy_share
    σp, σs = beliefs.power_volatility, beliefs.subsidy_volatility
    variance = ((1 - w) * σp) ** 2 + (w * σs) ** 2 + 2 * beliefs.correlation * w * (1 - w) * σp * σs
    drift = (1 - w) * (beliefs.power_drift - σp**2 / 2) + w * (beliefs.subsidy_drift - σs**2 / 2)
    return inverse_beta(beliefs.discount_rate, drift, variance)


def _trigger(beliefs: Beliefs, power: Floats) -> Floats:
    """y*/K for x/K = `power` (Eq. 3.17 to 3.19).

    With g = 1/(βP + βS - 1), Eq. 3.14 reads βP = x/g and βS = (1 - x + g)/g, and Eq. 3.11 becomes
    a quadratic in g. Unlike the thesis's quadratic in βP, it has no pole at a power price of zero.
    """
    σp, σs = beliefs.power_volatility, beliefs.subsidy_volatility
    covariance, gap = beliefs.correlation * σp * σs, 1 - power
    a = beliefs.discount_rate - beliefs.subsidy_drift
    b = power * (beliefs.power_drift - σp**2 / 2 + covariance) + gap * (
        beliefs.subsidy_drift + σs**2 / 2
    )
    c = np.maximum((σp * power) ** 2 + (σs * gap) ** 2 + 2 * covariance * power * gap, 0.0) / 2
    g = (b + np.sqrt(b**2 + 4 * a * c)) / (2 * a)
    needs_none = power * (1 - mixed_inverse_beta(beliefs, np.zeros(()))) >= 1
    return np.where(needs_none, 0.0, np.maximum(gap + g, 0.0))
