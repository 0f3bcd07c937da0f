"""Reservoir plants, upgrades and contracts, under the principles that hold for all plants."""

import functools

import numpy as np
import pytest

from tests.scenes import FIXED, SCHEMES, everyone, license_table, play
from tests.simulation.test_accounts import RATE, present_value
from tests.simulation.test_principles import assert_same, assert_same_until

STORAGE = {
    "reservoirs.share": 0.6,
    "reservoirs.refurbishment_years": [4, 9],
    "reservoirs.upgrades": {
        "medium": {"capacity": 1.3, "cost": 0.2},
        "large": {"capacity": 1.8, "cost": 0.3},
    },
    "licenses.area_shares": {"NO5": 1},
    "licenses.count": 40,
    "licenses.full_load_hours": 6000,
    "licenses.professional_cost": 300,
    "licenses.non_professional_cost": 300,
}
CONTRACTS = {"contracts": {"price": 60, "years": 2.5, "indexed": True}}


@functools.cache
def everything(end_year):
    return play(STORAGE, CONTRACTS, SCHEMES["certificates"], {"end_year": end_year})


def test_the_books_balance():
    run = everything(2036)
    plants, days = run.plant_years, run.market_days
    outflow = plants.eval("turbined_mwh + spilled_mwh + environmental_mwh + stored_mwh")
    np.testing.assert_allclose(plants.inflow_mwh, outflow, rtol=1e-9)
    stores = plants.license_id.isin(run.licenses.query("has_reservoir").license_id)
    assert (plants.peak_revenue > 0)[stores].mean() > 0.95
    assert (plants[["stored_mwh", "peak_revenue"]][~stores] == 0).all(axis=None)
    assert plants.production_mwh.sum() == pytest.approx(days.production_mwh.sum())
    at_spot = plants.eval("power_revenue - peak_revenue - contract_revenue").sum()
    assert at_spot == pytest.approx(days.production_mwh @ days.spot_price)
    assert plants.support_revenue.sum() == pytest.approx(run.support_years.paid.sum())
    assert (run.investments.kind == "upgrade").sum() > 3
    assert set(run.contracts.choice) == {"spot", "contract"}


def test_a_longer_run_has_the_same_past():
    short, long = everything(2029), everything(2036)
    assert_same_until(2029, short, long)
    for name in ("contracts", "upgrade_reviews"):
        assert len(getattr(short, name))
        assert_same(getattr(short, name), getattr(long, name).query("date < '2030'"))


def test_a_scheme_that_pays_nothing_gives_the_baseline():
    idle = {"schemes.s": {"kind": "tariff", "price": 0}}
    none, zero = play(STORAGE, CONTRACTS), play(STORAGE, CONTRACTS, idle)
    for name in ("investments", "plant_years", "contracts", "upgrade_reviews"):
        assert_same(getattr(none, name), getattr(zero, name))


def test_long_run_output_is_that_of_the_plants_rows_and_sells_above_the_mean_price():
    long = {"end_year": 2080, "plants.life_years": 200, "licenses.count": 12}
    calm = {
        "rivers.slow_share": 0,
        "rivers.fast_half_life_days": 2,
        "power.volatility": 0,
        "power.drift": 0,
        "inflation": 0,
    }
    run = play(STORAGE, long, calm, everyone(rule="npv"))
    years = run.plant_years.query("year > 2036").merge(run.years[["year", "spot_price"]])
    stated = run.investments.groupby("license_id").production_gwh.sum() * 1000
    assert (run.investments.kind == "upgrade").any()
    np.testing.assert_allclose(years.groupby("license_id").production_mwh.mean(), stated, rtol=0.03)
    sums = years.assign(even=years.production_mwh * years.spot_price).groupby("license_id").sum()
    stores = run.licenses.set_index("license_id").has_reservoir[sums.index]
    assert ((sums.power_revenue > sums.even) == stores).all()


