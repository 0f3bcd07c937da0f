import json
import shutil

import duckdb
import pandas as pd
import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.results import store
from hydrosim.results.tables import TABLES
from tests.scenes import TOY


@pytest.fixture(scope="module")
def scenario():
    return hydrosim.load(TOY, {"end_year": 2024, "licenses.non_professional_cost": 200})


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_folder_can_be_moved_and_read_without_hydrosim(scenario, tmp_path):
    rows = len(hydrosim.run(scenario, tmp_path / "a").sql("from decisions"))
    moved = shutil.move(tmp_path / "a", tmp_path / "blå [1] O'Brien")
    assert len(hydrosim.open(moved).sql("from decisions")) == rows > 0
    plain = shutil.copytree(moved, tmp_path / "copy")
    assert duckdb.sql(f"select count(*) from '{plain}/decisions/*.parquet'").fetchall() == [(rows,)]
    for name, table in TABLES.items():
        assert list(pd.read_parquet(plain / name)) == [column.name for column in table.columns]


def test_the_manifest_holds_the_resolved_scenario(scenario, tmp_path):
    first = hydrosim.run(scenario, tmp_path / "a", seed=3)
    manifest = json.loads((tmp_path / "a" / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["versions"]["numpy"][0]) == (1, "2")
    assert manifest["variants"]["base"] == scenario.settings()
    assert first.sql("select seed, variant, replication from runs").to_numpy().tolist() == [
        [3, "base", 0]
    ]


def test_results_are_replaced_only_when_asked_and_the_users_files_stay(scenario, tmp_path):
    out = tmp_path / "out"
    hydrosim.run(scenario, out)
    mine = [out / "notes.txt", out / "runs" / "notes.txt"]
    for path in mine:
        path.write_text("mine")
    before = snapshot(out)
    with pytest.raises(InputError, match="add --overwrite"):
        hydrosim.run(scenario, out, seed=1)
    assert snapshot(out) == before
    assert hydrosim.run(scenario, out, seed=1, overwrite=True).sql("from runs").seed.tolist() == [1]
    assert [path.read_text() for path in mine] == ["mine", "mine"]
    assert list(tmp_path.iterdir()) == [out]


def test_another_folder_is_never_overwritten(scenario, tmp_path):
    (tmp_path / "manifest.json").write_text('{"name": "a web app"}')
    for out in (tmp_path, tmp_path / "manifest.json"):
        with pytest.raises(InputError, match="not a hydrosim result folder"):
            hydrosim.run(scenario, out, overwrite=True)
    assert list(snapshot(tmp_path).values()) == [b'{"name": "a web app"}']


def test_a_failed_write_leaves_the_old_results_and_nothing_else(scenario, tmp_path, monkeypatch):
    hydrosim.run(scenario, tmp_path / "out")
    before, write = snapshot(tmp_path), store.pq.ParquetWriter.write_table

    def fill_the_disk(file, table):
        if "forward_price" in table.schema.names:
            raise OSError("No space left on device")
        write(file, table)

    monkeypatch.setattr(store.pq.ParquetWriter, "write_table", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        hydrosim.run(scenario, tmp_path / "out", seed=1, overwrite=True)
    assert snapshot(tmp_path) == before


def test_many_runs_share_a_file_and_are_written_as_they_come(scenario, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_SHORTEST_PART_SECONDS", 600)
    monkeypatch.setattr(store, "_ROW_GROUP_RUNS", 2)
    hydrosim.run(scenario, tmp_path, runs=5)
    [file] = (tmp_path / "licenses").iterdir()
    assert store.pq.read_metadata(file).num_row_groups == 3


def test_compact_output_has_the_same_summary_from_fewer_rows(tmp_path):
    full, compact = (
        hydrosim.run(hydrosim.load(TOY, {"output.detail": detail}), tmp_path / detail, runs=2)
        for detail in ("full", "compact")
    )
    assert compact.summary() == full.summary()
    assert compact.sql("from market_days").empty
    assert full.sql("select count(distinct spot_price) as n from years where year = 2025").n[0] == 2


def test_no_query_writes_anything(scenario, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = hydrosim.run(scenario, "out")
    before, target = snapshot(tmp_path), "out/investments/part-00000.parquet"
    hidden = f"with a as (copy (from '{target}' limit 1) to '{target}') from a"
    for query in (
        f"copy (select 1) to '{target}'",
        f"select 1; copy (select 1) to '{target}'",
        f"copy (pivot runs on variant) to '{target}'",
        "drop view runs",
        "attach 'new.duckdb'",
        "export database 'new'",
        f"explain analyze copy (select 1) to '{target}'",
        hidden,
        f"pivot ({hidden}) on count",
        f"from query($${hidden}$$)",
        "from\N{NO-BREAK SPACE}main.`Enable_Logging` /* now */ ()",
        f"from json_execute_serialized_sql(json_serialize_sql($${hidden}$$))",
        "from enable_logging(storage = 'file', storage_path = 'log')",
        "from query('from enable_' || $$logging(storage = 'file', storage_path = 'log')$$)",
        "from enable_profiling(format = 'json', save_location = 'out/manifest.json')",
    ):
        with pytest.raises(InputError, match="results can only be read"):
            results.sql(query)
    with pytest.raises(InputError, match="syntax error"):
        results.sql(f"select 1); copy (select 1) to '{target}'; from (select 1")
    results.sql("from runs")
    assert snapshot(tmp_path) == before


def test_every_kind_of_query_that_reads_is_answered(scenario, tmp_path):
    results, mine = hydrosim.run(scenario, tmp_path / "out"), tmp_path / "mine.csv"
    mine.write_text("seed,name\n0,first\n")
    for query, first in {
        "pivot runs on variant using count(*) group by seed;": 0,
        "select 'å;' from runs; -- my query (done);": "å;",
        "select year from years order by year desc /* last */ ;;": 2024,
        "describe runs": "run_id",
        "summarize runs": "run_id",
        "show tables": min(TABLES),
        f"select name from runs join '{mine}' using (seed)": "first",
    }.items():
        assert results.sql(query).iloc[0, 0] == first
    with pytest.raises(InputError, match="LINE 2: nothing from runs"):
        results.sql("select\nnothing from runs")


def test_a_folder_that_cannot_be_read_is_named_as_such(scenario, tmp_path):
    with pytest.raises(InputError, match="not a hydrosim result folder"):
        hydrosim.open(tmp_path)
    manifest = hydrosim.run(scenario, tmp_path / "out").path / "manifest.json"
    next((tmp_path / "out" / "events").iterdir()).write_bytes(b"PAR1")
    with pytest.raises(InputError, match=r"events/part-00000\.parquet is damaged"):
        hydrosim.open(tmp_path / "out").sql("from events")
    manifest.write_text(manifest.read_text().replace('"format_version": 1', '"format_version": 2'))
    with pytest.raises(InputError, match="Install a newer hydrosim"):
        hydrosim.open(tmp_path / "out")
