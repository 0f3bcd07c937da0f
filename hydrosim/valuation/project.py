"""A project as three present values, and what an investor believes about them."""

import math
from dataclasses import dataclass

import numpy as np

from hydrosim.valuation.numbers import Flags, Numbers, plain


@dataclass(frozen=True)
class PresentValues:
    """What building today is worth after tax. Any unit of money serves, if all three share it."""

    power: Numbers
    """x: revenue that moves with the power price."""
    subsidy: Numbers
    """y: revenue that moves with the subsidy price."""
    cost: Numbers
    """K: cost, less all certain revenue. It may be zero or negative."""

    @property
    def npv(self) -> Numbers:
        """x + y - K."""
        return self.power + self.subsidy - self.cost


@dataclass(frozen=True)
class Beliefs:
    """The required return, and the two prices as correlated geometric Brownian motions.

    Nygård (2013), Eq. 3.1 and 3.2. All rates are continuous and per year.
    """

    discount_rate: float
    power_drift: float
    power_volatility: float
    subsidy_drift: float = 0.0
    subsidy_volatility: float = 0.0
    correlation: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not math.isfinite(value):
                raise ValueError(f"{name} must be a finite number, not {value}")
        if min(self.power_volatility, self.subsidy_volatility) < 0:
            raise ValueError("a volatility cannot be negative")
        if abs(self.correlation) > 1:
            raise ValueError(f"correlation must be from -1 to 1, not {self.correlation}")


@dataclass(frozen=True)
class Decision:
    """A rule's answer for each project, in the money of its `PresentValues`."""

    invest: Flags
    option_value: Numbers
    """What the license is worth to a holder who follows the rule."""
    subsidy_trigger: Numbers
    """The lowest y at which the rule invests: 0 if it needs none, infinite if none is enough."""


def npv_rule(values: PresentValues) -> Decision:
    """Invest as soon as x + y > K.

    >>> npv_rule(PresentValues(power=400.0, subsidy=50.0, cost=500.0))
    Decision(invest=False, option_value=0.0, subsidy_trigger=100.0)
    """
    npv = np.asarray(values.npv, dtype=float)
    shortfall = np.maximum(values.cost - values.power, np.zeros(npv.shape))
    return Decision(plain(npv > 0), plain(np.maximum(npv, 0.0)), plain(shortfall))
