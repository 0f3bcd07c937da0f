"""The backward sweep: the value of a license and its boundary, for every time left."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from hydrosim.valuation.exact.boundary import highest_costs
from hydrosim.valuation.exact.equation import discretize, ratio_variance
from hydrosim.valuation.exact.problem import FOREVER, Problem
from hydrosim.valuation.exact.risk import NO_RISK
from hydrosim.valuation.exact.stepping import step
from hydrosim.valuation.numbers import Floats

INSTANT = 1e-7
"""Years. The boundary jumps at the last moment, so it is also found this long before."""

SHARP, STEADY = 0.3, 0.5 + math.sqrt(3) / 6
"""Implicit weights. The first has the smaller error; the second keeps long steps stable."""

SETTLING_YEARS = 30.0
SETTLED = 2e-8
"""Beyond `SETTLING_YEARS`, a value that changes by less than this in a year is taken as final."""

Unsupported: TypeAlias = Callable[[float], Floats]
"""The value of a license without support, on the grid, for any years left."""


@dataclass(frozen=True)
class Slice:
    """The solution with a given time left."""

    value: Floats
    """F/|K| by revenue and share."""
    highest_cost: Floats
    """The highest K/(x + y) at which to build, by share."""


def sweep(problem: Problem, w: Floats, gap: float, unsupported: Unsupported) -> Iterator[Slice]:
    """Yield the last moment, the instant before it, and then each later node in time.

    The license outlasts the support by `gap` years. Each slice is overwritten by the next.
    """
    held = _License(problem, w, gap, unsupported)
    yield held.slice()
    for start, end in pairwise([0.0, INSTANT, *problem.years[1:].tolist()]):
        steps = math.ceil((end - start) / held.longest_step)
        for _ in range(steps):
            if not held.settled:
                held.extend((end - start) / steps)
        yield held.slice()


class _License:
    """A license under the scheme as it stands, as the time left to build with support grows."""

    def __init__(self, problem: Problem, w: Floats, gap: float, unsupported: Unsupported) -> None:
        self._z, self._risk = problem.revenues, problem.risk
        self._w, self._gap, self._unsupported = w, gap, unsupported
        hazard = self._risk.withdrawal_rate + (self._risk.arrival_rate or 0.0)
        self._equation = discretize(problem.beliefs, hazard, self._z, w)
        self._payoff = problem.payoff(w)
        self._enacted = None
        if self._risk.arrival_rate:
            self._enacted = _License(problem._replace(risk=NO_RISK), w, gap, unsupported)
        self._years = 0.0
        self._value = np.maximum(self._payoff, unsupported(gap))
        self._delay_cost = np.zeros_like(self._value)
        self._inflow = self._expected_jump()
        self.longest_step, self.settled = _longest_step(problem), False

    def extend(self, years: float) -> None:
        """Add `years` to the time left."""
        if self._enacted:
            self._enacted.extend(years)
        self._years += years
        previous = self._value.copy() if self._years > SETTLING_YEARS else None
        theta = SHARP if years <= self.longest_step / 4 else STEADY
        inflows = self._inflow, self._expected_jump()
        step(self._equation, self._payoff, *inflows, years, theta, self._value, self._delay_cost)
        self._inflow = inflows[1]
        if previous is not None:
            change = np.abs(self._value - previous).max(axis=1) / (1 + np.abs(self._z))
            self.settled = bool(change.max() < SETTLED * years)

    def slice(self) -> Slice:
        # With no subsidy to lose, the deadline does not cut the wait short.
        left = self._years + (self._w == 0) * min(self._gap, FOREVER)
        layer = np.sqrt(self._equation.variance * left) + self._equation.drift[0] * left
        return Slice(self._value, highest_costs(self._z, self._value, self._payoff, layer))

    def _expected_jump(self) -> Floats:
        """The sum of hazard × value over the states that may follow."""
        inflow = np.zeros(self._value.shape)
        if self._risk.withdrawal_rate:
            inflow += self._risk.withdrawal_rate * self._unsupported(self._gap + self._years)
        if self._enacted and self._risk.arrival_rate:
            inflow += self._risk.arrival_rate * self._enacted._value
        return inflow


def _longest_step(problem: Problem) -> float:
    """The most years that one step can take and stay stable and accurate."""
    beliefs = problem.beliefs
    volatility = max(beliefs.power_volatility, beliefs.subsidy_volatility)
    variance = max(volatility**2, ratio_variance(beliefs) / 2)
    drift = abs(beliefs.power_drift) + abs(beliefs.subsidy_drift)
    return 1 / max(1 / 8, variance / 0.3, drift / 0.3, problem.growth / 0.05)
