"""Whether a study may go on in a folder that holds results, and which runs it still lacks."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq

from hydrosim.answers.words import clauses
from hydrosim.errors import InputError
from hydrosim.numerics.days import Ints
from hydrosim.results.inventory import Inventory
from hydrosim.results.manifest import FORMAT_VERSION, Manifest, stored_manifest
from hydrosim.results.overview import drawn_keys
from hydrosim.results.store import Files
from hydrosim.scenario.schema import WORDING
from hydrosim.studies.provenance import disagreements

_OTHER_VERSION = "it was written by another version of hydrosim"


def earlier_part_of(study: Manifest, folder: Path, overwrite: bool) -> Manifest | None:
    """The manifest that `study` goes on from, if any. Other results are refused."""
    stored = stored_manifest(folder)
    if stored is None or overwrite:
        return None
    if changes := list(_changes(stored, study)):
        raise InputError(
            f"{folder}: it holds the results of another study ({clauses(changes, most=5)}). "
            "Choose another --out, or add --overwrite."
        )
    if study["replications"] < stored["replications"]:
        raise InputError(
            f"{folder}: it holds this study with --runs {stored['replications']}. "
            "Give at least that, choose another --out, or add --overwrite."
        )
    return stored


def refuse_results(folder: Path, overwrite: bool) -> None:
    """For runs that cannot go on from others: refuse a folder that holds any."""
    if stored_manifest(folder) and not overwrite:
        raise InputError(f"{folder}: it holds results. Choose another --out, or add --overwrite.")


def sound_parts(folder: Path, manifest: Manifest) -> Files:
    """The files of the parts that are whole. A part's runs need their rows in every table."""
    files = Inventory(folder, manifest)
    damaged = {Path(name).name for name in files.faults(files.names)}
    return {name: manifest["files"][name] for name in files.names if Path(name).name not in damaged}


def missing_runs(runs: int, folder: Path, kept: Files) -> Ints:
    """The numbers of the runs that these files lack, in order. Failed runs are among them."""
    missing = np.ones(runs, dtype=bool)
    for name in filter(lambda name: name.startswith("runs/"), kept):
        with pq.ParquetFile(folder / name) as file:
            missing[file.read(["run_id"])["run_id"].to_numpy()] = False
    return np.flatnonzero(missing)


def changed_inputs(old: Manifest, new: Manifest) -> Iterator[str]:
    """What has changed outside the scenario: the input files, the code and the libraries."""
    for path, digest in new["input_files"].items():
        if old["input_files"].get(path, digest) != digest:
            yield f"{path} has changed"
    if "decided_by" not in old:
        yield _OTHER_VERSION
    for name, was, now in disagreements(old.get("decided_by", {}), new["decided_by"]):
        yield from differences(name, was, now)


def _changes(old: Manifest, new: Manifest) -> Iterator[str]:
    if old["format_version"] != FORMAT_VERSION or "files" not in old:
        yield _OTHER_VERSION
        return
    if "repeat_of" in old:
        yield f"it is a repeat of run {old['repeat_of']} alone"
        return
    if "of_a_search" in old:
        yield "it has only the fresh runs of a search"
        return
    yield from differences("--seed", old["seed"], new["seed"])
    yield from changed_inputs(old, new)
    yield from differences("the list of variants", list(old["variants"]), list(new["variants"]))
    if _draws(old) != _draws(new):
        yield "the ensemble, or which keys are taken from it, has changed"
    yield from differences("baseline", old["baseline"], new["baseline"])
    yield from differences("the list of swept keys", old["sweep"], new["sweep"])
    if old["sweep"] == new["sweep"]:
        yield from differences("sweep", _sweep_table(old), _sweep_table(new))
    yield from dict.fromkeys(
        change
        for name, settings in new["variants"].items()
        for change in differences("", old["variants"].get(name, settings), settings)
        if not change.startswith(WORDING)
    )


def _draws(manifest: Manifest) -> dict[str, dict[str, list[float]]]:
    """By variant, what it takes from the ensemble. The file may have moved."""
    return {name: keys for name in manifest["variants"] if (keys := drawn_keys(manifest, name))}


def _sweep_table(manifest: Manifest) -> dict[str, Any]:
    points = manifest["points"]
    table = {"samples": points["samples"], "method": points["method"]}
    for axis in points["axes"]:
        ends = dict(zip(("from", "to"), axis["values"], strict=False))
        table[axis["key"]] = ends if axis["is_range"] else axis["values"]
    return table


def differences(key: str, old: Any, new: Any) -> Iterator[str]:
    """A phrase for each value that differs, at `key` or within it."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from differences(f"{key}.{name}".lstrip("."), old.get(name), new.get(name))
    elif old != new:
        was, now = ("not set" if value is None else str(value) for value in (old, new))
        is_short = len(was + now) <= 120
        yield f"{key} was {was} and is now {now}" if is_short else f"{key} has changed"
