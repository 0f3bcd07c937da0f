"""The runs of a fit: each is stored as a few yearly series, and never made twice."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.errors import InputError
from hydrosim.fitting.folder import Folder
from hydrosim.fitting.problem import Case, Key, Problem
from hydrosim.numerics.streams import Streams
from hydrosim.results.store import Tables
from hydrosim.scenario.size import Size, study_size
from hydrosim.scenario.sweep import Point
from hydrosim.studies.failure import Failure
from hydrosim.studies.progress import progress_bar
from hydrosim.studies.run import Execution
from hydrosim.studies.tasks import Task
from hydrosim.studies.workers import start_workers
from hydrosim.valuation.numbers import Floats

Simulate = Callable[[Case, Floats, Sequence[int]], pd.DataFrame]
"""Runs a case at each row of scores, on these replications. Columns are by series and year."""

Idle = set[tuple[Case, Key]]

_READ = {
    "licenses": ["license_id", "status", "granted_date", "capacity_mw", "production_gwh"],
    "license_events": ["license_id", "date", "event"],
    "investments": ["online_date", "capacity_mw", "production_gwh"],
}
# Scores of the other keys, and of the key itself, at which a key gets a chance to show an effect.
_PROBES = (0.0, 2.0), (0.0, -2.0), (-1.0, 2.0), (1.0, -2.0)


@contextmanager
def simulator(problem: Problem, folder: Folder, planned: int, how: Execution) -> Iterator[Simulate]:
    """Workers and a progress bar for `planned` runs of each case, beside the probes."""
    scenarios = [case.scenario for case in problem.cases]
    total = sum(planned + len(case.keys) + 1 for case in problem.cases)
    each = np.mean([(size := study_size(s, 1)).seconds / size.runs for s in scenarios])
    left = max(total - len(folder), 1)
    if how.progress and len(folder):
        print(f"Going on from {counted(len(folder), 'stored run')}.", file=sys.stderr)
    everyone = replace(scenarios[0], _specimens=tuple(v for s in scenarios for v in s._specimens))
    title = f"Fitting {listing(each.name for each in scenarios)}"
    work = Size(left, left * float(each), 0)
    with (
        start_workers(everyone, work, how.workers, how.scheduler) as workers,
        progress_bar(title, total, how.progress, done=len(folder)) as advance,
    ):

        def simulate(case: Case, scores: Floats, replications: Sequence[int]) -> pd.DataFrame:
            points = problem.points(case, scores)
            runs = [(case.name, *run) for run in zip(replications, points, strict=True)]
            missing = [run for run in runs if folder.recall(run) is None]
            tasks = (_task(case, point, Streams(problem.seed, n)) for _, n, point in missing)
            for run, outcome in zip(missing, workers.outcomes(tasks, advance), strict=True):
                if isinstance(outcome, Failure):
                    raise outcome.as_error(f"a run of {case.name} failed, at {run[2]}")
                folder.store(run, yearly(outcome))
            return _frame([folder.recall(run) for run in runs], case)

        yield simulate


def _task(case: Case, point: Point, streams: Streams) -> Task:
    variant = case.scenario._for_run(None, streams, point)
    variant = replace(variant, orders_until=variant.settings.end_year)
    return Task(streams.replication, variant, streams)


def _frame(runs: list[dict[str, list[float]]], case: Case) -> pd.DataFrame:
    settings = case.scenario._variant(None).settings
    years = range(settings.start_year, settings.end_year + 1)
    columns = pd.MultiIndex.from_product([list(runs[0]), years], names=["series", "year"])
    return pd.DataFrame([np.concatenate(list(run.values())) for run in runs], columns=columns)


def yearly(tables: Tables) -> dict[str, list[float]]:
    """A run's series of a history, and all that is licensed to be built by the end of each year."""
    [run] = tables["runs"].to_pylist()
    years = np.arange(run["start_year"], run["end_year"] + 1)[:, None]
    licenses, events, plants = (
        tables[name].select(columns).to_pandas(date_as_object=False, use_threads=False)
        for name, columns in _READ.items()
    )
    ends = events[events.event.isin(["ordered", "expired"])].groupby("license_id").date.min()
    ended = ends.dt.year.reindex(licenses.license_id).to_numpy(float, na_value=np.inf)
    granted = licenses.granted_date.dt.year.to_numpy() <= years
    is_unused = (licenses.status == "unused").to_numpy()
    is_building = (licenses.status == "under_construction").to_numpy()
    online = plants.online_date.dt.year.to_numpy() == years
    licensed = is_building | (granted & is_unused & (ended >= years[0]))
    series = {
        "built_mw": online @ plants.capacity_mw,
        "built_gwh": online @ plants.production_gwh,
        "unused_mw": (granted & is_unused & (ended > years)) @ licenses.capacity_mw,
        "licensed_mw": licensed @ licenses.capacity_mw,
        "licensed_gwh": licensed @ licenses.production_gwh,
    }
    return {name: np.round(values, 4).tolist() for name, values in series.items()}


def idle_keys(problem: Problem, simulate: Simulate) -> Idle:
    """The keys that change nothing in what a history holds, on one replication's draws."""
    idle: Idle = set()
    for case in problem.cases:
        suspects = list(case.keys)
        for others, own in _PROBES:
            if suspects:
                scores = np.full((len(suspects) + 1, len(problem.keys)), others)
                scores[np.arange(len(suspects)), list(map(problem.keys.index, suspects))] = own
                runs = simulate(case, scores, [0] * len(scores))[case.history.index].to_numpy()
                is_same = (runs == runs[-1]).all(axis=1)
                suspects = [key for key, same in zip(suspects, is_same, strict=False) if same]
        if len(suspects) == len(case.keys):
            raise InputError(
                f"{listing(key.name for key in suspects)}: no effect on what {case.name} builds "
                "in the years of its history. Fit another key, or give a wider range."
            )
        idle |= {(case, key) for key in suspects}
    return idle
