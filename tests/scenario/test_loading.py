import re

import pytest

import hydrosim
from hydrosim import InputError
from tests.scenes import TOY, auction, license_table, market


def write(folder, text, name="mine.toml", encoding="utf-8"):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text, encoding=encoding)
    return folder / name


@pytest.mark.parametrize("name", hydrosim.catalog()["scenario"])
def test_every_bundled_scenario_is_valid(name):
    assert hydrosim.check(name).startswith(f"{name} is valid.")


def test_a_child_merges_tables_and_replaces_series(tmp_path):
    child = write(tmp_path, 'extends = "norway"\n[power]\nlevel = {2001 = 30}\n[tax]\n')
    settings, parent = hydrosim.load(child).settings(), hydrosim.load("norway").settings()
    assert settings["power"] == parent["power"] | {"level": {"2001": 30}}
    assert settings["tax"] == parent["tax"]


def test_one_year_of_a_series_can_be_set():
    level = hydrosim.load("norway", {"power.level.2015": 99}).settings()["power"]["level"]
    assert (level["2014"], level["2015"]) == (38, 99)


def test_overrides_win_over_variants_which_win_over_the_file(tmp_path):
    text = "[variants.a]\n[variants.b]\ninflation = 0.04\nend_year = 2021"
    path = write(tmp_path, f"extends = '{TOY}'\nbaseline = 'b'\n{text}")
    scenario = hydrosim.load(path, {"end_year": 2025, "variants.a.price_year": 2000})
    keys = ("inflation", "end_year", "price_year")
    assert [scenario.settings("a")[key] for key in keys] == [0.025, 2025, 2000]
    assert [scenario.settings()[key] for key in keys] == [0.04, 2025, 2020]


def test_false_switches_off_an_inherited_key():
    settings = hydrosim.load("norway", {"schemes.certificates.online_by": False}).settings()
    assert settings["schemes"]["certificates"]["online_by"] is None


LICENSES = """license_id,owner,granted_date,capacity_mw,production_gwh,investment_cost,price_area
a,Gård,2020-05-01,2,7,400,NO1
"""


