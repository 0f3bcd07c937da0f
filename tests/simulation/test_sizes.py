"""Investors choose the size, and everything downstream uses the size that they chose."""

import numpy as np
import pytest

from tests.scenes import FIXED, SCHEMES, auction, everyone, license_table, play
from tests.simulation.test_principles import assert_same

NPV = everyone(rule="npv", capital_limit=False)
LARGE = {"licenses.mean_capacity_mw": 5, "licenses.count": 300, "end_year": 2027, "power.level": 55}


def around(built, threshold):
    """How many plants are within 1 MW below the threshold, and within 1 MW above."""
    return np.histogram(built.capacity_mw, threshold + np.array([-1, 0, 1]))[0]


def test_norways_plants_bunch_below_the_threshold_as_the_real_ones_do():
    """NVE's register has 71 against 5 for 2005 to 2015."""
    built = play({"end_year": 2015}, scenario="norway", orders_until=2015).investments
    below, above = around(built[built.online_date.dt.year.between(2005, 2015)], 5.5)
    assert below > 40
    assert below > 7 * above


@pytest.mark.parametrize("threshold", [4.0, 7.0])
def test_the_bunch_moves_with_the_threshold(threshold):
    taxed = LARGE | {"tax.rent_threshold_mva": threshold}
    below, above = around(play(taxed, orders_until=2027).investments, threshold)
    assert below > 8 * max(above, 1)
    for without in ({"tax.rent_rate": 0}, FIXED):
        below, above = around(play(taxed, without, orders_until=2027).investments, threshold)
        assert below < 3 * above


def test_a_plant_gives_up_no_size_where_the_tax_costs_less_than_the_lost_power(tmp_path):
    rows = [("near", "A", "2020-01-01", 5.6, 20, 300), ("far", "B", "2020-01-01", 15, 110, 300)]
    light = {"tax.rent_rate": 0.1, "plants.size_choice.shares": []}
    built = play(license_table(tmp_path, *rows), NPV, light).investments
    assert built.capacity_mw.tolist() == [pytest.approx(5.49), 15]


def test_the_cost_follows_bockmans_curve_and_no_plant_exceeds_its_license():
    steady = {"licenses.cost_growth": 0, "plants.size_choice.cost_elasticity": 1.8}
    run = play(NPV, steady)
    both = run.investments.merge(run.licenses, on="license_id", suffixes=("", "_licensed"))
    share = both.production_gwh / both.production_gwh_licensed
    full_cost = both.investment_cost * both.production_gwh_licensed * 1000
    np.testing.assert_allclose(both.capex, full_cost * np.exp(1.8 * (share - 1)))
    turbine = both.capacity_mw / both.capacity_mw_licensed
    assert (turbine <= 1).all()
    assert (turbine < 1).sum() > 10
    assert (share > turbine)[turbine < 1].all()
    assert set(both.kind) == {"new"}


def test_higher_prices_give_larger_plants():
    def mean_share(price):
        run = play(NPV, {"power.level": price, "tax.rent_rate": 0, "power.volatility": 0})
        licensed = run.licenses.set_index("license_id").capacity_mw
        return (run.investments.set_index("license_id").capacity_mw / licensed).mean()

    assert mean_share(33) < 0.9 < 0.99 < mean_share(80)


def test_a_smaller_plant_produces_what_its_row_says():
    calm = {"rivers.slow_share": 0, "rivers.fast_half_life_days": 0.5, "end_year": 2060}
    run = play(LARGE, calm, {"licenses.count": 30, "tax.rent_threshold_mva": 3})
    built = run.investments.set_index("license_id")
    years = run.plant_years.groupby("license_id").production_mwh.agg(lambda s: s[1:-1].mean())
    assert (built.capacity_mw.round(2) == 2.99).sum() > 5
    np.testing.assert_allclose(years / 1000, built.production_gwh[years.index], rtol=0.03)


def test_a_schemes_size_limit_applies_to_the_size_built():
    scheme = {"schemes.s": {"kind": "premium", "premium": 25, "max_capacity_mw": 3.0}}
    run = play(LARGE, NPV, scheme, {"tax.rent_rate": 0})
    built = run.investments.set_index("license_id").capacity_mw
    paid = run.plant_years.query("support_revenue > 0").license_id.unique()
    licensed = run.licenses.set_index("license_id").capacity_mw
    assert built[paid].max() == 3
    assert (licensed[paid] > 3).sum() > 20
    assert (built > 3).any()


def test_the_size_limit_of_a_scheme_that_pays_nothing_changes_nothing():
    idle = {"schemes.s": {"kind": "premium", "premium": 0, "max_capacity_mw": 2.0}}
    assert_same(play().investments, play(idle).investments)


def test_an_auction_buys_the_sizes_that_are_built():
    run = play(LARGE, {"power.level": 25, "schemes.s": auction(penalty=10, volume_gwh=200)})
    won = run.bids.dropna(subset="award")
    assert won.groupby("date").offered_gwh.sum().between(160, 200).all()
    paid = run.plant_years.query("support_revenue != 0").license_id
    last = won.drop_duplicates("license_id", keep="last").set_index("license_id")
    built = run.investments.set_index("license_id").loc[paid.unique()]
    licensed = run.licenses.set_index("license_id").capacity_mw[built.index]
    assert built.capacity_mw.tolist() == last.offered_mw[built.index].tolist()
    assert (built.capacity_mw < licensed).sum() > 5


def test_a_budget_is_committed_to_the_size_built():
    premium = SCHEMES["premium"]["schemes.s"] | {"first_mw": False, "budget": 40e6}
    run = play(LARGE, NPV, {"schemes.s": premium, "tax.rent_threshold_mva": 3, "end_year": 2024})
    paid = run.plant_years.query("support_revenue > 0").license_id.unique()
    committed = 15 * 15 * 1000 * run.investments.set_index("license_id").production_gwh[paid].sum()
    assert 0.95 * 40e6 < committed <= 40e6


def test_a_plant_beyond_its_owners_capital_is_built_smaller(tmp_path):
    scene = license_table(tmp_path, ("a", "", "2020-01-01", 5, 18, 200))
    scene = {key: value for key, value in scene.items() if not key.startswith("rivers.")}
    scene["rivers.areas.flat"] = {"monthly_flow": [1] * 12, "monthly_spread": [0.9] * 12}
    free, limited = (play(scene, everyone(rule="npv", capital_limit=x)) for x in (False, 3.2e6))
    assert limited.investments.capex.item() <= 3.2e6 < free.investments.capex.item()


def test_no_plant_yields_more_than_its_license():
    run = play({"licenses.full_load_hours": 500, "licenses.non_professional_cost": 200})
    plants = run.investments.merge(run.licenses, on="license_id")
    assert len(plants) > 20
    assert (plants.production_gwh_x <= plants.production_gwh_y * (1 + 1e-9)).all()
