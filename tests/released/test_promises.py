"""What was written against a release, or stored with it, keeps working.

The files beside this one are records. Add to them, and never change or remove what they hold.
"""

import json
import runpy
from pathlib import Path

import pandas as pd
import pytest

import hydrosim

HERE = Path(__file__).parent
RESULTS = HERE / "format-1" / "results"


def test_every_released_name_command_flag_key_and_column_is_still_there():
    script = runpy.run_path(str(HERE.parents[1] / "scripts" / "write_interface.py"))
    current = [f"{line} " for line in script["interface"]()]
    released = (HERE / "interface.txt").read_text("utf-8").splitlines()
    assert [old for old in released if not any(new.startswith(f"{old} ") for new in current)] == []


def test_a_format_1_scenario_runs(tmp_path):
    results = hydrosim.run(HERE / "format-1" / "scenario.toml", tmp_path / "out", workers=1)
    assert results.sql("select variant from runs order by run_id").variant.tolist() == [
        "none",
        "aid",
    ]
    assert len(results.sql("from investments")) > 0


def test_a_format_1_folder_opens_whole():
    results = hydrosim.open(RESULTS)
    assert json.loads((RESULTS / "manifest.json").read_text("utf-8"))["format_version"] == 1
    for table in (folder for folder in RESULTS.iterdir() if folder.is_dir()):
        stored = pd.read_parquet(table)
        read = results.sql(f"from {table.name}")
        assert len(read) == len(stored)
        for name in stored.select_dtypes("number"):
            assert read[name].sum() == pytest.approx(stored[name].sum())
        assert set(stored) <= set(read)


def test_it_answers_every_named_query_and_gives_a_report(tmp_path):
    results = hydrosim.open(RESULTS)
    assert all(len(results.sql(name)) for name in hydrosim.catalog()["query"])
    assert "aid" in hydrosim.write_report(RESULTS, tmp_path / "report.html").read_text("utf-8")