def test_a_path_is_relative_to_its_file_and_an_override_to_the_working_folder(
    tmp_path, monkeypatch
):
    write(tmp_path, LICENSES, "små data/a.csv")
    write(tmp_path, LICENSES, "b.csv")
    parent = write(tmp_path, f"extends = '{TOY}'\nlicenses.file = 'a.csv'", "små data/parent.toml")
    child = write(tmp_path, "extends = 'små data/parent.toml'")
    monkeypatch.chdir(tmp_path)
    assert hydrosim.load(child).settings()["licenses"]["file"] == str(parent.with_name("a.csv"))
    changed = hydrosim.load(parent, {"licenses.file": "b.csv"})
    assert (tmp_path / "b.csv").samefile(changed.settings()["licenses"]["file"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows_editors_load(tmp_path, encoding):
    text = "extends = 'norway'\r\n[variants.'på vent']\r\n"
    (tmp_path / "w.toml").write_bytes(text.encode(encoding))
    assert hydrosim.load(tmp_path / "w.toml").variants == ["på vent"]


def premium(**terms):
    return {"schemes.p": {"kind": "premium", "premium": 5} | terms}


def steps(*kinds):
    return [{"date": f"{2020 + n}-01-01", "kind": kind} for n, kind in enumerate(kinds)]


RELIEF = {"kind": "tax_relief", "profit_rate": 0.1}
GRANT = {"kind": "grant", "share": 0.7}
TARIFF = {"schemes.t": {"kind": "tariff", "price": 60}}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"licences.count": 5}, "unknown key licences. Did you mean licenses?"),
        ({"power.volatilty": 0.1}, "Did you mean power.volatility?"),
        ({"investors.professional.rul": "npv"}, "Did you mean investors.professional.rule?"),
        ({"life_years": 30}, "Did you mean plants.life_years or"),
        (premium(first_mv=3), "Did you mean schemes.p.first_mw?"),
        (premium(timeline=[{"dat": "2020-01-01"}]), "Did you mean schemes.p.timeline[1].date?"),
        (premium(kind="premum"), "no kind of scheme premum. Did you mean premium?"),
        ({"schemes.p.premium": 5}, "schemes.p: a scheme needs a kind"),
        ({"schemes.p.kind": "tariff"}, "schemes.p.price is missing"),
        ({"investors.professional.rule": "real_option"}, "Did you mean real_options?"),
        ({"investors.professional.rule": {"npv": 0.6}}, "the shares add up to 0.6"),
        ({"licenses.count": "many"}, "--set: licenses.count = 'many': must be a whole number"),
        ({"licenses.count": 0}, "licenses.count = 0: must be greater than or equal to 1"),
        ({"licenses.count": 10**9}, "must be less than or equal to 200000"),
        ({"power.level": float("nan")}, "power.level = nan: must be a finite number"),
        ({"power.level": {"soon": 3}}, "the keys of this table are years"),
        ({"investors.required_return": 5}, "rates are fractions: write 0.05 for 5%"),
        ({"tax.profit_rate": {2020: 28}}, "tax.profit_rate.2020 = 28: must be a fraction"),
        ({"tax.profit_rate": 0.8}, "profit_rate and rent_rate together"),
        ({"end_year": 2010}, "end_year (2010) is before start_year (2020)"),
        ({"end_year.x": 1}, "end_year is not a table"),
        ({"power.level": {2025: 40}}, "power.level starts in 2025, after start_year (2020)"),
        ({"licenses.last_grant_year": 2010}, "no license is granted"),
        ({"licenses.area_shares": {"SE1": 1}}, "price area SE1 has no river"),
        ({"licenses.file": "absent.csv"}, "absent.csv"),
        ({"baseline": "bse"}, "Did you mean base?"),
        (
            {"investors.professional.rule": "quasi_analytic", "power.drift": 0.05},
            "not above power.drift (0.05), so the rule quasi_analytic would wait forever",
        ),
        (premium(starts="2030-01-01", ends="2025-01-01"), "ends (2025-01-01) comes before starts"),
        (premium(starts="1.1.2030"), "must be a date, written like 2012-01-01"),
        (
            premium(timeline=steps("promise", "enactment")[::-1]),
            "timeline[2] (promise, 2020-01-01) is dated before timeline[1] (enactment, 2021-01-01)",
        ),
        (premium(timeline=steps("promise", "withdrawal")), "cannot follow the promise"),
        (
            premium(timeline=[steps("promise")[0] | {"terms": {"premum": 1}}]),
            "timeline[1].terms: premum is not one of the terms. Did you mean premium?",
        ),
        (
            premium(timeline=[steps("promise")[0] | {"terms": {"premium": -1}}]),
            "timeline[1].terms.premium",
        ),
        ({"investors.required_return": 0.02}, "which the rule real_options cannot value"),
        (premium(starts="2030-01-01", online_by="2029-01-01"), "so no plant is eligible"),
        ({"schemes.a": auction(rounds=["2010-01-01"])}, "Add a round within the run"),
        ({"schemes.a": RELIEF, "schemes.b": RELIEF}, "each refunds the taxes"),
        ({"schemes.a": GRANT, "schemes.b": GRANT}, "pay more than the investment"),
        ({"schemes.a": RELIEF | {"profit_rate": 0.6}}, "is above tax.profit_rate"),
        ({"schemes.a": RELIEF | {"depreciation_years": 5}}, "Set its duration_years to 40"),
        (TARIFF | {"schemes.a": auction()}, "schemes.t and schemes.a cannot be stacked"),
        (market() | {"schemes.z": market()["schemes.s"]}, "there is one certificate market"),
        ({"schemes.s": market()["schemes.s"]}, "needs somebody to buy its certificates"),
        (market() | {"schemes.s.ends": "2041-12-31"}, "all.quota has no entry for 2041"),
        (
            market() | {"certificates.buyers.all.quota": {2020: 0.1, 2022: 0.1}},
            "certificates.buyers.all.quota: there is no entry for 2021",
        ),
        ({"schemes.a": auction(rounds=["2024-01-01", "2022-01-01"])}, "Sort the rounds"),
        ({"schemes.a": auction(build_within_years=1)}, "no plant is built in under 1.2 years"),
    ],
)
def test_bad_input_is_named_with_its_fix(overrides, message):
    with pytest.raises(InputError, match=re.escape(message)):
        hydrosim.load(TOY, overrides)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start_year = 2020", "mine.toml: end_year is missing"),
        ("start_year = = 2020", "mine.toml: not valid TOML"),
        ("extends = 'mine.toml'", "it extends itself"),
        ("extends = 'norwey'", "Did you mean norway?"),
        ("extends = 'norway'\nplants.life_years = -1", "mine.toml: plants.life_years = -1"),
        ("extends = 'norway'\n[variants.x]\ninflation = 3", "mine.toml, variant x: inflation = 3"),
        ("extends = 'norway'\nlicenses = {file = 'a.csv', count = 5}", "count has no effect"),
    ],
)
def test_a_bad_file_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        hydrosim.load(write(tmp_path, text))


def test_price_setting_schemes_for_different_plants_can_be_combined():
    small = {"schemes.t.max_capacity_mw": 1, "schemes.a": auction(min_capacity_mw=1.001)}
    assert list(hydrosim.load(TOY, TARIFF | small).settings()["schemes"]) == ["t", "a"]


def test_a_schemes_key_is_set_in_the_variants_that_have_the_scheme():
    variants = {"none": {}, "aid": {"schemes": {"g": GRANT}}}
    scenario = hydrosim.load(TOY, {"variants": variants, "schemes.g.share": 0.2})
    assert scenario.settings("none")["schemes"] == {}
    assert scenario.settings("aid")["schemes"]["g"]["share"] == 0.2


@pytest.mark.parametrize(
    ("overrides", "note"),
    [
        ({"investors.anchoring": 0.8}, "they go 80% by habit"),
        ({"target": {"gwh": 5, "year": 2060}}, "2060, is outside the run"),
        ({"currency": "NOK"}, "now read as NOK: tax.property_base, plants.maintenance_cost"),
    ],
)
def test_a_setting_that_may_surprise_gets_a_note(overrides, note):
    assert note in hydrosim.check(hydrosim.load(TOY, overrides))
    assert hydrosim.load(TOY).notes == []


def test_a_run_in_which_plants_retire_says_that_they_still_count(tmp_path):
    changes = license_table(tmp_path, ("A", "a", "2020-01-01", 2, 8, 30))
    changes |= {"plants.build_years": 1.5, "plants.life_years": 3, "end_year": 2025}
    changes["target"] = {"gwh": 1, "year": 2025}
    results = hydrosim.run(hydrosim.load(TOY, changes), tmp_path / "out")
    retired = results.sql("from license_events where event = 'retired'")
    assert retired.date.dt.year.tolist() == [2024]
    assert results.sql("target_chance").reached.tolist() == [1]
    assert "from 2024 some may have stopped. They still count as built" in results.summary()
    assert "retire" not in " ".join(hydrosim.load(TOY, changes | {"end_year": 2023}).notes)
