"""Running a study into a result folder, or what it lacks into one that holds part of it."""

import atexit
import logging
import os
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from hydrosim.answers.words import counted, disk_space
from hydrosim.numerics.days import Ints
from hydrosim.results.manifest import Manifest
from hydrosim.results.reading import Results
from hydrosim.results.store import Files, Writer, locked
from hydrosim.scenario.loading import Given, as_scenario
from hydrosim.scenario.size import Size
from hydrosim.studies.failure import Failure
from hydrosim.studies.progress import Advance, progress_bar
from hydrosim.studies.resuming import earlier_part_of, missing_runs, sound_parts
from hydrosim.studies.study import Study
from hydrosim.studies.workers import Workers, check_choice, start_workers


@dataclass(frozen=True)
class Execution:
    """How a study is carried out. None of this changes its rows."""

    workers: int | None = None
    scheduler: str | None = None
    overwrite: bool = False
    progress: bool = False


def run(
    scenario: Given,
    out: str | os.PathLike[str] | None = None,
    *,
    seed: int = 0,
    runs: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Results:
    """Simulate `runs` replications of each variant at each point of the sweep, into `out`.

    The same scenario and `seed` give the same rows, whether they come from `workers` local
    processes or from the Dask `scheduler` at an address. If `out` holds part of the same study,
    the rest is added, and what is damaged is remade; if it holds all, that is returned. Without
    `out`, the results last until Python exits. `progress` shows a bar on standard error.
    If runs fail, the others are stored and `StudyError` is raised.
    """
    study = Study(as_scenario(scenario), seed, runs)
    if out is None:
        out = tempfile.mkdtemp(prefix="hydrosim-")
        atexit.register(shutil.rmtree, out, ignore_errors=True)
    complete(study, Path(out), Execution(workers, scheduler, overwrite, progress))
    return Results(out)


def complete(study: Study, folder: Path, how: Execution) -> bool:
    """Carry out the runs that `folder` lacks. Returns whether there was anything to do."""
    check_choice(how.workers, how.scheduler)
    manifest = study.manifest()
    # Looked at before the lock is taken too, so that a refusal leaves no trace.
    earlier = earlier_part_of(manifest, folder, how.overwrite)
    is_finished = earlier and earlier["finished"] == study.size.runs
    if earlier and is_finished and sound_parts(folder, earlier) == earlier["files"]:
        return False
    with locked(folder):
        earlier = earlier_part_of(manifest, folder, how.overwrite)
        if earlier and earlier.get("design") != manifest["design"]:
            study = Study(study.scenario, study.seed, study.replications, earlier["design"])
            manifest = study.manifest()
        kept = _salvage(folder, earlier) if earlier else None
        missing = missing_runs(study.size.runs, folder, kept or {})
        share = len(missing) / study.size.runs
        work = Size(len(missing), share * study.size.seconds, share * study.size.bytes)
        _announce(study, work, folder, how)
        title, total = f"Simulating {study.scenario.name}", study.size.runs
        with (
            start_workers(study.scenario, work, how.workers, how.scheduler) as workers,
            Writer(folder, manifest, study.runs_schema, kept) as writer,
            progress_bar(title, total, how.progress, done=total - work.runs) as advance,
        ):
            first = store_runs(study, missing, workers, writer, advance)
    if first:
        run_id, failure = first
        where = "The old results stay" if writer.keeps_old else f"They are in {folder / 'failures'}"
        count = f"{writer.failed:,} of {counted(total, 'run')}"
        raise failure.as_error(f"{count} failed. {where}. The first was run {run_id}")
    return earlier is None or len(missing) > 0 or kept != earlier["files"]


def _salvage(folder: Path, earlier: Manifest) -> Files:
    kept = sound_parts(folder, earlier)
    if damaged := [part for part in earlier["parts"] if f"runs/{part}" not in kept]:
        logging.getLogger("hydrosim").warning(
            "Remaking %s of %s, with damaged or missing files.",
            f"{len(damaged):,}",
            counted(len(earlier["parts"]), "part"),
        )
    return kept


def _announce(study: Study, work: Size, folder: Path, how: Execution) -> None:
    if how.progress and (stored := study.size.runs - work.runs):
        print(f"Going on: {stored:,} of {study.size.runs:,} runs are stored.", file=sys.stderr)
    if work.bytes > (free := shutil.disk_usage(folder).free):
        logging.getLogger("hydrosim").warning(
            'The study needs about %s, and the disk has %s free. output.detail = "compact" '
            "needs far less.",
            disk_space(work.bytes),
            disk_space(free),
        )


def store_runs(
    study: Study, run_ids: Ints, workers: Workers, writer: Writer, advance: Advance
) -> tuple[int, Failure] | None:
    """Carry out some of a study's runs and store each outcome. Returns the first that failed."""
    first = None
    outcomes = workers.outcomes(map(study.task, map(int, run_ids)), advance)
    for run_id, outcome in zip(map(int, run_ids), outcomes, strict=True):
        writer.add(study.rows(run_id, outcome))
        if first is None and isinstance(outcome, Failure):
            first = run_id, outcome
    return first
