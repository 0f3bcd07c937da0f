"""Which keys a measure depends on most: Morris's screening, and Sobol's shares of the variance."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.words import counted
from hydrosim.errors import InputError, suggestion
from hydrosim.results.formats import as_json, as_table
from hydrosim.results.reading import Results
from hydrosim.scenario.loading import Given, Scenario, as_scenario
from hydrosim.scenario.sweep import Axis, Sweep, checked, range_axis
from hydrosim.studies.measures import chosen_variants, find_measure, for_measuring
from hydrosim.studies.points import Points, salib, unit_problem
from hydrosim.studies.run import Execution, complete
from hydrosim.studies.study import Study
from hydrosim.valuation.numbers import Floats

if TYPE_CHECKING:
    import plotly.graph_objects as go

_RESAMPLES = 1000


@dataclass(frozen=True)
class _Method:
    design: str
    samples: int
    charted: dict[str, str]
    """The columns that have intervals, with their words. The first ranks the keys."""
    legend: str


_METHODS = {
    "morris": _Method(
        "morris",
        20,
        {"mu_star": "Mean absolute effect"},
        "mu_star is the mean absolute change in the measure over a key's whole range, and mu the\n"
        "mean with its sign. A large sigma shows a curved effect, or one that other keys change.",
    ),
    "sobol": _Method(
        "saltelli",
        256,
        {"total": "Total index", "first": "First-order index"},
        "total is the share of the measure's variance that a key takes part in, and first the\n"
        "share that it explains alone. An estimate can stray below 0 or above 1.",
    ),
}


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity:
    """How much a measure depends on each key. Print it, or read `indices`."""

    measure: str
    method: str
    runs: int
    replications: int
    indices: pd.DataFrame
    """A row for each variant and key, the key that matters most first."""

    def __repr__(self) -> str:
        shown = self.indices
        if shown.variant.nunique() == 1:
            shown = shown.drop(columns="variant")
        return (
            f"{self._headline}\n\n{as_table(shown)}\n{_METHODS[self.method].legend}\n"
            "_low and _high bound a 95% interval for the sample of the keys. Prices, weather and\n"
            f"licenses are held at {counted(self.replications, 'replication')}; --runs "
            "averages over more."
        )

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return vars(self) | {"indices": json.loads(as_json(self.indices))}

    def plot(self, path: str | os.PathLike[str] | None = None) -> "go.Figure | None":
        """The indices and their intervals as a Plotly figure, or written to an HTML file."""
        from hydrosim.answers.page import plot

        return plot(path, self._headline, lambda: list(self._charts()), str(self))

    @property
    def _headline(self) -> str:
        return f"Sensitivity of {self.measure}: {self.method.title()}, {counted(self.runs, 'run')}"

    def _charts(self) -> Iterator[Chart]:
        unit = self.measure if self.method == "morris" else "share of the variance"
        for variant, rows in self.indices.groupby("variant", sort=False):
            keys = rows["key"].tolist()
            for column, words in _METHODS[self.method].charted.items():
                ends = zip(rows[f"{column}_low"], rows[f"{column}_high"], strict=True)
                whiskers = Series(
                    "95% interval",
                    [place for key in keys for place in (key, key, None)],
                    [height for low, high in ends for height in (low, high, None)],
                )
                bars = Series(words, keys, rows[column].tolist(), "bars")
                yield Chart(f"{words}, variant {variant}", "", unit, [bars, whiskers])


def sensitivity(
    scenario: Given,
    out: str | os.PathLike[str],
    vary: Mapping[str, tuple[float, float]] | None = None,
    *,
    measure: str = "gwh",
    by: int | None = None,
    method: str = "morris",
    samples: int | None = None,
    variants: Sequence[str] | None = None,
    seed: int = 0,
    runs: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Sensitivity:
    """Morris or Sobol indices of a measure, for the keys of `vary` between their two ends.

    Without `vary`, the ranges of the scenario's sweep are used. The runs are a study in `out`,
    which can be resumed and queried; once it is finished, another measure costs no new runs.
    """
    scenario = as_scenario(scenario)
    if method not in _METHODS:
        raise InputError(f"--method {method}: not known. {suggestion(method, _METHODS)}")
    if samples is not None and samples < 2:
        raise InputError(f"--samples {samples}: give 2 or more.")
    count, design = samples or _METHODS[method].samples, _METHODS[method].design
    sweep = checked(Sweep(_ranges(scenario, vary), count, design), "the analysis")
    what, names = find_measure(measure, by, scenario), chosen_variants(scenario, variants)
    study = Study(for_measuring(scenario, what, names, sweep), seed, runs)
    what.rehearse(study)
    complete(study, Path(out), Execution(workers, scheduler, overwrite, progress))
    results = Results(out)
    shares = Points(sweep, seed, results.manifest["design"]).shares
    values = what.of(results, np.arange(study.size.runs))
    means = values.reshape(runs, sweep.size, -1).mean(axis=0)
    tables = [
        indices(method, sweep, shares, means[:, number]).assign(variant=variant.name)
        for number, variant in enumerate(study.scenario._variants)
        # Against itself, the baseline has nothing to show.
        if not (what.needs_baseline and variant.is_baseline and names != [variant.name])
    ]
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, "variant", table.pop("variant"))
    return Sensitivity(what.label, method, study.size.runs, runs, table)


def indices(method: str, sweep: Sweep, shares: Floats, values: Floats) -> pd.DataFrame:
    """Each key's indices with 95% bootstrap intervals, from the values at a design's points."""
    problem = unit_problem(sweep)
    if method == "morris":
        found = salib("analyze.morris").analyze(problem, shares, values, _RESAMPLES, seed=1)
        columns = _with_interval("mu_star", found["mu_star"], found["mu_star_conf"])
        columns["mu_star_low"] = np.maximum(columns["mu_star_low"], 0)
        columns |= {name: np.asarray(found[name]) for name in ("mu", "sigma")}
    else:
        found = dict.fromkeys(("ST", "ST_conf", "S1", "S1_conf"), np.zeros(len(sweep.ranges)))
        if np.ptp(values):  # a constant has no variance to share out
            found = salib("analyze.sobol").analyze(problem, values, False, _RESAMPLES, seed=1)
        columns = _with_interval("total", found["ST"], found["ST_conf"])
        columns |= _with_interval("first", found["S1"], found["S1_conf"])
    table = pd.DataFrame({"key": problem["names"]} | columns)
    return table.sort_values(next(iter(columns)), ascending=False, kind="stable")


def _with_interval(name: str, estimate: Floats, half_width: Floats) -> dict[str, Any]:
    estimate, half_width = np.asarray(estimate), np.asarray(half_width)
    return {
        name: estimate,
        f"{name}_low": estimate - half_width,
        f"{name}_high": estimate + half_width,
    }


def _ranges(scenario: Scenario, vary: Mapping[str, tuple[float, float]] | None) -> tuple[Axis, ...]:
    if vary:
        return tuple(range_axis(key, *ends, f"--vary {key}") for key, ends in vary.items())
    if lists := scenario._sweep.lists:
        raise InputError(
            f"sweep.{lists[0].key} is a list, and a sensitivity analysis varies ranges. "
            "Hold it still with --set, or name the ranges with --vary."
        )
    if not scenario._sweep.ranges:
        raise InputError("nothing is varied. Add, for example, --vary power.volatility=0.1:0.2.")
    return scenario._sweep.axes
