"""What slows real investors: each cause has its effect, its name, and keeps variants paired."""

import numpy as np
import pandas as pd
import pytest

import hydrosim
from hydrosim.policy.pace import Pace
from tests.scenes import FIXED, SCHEMES, TOY, UNHINDERED, everyone, gwh, market, play

SEEDS = range(3)
EAGER = everyone(rule="npv", capital_limit=False) | UNHINDERED | FIXED | {"power.volatility": 0}
RICH = EAGER | {"power.level": 90}
STOP = {"region": "NO2", "starts": "2021-01-01", "ends": "2027-01-01"}
ALL = {
    "licenses.quote_spread": 0.2,
    "licenses.ready_years": 1,
    "licenses.grid_stop": STOP,
    "industry.capacity_mw": 15,
    "plants.build_risk": 0.3,
    "plants.hurry_share": 0.2,
    "financing.safe_rate": 0.01,
    "investors.expect_capture": True,
}


def plants(run):
    return run.investments.merge(run.licenses, on="license_id", suffixes=("", "_licensed"))


def test_each_regular_review_brings_a_quote_with_the_stated_spread():
    still = {"power.level": 5, "licenses.cost_growth": 0, "inflation": 0, "tax.profit_rate": 0}
    bare = {"plants.maintenance_cost": 0, "tax.property_rate": 0, "tax.rent_rate": 0}
    run = play(EAGER, still, bare, {"licenses.quote_spread": 0.2})
    rows = run.decisions.dropna(subset="net_cost").merge(run.licenses, on="license_id")
    ratio = rows.net_cost / (1000 * rows.production_gwh * rows.investment_cost)
    assert (ratio.mean(), np.log(ratio).std()) == pytest.approx((1, 0.2), rel=0.05)


def test_with_quotes_a_threshold_becomes_a_trickle():
    flat = EAGER | {"licenses.waiting_at_start": 1, "licenses.cost_spread": 0, "power.level": 30}
    assert gwh(play(flat)) == 0
    run = play(flat, {"licenses.quote_spread": 0.25})
    assert run.investments.decided_date.dt.year.nunique() >= 5


def test_the_industry_builds_no_more_at_once_than_it_can_and_the_queue_is_served_later():
    free, tight = play(RICH), play(RICH, {"industry": {"capacity_mw": 20, "growth": 0}})
    orders = tight.investments
    for day, placed in orders.groupby("decided_date"):
        building = orders[(orders.decided_date <= day) & (orders.online_date > day)]
        assert building.capacity_mw.sum() - placed.capacity_mw.max() < 20
    assert gwh(tight, last=2024) < 0.7 * gwh(free, last=2024)
    growing = play(RICH, {"industry": {"capacity_mw": 20, "growth": 0.3}})
    assert gwh(growing) == pytest.approx(gwh(free))
    assert gwh(tight) < gwh(growing)


def test_a_license_takes_the_stated_time_to_get_ready():
    built = plants(play(RICH, {"licenses.ready_years": 1.5, "licenses.count": 400}))
    waited = (built.decided_date - built.granted_date).dt.days / 365.25
    assert waited.mean() == pytest.approx(1.5 + 1 / 24, rel=0.1)


def test_a_grid_stop_holds_back_only_its_regions_later_licenses():
    free, stopped = plants(play(RICH)), plants(play(RICH, {"licenses.grid_stop": STOP}))
    both = free.merge(stopped[["license_id", "online_date"]], on="license_id")
    hit = (both.price_area == "NO2") & (both.granted_date >= "2021-01-01")
    assert (both.online_date_y[hit] >= "2027-01-01").all()
    assert (both.online_date_x[hit] < "2027-01-01").sum() > 5
    assert (both.online_date_x == both.online_date_y)[~hit].all()


def test_small_sites_cost_more_by_the_stated_power():
    flat, scaled = (play({"licenses.scale_economy": k}).licenses for k in (0, 0.2))
    size = flat.capacity_mw / flat.capacity_mw.mean()
    np.testing.assert_allclose(scaled.investment_cost / flat.investment_cost, size**-0.2)


