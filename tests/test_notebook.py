"""The example notebook, in a real kernel, and what else a notebook needs."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import hydrosim
from tests.results import tiny_store
from tests.scenes import TOY

EXAMPLE = Path(__file__).parents[1] / "examples" / "premium.ipynb"


def test_the_example_runs_and_shows_figures_and_an_error_gives_python_advice(tmp_path):
    book = nbformat.read(EXAMPLE, 4)
    again = next(cell.source for cell in book.cells if "out/higher" in cell.source)
    wrong = 'hydrosim.run(scenario, "out/higher", runs=4, seed=1)'
    book.cells += [nbformat.v4.new_code_cell(source) for source in (again, wrong)]
    book.cells[-1].metadata["tags"] = ["raises-exception"]
    NotebookClient(book, resources={"metadata": {"path": tmp_path}}).execute()
    *shown, error = (output for cell in book.cells for output in cell.get("outputs", []))
    shown = [output.data for output in shown if "data" in output]
    assert shown[0]["text/plain"].startswith("scenario is valid.\n")
    assert "Added GWh against none" in shown[1]["text/html"]
    assert sum("application/vnd.plotly.v1+json" in each for each in shown) == 4
    assert "add overwrite=True" in error.evalue
    assert "--" not in "".join(error.traceback)


def test_a_loaded_scenario_takes_further_overrides_and_passes_on_no_title():
    parent = {"extends": "policy-uncertainty", "inflation": 0.01, "power": {"level": 70}}
    first = hydrosim.load(parent, {"end_year": 2040, "power.drift": 0})
    second = hydrosim.load(first, {"end_year": 2045}).settings()
    assert (second["end_year"], second["inflation"], first.settings()["end_year"]) == (
        2045,
        0.01,
        2040,
    )
    assert second["power"]["drift"] == 0
    assert (second["title"], second["label"]) == (None, "No support")


def test_a_changed_title_does_not_keep_a_study_from_going_on(tmp_path):
    small = {"extends": TOY, "end_year": 2020, "licenses.last_grant_year": 2020}
    hydrosim.run(small, tmp_path)
    assert hydrosim.run(small | {"title": "New"}, tmp_path, runs=2).manifest["finished"] == 2


def test_a_chart_is_found_by_name_and_point(tmp_path):
    results = tiny_store.write_sweep(tmp_path)
    assert [results.plot(point=point).data[0].x for point in (None, 1)] == [(19,), (38,)]
    with pytest.raises(hydrosim.InputError, match="Did you mean waves"):
        results.plot("wave")
