"""When to build and how large, for a license that never expires (Bøckman et al. 2006).

The margin θ, price less variable cost, follows a geometric Brownian motion with the drift and
volatility that `Beliefs` gives for power. Size m is mean production in MWh a year.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hydrosim.valuation.checks import require_finite, require_positive
from hydrosim.valuation.curves import Exponential, Quadratic
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.numbers import Flags, Floats, Numbers, plain
from hydrosim.valuation.perpetual import inverse_beta, require_trigger, waiting_value
from hydrosim.valuation.project import Beliefs

Curve = Callable[[Numbers], Numbers]
"""A cost or a price correction, by size."""

_NO_CORRECTION = Quadratic(1.0)


@dataclass(frozen=True)
class Margin:
    """What one MWh a year earns: price less variable cost, over the plant's life."""

    price: Numbers
    variable_cost: Numbers
    life_years: Numbers
    beliefs: Beliefs

    def __post_init__(self) -> None:
        require_finite(price=self.price, variable_cost=self.variable_cost)
        require_positive(life_years=self.life_years)
        require_trigger(self.beliefs.discount_rate, self.beliefs.power_drift)

    @property
    def annuity(self) -> Numbers:
        """ε of Eq. 4."""
        beliefs = self.beliefs
        return annuity_factor(beliefs.discount_rate, beliefs.power_drift, 0.0, self.life_years)

    @property
    def value(self) -> Numbers:
        """θ·ε: the present value of one MWh a year (Eq. 3)."""
        return (self.price - self.variable_cost) * self.annuity

    @property
    def beta(self) -> float:
        """β of Eq. 12; infinite if the margin can never rise."""
        beliefs, variance = self.beliefs, self.beliefs.power_volatility**2
        log_drift = beliefs.power_drift - variance / 2
        inverse = float(inverse_beta(beliefs.discount_rate, log_drift, variance))
        return 1 / inverse if inverse else math.inf


@dataclass(frozen=True)
class CapacityChoice:
    """When and how large to build each project."""

    invest: Flags
    trigger_price: Numbers
    production_at_trigger_mwh: Numbers
    production_now_mwh: Numbers
    """The best size for one who must build today: 0 if no size earns what it adds to the cost."""
    npv: Numbers
    """Of building that size today."""
    option_value: Numbers


def choose_capacity(margin: Margin, cost: Exponential) -> CapacityChoice:
    """The closed form: m = ln(θε/Ab)/b (Eq. 8), and θ* = (Ab/ε)·exp(β/(β - 1)) (Eq. 15).

    >>> margin = Margin(32.79, 1.19, life_years=30, beliefs=Beliefs(0.058, 0.0069, 0.1335))
    >>> choice = choose_capacity(margin, Exponential(3.18e5, 3.18e-4))
    >>> choice.invest, round(choice.trigger_price, 1)
    (False, 33.8)
    """
    b, markup = cost.growth_per_mwh, 1 / (1 - 1 / margin.beta)
    if markup > 500:
        raise ValueError(
            "the trigger is too high to compute, so waiting pays at any price: "
            "the discount rate is too close to the drift for this volatility"
        )
    now = np.log(np.maximum(margin.value / (cost.scale * b), 1.0)) / b
    return _choice(margin, cost, _NO_CORRECTION, now, markup / b)


def choose_seasonal_capacity(
    margin: Margin,
    cost: Curve,
    sizes_mwh: tuple[Numbers, Numbers],
    correction: Curve = _NO_CORRECTION,
) -> CapacityChoice:
    """Section 7.4: a plant of size m earns θ·ρ(m)·m, and m lies between the two `sizes_mwh`.

    The size at the trigger is the one whose fixed-size option is worth most. That value is
    proportional to (ρm)^β / I^(β - 1) at any price below the trigger.
    """
    smallest, largest = sizes_mwh
    require_positive(smallest_size=smallest)
    if not np.all(np.isfinite(largest) & (largest >= smallest)):
        raise ValueError("sizes_mwh must give the smallest size and then the largest")
    zero = np.zeros_like(margin.value + cost(smallest) + correction(largest))
    low, high = smallest + zero, largest + zero
    for name, curve in (("cost", cost), ("price correction", correction)):
        if np.any(curve(np.linspace(low, high, 257)) <= 0):
            raise ValueError(f"the {name} must be above zero at every size")
    unit_value, weight = margin.value, 1 - 1 / margin.beta
    now = _best_size(lambda m: unit_value * correction(m) * m - cost(m), low, high)
    later = _best_size(lambda m: correction(m) * m / cost(m) ** weight, low, high)
    return _choice(margin, cost, correction, now, later)


def fixed_size_trigger(margin: Margin, investment: Numbers, production_mwh: Numbers) -> Numbers:
    """The price at which to build a plant whose size is given: c + β/(β - 1) · I/(mε).

    It is the variable cost if the investment is not above zero. Section 7.5.

    >>> margin = Margin(32.79, 1.19, life_years=30, beliefs=Beliefs(0.058, 0.0069, 0.1335))
    >>> round(fixed_size_trigger(margin, 2.338e6, 11_679), 2)
    22.06
    """
    require_finite(investment=investment)
    require_positive(production_mwh=production_mwh)
    breakeven = np.maximum(investment, 0.0) / (production_mwh * margin.annuity)
    trigger: Numbers = plain(margin.variable_cost + breakeven / (1 - 1 / margin.beta))
    return trigger


def _choice(
    margin: Margin, cost: Curve, correction: Curve, now: Numbers, later: Numbers
) -> CapacityChoice:
    """Eq. 21, given the best size today and the best size at the trigger."""
    inverse, investment = 1 / margin.beta, cost(later)
    trigger = fixed_size_trigger(margin, investment, correction(later) * later)
    progress = (margin.price - margin.variable_cost) / (trigger - margin.variable_cost)
    npv = margin.value * correction(now) * now - cost(now)
    waiting = waiting_value(investment * inverse / (1 - inverse), progress, inverse)
    invest = np.asarray(progress) >= 1
    fields = (invest, trigger, later, now, npv, np.where(invest, npv, waiting))
    return CapacityChoice(*map(plain, np.broadcast_arrays(*fields)))


def _best_size(worth: Callable[[Floats], Numbers], low: Floats, high: Floats) -> Floats:
    """Maximize on a grid, then on finer grids around the best point, for all projects at once.

    A fitted curve need not be concave, so the first-order condition alone could find a minimum.
    """
    for _ in range(7):
        step = (high - low) / 32
        best = low + step * np.argmax(worth(np.linspace(low, high, 33)), axis=0)
        low, high = np.maximum(best - step, low), np.minimum(best + step, high)
    return np.asarray(best)