def test_real_options_owners_upgrade_later_and_most_often_when_refurbishment_is_due():
    def reviews(rule):
        scene = {"licenses.professional_cost": 200, "licenses.non_professional_cost": 200}
        old = {"licenses.waiting_at_start": 1, "power.level": 70, "end_year": 2040}
        dear = {
            "reservoirs.upgrades": {"large": {"capacity": 1.8, "cost": 1.5}},
            "reservoirs.refurbishment_cost": 0.4,
        }
        run = play(STORAGE, FIXED, scene, old, dear, everyone(rule=rule, capital_limit=False))
        return run.upgrade_reviews.set_index("license_id")

    eager_reviews, patient_reviews = reviews("npv"), reviews("real_options")
    eager, patient = (r.query("choice == 'upgrade'") for r in (eager_reviews, patient_reviews))
    assert len(patient) > 5
    assert (patient.date >= eager.date[patient.index]).all()
    assert (patient.date > eager.date[patient.index]).sum() > 3
    chance = (patient_reviews.choice == "upgrade").groupby(patient_reviews.refurbishment_due).mean()
    assert chance[True] > chance[False]
    np.testing.assert_allclose(patient.option_value, patient.npv)


@pytest.mark.parametrize("capacity_mw", [2, 5], ids=["free of rent tax", "into rent tax"])
def test_an_upgrades_npv_is_what_it_adds_to_the_accounts(tmp_path, capacity_mw):
    table = license_table(tmp_path, ("a", "", "2020-07-02", capacity_mw, 6 * capacity_mw, 200))
    scene = (
        table
        | FIXED
        | everyone(rule="npv", return_premium=0)
        | {"end_year": 2044, "plants.life_years": 21}
    )
    scene |= {"reservoirs.share": 1, "reservoirs.upgrades.medium": {"capacity": 1.5, "cost": 0.1}}
    scene |= {"power.hourly.swing": 0, "power.drift": 0, "reservoirs.efficiency_gain": 0.8}
    scene |= {
        "inflation": 0.01,
        "reservoirs.refurbishment_cost": 0.3,
        "reservoirs.regulation": 0.01,
    }
    kept, upgraded = (
        play(scene, {"reservoirs.upgrades.medium": {"capacity": 1.5, "cost": 50}}),
        play(scene),
    )
    first, upgrade = kept.investments.iloc[0], upgraded.investments.iloc[1]
    cash = "power_revenue - maintenance - tax"
    # The accounts spread a refurbishment over its year, though it is paid on the first day.
    assert present_value(kept, cash) - first.capex == pytest.approx(
        first.npv, abs=0.01 * first.capex
    )
    added = present_value(upgraded, cash) - present_value(kept, cash)
    added *= np.exp(RATE * (upgrade.online_date - first.decided_date).days / 365.25)
    assert added - upgrade.capex == pytest.approx(upgrade.npv, abs=0.01 * first.capex)
    assert (kept.plant_years.refurbishment > 0).sum() == 2
    assert upgraded.plant_years.refurbishment.sum() == 0
    assert (upgraded.plant_years.rent_tax.sum() > 0) == (capacity_mw == 5)


def test_a_contract_pays_its_price_until_the_spot_market_is_better(tmp_path):
    scene = license_table(tmp_path, ("a", "", "2020-07-02", 2, 8, 300)) | everyone(rule="npv")
    run = play(scene, {"contracts.price": 50, "end_year": 2040})
    assert run.contracts.choice.tolist() == ["contract", "contract", "spot", "spot"]
    assert run.contracts.date[1:].tolist() == run.contracts.until_date[:-1].tolist()
    assert run.contracts.date[0] == run.investments.online_date[0]
    years = run.plant_years.set_index("year")
    np.testing.assert_allclose((years.power_revenue / years.production_mwh).loc[:2031], 50)
    assert (years.contract_revenue.loc[2033:] == 0).all()
    wary = play(scene, {"contracts": {"price": 50, "risk_premium": 0.05}, "end_year": 2040})
    assert wary.contracts.choice.tolist() == ["contract", "contract", "contract", "spot"]


def test_a_plant_under_a_tariff_chooses_only_when_the_tariff_ends(tmp_path):
    scene = license_table(tmp_path, ("a", "", "2020-07-02", 2, 8, 300)) | everyone(rule="npv")
    run = play(scene, SCHEMES["tariff"], {"schemes.s.duration_years": 4, "contracts.price": 60})
    assert (run.contracts.date[0] - run.investments.online_date[0]).days == 4 * 365.25
    years = run.plant_years.set_index("year")
    price = years.eval("(power_revenue + support_revenue) / production_mwh")
    np.testing.assert_allclose(price[[2023, 2025, 2027, 2030]], [65, 65, 60, 60])
