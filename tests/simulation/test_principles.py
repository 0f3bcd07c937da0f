"""Nobody sees the future, randomness is named, and the books balance."""

import gc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrosim.simulation.model import HydroModel
from tests.scenes import SCHEMES, everyone, market, norway, play

DATED = {
    "license_events": "date",
    "decisions": "date",
    "investments": "decided_date",
    "market_days": "date",
    "events": "date",
    "bids": "date",
}
YEARLY = ("plant_years", "years", "support_years", "certificate_years")


def assert_same(one, other):
    pd.testing.assert_frame_equal(
        one.reset_index(drop=True), other.reset_index(drop=True), check_exact=True
    )


def assert_same_until(year, one, other, yearly=YEARLY):
    for name, column in DATED.items():
        frames = getattr(one, name), getattr(other, name)
        assert_same(*(frame[frame[column].dt.year <= year] for frame in frames))
    for name in yearly:
        assert_same(*(getattr(run, name).query(f"year <= {year}") for run in (one, other)))


def test_a_longer_run_of_norway_has_the_same_past():
    short, long = play({"end_year": 2020}, scenario="norway"), norway(0)
    assert long.years.year.max() == 2035
    assert len(short.investments) > 500
    assert short.certificate_years.year.max() == 2020
    assert_same(short.licenses, long.licenses)
    assert_same_until(2020, short, long)


@pytest.mark.parametrize("scheme", ["auction", "certificates", "sliding premium"])
def test_so_has_one_with_random_prices_and_policy(scheme):
    risk = {"schemes.s.risk": {"withdrawal_rate": 0.1}}
    assert_same_until(2025, *(play(SCHEMES[scheme], risk, {"end_year": y}) for y in (2025, 2045)))


def test_nobody_acts_on_what_is_not_yet_published():
    known = market(pricing="market", other_supply_twh=0.1) | {"power.level": {2020: 40, 2027: 45}}
    quota = known["certificates"]["buyers"]["all"]["quota"]
    later_news = {
        "power.level": {2020: 40, 2027: 45, 2029: 90},
        "power.drift": {2020: 0.02, 2027: 0.04},
        "tax.profit_rate": {2020: 0.28, 2027: 0.5},
        "investors.required_return": {2020: 0.05, 2027: 0.09},
        "certificates.buyers.all.quota": {"2020-01-01": quota, "2027-01-01": {2028: 0.05}},
        "schemes.late": {
            "kind": "grant",
            "share": 0.5,
            "timeline": [{"date": "2027-01-01", "kind": "enactment"}],
        },
    }
    one, other = play(known), play(known, later_news)
    # The last year's penalty is set in April of the next.
    assert_same_until(2026, one, other, yearly=YEARLY[:-1])
    assert len(one.investments) != len(other.investments)


def test_the_same_seed_gives_the_same_rows_whatever_ran_between():
    first = play(SCHEMES["certificates"], seed=7)
    other = play(SCHEMES["auction"], seed=8)
    assert play(SCHEMES["certificates"], seed=7).tables == first.tables
    assert not first.market_days.spot_price.equals(other.market_days.spot_price)
    assert not first.licenses.capacity_mw.equals(other.licenses.capacity_mw)


def test_variants_share_licenses_prices_and_weather():
    none, supported = play(), play(SCHEMES["grant"])
    assert_same(none.licenses, supported.licenses)
    assert none.market_days.spot_price.equals(supported.market_days.spot_price)
    both = none.plant_years.merge(supported.plant_years, on=["license_id", "year"])
    last = both[(both.year == 2032) & (both.maintenance_x.round() == both.maintenance_y.round())]
    assert len(last) > 5
    assert last.production_mwh_x.tolist() == last.production_mwh_y.tolist()


