import datetime
import errno
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import duckdb
import psutil
import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.results import store
from hydrosim.results.tables import TABLES
from hydrosim.simulation import run as simulation
from hydrosim.studies.failure import StudyError
from hydrosim.studies.repeat import repeat
from tests.scenes import TOY, license_table
from tests.studies.scenes import TINY, assert_same_rows, rows, snapshot, tiny

RUNS = 4


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The rows of a study that nothing interrupted."""
    return rows(hydrosim.run(tiny(), tmp_path_factory.mktemp("whole"), runs=RUNS).path)


@pytest.fixture
def simulated(monkeypatch):
    """The runs that are simulated, in order. `trouble` maps a run to an error, raised once."""

    class Log(list):
        trouble = {}  # noqa: RUF012

    log, simulate = Log(), simulation.simulate

    def logged(variant, streams, run_id, on_year):
        log.append(run_id)
        if run_id in log.trouble:
            raise log.trouble.pop(run_id)
        return simulate(variant, streams, run_id, on_year)

    monkeypatch.setattr(simulation, "simulate", logged)
    return log


def plain_counts(folder, table):
    """The rows of each run, as DuckDB finds them without the manifest."""
    if not list((folder / table).glob("*.parquet")):
        return {}
    query = "select run_id, count(*) from read_parquet(?) group by run_id"
    return dict(duckdb.execute(query, [str(folder / table / "*.parquet")]).fetchall())


def assert_no_half_or_double_run(folder, whole):
    listed = plain_counts(folder, "runs")
    assert set(listed.values()) <= {1}
    for table in ("licenses", "market_days", "years"):
        counts, expected = plain_counts(folder, table), whole[table].run_id.value_counts()
        assert counts == {run: expected[run] for run in counts}
        assert listed.keys() <= counts.keys()


def test_a_crash_at_any_step_of_storing_is_resumed(tmp_path, whole, monkeypatch):
    """A copy of the folder before each rename or removal is what a kill would leave there."""
    out, crashes = tmp_path / "out", []
    hydrosim.run(tiny(), out, seed=1)

    def copying_first(step):
        def wrapped(path, *arguments, **options):
            if {path.name, path.parent.name} & {"runs", "licenses", "years"} or "json" in path.name:
                crashes.append(shutil.copytree(out, tmp_path / str(len(crashes))))
            return step(path, *arguments, **options)

        return wrapped

    with monkeypatch.context() as patch:
        patch.setattr(store, "_PART_BYTES", 0)
        patch.setattr(Path, "replace", copying_first(Path.replace))
        patch.setattr(Path, "unlink", copying_first(Path.unlink))
        hydrosim.run(tiny(), out, runs=2, overwrite=True)
    assert len(crashes) == 12
    assert hydrosim.open(crashes[0]).sql("from runs").seed.tolist() == [1]
    with pytest.raises(InputError, match="no run is stored yet"):
        hydrosim.open(crashes[2])
    assert hydrosim.open(crashes[-1]).sql("from licenses").run_id.unique().tolist() == [0]
    expected = {name: table[table.run_id < 2] for name, table in whole.items()}
    for folder in crashes[1:]:
        assert_no_half_or_double_run(folder, whole)
        hydrosim.run(tiny(), folder, runs=2)
        assert_same_rows(rows(folder), expected)
        assert not (folder / ".hydrosim-draft").exists()


KILLED = """
import time
from hydrosim.cli import main
from hydrosim.results import store

store._SHORTEST_PART_SECONDS = store._LONGEST_PART_SECONDS = 3600
store._ROW_GROUP_RUNS, add = 1, store.Writer.add
def add_and_hang(writer, tables):
    run_id = tables["runs"]["run_id"][0].as_py()
    store._PART_BYTES = 0 if run_id < {stored} else 2**30
    add(writer, tables)
    if store._PART_BYTES:
        print("in the middle of a part", flush=True)
        time.sleep(120)
