import datetime
import re

import numpy as np
import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.scenario.draft import Draft
from hydrosim.scenario.size import study_size
from hydrosim.studies.failure import StudyError
from hydrosim.studies.points import Points
from tests.scenes import TOY
from tests.studies.scenes import rows, tiny

PREMIUM = {"schemes.p": {"kind": "premium", "premium": 5}}
RANGE = {"from": 0.1, "to": 0.2}


def points(sweep, seed=0):
    return list(Points(tiny({"sweep": sweep})._sweep, seed))


def write(folder, text, name="mine.toml"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def test_a_study_is_variants_times_points_times_replications(tmp_path):
    variants = {"variants": {"off": {"schemes": {"p": {"enabled": False}}}, "on": {}}}
    sweep = {"sweep": {"schemes.p.premium": [0, 30.5], "end_year": [2022, 2023]}}
    results = hydrosim.run(tiny(PREMIUM, variants, sweep), tmp_path, runs=2)
    runs = results.sql("select replication, schemes_p_premium, end_year, variant from runs")
    assert runs.to_numpy().tolist() == [
        [replication, premium, year, variant]
        for replication in (0, 1)
        for premium in (0, 30.5)
        for year in (2022, 2023)
        for variant in ("off", "on")
    ]
    paid = results.sql("""
        select schemes_p_premium, round(sum(paid) / sum(supported_mwh), 6)
        from support_years join runs using (run_id) where paid > 0 group by all
    """)
    assert paid.to_numpy().tolist() == [[30.5, 30.5]]
    assert results.manifest["sweep"] == ["schemes_p_premium", "end_year"]
    assert (results.manifest["points"]["count"], results.manifest["complete"]) == (4, True)
    assert "on, p.premium = 30.5, end_year = 2022" in results.summary()


def test_a_column_has_the_type_of_its_values(tmp_path):
    sweep = {
        "schemes.p.enabled": [True],
        "schemes.p.ends": [datetime.date(2030, 1, 1)],
        "schemes.p.budget": [False, 1e6],
        "schemes.p.paid_by": ["state"],
        "licenses.area_shares": [{"NO1": 1}],
    }
    hydrosim.run(tiny(PREMIUM, {"sweep": sweep}), tmp_path)
    swept = rows(tmp_path)["runs"].iloc[:, -5:]
    assert swept.iloc[1].tolist() == [True, datetime.date(2030, 1, 1), 1e6, "state", '{"NO1": 1}']
    assert np.isnan(swept.schemes_p_budget[0])


@pytest.mark.parametrize("method", ["latin_hypercube", "sobol"])
def test_a_sample_has_one_point_in_each_slice_of_each_range(method):
    sweep = {
        "power.volatility": RANGE,
        "plants.life_years": {"from": 20, "to": 36},
        "price_year": {"from": 2001, "to": 2016},
        "samples": 16,
        "method": method,
    }
    volatility, life, year = zip(*(point.values() for point in points(sweep)), strict=True)
    assert sorted(int((value - 0.1) * 160) for value in volatility) == list(range(16))
    assert sorted(map(int, life)) == list(range(20, 36))
    assert not any(value.is_integer() for value in life)
    assert sorted(year) == list(range(2001, 2017))
    assert points(sweep) == points(sweep) != points(sweep, seed=1)


def test_each_cell_of_a_grid_has_the_same_sample():
    grid = {"inflation": {"from": 0, "to": 0.03, "steps": 4}}
    found = points(grid | {"power.volatility": RANGE, "samples": 2})
    assert [point["inflation"] for point in found[::2]] == [0, 0.01, 0.02, 0.03]
    assert len({point["power.volatility"] for point in found}) == 2


def test_keys_are_quoted_or_nested_and_a_child_or_set_changes_them(tmp_path):
    text = f"extends = '{TOY}'\n[sweep]\n'power.noise' = [0, 0.1]\npower.season = [0, 0.1, 0.2]"
    parent = write(tmp_path, text, "parent.toml")
    child = write(tmp_path, "extends = 'parent.toml'\nsweep.inflation = [0.01]")

    def swept(path, overrides=None):
        return {axis.key: len(axis.values) for axis in hydrosim.load(path, overrides)._sweep.axes}

    assert swept(parent) == {"power.noise": 2, "power.season": 3}
    assert swept(child) == {"inflation": 1}
    assert swept(parent, {"power.noise": 0.2}) == {"power.season": 3}
    assert swept(parent, {"sweep.power.noise": [0]}) == {"power.noise": 1, "power.season": 3}
    assert swept(parent, {"sweep": {}}) == {}


def test_a_key_can_be_swept_in_one_variant():
    changes = {"variants": {"a": {}, "b": {"inflation": 0}}, "sweep.variants.b.inflation": [0.04]}
    assert [tiny(changes).settings(name)["inflation"] for name in "ab"] == [0.025, 0.04]


def test_a_schemes_key_is_swept_in_the_variants_that_have_the_scheme(tmp_path):
    changes = {"variants": {"none": {}, "aid": {"schemes": {"p": PREMIUM["schemes.p"]}}}}
    results = hydrosim.run(tiny(changes, {"sweep.schemes.p.premium": [20, 30]}), tmp_path)
    paid = results.sql("""
        select variant, schemes_p_premium, round(sum(paid) / sum(supported_mwh), 6)
        from support_years join runs using (run_id) group by all order by all
    """)
    assert paid.to_numpy().tolist() == [["aid", 20, 20], ["aid", 30, 30]]
    assert "premium varied" in hydrosim.write_report(results).read_text("utf-8")
    for key in ("schemes.pp.premium", "variants.aid.schemes.pp.premium"):
        with pytest.raises(
            InputError, match=r"not a key of one of the variants\. Did you mean p\?"
        ):
            tiny(changes, {f"sweep.{key}": [1]})


def test_a_million_points_are_checked_value_by_value_and_not_expanded(monkeypatch):
    resolved, resolve = [], Draft.resolve
    monkeypatch.setattr(Draft, "resolve", lambda *args: resolved.append(1) or resolve(*args))
    keys = ("inflation", "power.noise", "power.season", "power.volatility", "tax.profit_rate")
    sweep = {key: {"from": 0, "to": 0.09, "steps": 10} for key in keys}
    scenario = tiny({"sweep": sweep | {"plants.life_years": range(30, 40)}})
    assert "Study: 3,000,000 runs (1 variant × 1,000,000 points × 3 replications)" in (
        hydrosim.check(scenario, runs=3)
    )
    assert len(resolved) < 70
    assert list(Points(scenario._sweep, 0)[999_999].values()) == [0.09] * 5 + [39]
    with pytest.raises(InputError, match=r"11,000,000 runs, and the limit is 10,000,000"):
        hydrosim.check(scenario, runs=11)
    with pytest.raises(InputError, match=r"plants\.life_years = -1: must be"):
        tiny({"sweep": sweep | {"plants.life_years": [30, -1, 40]}})


def test_values_that_are_wrong_only_together_fail_their_run_in_a_large_grid(tmp_path, monkeypatch):
    monkeypatch.setattr("hydrosim.scenario.sweep._CORNERS_CHECKED", 0)
    sweep = {"start_year": [2018, 2020, 2017], "end_year": [2022, 2019, 2021]}
    with pytest.raises(StudyError, match=r"1 of 9 runs failed.*run 4.*is before start_year"):
        hydrosim.run(tiny({"sweep": sweep, "licenses.last_grant_year": False}), tmp_path)


def test_the_estimate_of_disk_space_is_near_what_a_study_takes(tmp_path):
    scenario = hydrosim.load(TOY, {"investors.professional.rule": "npv"})
    hydrosim.run(scenario, tmp_path, runs=2)
    used = sum(path.stat().st_size for path in tmp_path.rglob("*.parquet"))
    assert 0.5 < study_size(scenario, 2).bytes / used < 2


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        (3, "sweep is a table"),
        ({"inflation": 0.02}, "sweep.inflation must be a list"),
        ({"inflation": []}, "has 0 values"),
        ({"inflation": [0.01, 0.01]}, "has 0.01 twice"),
        ({"inflation": [0.01, 2]}, "at inflation = 2: inflation = 2: rates are fractions"),
        ({"inflaton": [0.01]}, "Did you mean inflation?"),
        ({"inflation": {"from": 0.01, "to": 3}}, "inflation = 3: rates are fractions"),
        ({"inflation": {"from": 0.02, "to": 0.01}}, "Give the lower end first"),
        ({"inflation": {"from": 0.01}}, "a range has from and to"),
        ({"inflation": {"from": "a", "to": 1}}, "between two numbers"),
        ({"inflation": RANGE | {"steps": 10**12}}, "give a whole number, 2 to 1,000"),
        ({"inflation": RANGE, "samples": 10**15}, "the limit is 1,000,000"),
        ({"inflation": RANGE, "samples": 2.5}, "give a whole number from 2"),
        ({"inflation": RANGE, "method": "sobel"}, "Did you mean sobol?"),
        ({"inflation": RANGE, "method": "sobol", "samples": 100}, "Take 128 samples"),
        ({"inflation": [0.01], "samples": 8}, "samples has no effect without a range"),
        ({"start_year": [2019, 2020], "end_year": [2023, 2019]}, "is before start_year"),
        ({"licenses.count": [*range(1, 50), 50.5, 51]}, "50.5: must be a whole number"),
        ({"plants.life_years": [*range(20, 50), -1, 51]}, "life_years = -1: must be"),
        ({"variants.bse.inflation": [0.01]}, "Did you mean base?"),
    ],
)
def test_a_bad_sweep_is_refused_with_its_fix(sweep, message):
    with pytest.raises(InputError, match=re.escape(message)):
        tiny({"sweep": sweep})


def test_a_key_is_not_both_swept_and_set_by_a_variant():
    with pytest.raises(InputError, match="variant b: it sets inflation, which is also varied"):
        tiny({"variants": {"a": {}, "b": {"inflation": 0}}, "sweep.inflation": [0.04]})