def assert_books_balance(run):
    plants, days = run.plant_years, run.market_days.groupby(run.market_days.date.dt.year)
    outflow = plants.turbined_mwh + plants.spilled_mwh + plants.environmental_mwh
    np.testing.assert_allclose(plants.inflow_mwh, outflow, rtol=1e-9)
    assert (plants.production_mwh <= plants.turbined_mwh * (1 + 1e-12)).all()

    def by_year(frame, column):
        return frame.groupby("year")[column].sum().reindex(run.years.year, fill_value=0)

    sales = (
        (run.market_days.production_mwh * run.market_days.spot_price).groupby(days.ngroup()).sum()
    )
    np.testing.assert_allclose(by_year(plants, "production_mwh"), days.production_mwh.sum())
    np.testing.assert_allclose(by_year(plants, "power_revenue"), sales)
    paid, received = by_year(run.support_years, "paid"), by_year(plants, "support_revenue")
    np.testing.assert_allclose(paid, received, atol=1e-3)
    taxes = plants[["profit_tax", "property_tax", "rent_tax", "natural_resource_tax"]]
    np.testing.assert_allclose(taxes.sum(axis=1), plants.tax, atol=1e-6)

    years = run.certificate_years
    np.testing.assert_allclose(
        years.opening_bank + years.issued - years.cancelled, years.closing_bank
    )
    np.testing.assert_allclose(years.cancelled + years.shortfall, years.obligation)
    assert years.opening_bank.tolist()[1:] == years.closing_bank.tolist()[:-1]
    assert (years[["closing_bank", "shortfall"]] >= 0).all(axis=None)
    np.testing.assert_allclose(years.issued, days.certificates_issued.sum()[years.year])


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_books_balance_under_every_scheme(scheme):
    run = play(SCHEMES[scheme])
    assert run.support_years.paid.abs().sum() > 0
    assert_books_balance(run)


@settings(max_examples=20)
@given(
    seed=st.integers(0, 2**32),
    quota=st.floats(0, 0.01),
    pricing=st.sampled_from(["market", "replay"]),
    stacked=st.sampled_from(["premium", "grant", "tariff", "tax relief", "auction"]),
    duration=st.floats(1, 20),
    life=st.floats(3, 40),
    environmental_flow=st.floats(0, 0.5),
    withdrawal=st.sampled_from([{}, {"withdrawal_rate": 0.2, "retroactive": True}]),
)
def test_the_books_balance_in_random_scenarios(
    seed, quota, pricing, stacked, duration, life, environmental_flow, withdrawal
):
    changes = {
        "schemes.other": SCHEMES[stacked]["schemes.s"],
        "schemes.s.duration_years": duration,
        "schemes.s.risk": withdrawal,
        "plants.life_years": life,
        "plants.environmental_flow": environmental_flow,
        "licenses.non_professional_cost": 150,
    }
    assert_books_balance(
        play(market(quota, pricing=pricing), everyone(rule="npv"), changes, seed=seed)
    )


PROMISE = [{"date": "2021-02-03", "kind": "promise"}, {"date": "2025-02-03", "kind": "enactment"}]


@pytest.mark.parametrize(
    "policy",
    [
        {},
        SCHEMES["certificates"] | {"schemes.s.online_by": "2028-12-31"},
        SCHEMES["tariff"] | {"schemes.s.timeline": PROMISE, "schemes.s.decided_from": "2021-01-01"},
    ],
    ids=["no support", "certificates", "a promised tariff"],
)
def test_a_real_options_investor_never_builds_before_an_npv_investor(policy):
    def ordered_on(rule, seed):
        run = play(policy, everyone(rule=rule, capital_limit=False), seed=seed, orders_until=2032)
        return run.investments.set_index("license_id").decided_date

    later = {"real_options": 0, "quasi_analytic": 0}
    for seed in range(2):
        npv = ordered_on("npv", seed)
        for rule in later:
            patient = ordered_on(rule, seed)
            assert set(patient.index) <= set(npv.index)
            assert (patient >= npv[patient.index]).all()
            later[rule] += (patient > npv[patient.index]).sum() + len(npv) - len(patient)
    assert min(later.values()) > 5


@pytest.mark.parametrize("rule", ["npv", "real_options", "quasi_analytic"])
def test_a_decision_agrees_with_its_own_numbers(rule):
    rows = play(SCHEMES["certificates"], everyone(rule=rule, capital_limit=False)).decisions
    rows = rows[rows.action.isin(["invest", "wait"])]
    invests = rows.action == "invest"
    np.testing.assert_allclose(
        rows.npv, rows.power_value + rows.support_value - rows.net_cost, atol=1e-3
    )
    assert (rows.option_value >= rows.npv.clip(lower=0) - 1e-3).all()
    assert (rows.npv[invests] >= 0).all()
    clear = (rows.subsidy_price - rows.subsidy_trigger).abs() > 0.05
    assert ((rows.subsidy_price > rows.subsidy_trigger) == invests)[clear].all()
    assert 0 < invests[clear].sum() < clear.sum()


def test_a_finished_run_leaves_no_model_in_memory():
    play()
    assert gc.isenabled()
    gc.collect()
    assert not any(type(thing) is HydroModel for thing in gc.get_objects())
