"""A formula in place of the simulator, so that the statistics can be tried many times."""

import numpy as np
import pandas as pd

from hydrosim.fitting.problem import Case, Key, Problem
from hydrosim.scenario.fit_settings import Prior

YEARS = range(2001, 2016)
COLUMNS = pd.MultiIndex.from_product([["built_mw", "licensed_mw"], YEARS], names=["series", "year"])
UNIT = Prior.model_validate({"from": 0, "to": 1})
KEYS = tuple(Key(name, UNIT) for name in ("level", "growth", "rush", "nothing"))


def built(point, replication):
    """Plants of 2 MW, whose number is Poisson."""
    time = np.linspace(-1, 1, len(YEARS))
    rush = 1 + 2 * point.get("rush", 0.5) * np.exp(-((4 * time) ** 2))
    mean = 15 * np.exp(2 * point.get("level", 0.5) + (point.get("growth", 0.5) - 0.3) * time) * rush
    return 2.0 * np.random.default_rng(replication).poisson(mean)


def case(history, keys=KEYS, allowance=0.25, name="toy"):
    scenario = type("Scenario", (), {"name": name})
    return Case(scenario, pd.Series(history, COLUMNS[: len(YEARS)]).dropna(), keys, allowance)


def posed(*cases, untils=(), seed=0, runs=16):
    """A problem, and what simulates it."""
    problem = Problem(cases, untils, seed, runs)

    def simulate(case, scores, replications):
        points = zip(problem.points(case, scores), replications, strict=True)
        licensed = 1000 + 100.0 * np.arange(len(YEARS))
        return pd.DataFrame([[*built(p, [seed, n]), *licensed] for p, n in points], columns=COLUMNS)

    return problem, simulate
