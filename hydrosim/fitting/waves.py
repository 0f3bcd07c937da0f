"""The search: waves of runs, each placed where the earlier ones and the history point.

The years of `--until` are taken in order, and a stage is shown no history after its own. So every
run serves all later stages, and none was chosen with a later year in view.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import qmc
from threadpoolctl import threadpool_limits

from hydrosim.fitting.emulator import Emulator
from hydrosim.fitting.problem import HORIZON_YEARS, Case, Problem
from hydrosim.fitting.runs import Idle, Simulate
from hydrosim.fitting.sampling import sample
from hydrosim.fitting.straying import Straying, covariance, is_out_of_reach, oddness
from hydrosim.keys.base import LAST_YEAR
from hydrosim.numerics.streams import Streams
from hydrosim.valuation.numbers import Floats

_SETS = 100
# A wave is spread wider than the posterior, so that the emulator learns where that ends.
_POWER_FOR_A_WAVE = 0.6


@dataclass(frozen=True, eq=False)
class Forecast:
    """What a fit to the years up to `until` expects of the next."""

    case: Case
    until: int
    draws: pd.DataFrame
    """Columns are by series and year."""
    usual: "pd.Series[Any]"
    """The mean of its last wave, by series and year."""


@dataclass(frozen=True, eq=False)
class Found:
    """The fit to all years, and the forecasts on the way."""

    scores: Floats
    """Draws from the posterior."""
    sets: Floats
    """Those that make the ensemble."""
    runs: dict[Case, pd.DataFrame]
    """Fresh runs of the first of them."""
    forecasts: list[Forecast]

    @property
    def out_of_reach(self) -> list[Case]:
        """The cases whose history the ensemble does not come near, as its real runs show."""
        return [
            case
            for case, runs in self.runs.items()
            if is_out_of_reach(case.history, runs[case.history.index].to_numpy(), case.allowance)
        ]

    def odd_years(self, case: Case) -> "pd.Series[Any]":
        """The part of a history that lies so far from the runs that it was given less weight."""
        runs = self.runs[case][case.history.index].to_numpy()
        return case.history[oddness(case.history, runs, case.allowance) > 0]


def schedule(untils: tuple[int, ...]) -> list[int]:
    """The number of waves for each `--until`, and then for all years."""
    return [4, *[1] * (len(untils) - 1), 3] if untils else [6]


def explore(problem: Problem, simulate: Simulate, idle: Idle) -> Found:
    """Carry out the waves, and one more that tries the ensemble."""
    search, forecasts = _Search(problem, simulate, idle), list[Forecast]()
    # Threads gain nothing on matrices this small, and their number would change the last digits.
    with threadpool_limits(1):
        for until, waves in zip(
            [*problem.untils, LAST_YEAR], schedule(problem.untils), strict=True
        ):
            for _ in range(waves):
                search.run(search.next_wave(until))
            views = search.views(until)
            scores = search.posterior(views, f"posterior {until}")
            forecasts += [
                view.forecast(scores, search.streams(f"forecast {until}"))
                for view in views
                if view.case.can_forecast(until)
            ]
    return Found(scores, scores[:_SETS], search.run(scores[: problem.runs]), forecasts)


class _View:
    """One case as it looks at the end of a year: its emulator, and the history up to then."""

    def __init__(
        self,
        problem: Problem,
        case: Case,
        until: int,
        scores: Floats,
        runs: pd.DataFrame,
        idle: Idle,
    ) -> None:
        self.case, self._until = case, until
        self._keys = {problem.keys.index(key): key for key in case.keys if (case, key) not in idle}
        years = case.history.index.get_level_values("year")
        self._history = case.history.where(years <= until)[years <= until + HORIZON_YEARS]
        outputs = runs[self._history.index].to_numpy()
        self._emulator = Emulator(self._positions(scores), np.sqrt(outputs))
        self._usual = runs.tail(problem.runs).mean()
        noise = covariance(self._emulator.errors[-2 * problem.runs :])
        self._straying = Straying(self._history, outputs[-problem.runs :], noise, case.allowance)

    def log_likelihood(self, scores: Floats) -> Floats:
        return self._straying.log_likelihood(self._emulator(self._positions(scores)))

    def forecast(self, scores: Floats, rng: np.random.Generator) -> Forecast:
        draws = self._straying.forecast(self._emulator(self._positions(scores)), rng)
        ahead = self._history.index[self._history.isna()]
        return Forecast(self.case, self._until, pd.DataFrame(draws, columns=ahead), self._usual)

    def _positions(self, scores: Floats) -> Floats:
        return np.column_stack([key.position(scores[:, n]) for n, key in self._keys.items()])


class _Search:
    """The runs so far. Each is on a replication of its own."""

    def __init__(self, problem: Problem, simulate: Simulate, idle: Idle) -> None:
        self._problem, self._simulate, self._idle = problem, simulate, idle
        self._scores: Floats = np.empty((0, len(problem.keys)))
        self._waves: list[dict[Case, pd.DataFrame]] = []
        self.streams = Streams(problem.seed, 0)

    def next_wave(self, until: int) -> Floats:
        count, name = self._problem.runs, f"wave {len(self._waves)}"
        if self._waves:
            return self.posterior(self.views(until), name, _POWER_FOR_A_WAVE)[:count]
        cube = qmc.LatinHypercube(len(self._problem.keys), seed=self.streams(name))
        return np.asarray(ndtri(cube.random(count)))

    def run(self, scores: Floats) -> dict[Case, pd.DataFrame]:
        replications = range(len(self._scores) + 1, len(self._scores) + 1 + len(scores))
        wave = {case: self._simulate(case, scores, replications) for case in self._problem.cases}
        self._scores = np.vstack([self._scores, scores])
        self._waves.append(wave)
        return wave

    def views(self, until: int) -> list[_View]:
        runs = {case: pd.concat(w[case] for w in self._waves) for case in self._problem.cases}
        return [
            _View(self._problem, case, until, self._scores, runs[case], self._idle)
            for case in runs
            if case.history.index.get_level_values("year").min() <= until
        ]

    def posterior(self, views: list[_View], stream: str, power: float = 1.0) -> Floats:
        def log_likelihood(scores: Floats) -> Floats:
            return np.asarray(sum(view.log_likelihood(scores) for view in views))

        return sample(log_likelihood, len(self._problem.keys), self.streams(stream), power)
