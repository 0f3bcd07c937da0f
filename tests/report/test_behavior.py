"""The share of the spread that is doubt about behavior."""

import numpy as np
import pytest

import hydrosim
from hydrosim.report.findings.behavior import explained
from tests.scenes import TOY


@pytest.mark.parametrize("share", [0, 0.3, 0.8])
def test_a_known_share_is_found_and_lies_within_its_interval(share):
    rng, found = np.random.default_rng(0), []
    for _ in range(200):
        keys = rng.standard_normal((60, 5))
        outcomes = share**0.5 * keys[:, 0] + (1 - share) ** 0.5 * rng.standard_normal(60)
        found.append(explained(outcomes, keys * [1e-3, 1e7, 1, 1, 0]))
    estimate, low, high = np.transpose(found)
    assert estimate.mean() == pytest.approx(share, abs=0.05)
    assert ((low <= share) & (share <= high)).mean() > 0.88


def test_the_report_tells_it_once_there_are_runs_enough(tmp_path):
    """Nothing is built at one cost and nearly all at the other, so the set explains the most."""
    sets = "parameter_set,licenses.professional_cost,licenses.non_professional_cost\n"
    (tmp_path / "sets.csv").write_text(sets + "0,100,100\n1,5000,5000")
    small = {"end_year": 2024, "licenses.last_grant_year": 2020, "output.detail": "compact"}
    scenario = hydrosim.load(TOY, small | {"ensemble": tmp_path / "sets.csv"})

    def report(runs):
        results = hydrosim.run(scenario, tmp_path / "out", runs=runs, workers=1)
        return hydrosim.write_report(results).read_text("utf-8")

    assert "takes 13 runs" in report(2)
    page = report(12)
    share = int(page.partition("investors behave makes about ")[2].partition("%")[0])
    assert share >= 80
    assert "Fitted to history" in page


def test_sets_that_are_alike_get_no_share(tmp_path):
    (tmp_path / "sets.csv").write_text("parameter_set,licenses.cost_spread\n0,0.25\n")
    small = {"end_year": 2024, "licenses.last_grant_year": 2020, "output.detail": "compact"}
    scenario = hydrosim.load(TOY, small | {"ensemble": tmp_path / "sets.csv"})
    results = hydrosim.run(scenario, tmp_path / "out", runs=11, workers=1)
    page = hydrosim.write_report(results).read_text("utf-8")
    assert "investors behave does not show" in page
    assert "narrower" not in page
