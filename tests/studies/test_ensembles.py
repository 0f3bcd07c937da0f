"""A scenario names an ensemble, and each replication draws one of its sets."""

from functools import reduce
from operator import getitem
from statistics import median

import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.results.detail import detailed_run
from tests.scenes import TOY

COST, SHARE = "licenses.professional_cost", "investors.professional.rule.npv"
SETS = [(300, 1.0), (500, 0.5), (700, 0.0)]
SMALL = {"end_year": 2022, "licenses.count": 20}


def write_sets(folder, sets=SETS):
    rows = [f"{number},{cost},{share}" for number, (cost, share) in enumerate(sets)]
    (folder / "sets.csv").write_text("\n".join([f"parameter_set,{COST},{SHARE}", *rows]))


@pytest.fixture
def parent(tmp_path):
    write_sets(tmp_path)
    path = tmp_path / "parent.toml"
    path.write_text(f"extends = '{TOY}'\nensemble = 'sets.csv'\n{COST} = 444")
    return path


def child(parent, text, overrides=None):
    path = parent.with_name("child.toml")
    path.write_text(f"extends = 'parent.toml'\n{text}")
    return hydrosim.load(path, SMALL | (overrides or {}))


def seen(scenario, replication=0, variant=None, seed=0):
    """The cost and the share of the NPV rule that a run has."""
    settings = hydrosim.HydroModel(scenario, variant, seed, replication)._variant.settings
    return settings.licenses.professional_cost, settings.investors.professional.rule.get("npv", 0)


def test_no_set_comes_again_before_all_have_and_the_seed_shuffles_them(parent):
    scenario = hydrosim.load(parent, SMALL)
    drawn = [seen(scenario, replication) for replication in range(6)]
    assert sorted(drawn[:3]) == SETS
    assert drawn[3:] == drawn[:3]
    assert len({seen(scenario, seed=seed) for seed in range(6)}) > 1
    assert scenario.settings()["licenses"]["professional_cost"] == 444
    assert "3 sets of 2 keys" in hydrosim.check(scenario)


@pytest.mark.parametrize(
    ("text", "overrides", "costs", "shares"),
    [
        (f"{COST} = 555", {}, {555}, {0, 0.5, 1}),
        ("", {COST: 555}, {555}, {0, 0.5, 1}),
        (f"[variants.a]\n{COST} = 555", {}, {555}, {0, 0.5, 1}),
        (f"[sweep]\n{COST} = [555, 556]", {}, {555}, {0, 0.5, 1}),
        ("investors.professional.rule = 'npv'", {}, {300, 500, 700}, {1}),
        ("", {"investors.professional.rule.real_options": 0.75}, {300, 500, 700}, {0.25}),
        ("ensemble = false", {}, {444}, {0}),
        ("[variants.a]\nensemble = false", {}, {444}, {0}),
        ("ensemble = { from = 'sets.csv', keys = ['investors'] }", {}, {444}, {0, 0.5, 1}),
    ],
)
def test_what_overrides_it(parent, text, overrides, costs, shares):
    scenario = child(parent, text, overrides)
    found = zip(*(seen(scenario, replication) for replication in range(3)), strict=True)
    assert list(map(set, found)) == [costs, shares]


def test_a_study_records_its_sets_and_keeps_their_meaning(parent, tmp_path):
    text, out = "[variants.a]\n[variants.b]\ninflation = 0.01", tmp_path / "out"
    hydrosim.run(child(parent, text), out, runs=1, seed=5, workers=1)
    results = hydrosim.run(scenario := child(parent, text), out, runs=3, seed=5, workers=1)
    runs = results.sql("from runs order by run_id")
    for run in runs.itertuples():
        recorded = run.licenses_professional_cost, run.investors_professional_rule_npv
        assert recorded == SETS[run.parameter_set] == seen(scenario, run.replication, "a", seed=5)
        assert detailed_run(results, run.run_id).swept == {COST: recorded[0], SHARE: recorded[1]}
    rules = results.sql("""
        select distinct parameter_set, rule from runs join licenses using (run_id)
        where investor_type = 'professional' and parameter_set <> 1 order by all
    """)
    assert rules.to_numpy().tolist() == [[0, "npv"], [2, "real_options"]]

    write_sets(tmp_path, [(400, 0.2)] * 3)
    with pytest.raises(InputError, match=r"the ensemble.* has changed"):
        hydrosim.run(child(parent, text), out, runs=4, seed=5)
    (tmp_path / "sets.csv").unlink()
    again = hydrosim.repeat(out, 4, tmp_path / "again")
    for table in ("runs", "licenses"):
        assert again.sql(f"from {table}").equals(results.sql(f"from {table} where run_id = 4"))


def test_a_sensitivity_analysis_draws_the_keys_that_it_does_not_vary(parent, tmp_path):
    scenario = hydrosim.load(parent, SMALL)
    hydrosim.sensitivity(scenario, tmp_path / "out", {COST: (100, 200)}, samples=2, workers=1)
    runs = hydrosim.open(tmp_path / "out").sql("from runs")
    assert runs.licenses_professional_cost.between(100, 200).all()
    assert set(runs.investors_professional_rule_npv) == {seen(scenario)[1]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ensemble = 'nowhere'", "is no file, and is not bundled"),
        ("ensemble = 'nowhere.csv'", "nowhere.csv"),
        ("ensemble = 'parent.toml'", "needs a column parameter_set"),
        ("ensemble = 3", "ensemble = 3: must be a table"),
        ("ensemble = { from = 'sets.csv', keys = ['tax'] }", "names tax, which .* lacks"),
        ("[variants.a]\nensemble = 'sets.csv'", "all variants draw from one ensemble"),
    ],
)
def test_wrong_settings(parent, text, message):
    with pytest.raises(InputError, match=message):
        child(parent, text)


def test_a_wrong_set_is_refused_before_any_run(parent, tmp_path):
    write_sets(tmp_path, [(300, 0.5), (-1, 0.5), (400, 0.5)])
    with pytest.raises(InputError, match=rf"a set of the ensemble .*sets.csv.*{COST} = -1"):
        hydrosim.load(parent)


@pytest.mark.parametrize("name", ["norway", "britain-wind", "generic"])
def test_a_bundled_scenario_shows_the_medians_of_its_sets(name):
    scenario = hydrosim.load(name)
    for key, values in scenario._ensemble.columns.items():
        shown = reduce(getitem, key.split("."), scenario.settings())
        shown = shown if isinstance(shown, float) else next(iter(shown.values()))
        assert shown == pytest.approx(median(values), rel=0.03), key
