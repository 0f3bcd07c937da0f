"""Runs that start from plants that exist, and from lists that leave things out."""

import pandas as pd
import pytest

import hydrosim
from hydrosim import InputError
from tests.scenes import SCHEMES, TOY, play

TABLE = """license_id,granted_date,capacity_mw,production_gwh,price_area,status,online_date,county
old,1950-01-01,2,8,NO2,built,1955-06-01,Agder
runs,2008-01-01,4,14,NO2,Operating,2012-03-01,Agder
rises,2017-01-01,3,10,NO3,under construction,2021-05-01,Troms
soon,2018-01-01,1,3,NO3,under_construction,,Troms
waits,2019-01-01,5,,NO1,unused,,Troms
gone,2010-01-01,1,,NO1,lapsed,,Agder
"""
FLEET = {"count": 50, "capacity_mw": 120, "production_gwh": 400}


def listed(tmp_path, text=TABLE, **changes):
    (tmp_path / "list.csv").write_text(text)
    return {"licenses.file": tmp_path / "list.csv"} | {
        f"licenses.{key}": value for key, value in changes.items()
    }


def test_listed_plants_run_pay_tax_and_are_not_investments(tmp_path):
    run = play(listed(tmp_path), {"power.level": 10})
    assert run.licenses.set_index("license_id").status.to_dict() == {
        "old": "built",
        "runs": "built",
        "rises": "under_construction",
        "soon": "under_construction",
        "waits": "unused",
    }
    online = run.investments.set_index("license_id").online_date
    assert set(online.index) == {"rises", "soon"}
    assert (str(online["rises"].date()), online["soon"].year <= 2021) == ("2021-05-01", True)
    years = run.plant_years.groupby("license_id")
    assert years.year.min()[["old", "runs", "rises"]].tolist() == [2020, 2020, 2021]
    assert years.production_mwh.mean()["runs"] == pytest.approx(14_000, rel=0.1)
    assert (years.property_tax.sum() > 0).all()
    assert set(run.decisions.license_id) == {"waits"}


def test_a_change_of_law_hits_them(tmp_path):
    lowered = {"tax.rent_threshold_mva": {2020: 10, 2025: 1.5}}
    rent = play(listed(tmp_path), lowered).plant_years.query("license_id == 'old'")
    assert ((rent.rent_tax > 0) == (rent.year >= 2025)).all()


def test_they_keep_an_old_scheme_for_the_rest_of_its_time_and_get_no_new_one(tmp_path):
    old = {"kind": "premium", "premium": 10, "starts": "2010-01-01", "online_by": "2015-01-01"}
    grant = {"kind": "grant", "share": 0.2, "starts": "2010-01-01", "online_by": "2015-01-01"}
    run = play(listed(tmp_path), SCHEMES["tariff"], {"schemes.old": old, "schemes.grant": grant})
    rows = run.plant_years.query("license_id == 'runs'").set_index("year")
    rate = rows.support_revenue / rows.production_mwh
    assert rate.loc[:2026].tolist() == pytest.approx([10] * 7)
    assert rate.loc[2028:].sum() == 0


def test_a_drawn_fleet_has_its_totals_and_changes_nothing_for_the_licenses():
    scene = {"licenses.quote_spread": 0.2, "reservoirs.share": 0}
    run = play(scene, {"fleet": FLEET | {"building_count": 4, "building_mw": 12}})
    totals = run.licenses.groupby("status")[["capacity_mw", "production_gwh"]].sum()
    assert totals.loc["built"].tolist() == pytest.approx([120, 400])
    assert totals.capacity_mw["under_construction"] == pytest.approx(12)
    assert run.years.production_mwh[0] == pytest.approx(400_000, rel=0.35)
    ordered = run.investments[run.investments.npv.notna()].reset_index(drop=True)
    assert len(run.investments) - len(ordered) == 4
    pd.testing.assert_frame_equal(ordered, play(scene).investments)


def test_the_queries_count_a_fleet_neither_as_built_nor_as_unused(tmp_path):
    plain, fleet = (
        hydrosim.run(hydrosim.load(TOY, changes), tmp_path / name)
        for name, changes in (("plain", {}), ("fleet", {"fleet": FLEET}))
    )
    for query in ("unused_licenses", "who_builds", "waiting_times", "size_distribution"):
        pd.testing.assert_frame_equal(fleet.sql(query), plain.sql(query))
    assert "runs when the run begins" in str(hydrosim.explain(fleet, "F01"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("2012-03-01", "2007-03-01", "before the grant"), ("Operating", "paused", "not a status")],
)
def test_a_bad_row_is_named_and_the_advice_works(tmp_path, old, new, message):
    text = TABLE.replace(old, new)
    with pytest.raises(InputError, match=rf"row 3.*{message}.*licenses.bad_rows"):
        hydrosim.load(TOY, listed(tmp_path, text))
    for treatment, kept in (("drop", []), ("repair", ["built"])):
        scenario = hydrosim.load(TOY, listed(tmp_path, text, bad_rows=treatment))
        results = hydrosim.run(scenario, tmp_path / treatment)
        assert results.sql("from licenses where license_id = 'runs'").status.tolist() == kept
        assert "1 row with" in results.summary()


def test_a_grid_stop_finds_its_region_in_any_column_or_says_that_none_has_it(tmp_path):
    stop = {"region": "troms", "starts": "2018-06-01", "ends": "2026-01-01"}
    run = play(listed(tmp_path, grid_stop=stop))
    assert run.license_events.query("event == 'blocked_by_grid_stop'").license_id.tolist() == [
        "waits"
    ]
    for changes in (listed(tmp_path), {}):
        with pytest.raises(InputError, match=r"grid_stop\.region: no license lies in Nord"):
            hydrosim.load(TOY, changes | {"licenses.grid_stop": stop | {"region": "Nord"}})


def test_nves_list_gives_a_back_test_no_hint_of_the_outcome(real_data):
    file = real_data / "licenses" / "norway-small-hydro.csv"
    real = pd.read_csv(file)
    scene = {"licenses.file": file, "licenses.bad_rows": "repair"}
    run = play(scene, {"start_year": 2001, "end_year": 2001})
    rows = run.licenses.merge(real, on="license_id", suffixes=("", "_real"))
    assert len(rows) == 1923 - 294
    assert not (rows.status == "built").any()
    unused = rows[rows.status == "unused"]
    assert not (unused.production_gwh == unused.production_gwh_real).any()


def test_and_it_gives_todays_fleet(real_data):
    file = real_data / "licenses" / "norway-small-hydro.csv"
    scene = {"licenses.file": file, "licenses.bad_rows": "repair"}
    licenses = play(scene, {"start_year": 2026, "end_year": 2026}).licenses
    counts = licenses.status.value_counts().to_dict()
    assert counts == {"built": 1063, "unused": 537, "under_construction": 29}
    built = licenses[licenses.status == "built"][["capacity_mw", "production_gwh"]].sum()
    assert built.tolist() == pytest.approx([2725.0, 8889.4], abs=0.1)


def test_nves_register_can_be_a_fleet(real_data):
    file = real_data / "plants" / "nve-register-2019.csv"
    run = play({"fleet.file": file, "end_year": 2020})
    online = run.license_events.query("event == 'online' and '2001' <= date < '2020'")
    plants = run.licenses[run.licenses.license_id.isin(online.license_id)]
    assert (len(plants), plants.capacity_mw.sum()) == (853, pytest.approx(1831.5, abs=0.1))
