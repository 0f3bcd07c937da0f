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


def test_sql_cannot_change_the_results(scenario, tmp_path):
    results = hydrosim.run(scenario, tmp_path / "out")
    before, target = snapshot(tmp_path), next((tmp_path / "out" / "runs").iterdir())
    for query in (
        f"copy (select 1) to '{target}'",
        f"select 1; copy (select 1) to '{target}'",
        f"copy (pivot runs on variant) to '{target}'",
        "drop view runs",
    ):
        with pytest.raises(InputError):
            results.sql(query)
    assert snapshot(tmp_path) == before
    assert results.sql("pivot runs on variant using count(*) group by seed;").base[0] == 1


def test_a_folder_that_cannot_be_read_is_named_as_such(scenario, tmp_path):
    with pytest.raises(InputError, match="not a hydrosim result folder"):
        hydrosim.open(tmp_path)
    manifest = hydrosim.run(scenario, tmp_path / "out").path / "manifest.json"
    next((tmp_path / "out" / "events").iterdir()).write_bytes(b"PAR1")
    with pytest.raises(InputError, match="the table events is missing or damaged"):
        hydrosim.open(tmp_path / "out").sql("from events")
    manifest.write_text(manifest.read_text().replace('"format_version": 1', '"format_version": 2'))
    with pytest.raises(InputError, match="Install a newer hydrosim"):
        hydrosim.open(tmp_path / "out")
