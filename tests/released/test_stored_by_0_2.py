"""Version 0.2 stores more within format 1: hashes, an ensemble, a table and some columns."""

from pathlib import Path

import pandas as pd

import hydrosim

STORED = Path(__file__).parent / "format-1-of-0.2"


def test_its_scenario_runs():
    results = hydrosim.run(STORED / "scenario.toml", workers=1)
    assert set(results.sql("from licenses").technology) == {"hydro", "wind"}


def test_its_folder_opens_whole_and_gives_a_report(tmp_path):
    results = hydrosim.open(STORED / "results")
    assert "as they were written" in hydrosim.verify(results)
    for table in (folder for folder in results.path.iterdir() if folder.is_dir()):
        stored, read = pd.read_parquet(table), results.sql(f"from {table.name}")
        assert set(stored) <= set(read)
        numbers = stored.select_dtypes("number").astype(float)
        pd.testing.assert_frame_equal(read[numbers.columns].astype(float), numbers)
    page = hydrosim.write_report(results, tmp_path / "report.html").read_text("utf-8")
    assert "A loan and a tax" in page