store.Writer.add = add_and_hang
main()
"""


@pytest.mark.parametrize(("stored", "workers"), [(0, 1), (2, 2)])
def test_a_killed_study_is_finished_by_the_same_command(
    tmp_path, whole, simulated, stored, workers
):
    out = tmp_path / "blå mappe"
    script = KILLED.format(stored=stored)
    command = [sys.executable, "-c", script, "run", TOY, "--out", out, f"--runs={RUNS}"]
    command += [f"--workers={workers}", *(f"--set={key}={value}" for key, value in TINY.items())]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as study:
        try:
            assert study.stdout.readline().startswith(b"in the middle")
            children = psutil.Process(study.pid).children()
            for overwrite in (False, True):
                with pytest.raises(InputError, match="another hydrosim is writing to it"):
                    hydrosim.run(tiny(), out, runs=RUNS, overwrite=overwrite)
        finally:
            study.kill()
    assert_no_half_or_double_run(out, whole)
    hydrosim.run(tiny(), out, runs=RUNS)
    assert simulated == list(range(stored, RUNS))
    assert_same_rows(rows(out), whole)
    assert workers == 1 or len(children) >= workers
    deadline = time.monotonic() + 30
    while any(map(is_alive, children)):
        assert time.monotonic() < deadline, "a worker outlived its parent"
        time.sleep(0.05)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_ctrl_c_stores_the_runs_that_have_finished(tmp_path, whole, simulated):
    simulated.trouble = {2: KeyboardInterrupt()}
    with pytest.raises(KeyboardInterrupt):
        hydrosim.run(tiny(), tmp_path, runs=RUNS)
    stopped = hydrosim.open(tmp_path)
    assert (len(stopped.sql("from runs")), stopped.manifest["complete"]) == (2, False)
    assert hydrosim.run(tiny(), tmp_path, runs=RUNS).manifest["complete"]
    assert simulated == [0, 1, 2, 2, 3]
    assert_same_rows(rows(tmp_path), whole)


@pytest.mark.parametrize("writes", [12, 20])
def test_a_study_goes_on_after_a_full_disk(tmp_path, whole, monkeypatch, writes):
    write, room = store.pq.ParquetWriter.write_table, iter(range(writes))

    def fill_the_disk(file, table):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(file, table)

    with monkeypatch.context() as patch:
        patch.setattr(store, "_PART_BYTES", 0)
        patch.setattr(store.pq.ParquetWriter, "write_table", fill_the_disk)
        with pytest.raises(OSError, match="No space"):
            hydrosim.run(tiny(), tmp_path, runs=RUNS)
    assert 0 < len(hydrosim.open(tmp_path).sql("from runs")) < RUNS
    assert_no_half_or_double_run(tmp_path, whole)
    assert_same_rows(rows(hydrosim.run(tiny(), tmp_path, runs=RUNS).path), whole)


def test_a_failed_run_is_recorded_the_rest_go_on_and_it_is_tried_again(tmp_path, whole, simulated):
    simulated.trouble = {1: ZeroDivisionError("no water")}
    with pytest.raises(
        StudyError, match=r"1 of 4 runs failed.* run 1: ZeroDivisionError: no water"
    ):
        hydrosim.run(tiny(), tmp_path, runs=RUNS)
    results = hydrosim.open(tmp_path)
    assert results.sql("from failures").to_numpy().tolist() == [
        [1, "base", 1, 0, "ZeroDivisionError: no water"]
    ]
    assert results.sql("select distinct run_id from years order by all").run_id.tolist() == [
        0,
        2,
        3,
    ]
    hydrosim.run(tiny(), tmp_path, runs=RUNS)
    assert simulated == [0, 1, 2, 3, 1]
    assert_same_rows(rows(tmp_path), whole)


def test_a_study_that_only_fails_replaces_nothing(tmp_path, simulated):
    hydrosim.run(tiny(), tmp_path)
    simulated.trouble = {0: ValueError()}
    with pytest.raises(StudyError, match="The old results stay"):
        hydrosim.run(tiny(), tmp_path, seed=1, overwrite=True)
    assert hydrosim.open(tmp_path).sql("from runs").seed.tolist() == [0]


def test_more_runs_extend_a_study_and_the_same_number_changes_nothing(tmp_path, whole, simulated):
    hydrosim.run(tiny(), tmp_path, runs=2)
    before = snapshot(tmp_path)
    assert hydrosim.run(tiny(), tmp_path, runs=2).manifest["finished"] == 2
    with pytest.raises(InputError, match="it holds this study with --runs 2"):
        hydrosim.run(tiny(), tmp_path, runs=1)
    assert snapshot(tmp_path) == before
    assert hydrosim.run(tiny(), tmp_path, runs=RUNS).manifest["replications"] == RUNS
    assert simulated == [0, 1, 2, 3]
    assert_same_rows(rows(tmp_path), whole)


def test_a_change_is_refused_and_named(tmp_path):
    out, row = tmp_path / "out", ("a", "A", "2020-02-01", 2, 7)
    study = license_table(tmp_path, (*row, 300)) | {"end_year": 2021, "sweep.inflation": [0.01]}
    hydrosim.run(hydrosim.load(TOY, study), out)

    def refuses(message, changes=None, **options):
        before = snapshot(out)
        with pytest.raises(InputError, match=re.escape(message)):
            hydrosim.run(hydrosim.load(TOY, study | (changes or {})), out, runs=2, **options)
        assert snapshot(out) == before

    refuses("(power.level was 40.0 and is now 41.0)", {"power.level": 41})
    refuses("(--seed was 0 and is now 5)", seed=5)
    refuses("sweep.inflation was [0.01] and is now [0.01, 0.02]", {"sweep.inflation": [0.01, 0.02]})
    refuses("variants was ['base'] and is now ['a']", {"variants.a": {}})
    license_table(tmp_path, (*row, 301))
    refuses("licenses.csv has changed")
    with pytest.raises(InputError, match=r"licenses\.csv has changed"):
        repeat(out, 0, tmp_path / "again")


def test_any_run_is_repeated_alone_from_the_manifest_with_full_detail(tmp_path):
    study = {
        "variants": {"a": {}, "b": {"schemes": {"p": {"kind": "premium", "premium": 9}}}},
        "sweep": {"power.volatility": {"from": 0.1, "to": 0.3}, "samples": 2},
        "sweep.variants.b.schemes.p.ends": [datetime.date(2030, 1, 1)],
    }
    full = rows(hydrosim.run(tiny(study), tmp_path / "full", seed=3, runs=2).path)
    hydrosim.run(tiny(study, {"output.detail": "compact"}), tmp_path / "compact", seed=3, runs=2)
    again = repeat(tmp_path / "compact", 7, tmp_path / "again")
    expected = {name: full[name].query("run_id == 7") for name in TABLES}
    assert len(expected["decisions"]) > 0
    assert_same_rows(
        rows(again.path), expected | {"runs": expected["runs"].assign(is_baseline=True)}
    )
    for run_id, out, message in (
        (8, "new", "from 0 to 7"),
        (7, "again", "add --overwrite"),
        (7, "compact", "the study's own folder"),
    ):
        with pytest.raises(InputError, match=message):
            repeat(tmp_path / "compact", run_id, tmp_path / out)
