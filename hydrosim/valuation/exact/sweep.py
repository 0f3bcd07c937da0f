"""The backward sweep: the value of a license and its boundary, for every time left."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hydrosim.valuation.exact.boundary import highest_costs
from hydrosim.valuation.exact.equation import discretize, ratio_variance
from hydrosim.valuation.exact.problem import Problem
from hydrosim.valuation.exact.risk import NO_RISK, npv_today
from hydrosim.valuation.exact.stepping import step
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import PresentValues

INSTANT = 1e-7
"""Years. The boundary jumps at the last moment, so it is also found this long before."""

SETTLING_YEARS = 30.0
SETTLED = 2e-8
"""Beyond `SETTLING_YEARS`, a value that changes by less than this in a year is taken as final."""


@dataclass(frozen=True)
class Slice:
    """The solution with a given time left."""

    value: Floats
    """F/|K| by revenue and share."""
    highest_cost: Floats
    """The highest K/(x + y) at which to build, by share."""


class _License:
    """A license in one state of the scheme, as its time left grows."""

    def __init__(self, problem: Problem, z: Floats, w: Floats, fallback: Floats) -> None:
        risk, revenue = problem.risk, np.abs(z)[:, None]
        project = PresentValues(revenue * (1 - w), revenue * w, 1.0 if problem.has_cost else -1.0)
        hazard = risk.withdrawal_rate + (risk.arrival_rate or 0.0)
        self.equation = discretize(problem.beliefs, hazard, z, w)
        self.payoff = np.asarray(
            npv_today(project, problem.beliefs, risk=risk, power_kept=problem.power_kept)
        )
        self.value = np.maximum(self.payoff, fallback)
        self._delay_cost = np.zeros_like(self.value)

    def extend(self, years: float, before: Floats, after: Floats) -> None:
        step(self.equation, self.payoff, before, after, years, self.value, self._delay_cost)


def sweep(
    problem: Problem, w: Floats, gap: float, unsupported: Callable[[float], Floats]
) -> Iterator[Slice]:
    """Yield the last moment, the instant before it, and then each later node in time.

    The license outlasts the support by `gap` years. `unsupported` gives its value without
    support for any years left. Each slice is overwritten by the next.
    """
    z, risk = problem.revenues, problem.risk
    fallback = unsupported(gap)
    nothing = np.zeros_like(fallback)
    held = _License(problem, z, w, fallback)
    enacted = (
        _License(problem._replace(risk=NO_RISK), z, w, fallback) if risk.arrival_rate else None
    )
    volatility, rise = np.sqrt(held.equation.variance), np.maximum(held.equation.drift, 0.0)

    still = SETTLED * (1 + np.abs(z))[:, None]

    def inflow(years: float) -> Floats:
        flow = risk.withdrawal_rate * unsupported(gap + years) if risk.withdrawal_rate else nothing
        return flow + (risk.arrival_rate or 0.0) * enacted.value if enacted else flow

    def current(years: float) -> Slice:
        layer = volatility * math.sqrt(years) + rise * years
        layer[0] = volatility[0] * math.sqrt(years + gap) + rise[0] * (years + gap)
        return Slice(held.value, highest_costs(z, held.value, held.payoff, layer))

    yield current(0.0)
    before, longest, settled = inflow(0.0), _longest_step(problem), False
    for start, end in pairwise([0.0, INSTANT, *problem.years[1:].tolist()]):
        count = math.ceil((end - start) / longest)
        for k in range(0 if settled else count):
            years = (end - start) / count
            previous = held.value.copy() if start > SETTLING_YEARS else None
            if enacted:
                enacted.extend(years, nothing, nothing)
            after = inflow(start + (k + 1) * years)
            held.extend(years, before, after)
            before = after
            if previous is not None and (np.abs(held.value - previous) < years * still).all():
                settled = True
                break
        yield current(end)


def _longest_step(problem: Problem) -> float:
    """The most years that one step can take and stay stable and accurate."""
    beliefs = problem.beliefs
    volatility = max(beliefs.power_volatility, beliefs.subsidy_volatility)
    variance = max(volatility**2, ratio_variance(beliefs) / 2)
    return 1 / max(1 / 8, variance / 0.3, problem.growth / 0.05)
