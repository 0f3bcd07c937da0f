"""The equation that the option value F/|K| obeys while its holder waits, on the grid.

In z = (x + y)/K and w = y/(x + y), Eq. 3.1 and 3.2 of Nygård (2013) give

    ∂F/∂τ = ½ v z² Fzz + g z Fz + ½ u² q Fww + u (αS - αP - m) Fw + u m z Fzw - r F

for τ years left. Here u = w(1 - w), g and v are the drift and variance of x + y, q is the variance
of y/x, and m is their covariance. At w = 0, w = 1 and z = 0 the terms that would reach beyond the
grid vanish, so those edges need no boundary condition.
"""

from typing import NamedTuple

import numpy as np

from hydrosim.valuation.exact.grid import FAR_REVENUE, differences
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Beliefs


class Equation(NamedTuple):
    """The right-hand side on the grid. It is a tuple so that Numba can take it.

    A stencil holds the weights on the previous, own and next node, with shape (3, nodes).
    """

    slope: Floats
    """The stencil of z ∂/∂z."""
    curvature: Floats
    """The stencil of ½ z² ∂²/∂z²."""
    drift: Floats
    """g, by share."""
    variance: Floats
    """v, by share."""
    variance_gain: Floats
    """u² q²: how fast the expected v rises as w diffuses, by share."""
    decay: float
    """r, plus the hazard of leaving this state of the scheme."""
    along_share: Floats
    """The stencil of the terms in w alone."""
    mixed: Floats
    """The stencil of u m ∂/∂w, which the mixed term applies to z ∂F/∂z."""


def discretize(beliefs: Beliefs, hazard: float, z: Floats, w: Floats) -> Equation:
    """The equation by central differences, in a state that ends at the rate `hazard`."""
    σp, σs = beliefs.power_volatility, beliefs.subsidy_volatility
    covariance = beliefs.correlation * σp * σs
    with_power = (1 - w) * σp**2 + w * covariance
    with_subsidy = (1 - w) * covariance + w * σs**2
    u, m, q = w * (1 - w), with_subsidy - with_power, ratio_variance(beliefs)

    slope, curvature = differences(z)
    slope *= z
    slope[1, np.abs(z) == FAR_REVENUE] = 1.0  # So far out, F is proportional to z.
    share_slope, share_curvature = differences(w)
    share_drift = u * (beliefs.subsidy_drift - beliefs.power_drift - m)
    return Equation(
        slope=slope,
        curvature=curvature * z**2 / 2,
        drift=(1 - w) * beliefs.power_drift + w * beliefs.subsidy_drift,
        variance=np.maximum((1 - w) * with_power + w * with_subsidy, 0.0),
        variance_gain=(u * q) ** 2,
        decay=float(beliefs.discount_rate + hazard),
        along_share=share_curvature * u**2 * q / 2 + share_slope * share_drift,
        mixed=share_slope * u * m,
    )


def ratio_variance(beliefs: Beliefs) -> float:
    """q: the yearly variance of ln(y/x)."""
    σp, σs = beliefs.power_volatility, beliefs.subsidy_volatility
    return (σp - σs) ** 2 + 2 * (1 - beliefs.correlation) * σp * σs
