"""Every write, sync, rename and removal of a study fails in turn, once and then for good."""

import errno
import itertools
import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import hydrosim
from hydrosim import InputError, StudyError
from hydrosim.results import store
from hydrosim.results.tables import TABLES
from hydrosim.simulation import run as simulation
from hydrosim.studies.run import Execution, complete
from hydrosim.studies.study import Study
from tests.studies.scenes import tiny

STEPS = [(pq.ParquetWriter, name) for name in ("__init__", "write_table", "close")]
STEPS += [(Path, name) for name in ("write_text", "mkdir", "replace", "unlink")]
STEPS += [(os, "fsync")]


@pytest.fixture(autouse=True)
def tables_keep_their_order():
    """Monkeypatch puts deleted entries back at the end."""
    before = dict(TABLES)
    yield
    TABLES.clear()
    TABLES.update(before)


@pytest.fixture
def studies(monkeypatch):
    """Studies of two runs, by seed. With three tables, simulated beforehand, the steps are few."""
    scenario = tiny()
    found = {seed: Study(scenario, seed, 2) for seed in (0, 1)}
    ready = {(seed, run): found[seed].task(run).perform() for seed in found for run in (0, 1)}
    for name in TABLES.keys() - {"runs", "failures", "licenses"}:
        monkeypatch.delitem(TABLES, name)
    monkeypatch.setattr(simulation, "simulate", lambda _, draws, run, __: ready[draws.seed, run])
    monkeypatch.setattr(store, "_PART_BYTES", 0)
    return found


def run(study, folder, overwrite=False):
    complete(study, folder, Execution(workers=1, overwrite=overwrite))


def content(folder):
    """What plain readers find, by run."""
    return {name: pq.read_table(folder / name).sort_by("run_id").to_pylist() for name in TABLES}


@contextmanager
def failing(first, count):
    """Steps fail from the `first` on. Yields those that did."""
    numbers, failed = itertools.count(), []

    def fallible(step):
        def attempt(*arguments, **options):
            if step.__name__ == "close":  # the file is let go even so
                was_open, _ = arguments[0].is_open, step(*arguments)
                if not was_open:
                    return None
            if first <= next(numbers) < first + count:
                failed.append(step.__name__)
                if step.__name__ == "__init__":
                    arguments[0].is_open = False
                raise OSError(errno.EIO, "Input/output error")
            return step(*arguments, **options)

        return attempt

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in STEPS:
            patch.setattr(owner, name, fallible(getattr(owner, name)))
        yield failed


def stored_seeds(folder):
    """The seed of each run that hydrosim finds, all of them whole."""
    try:
        results = hydrosim.open(folder)
    except InputError as error:
        if "no run is stored yet" in str(error):
            return []
        raise
    hydrosim.verify(results)
    parts = [pq.read_table(folder / "runs" / part) for part in results.manifest["parts"]]
    seeds = [seed for part in parts for seed in part["seed"].to_pylist()]
    assert seeds == [results.manifest["seed"]] * results.manifest["finished"]
    return seeds


@pytest.mark.parametrize("count", [1, 1000], ids=["once", "for good"])
@pytest.mark.parametrize("overwrite", [True, False], ids=["overwriting", "going on"])
def test_a_failure_at_any_step_leaves_whole_runs_and_the_study_goes_on(
    studies, tmp_path, overwrite, count
):
    start, tried = tmp_path / "start", set()
    run(studies[0], tmp_path / "whole")
    expected = content(tmp_path / "whole")
    if overwrite:
        run(studies[1], start)
    else:
        with pytest.MonkeyPatch.context() as patch:
            simulate = simulation.simulate
            patch.setattr(simulation, "simulate", lambda *a: 1 / 0 if a[2] else simulate(*a))
            with pytest.raises(StudyError):
                run(studies[0], start)

    for step in itertools.count():
        folder, reported = shutil.copytree(start, tmp_path / str(step)), False
        with failing(step, count) as failed:
            try:
                run(studies[0], folder, overwrite)
            except OSError:
                reported = True
        if not failed:
            break
        tried.add(failed[0])
        seeds = stored_seeds(folder)
        assert reported or seeds == [0, 0]
        assert seeds in ([[1, 1], [], [0], [0, 0]] if overwrite else [[0], [0, 0]])
        run(studies[0], folder, overwrite=seeds == [1, 1])
        assert content(folder) == expected
    assert len(tried) == len(STEPS)


def test_whatever_a_manifest_lists_is_on_the_disk_before_it(studies, tmp_path, monkeypatch):
    """After a power cut, only what was synced is sure to be there."""
    synced, changed_folders, manifests = set(), set(), []
    replace, mkdir = Path.replace, Path.mkdir

    def fsync(descriptor):
        synced.add(os.fstat(descriptor).st_ino)
        changed_folders.discard(os.fstat(descriptor).st_ino)

    def rename(old, new):
        synced.remove(old.stat().st_ino)
        if new.name == "manifest.json":
            manifests.append(changed_folders - {new.parent.stat().st_ino})
        else:
            assert not changed_folders
        changed_folders.add(new.parent.stat().st_ino)
        return replace(old, new)

    def make(path, *arguments, **options):
        is_new = not path.exists()
        mkdir(path, *arguments, **options)
        if is_new:
            changed_folders.add(path.parent.stat().st_ino)

    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(Path, "replace", rename)
    monkeypatch.setattr(Path, "mkdir", make)
    run(studies[0], tmp_path / "new" / "out")
    assert (manifests, changed_folders) == ([set()] * 3, set())
