"""The back-test's data, its free parameters, and the fit. scripts/backtest.py runs it."""

import tempfile
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import hydrosim

# GWh a year of the plants under 10 MW in NVE's register of October 2019, by year of commissioning.
_BY_BLOCK = [
    (162.2, 177.1, 154.1),
    (279.0, 222.5, 505.9),
    (324.9, 587.5, 505.2),
    (421.8, 320.5, 420.6),
    (442.2, 271.3, 314.4),
    (346.5, 337.0, 435.1),
]
REGISTER = pd.Series(np.ravel(_BY_BLOCK), index=range(2001, 2019))
UNUSED_YEAR, UNUSED_GWH = 2015, 3100  # Småkraftforeninga

# The fit and the score use different seeds, so that the score is free of the fit's luck.
FIT_SEED, FIT_RUNS, SCORE_SEED, SCORE_RUNS = 1000, 4, 0, 30
# A miss of 10% in one block costs as much as moving one parameter by its `doubt`.
TOLERATED_MISS = 0.1


@dataclass(frozen=True)
class Parameter:
    """A free parameter, and what we believed of it before the fit."""

    meaning: str
    prior: float
    doubt: float
    lowest: float
    highest: float


PARAMETERS = {
    # At 1, investors would ignore the required return and the forward curve's slope altogether.
    "anchoring": Parameter("How far investors hold on to habit", 0.5, 0.3, 0, 0.8),
    "usual_return": Parameter("The return that they ask out of habit", 0.06, 0.015, 0.04, 0.12),
    "premium": Parameter("What non-professionals ask on top", 0.01, 0.01, 0.005, 0.04),
    "credibility": Parameter("Belief in a promise; a proposal gets half", 0.6, 0.25, 0.05, 0.95),
    # Below 15, the limit would rule out the larger plants, which were built.
    "capital_limit": Parameter("A professional's yearly limit, million euros", 30, 15, 15, 100),
    "cost_spread": Parameter("The spread of investment costs", 0.25, 0.08, 0.1, 0.6),
    "site_cost_growth": Parameter("Yearly rise in the cost of new sites", 0.02, 0.02, 0, 0.1),
    "professional": Parameter("Share of professionals on real options", 0.75, 0.3, 0, 1),
}


@dataclass(frozen=True)
class Experiment:
    """One fit: the last year that it may see, and the parameters that it may not move."""

    name: str
    last_year: int
    fixed: dict[str, float]


@dataclass(frozen=True)
class Outcome:
    """GWh commissioned, by year (rows) and run, and the mean stock of unused licenses by year."""

    built: pd.DataFrame
    unused_gwh: "pd.Series[float]"


def keys(values: dict[str, float]) -> dict[str, Any]:
    """The scenario keys that the parameters set."""
    overrides: dict[str, Any] = {
        "licenses.cost_spread": values["cost_spread"],
        "licenses.site_cost_growth": values["site_cost_growth"],
        "investors.anchoring": values["anchoring"],
        "investors.usual_return": values["usual_return"],
        "investors.professional.capital_limit": round(values["capital_limit"] * 1e6),
        "investors.non_professional.return_premium": values["premium"],
    }
    for kind in ("professional", "non_professional"):
        shares = {"npv": round(1 - values[kind], 9), "real_options": values[kind]}
        overrides[f"investors.{kind}.rule"] = {rule: part for rule, part in shares.items() if part}
        overrides[f"investors.{kind}.credibility"] = values["credibility"]
        overrides[f"investors.{kind}.proposal_credibility"] = values["credibility"] / 2
    return overrides


def simulate(values: dict[str, float], last_year: int, seed: int, runs: int) -> Outcome:
    """Run `norway` with these parameters."""
    scenario = hydrosim.load("norway", keys(values) | {"end_year": last_year})
    with tempfile.TemporaryDirectory() as folder:
        results = hydrosim.run(scenario, f"{folder}/run", seed=seed, runs=runs, workers=1)
        built = results.sql("""
            select run_id, year(online_date) as year, sum(production_gwh) as gwh
            from investments group by all
        """).pivot(index="year", columns="run_id", values="gwh")
        unused = results.sql("unused_licenses").set_index("year")["unused_gwh"]
    return Outcome(built.reindex(range(2001, last_year + 1)).fillna(0), unused)


def blocks(by_year: "pd.Series[float]") -> "pd.Series[float]":
    """Sums over three years, by the first of them."""
    return by_year.groupby((by_year.index - 2001) // 3 * 3 + 2001).sum()


def fit(experiment: Experiment) -> dict[str, float]:
    """Least squares on the blocks' log errors and the unused stock, drawn toward the priors."""
    free = {name: each for name, each in PARAMETERS.items() if name not in experiment.fixed}
    prior, doubt, lowest, highest = np.array(
        [(each.prior, each.doubt, each.lowest, each.highest) for each in free.values()]
    ).T
    known: dict[tuple[float, ...], np.ndarray] = {}

    def values(moves: np.ndarray) -> dict[str, float]:
        numbers = (
            float(f"{number:.3g}") for number in np.clip(prior + moves * doubt, lowest, highest)
        )
        return dict(zip(free, numbers, strict=True)) | experiment.fixed

    def errors(moves: np.ndarray) -> np.ndarray:
        if (point := tuple(values(moves).values())) not in known:
            outcome = simulate(values(moves), experiment.last_year, FIT_SEED, FIT_RUNS)
            ratios = (blocks(outcome.built.mean(axis=1)) / blocks(REGISTER)).dropna().tolist()
            if experiment.last_year >= UNUSED_YEAR:
                ratios.append(outcome.unused_gwh[UNUSED_YEAR] / UNUSED_GWH)
            known[point] = np.log(np.maximum(ratios, 0.01)) / TOLERATED_MISS
        return np.concatenate([known[point], moves])

    def slopes(moves: np.ndarray) -> np.ndarray:
        # Wide steps, since decisions make the errors a staircase at close range.
        steps = np.diag(np.where(prior + (moves + 0.3) * doubt > highest, -0.3, 0.3))
        return np.array([(errors(moves + step) - errors(moves)) / step.sum() for step in steps]).T

    bounds = (lowest - prior) / doubt, (highest - prior) / doubt
    return values(
        least_squares(errors, np.zeros(len(free)), slopes, bounds, ftol=0.01, max_nfev=8).x
    )
