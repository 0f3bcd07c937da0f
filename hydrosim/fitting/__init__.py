"""Fitting a scenario's keys to its history, and scoring the forecasts that a fit gives."""

import os
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from hydrosim.answers.answer import Answer
from hydrosim.errors import InputError
from hydrosim.fitting.folder import open_folder
from hydrosim.fitting.problem import Span, pose
from hydrosim.fitting.runs import idle_keys, simulator
from hydrosim.scenario.loading import Given
from hydrosim.studies.run import Execution

_FEWEST_RUNS, _MOST_RUNS = 16, 400

File = str | os.PathLike[str]


def fit(
    scenario: Given | Sequence[Given],
    out: File,
    vary: Mapping[str, Span] | None = None,
    *,
    history: File | Sequence[File] | None = None,
    until: Sequence[int] = (),
    seed: int = 0,
    runs: int = 56,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Answer:
    """Fit keys to a history, and write the ensemble and a chart to `out`.

    `vary` gives each key its two ends, or a prior as in a file. It and `history` replace the
    scenario's own. Several scenarios are fitted together, with a history for each. Every year of
    `until` gets a fit to the years up to it, whose forecast of the next four is scored. The keys
    are tried in waves of `runs` runs. A fit that was stopped goes on from the runs in `out`.
    """
    if find_spec("sklearn") is None:
        raise InputError("a fit needs scikit-learn. Install it with: pip install scikit-learn")
    from hydrosim.fitting.answer import answer, refusal
    from hydrosim.fitting.waves import explore, schedule

    if type(runs) is not int or not _FEWEST_RUNS <= runs <= _MOST_RUNS:
        raise InputError(f"--runs {runs}: give {_FEWEST_RUNS} to {_MOST_RUNS} for each wave.")
    problem = pose(scenario, vary, history, until, seed, runs)
    how = Execution(workers, scheduler, overwrite, progress)
    planned = runs * (sum(schedule(problem.untils)) + 1)
    with (
        open_folder(Path(out), problem, how) as folder,
        simulator(problem, folder, planned, how) as simulate,
    ):
        try:
            idle = idle_keys(problem, simulate)
        except InputError:
            folder.discard()
            raise
        found = explore(problem, simulate, idle)
        if refused := refusal(found):
            refused.plot(folder.chart)
            raise InputError(f"{refused.headline} The chart is {folder.chart}")
        result = answer(problem, found, idle)
        folder.write_ensembles(problem, found.sets)
        result.plot(folder.chart)
    return result
