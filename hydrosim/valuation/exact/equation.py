"""The equation that the option value F/|K| obeys while its holder waits, on the grid.

In z = (x + y)/K and w = y/(x + y), Eq. 3.1 and 3.2 of Nygård (2013) give

    ∂F/∂τ = ½ v z² Fzz + g z Fz + ½ u² q Fww + u (αS - αP - m) Fw + u m z Fzw - r F

for τ years left. Here u = w(1 - w), g and v are the drift and variance of x + y, q is the variance
of y/x, and m is their covariance. At w = 0, w = 1 and z = 0 the terms that would reach beyond the
grid vanish, so those edges need no boundary condition.
"""

from typing import NamedTuple

import numpy as np

from hydrosim.valuation.exact.differences import differences
from hydrosim.valuation.exact.grid import FAR_REVENUE
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Beliefs


class Equation(NamedTuple):
    """The right-hand side as stencils. It is a tuple so that Numba can take it.

    The implicit stencils only steady the time step, so first order does them no harm.
    """

    slope: Floats
    """z ∂/∂z, for the mixed term."""
    curvature: Floats
    """½ z² ∂²/∂z²."""
    upwind: Floats
    """z ∂/∂z, for a rising and for a falling x + y."""
    implicit_upwind: Floats
    drift: Floats
    """The positive and the negative part of g, by share."""
    variance: Floats
    """v, by share."""
    variance_gain: Floats
    """u² q²: how fast the expected v rises as w diffuses, by share."""
    decay: float
    """r, plus the hazard of leaving this state of the scheme."""
    along_share: Floats
    """The terms in w alone."""
    implicit_along_share: Floats
    mixed: Floats
    """u m ∂/∂w, which the mixed term applies to z ∂F/∂z."""


def discretize(beliefs: Beliefs, hazard: float, z: Floats, w: Floats) -> Equation:
    """The equation on the nodes `z` and `w`, in a state that ends at the rate `hazard`."""
    σp, σs = beliefs.power_volatility, beliefs.subsidy_volatility
    covariance = beliefs.correlation * σp * σs
    with_power = (1 - w) * σp**2 + w * covariance
    with_subsidy = (1 - w) * covariance + w * σs**2
    u, m, q = w * (1 - w), with_subsidy - with_power, ratio_variance(beliefs)
    by_z, by_w = differences(tuple(z.tolist())), differences(tuple(w.tolist()))
    share_drift = _parts(u * (beliefs.subsidy_drift - beliefs.power_drift - m))[:, None]
    share_diffusion = by_w.curvature * u**2 * q / 2
    rising_first = 1 if z[-1] > 0 else -1  # Where K is negative, z falls as x + y rises.

    def times_z(slope: Floats) -> Floats:
        stencil = slope * z
        stencil[..., 2, np.abs(z) == FAR_REVENUE] = 1.0  # So far out, F is proportional to z.
        return stencil

    return Equation(
        slope=times_z(by_z.slope),
        curvature=by_z.curvature * z**2 / 2,
        upwind=times_z(by_z.upwind[::rising_first]),
        implicit_upwind=times_z(by_z.one_sided[::rising_first]),
        drift=_parts((1 - w) * beliefs.power_drift + w * beliefs.subsidy_drift),
        variance=np.maximum((1 - w) * with_power + w * with_subsidy, 0.0),
        variance_gain=(u * q) ** 2,
        decay=float(beliefs.discount_rate + hazard),
        along_share=share_diffusion + (share_drift * by_w.upwind).sum(axis=0),
        implicit_along_share=share_diffusion + (share_drift * by_w.one_sided).sum(axis=0),
        mixed=by_w.slope * u * m,
    )


def _parts(drift: Floats) -> Floats:
    return np.array([np.maximum(drift, 0.0), np.minimum(drift, 0.0)])


def ratio_variance(beliefs: Beliefs) -> float:
    """q: the yearly variance of ln(y/x)."""
    σp, σs = beliefs.power_volatility, beliefs.subsidy_volatility
    return (σp - σs) ** 2 + 2 * (1 - beliefs.correlation) * σp * σs
