"""Folders that are whole or unfinished, and what can be exported from one."""

import shutil

import duckdb
import openpyxl
import pandas as pd
import pytest

from hydrosim.bundled import bundled
from hydrosim.results.exporting import export
from tests.results import tiny_store

ODD_NAMES = ["=1+1", "O'Brien; DROP", "<script>"]


def test_sql_selects_from_named_queries_and_takes_parameters(tmp_path):
    results = tiny_store.write(tmp_path, tiny_store.tables("O'Brien; DROP"))
    query = "select gwh from investment_waves where variant = ? and year = ?"
    assert results.sql(query, "O'Brien; DROP", 2023).gwh.tolist() == [18]


def test_the_summary_says_which_runs_are_missing(tmp_path):
    content = {k: [r for r in v if r["run_id"] != 3] for k, v in tiny_store.tables().items()}
    content["failures"] = [{"run_id": 3, "variant": "aid", "error": "no trigger"}]
    summary = tiny_store.write(tmp_path, content, complete=False, runs=10).summary()
    assert "the mean of 1 to 2 runs of each variant" in summary
    assert "unfinished, with 3 runs stored" in summary
    assert "1 of 4 runs failed" in summary
    assert "no trigger" in summary


def test_the_summary_of_nothing_but_failures(tmp_path):
    content = {"runs": [], "failures": [{"run_id": 0, "error": "no trigger"}]}
    assert tiny_store.write(tmp_path, content).summary().startswith("tiny: no run has finished.")


def test_the_summary_of_a_sweep_has_a_row_for_each_case(tmp_path):
    lines = tiny_store.write_sweep(tmp_path).summary().splitlines()
    assert "2 runs of each variant at each of 2 points" in lines[0]
    assert lines[-1].startswith("aid, inflation = 0.03")
    assert lines[-1].split()[-4:] == ["+38", "+13", "to", "+63"]  # 38 ± 12.71 × 2


def test_the_database_stands_alone(tmp_path):
    results = tiny_store.write_sweep(tmp_path / "out", key='a"; drop')
    expected = {name: results.sql(name) for name in bundled("query")}
    file = export(results, tmp_path / "O'Brien; DROP.duckdb")
    export(results, file)
    shutil.rmtree(tmp_path / "out")
    with duckdb.connect(file, read_only=True) as database:
        for name, frame in expected.items():
            pd.testing.assert_frame_equal(database.sql(f"from {name}").df(), frame)
        comment = "select comment from duckdb_columns() where column_name = 'mean_price'"
        assert "money per MWh" in database.sql(comment).fetchall()[0][0]
        assert database.sql("select value from manifest where key = 'seed'").fetchall() == [("0",)]
    assert list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_the_workbook_keeps_text_as_text(tmp_path, name):
    results = tiny_store.write(tmp_path / "out", tiny_store.tables(name), scenario=name)
    book = openpyxl.load_workbook(export(results, tmp_path / "a.xlsx"))
    assert set(book.sheetnames) == {"about", "runs", *bundled("query")}
    header, _, row = book["variant_measures"].values
    assert (row[0], row[header.index("added_gwh")]) == (name, 19)
    assert book["deadline_rush"]["D2"].value.year == 2021
    assert not [c for sheet in book for cells in sheet for c in cells if c.data_type == "f"]
