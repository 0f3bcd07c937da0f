"""Repeating one run of a study from its manifest, with full detail."""

import os
from dataclasses import replace
from pathlib import Path

from hydrosim.errors import InputError
from hydrosim.results.manifest import Manifest, read_manifest
from hydrosim.results.reading import Results
from hydrosim.results.store import Writer, locked
from hydrosim.scenario.draft import Draft
from hydrosim.scenario.ensemble import Ensemble
from hydrosim.scenario.files import InputFiles
from hydrosim.scenario.loading import assemble
from hydrosim.scenario.sweep import Axis, Sweep
from hydrosim.studies.failure import Failure
from hydrosim.studies.resuming import changed_inputs, refuse_results
from hydrosim.studies.study import Study
from hydrosim.studies.tasks import Task


def repeat(
    folder: str | os.PathLike[str],
    run_id: int,
    out: str | os.PathLike[str],
    *,
    overwrite: bool = False,
) -> Results:
    """Simulate one run of the study in `folder` again, and store all its tables in `out`.

    The scenario file is not needed, but the input files are, unchanged. The run keeps its
    `run_id`, and is the baseline of its own folder.
    """
    study, target = stored_study(Path(folder)), Path(out)
    if not 0 <= run_id < study.size.runs:
        raise InputError(f"--run {run_id}: the study's runs go from 0 to {study.size.runs - 1}.")
    if target.resolve() == Path(folder).resolve():
        raise InputError(f"--out {out}: that is the study's own folder. Choose another.")
    refuse_results(target, overwrite)
    task = study.task(run_id)
    if isinstance(task, Failure):
        raise InputError(task.error)
    task = _in_full(task)
    if isinstance(outcome := task.perform(), Failure):
        raise outcome.as_error(f"run {run_id} failed")
    variants = {task.variant.name: task.variant.settings.model_dump(mode="json")}
    manifest = study.manifest() | {"variants": variants, "runs": 1, "repeat_of": run_id}
    with locked(target):
        refuse_results(target, overwrite)
        with Writer(target, manifest, study.runs_schema, None) as writer:
            writer.add(study.rows(run_id, outcome))
    return Results(target)


def stored_study(folder: Path) -> Study:
    """The study that a result folder's manifest describes, if it would give the same rows now."""
    manifest = read_manifest(folder)
    stored = manifest.get("ensemble")
    try:
        ensemble = Ensemble(stored["source"], stored["columns"]) if stored else None
        drafts = [
            Draft(
                name,
                name == manifest["baseline"],
                document,
                f"{folder}, variant {name}",
                drawn=tuple(stored["drawn"][name]) if stored else (),
            )
            for name, document in manifest["documents"].items()
        ]
        sweep = stored_sweep(manifest)
    except (KeyError, TypeError):
        raise InputError(
            f"{folder}: its manifest does not describe the study. Run it again."
        ) from None
    scenario = assemble(manifest["scenario"], drafts, sweep, InputFiles(), ensemble)
    study = Study(scenario, manifest["seed"], manifest["replications"], manifest.get("design"))
    if changes := "; ".join(changed_inputs(manifest, study.manifest())):
        raise InputError(f"{folder}: its runs would not be the same now ({changes}). Restore that.")
    return study


def stored_sweep(manifest: Manifest) -> Sweep:
    """A manifest's sweep."""
    points = manifest["points"]
    axes = tuple(Axis(**axis | {"values": tuple(axis["values"])}) for axis in points["axes"])
    return Sweep(axes, points["samples"], points["method"])


def _in_full(task: Task) -> Task:
    settings = task.variant.settings
    output = settings.output.model_copy(update={"detail": "full"})
    settings = settings.model_copy(update={"output": output})
    return replace(task, variant=replace(task.variant, settings=settings, is_baseline=True))
