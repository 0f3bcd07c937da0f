"""`hydrosim fit` on the simulator itself."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import hydrosim
from hydrosim import InputError
from hydrosim.cli import app
from hydrosim.fitting.folder import open_folder
from hydrosim.fitting.problem import pose
from hydrosim.fitting.runs import yearly
from hydrosim.numerics.streams import Streams
from hydrosim.simulation.run import simulate
from hydrosim.studies.run import Execution
from hydrosim.studies.tasks import Task
from tests.scenes import TOY

COST = "licenses.non_professional_cost"
SCENARIO = f"""
extends = '{TOY}'
end_year = 2024
power.volatility = 0
plants.size_choice.enabled = false
licenses = {{ count = 60, professional_share = 0, last_grant_year = 2022 }}
investors.professional.rule = "npv"
[fit]
history = "history.csv"
set = {{ inflation = 0.02 }}
[fit.vary]
{COST} = {{ from = 200, to = 900 }}
social_discount_rate = {{ mean = 0.05, sd = 0.01 }}
"""


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    """With a history that it made itself, at a cost of 450."""
    path = tmp_path_factory.mktemp("fit") / "mine.toml"
    path.write_text(SCENARIO)
    tables = simulate(
        hydrosim.load(path, {COST: 450, "inflation": 0.02})._variants[0], Streams(9, 0)
    )
    history = pd.DataFrame(yearly(tables), pd.Index(range(2020, 2025), name="year"))
    history.loc[:2022, "unused_mw"] = None
    history[["built_mw", "unused_mw"]].to_csv(path.with_name("history.csv"), sep=";", decimal=",")
    return path


@pytest.fixture(scope="module")
def fitted(scenario):
    out = scenario.with_name("out")
    flags = ["--out", str(out), "--until", "2022", "--runs", "16", "--workers", "1", "--json"]
    result = CliRunner().invoke(app, ["fit", str(scenario), *flags], catch_exceptions=False)
    return out, json.loads(result.stdout)


def test_it_finds_the_cost_names_the_idle_key_and_leaves_an_ensemble(scenario, fitted):
    out, answer = fitted
    cost, idle = answer["estimates"]
    assert (cost["key"], cost["pinned"], cost["has_effect"]) == (COST, True, True)
    assert cost["median"] == pytest.approx(450, abs=cost["high"] - cost["low"])
    assert (idle["low"], idle["high"]) == pytest.approx((0.0372, 0.0628), abs=1e-4)
    assert "No effect" in answer["notes"][0]
    assert "social_discount_rate" in answer["notes"][0]
    assert [(row["until"], row["years"]) for row in answer["scores"]] == [(2022, 2)]
    assert "Fitted to 2022" in (out / "fit.html").read_text("utf-8")
    assert "100 sets of 2 keys" in hydrosim.check(
        hydrosim.load(scenario, {"ensemble": out / "ensemble.csv"})
    )


def test_a_stopped_fit_goes_on_to_the_same_answer(scenario, fitted, tmp_path, monkeypatch):
    out = shutil.copytree(fitted[0], tmp_path / "out")
    lines = (out / "runs.jsonl").read_text().splitlines()
    lines[9] = lines[9].replace('built_mw": [0', 'built_mw": [7')
    (out / "runs.jsonl").write_text("\n".join(lines[:-2])[:-30])
    made, perform = [], Task.perform
    monkeypatch.setattr(Task, "perform", lambda *args: made.append(1) or perform(*args))
    assert hydrosim.fit(scenario, out, until=[2022], runs=16, workers=1).to_dict() == fitted[1]
    assert len(made) == 4
    with pytest.raises(
        InputError, match=r"another fit \(mine.fit.allowance was 0.25 and is now 0.1"
    ):
        hydrosim.fit(hydrosim.load(scenario, {"fit.allowance": 0.1}), out, until=[2022], runs=16)


def test_a_history_out_of_reach_gives_a_chart_and_no_ensemble(scenario, tmp_path):
    (tmp_path / "far.csv").write_text("year,unused_mw\n2020,900")
    with pytest.raises(InputError, match=r"no values .* near .* In 2020, unused_mw is 900"):
        hydrosim.fit(scenario, tmp_path / "out", history=tmp_path / "far.csv", runs=16, workers=1)
    assert (tmp_path / "out" / "fit.html").exists()
    assert not (tmp_path / "out" / "ensemble.csv").exists()


def test_scenarios_share_the_keys_to_which_they_give_one_prior(scenario, tmp_path):
    other = scenario.with_name("other.toml")
    other.write_text("extends = 'mine.toml'\nfit.vary.social_discount_rate = { mean = 0.07 }")
    with open_folder(
        tmp_path, problem := pose([scenario, other], None, None, (), 0, 16), Execution()
    ) as folder:
        folder.write_ensembles(problem, np.random.default_rng(0).standard_normal((50, 3)))
    mine, others = (pd.read_csv(tmp_path / f"ensemble-{name}.csv") for name in ("mine", "other"))
    assert mine[COST].equals(others[COST])
    assert (others - mine).social_discount_rate.mean() == pytest.approx(0.02, abs=0.005)


def test_the_series_are_those_that_the_result_tables_give(tmp_path):
    scenario = hydrosim.load(
        TOY, {"licenses.term_years": 2, "fleet": {"count": 5, "capacity_mw": 9}}
    )
    results = hydrosim.run(scenario, tmp_path / "out")
    expected = results.sql("""
        select
            (select sum(capacity_mw) from investments where year(online_date) = 2026) as built_mw,
            (select sum(capacity_mw) from licenses
             where status = 'unused' and year(granted_date) <= 2026 and license_id not in (
                select license_id from decisions
                where action in ('invest', 'expire') and year(date) <= 2026)) as unused_mw
    """).iloc[0]
    found = yearly(simulate(scenario._variants[0], Streams(0, 0)))
    assert {name: found[name][6] for name in expected.index} == pytest.approx(
        dict(expected), abs=1e-3
    )


def test_what_a_fit_takes_from_its_scenario(scenario):
    def posed(*overrides):
        loaded = [hydrosim.load(scenario, each) for each in overrides]
        return pose(loaded, None, None, (), 0, 16).cases[0]

    assert posed({}).scenario.settings()["inflation"] == 0.02
    assert posed({}).notes == ()
    assert "the power price is random" in posed({"power.volatility": 0.1}).notes[0]
    held = posed({"inflation": 0.01, COST: 300, "fit.history": {"built_gwh": {"2021": 4}}})
    assert [key.name for key in held.keys] == ["social_discount_rate"]
    assert (held.scenario.settings()["inflation"], held.scenario.settings()["end_year"]) == (
        0.01,
        2021,
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"history": "year,built_mw\n2019,1\n2020,1\n2031,1"},
            "2019, 2031, outside the run's years",
        ),
        ({"history": "year,built_mw\n2020,-1"}, "is negative"),
        ({"history": "year,built_mw\n2020,1\n2020,2"}, "Give each year once"),
        ({"history": "year,plants\n2020,1"}, "has no column built_mw"),
        ({"history": "year,built_mw\n2020,"}, "no history to fit to"),
        ({"history": "year,built_mw (kW)\n2020,4000"}, "Give it in MW"),
        ({"vary": {"currency": (0, 1)}}, "currency is not a number"),
        (
            {"vary": {"investors.professional.rule": (0, 1)}},
            "such as investors.professional.rule.npv",
        ),
        ({"vary": {"investors.ankoring": (0, 1)}}, "Did you mean investors.anchoring"),
        ({"vary": {"investors.anchoring": (0, 2)}}, "must be a fraction"),
        ({"vary": {"investors.anchoring": (1, 0)}}, "lower end first"),
        ({"vary": {"investors.anchoring": {"mean": 0.5}}}, "both mean and sd"),
        ({"vary": {"social_discount_rate": (0, 0.1)}}, "social_discount_rate: no effect"),
        ({"until": [2024]}, "--until 2024: it needs 3 years"),
        ({"until": [2021]}, "--until 2021: it needs 3 years"),
        ({"runs": 2}, "--runs 2"),
    ],
)
def test_bad_input_is_named_and_leaves_no_trace(scenario, tmp_path, arguments, message):
    if "history" in arguments:
        (tmp_path / "h.csv").write_text(arguments["history"])
        arguments = {"history": tmp_path / "h.csv"}
    with pytest.raises(InputError, match=message):
        hydrosim.fit(scenario, tmp_path / "out", workers=1, **arguments)
    assert not (tmp_path / "out").exists()


def test_another_folder_is_never_overwritten(scenario):
    with pytest.raises(InputError, match="not the folder of a fit"):
        hydrosim.fit(scenario, scenario.parent, overwrite=True)