@pytest.mark.parametrize("days_left", [250, 330, 400, 470, 600])
@pytest.mark.parametrize("prize", [2.0, 200.0])
def test_the_expected_share_of_a_prize_is_the_mean_over_building_times(days_left, prize):
    pace, late = Pace(0.3, 0.2, 0.05), np.linspace(280, 520, 100_001) - days_left
    cost = 0.05 * 500 / 365.25 * np.maximum(late, 0)
    won = np.where((late <= 80) & (cost <= prize), 1 - cost / prize, 0).mean()
    plan = [np.array([each]) for each in (400, days_left, 500.0, prize)]
    assert pace.expected_share(*plan).item() == pytest.approx(won, abs=1e-4)


def test_owners_hurry_to_a_deadline_at_a_cost_and_some_miss_it():
    scene = RICH | SCHEMES["premium"] | {"licenses.count": 600, "plants.build_risk": 0.3}
    scene |= {"schemes.s.online_by": "2025-12-31"}
    calm, hasty = play(scene), play(scene, {"plants.hurry_share": 0.3})
    assert gwh(hasty, 2025, 2025) > 1.15 * gwh(calm, 2025, 2025)
    events = hasty.license_events.groupby("event").license_id.agg(set)
    both = calm.investments.merge(hasty.investments, on="license_id")
    hurried = both[both.license_id.isin(events["hurried"])]
    saved = (hurried.online_date_x - hurried.online_date_y).dt.days / 365.25
    np.testing.assert_allclose(hurried.capex_y / hurried.capex_x, 1 + 0.05 * saved)
    assert (hurried.online_date_y == "2025-12-31").all()
    paid = hasty.returns.set_index("license_id")
    assert (paid.support_revenue[list(events["hurried"])] > 0).all()
    assert (paid.support_revenue[list(events["too_late"])] == 0).all()
    assert not paid.promise_broken.any()


@pytest.mark.parametrize(
    "nothing", [market(price=0), {"schemes.s": {"kind": "premium", "premium": 0}}]
)
def test_a_deadline_for_nothing_changes_nothing(nothing):
    run = play(ALL, nothing, {"schemes.s.online_by": "2025-12-31"})
    pd.testing.assert_frame_equal(run.investments, play(ALL).investments)


def test_variants_see_the_same_quotes_whoever_has_built():
    base, aided = play(ALL, FIXED).decisions, play(ALL, FIXED, market(price=15)).decisions
    both = base.merge(aided, on=["date", "license_id"]).dropna(subset="net_cost_x")
    assert len(both) > 100
    np.testing.assert_allclose(both.net_cost_x, both.net_cost_y)


def test_a_longer_run_has_the_same_past():
    scene = ALL | SCHEMES["cfd"] | {"schemes.s.online_by": "2026-06-30"}
    short, long = (play(scene, {"end_year": year}).investments for year in (2024, 2032))
    pd.testing.assert_frame_equal(short, long[long.decided_date < "2025"])


FEEDBACKS = {name: SCHEMES[name] for name in ("certificates", "cfd", "auction")} | {
    "a traded price": market(pricing="market"),
    "a budget": {"schemes.s": {"kind": "premium", "premium": 30, "budget": 5e6}},
}


@pytest.mark.parametrize("scheme", FEEDBACKS)
def test_a_run_for_its_orders_alone_has_the_same_orders_and_stops_with_them(scheme):
    scene = ALL | FEEDBACKS[scheme] | {"power.supply_effect": 0.1}
    whole, quick = (play(scene, seed=1, orders_until=year).investments for year in (None, 2024))
    assert 5 < len(quick) < len(whole)
    pd.testing.assert_frame_equal(quick, whole[whole.decided_date < "2025"], check_exact=True)


def test_explain_names_each_cause_of_waiting(tmp_path):
    results = hydrosim.run(hydrosim.load(TOY, ALL | {"industry.capacity_mw": 3}), tmp_path / "out")
    phrases = {"quote": "latest quote", "queue": "no room", "preparing": "not ready"}
    for reason, phrase in (phrases | {"grid_stop": "took no new plants"}).items():
        found = results.sql("select license_id from decisions where reason = ? limit 1", reason)
        assert phrase in " ".join(str(hydrosim.explain(results, found.iloc[0, 0])).split())
