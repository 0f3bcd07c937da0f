"""A folder stays whole when a later hydrosim has more columns and tables."""

from dataclasses import replace
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import hydrosim
from hydrosim.results.tables import TABLES, Column, Table
from tests.studies.scenes import tiny

FORMAT_1 = Path(__file__).parents[1] / "released" / "format-1" / "results"
LATER = {
    Column("later_text", "text", "", "", default="it's"): "it's",
    Column("later_int", "int", "", "", default=0): 0,
    Column("later_float", "float", "", "", default=0.1): 0.1,
    Column("later_bool", "bool", "", "", default=False): False,
    Column("later_date", "date", "", ""): None,
}


@pytest.fixture(params=["format 1", "today's"])
def folder(request, tmp_path):
    if request.param == "format 1":
        return FORMAT_1
    return hydrosim.run(tiny({"sweep.inflation": [0.01, 0.02]}), tmp_path / "out").path


def test_later_columns_have_their_defaults_and_later_tables_are_empty(
    folder, monkeypatch, tmp_path
):
    names, old = [*TABLES, *hydrosim.catalog()["query"]], hydrosim.open(folder)
    before = {name: old.sql(f"from {name}") for name in names}
    for name, table in TABLES.items():
        first, *rest = table.columns
        monkeypatch.setitem(TABLES, name, replace(table, columns=(first, *LATER, *rest)))
    monkeypatch.setitem(TABLES, "loans", Table("loan", tuple(LATER)))

    results, added = hydrosim.open(folder), [column.name for column in LATER]
    for name, frame in before.items():
        pd.testing.assert_frame_equal(results.sql(f"from {name}")[frame.columns], frame)
    assert list(results.sql("from runs"))[1:6] == added
    assert results.sql("from loans").to_dict("list") == {name: [] for name in added}
    with duckdb.connect(hydrosim.export(results, tmp_path / "all.duckdb")) as exported:
        found = exported.sql(f"select distinct {', '.join(added)} from licenses").fetchall()
    assert found == [tuple(LATER.values())]
