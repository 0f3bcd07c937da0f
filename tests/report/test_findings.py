"""What the brief leads with, on each kind of question, and when it names a winner."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hydrosim
from hydrosim.report.ranking import lowest
from tests.report.reading import words
from tests.results import tiny_store
from tests.scenes import TOY

BASE = 500 + 10.0 * np.arange(32)
NOISE = np.tile([-1.0, 1.0], 16)
SPIKES = np.where(np.arange(32) % 16 == 0, 1.0, 0.0)


def brief(folder, added, changes=None, runs=32, **amounts):
    """The three parts of the brief on variants that add so much, and change these settings."""
    gwh = {name: (BASE + more)[:runs] for name, more in ({"none": 0} | added).items()}
    variants = {name: tiny_store.settings() | (changes or {}).get(name, {}) for name in gwh}
    text = words(tiny_store.write_runs(folder, gwh, variants=variants, **amounts))
    parts = re.search("The answer (.*?)The cost (.*?)The doubt (.*?)Further findings", text)
    assert not re.search(r"\bnan\b|<NA>", text)
    return parts.groups()


def scheme(kind, *timeline):
    return {"schemes": {"s": {"kind": kind, "enabled": True, "timeline": list(timeline)}}}


def schemes(folder, a, b, runs=32):
    """Two schemes that add 100 GWh each, and pay `a` and `b` for each MWh."""
    changes = {"a": scheme("grant"), "b": scheme("premium")}
    support = {"a": 1e5 * a, "b": 1e5 * b}
    return brief(folder, {"a": 100, "b": 100}, changes, runs, support=support)


def test_schemes_that_build_alike_are_ranked_by_cost(tmp_path):
    answer, cost, _ = schemes(tmp_path, 20 + NOISE, 30 + 5 * NOISE)
    assert answer.startswith("a costs the least per added MWh. It pays about EUR 20 (95% interval")
    assert "b costs the most, about EUR 30." in answer
    assert "The support costs EUR 2.0 million to EUR 3.0 million" in cost
    assert "worst tenth of the runs it is EUR 2.1 million to EUR 3.5 million" in cost


def test_too_few_runs_name_no_winner_however_clear_they_look(tmp_path):
    answer, _, doubt = schemes(tmp_path, 20 + NOISE, 30 + NOISE, runs=8)
    assert answer.startswith("The runs do not show which variant costs the least")
    assert "8 runs are too few to name a winner. It would take about 32." in answer
    assert "can miss a rare and costly outcome" in doubt


def test_a_bill_that_a_few_runs_carry_wins_nothing(tmp_path):
    answer, _, doubt = schemes(tmp_path, 2 + 100 * SPIKES, 30 + NOISE)
    assert "A few runs carry the gap between a and b." in answer
    # Four runs pay 208 of 264, and Cochran's rule asks for 28 + 25 × 13.07 runs.
    assert "The dearest tenth make 79% of it" in doubt
    assert "It would take about 360 runs" in doubt


def test_the_runs_asked_for_would_show_the_gap_four_times_in_five():
    gap = 0.1 + np.tile([-1.0, 1.0], 50)
    ranking = lowest(pd.DataFrame({"a": 0 * gap, "b": gap}), pd.Series(range(100)))
    assert ranking.leaders == ["a", "b"]
    assert stats.norm.cdf(0.1 * ranking.runs_needed**0.5 - 1.96) == pytest.approx(0.8, abs=0.02)


def test_a_sure_but_trifling_gap_ranks_nothing():
    by_run = pd.DataFrame({"a": BASE, "b": BASE + 1, "c": BASE + 20})
    assert lowest(by_run, pd.Series(range(32))).leaders == ["a", "b"]


def test_a_lead_that_rests_on_its_best_tenth_is_not_claimed():
    gap = np.repeat([-0.1, 10], [90, 10])
    assert stats.ttest_1samp(gap, 0).pvalue < 0.05
    ranking = lowest(pd.DataFrame({"a": 0 * gap, "b": gap}), pd.Series(range(100)))
    assert (ranking.leaders, ranking.is_carried) == (["a", "b"], True)


def test_a_tax_is_told_by_what_it_cuts_and_yields_and_not_by_the_shared_support(tmp_path):
    changes = {"high": {"tax": tiny_store.settings()["tax"] | {"rent_rate": 0.5}}}
    tax = {"none": [2e8] * 32, "high": 2.4e8 + 1e7 * NOISE}
    support = {"none": [3.3e8] * 32, "high": [3.29e8] * 32}
    answer, cost, _ = brief(tmp_path, {"high": -50 + 20 * NOISE}, changes, tax=tax, support=support)
    assert answer.startswith("high builds about 50 GWh a year less (95% interval: 43 to 57 less)")
    assert cost.startswith("Tax revenue under high is about EUR 40 million more (95% interval: 36")
    assert "upport" not in cost


def test_a_tax_on_an_existing_fleet_is_told_for_old_and_new_plants_apart():
    fleet = {"count": 20, "capacity_mw": 60, "production_gwh": 200}
    scene = {"fleet": fleet, "end_year": 2026, "variants.keep": {}}
    results = hydrosim.run(hydrosim.load(TOY, scene | {"variants.high.tax.profit_rate": 0.6}))
    keep, high = results.sql("""
        select sum(tax) / 1e6 as paid from plant_years where license_id like 'F%'
        group by run_id order by run_id
    """).paid
    told = re.search(
        r"Existing plants pay about EUR ([\d.]+) million more, and new ones", words(results)
    )
    assert float(told[1]) == pytest.approx(high - keep, rel=0.05)


def test_a_tax_that_stops_no_plant_leads_with_its_revenue(tmp_path):
    changes = {"high": {"tax": tiny_store.settings()["tax"] | {"rent_rate": 0.5}}}
    gwh, tax = {"none": BASE, "high": BASE + NOISE}, {"high": 4e7 + 1e6 * NOISE}
    variants = {name: tiny_store.settings() | changes.get(name, {}) for name in gwh}
    text = words(tiny_store.write_runs(tmp_path, gwh, variants=variants, tax=tax))
    answer = re.search("The answer (.*?)The doubt .*?Further findings", text)[1]
    assert not re.search(r"\bnan\b|<NA>", text)
    assert "The cost" not in answer  # there is nothing to say under that heading
    assert answer.startswith("Tax revenue under high is about EUR 40 million more")
    assert "No variant clearly builds more or less than none." in answer


def test_one_scheme_under_different_risks_is_told_by_what_is_built(tmp_path):
    changes = {"law": scheme("premium"), "talk": scheme("premium", {"kind": "promise"})}
    support = {"law": [3e6] * 32, "talk": [1e6] * 32}
    answer, *_ = brief(tmp_path, {"law": 100 + NOISE, "talk": 80}, changes, support=support)
    assert answer.startswith("law adds the most: it builds about 100 GWh a year more")
    assert "talk: about 80 GWh a year more" in answer


def test_variants_that_change_nothing_are_said_to(tmp_path):
    text = words(tiny_store.write_runs(tmp_path, {"none": BASE, "same": BASE}))
    assert "The answer The variants make no difference." in text


def test_one_run_gets_a_warning_and_no_interval_or_winner(tmp_path):
    text = words(tiny_store.write_runs(tmp_path, {"none": [10], "a": [30], "b": [20]}))
    assert "comes from a single run" in text
    assert "One run is too few to name a winner" in text
    assert not re.search(r"95% interval|±|\bnan\b", text)


def test_a_deadline_that_all_variants_share_is_no_finding(tmp_path):
    content = tiny_store.tables()
    content["investments"] = [content["investments"][-1] | {"run_id": run} for run in range(4)]
    assert "before the deadline" in words(tiny_store.write(tmp_path / "own", content))
    content["events"] = [content["events"][0] | {"run_id": run} for run in range(4)]
    assert "rush before" not in words(tiny_store.write(tmp_path / "shared", content))


def test_the_brief_has_the_scenarios_own_words_or_says_that_there_is_no_record(tmp_path):
    own = {"title": "Aid?", "question": "Does it help?", "track_record": "It was off by a tenth."}
    variants = {
        name: tiny_store.settings() | own | {"label": f"{name}!"} for name in ("none", "aid")
    }
    text = words(tiny_store.write(tmp_path / "worded", variants=variants))
    assert "Aid? Does it help? The answer aid! builds" in text
    assert "On history: It was off by a tenth." in text
    assert "states no test of the model" in words(tiny_store.write(tmp_path / "bare"))
