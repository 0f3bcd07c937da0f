"""The binomial lattice of Cox, Ross and Rubinstein (Santos and Soares 2012, Eq. 6 to 8)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrosim.valuation.checks import require_finite, require_non_negative, require_positive
from hydrosim.valuation.numbers import Floats, Numbers, plain

# Far nodes of a long lattice would overflow. They carry no weight, so they stop at e^600.
_LARGEST_LOG = 600.0


@dataclass(frozen=True)
class Lattice:
    """A value that moves up by u or down by 1/u at each step. Rates are continuous.

    >>> lattice = Lattice(volatility=0.40, risk_free_rate=0.07, years=5, steps=5)
    >>> round(lattice.up, 4), round(lattice.probability, 4)
    (1.4918, 0.4896)
    """

    volatility: float
    risk_free_rate: float
    years: float
    steps: int
    payout_yield: float = 0.0
    """The share of its value that the project pays out a year, which one who waits gives up."""

    def __post_init__(self) -> None:
        require_non_negative(volatility=self.volatility, years=self.years)
        require_finite(risk_free_rate=self.risk_free_rate, payout_yield=self.payout_yield)
        require_positive(steps=self.steps)
        if not 0 <= self.probability <= 1:
            growth = self.risk_free_rate - self.payout_yield
            needed = math.floor(self.years * (growth / self.volatility) ** 2) + 1
            raise ValueError(
                f"the probability of an up move is {self.probability:.4g}, outside 0 to 1: "
                f"a volatility of {self.volatility:g} needs at least {needed} steps"
            )

    @property
    def step_years(self) -> float:
        """Δt."""
        return self.years / self.steps

    @property
    def up(self) -> float:
        """u = exp(σ√Δt) (Eq. 6)."""
        return math.exp(self.volatility * math.sqrt(self.step_years))

    @property
    def probability(self) -> float:
        """p = (exp((r - q)Δt) - d)/(u - d) (Eq. 7), or a half where u = d and any p serves."""
        u = self.up
        return (_growth(self) - 1 / u) / (u - 1 / u) if u > 1 else 0.5


@dataclass(frozen=True)
class Action:
    """Something that the owner may do once, at any step. It gains `share`·V + `cash`."""

    name: str
    share: Numbers
    cash: Numbers

    def __post_init__(self) -> None:
        require_finite(share=self.share, cash=self.cash)

    @classmethod
    def invest(cls, cost: Numbers) -> "Action":
        """Pay `cost` for the project: the option to defer, an American call."""
        return cls("invest", 1.0, -cost)

    @classmethod
    def abandon(cls, salvage: Numbers) -> "Action":
        """Give up the project for `salvage`: an American put."""
        return cls("abandon", -1.0, salvage)

    @classmethod
    def contract(cls, share: Numbers, saving: Numbers) -> "Action":
        """Give up a share of the project for `saving`."""
        return cls("contract", -share, saving)

    @classmethod
    def expand(cls, share: Numbers, cost: Numbers) -> "Action":
        """Add a share to the project for `cost`."""
        return cls("expand", share, -cost)


def lattice_value(project_value: Numbers, lattice: Lattice, *actions: Action) -> Numbers:
    """The worth of the right to take one of `actions`, for many projects at once. Compiled.

    >>> lattice = Lattice(volatility=0.40, risk_free_rate=0.07, years=5, steps=5)
    >>> round(lattice_value(881_371, lattice, Action.invest(830_000)), 2)
    433659.57
    """
    from hydrosim.valuation.lattice_kernel import roll_back

    require_option(project_value, actions)
    terms = np.array(
        np.broadcast_arrays(*(t for a in actions for t in (a.share * project_value, a.cash))),
        dtype=float,
    )
    by_project = np.ascontiguousarray(terms.reshape(len(terms), -1).T).reshape(-1, len(actions), 2)
    last, before = multiples(lattice, lattice.steps), multiples(lattice, lattice.steps - 1)
    values = roll_back(by_project, last, before, _trend(lattice), *_weights(lattice))
    value: Numbers = plain(values.reshape(terms.shape[1:]))
    return value


def require_option(project_value: Numbers, actions: Sequence[Action]) -> None:
    """Raise a ValueError unless there is a project, and something to do with it."""
    require_non_negative(project_value=project_value)
    if not actions:
        raise ValueError("give at least one action, such as Action.invest(cost)")


def multiples(lattice: Lattice, step: int) -> Floats:
    """The value at each node of a step over today's value, lowest first."""
    logs = math.log(lattice.up) * np.arange(-step, step + 1, 2)
    return np.asarray(_trend(lattice) ** step * np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG)))


def step_back(lattice: Lattice, values: Floats) -> Floats:
    """The worth, one step earlier, of receiving `values`."""
    down, up = _weights(lattice)
    return down * values[:-1] + up * values[1:]


def _weights(lattice: Lattice) -> tuple[float, float]:
    """What a unit at the lower and at the upper next node is worth now (Eq. 8)."""
    discount = math.exp(-lattice.risk_free_rate * lattice.step_years)
    return discount * (1 - lattice.probability), discount * lattice.probability


def _growth(lattice: Lattice) -> float:
    """exp((r - q)Δt): how the value is expected to grow in a step, free of risk."""
    return math.exp((lattice.risk_free_rate - lattice.payout_yield) * lattice.step_years)


def _trend(lattice: Lattice) -> float:
    """How the middle node grows a step: not at all, unless there is no volatility to do it."""
    return 1.0 if lattice.up > 1 else _growth(lattice)
