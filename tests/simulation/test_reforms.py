"""Tax reforms, steps down, retroactive cuts, loans and applications."""

import functools

import numpy as np
import pandas as pd
import pytest

from tests.scenes import FIXED, SCHEMES, UNHINDERED, everyone, gwh, license_table, play

SEEDS = range(3)
STEADY = {"licenses.count": 300, "licenses.last_grant_year": 2032}
STEADY |= {"power.level": {2020: 40, 2033: 52}}


@functools.cache
def debate(variant, seed, applications=True):
    """Only the two laws that are compared for their tax need their accounts."""
    changes = {"end_year": 2033} | ({} if applications else {"licenses.applications": False})
    until = None if applications and variant < 2 else 2033
    return play(changes, scenario="rent-tax-debate", variant=variant, seed=seed, orders_until=until)


def orders(variant, first, last, **how):
    return sum(gwh(debate(variant, seed, **how), first, last, "decided_date") for seed in SEEDS)


def test_orders_fall_during_a_debate_and_recover_after_it():
    during, after = (
        orders(2, *years) / orders(0, *years) for years in [(2026, 2028), (2029, 2033)]
    )
    assert during < 0.85 < after
    # The applications that a debate puts off are missed years later. Other orders come back.
    fixed = {"applications": False}
    assert orders(2, 2029, 2033, **fixed) > 0.95 * orders(0, 2029, 2033, **fixed)
    assert orders(1, 2026, 2033) < orders(2, 2026, 2033)


@pytest.mark.parametrize("seed", SEEDS)
def test_existing_plants_pay_most_of_a_lower_threshold_at_first(seed):
    keep, lower = (
        debate(variant, seed).group_years.query("year <= 2031").groupby("status").tax.sum()
        for variant in (0, 1)
    )
    assert (lower - keep)["built"] > 0.8 * (lower - keep).abs().sum()


def one_plant(tmp_path, *changes):
    table = license_table(tmp_path, ("a", "", "2020-07-02", 3, 12, 200))
    return play(table, FIXED, everyone(rule="npv", return_premium=0), {"end_year": 2064}, *changes)


ENACTED = [{"date": "2020-01-01", "kind": "enactment"}]


@pytest.mark.parametrize(
    "law",
    [
        {"reforms.r": {"rent_threshold_mva": 1, "starts": "2030-01-01", "timeline": ENACTED}},
        {"reforms.r": {"profit_rate": 0.5, "starts": "2025-07-01", "ends": "2031-03-31"}},
        {"reforms.r": {"price_rate": 0.4, "price_threshold": 50}},
        {"reforms.r.profit_rate": 0.5} | SCHEMES["premium"],
        {"schemes.s": {"kind": "loan", "share": 0.7, "interest_rate": 0.01}},
    ],
    ids=["a later threshold", "for a time", "high prices", "on support too", "a loan"],
)
def test_what_investors_see_of_a_law_is_what_the_accounts_then_do(tmp_path, law):
    def values(run):
        plant, years = run.investments.iloc[0], run.plant_years.set_index("year")
        days = run.market_days[run.market_days.production_mwh > 0].date
        discount = np.exp(-0.05 * ((days - plant.decided_date).dt.days + 0.5) / 365.25)
        cash = years.eval("power_revenue + support_revenue - maintenance - tax")
        return np.array([plant.npv, (cash * discount.groupby(days.dt.year).mean()).sum()])

    expected, realized = values(one_plant(tmp_path, law)) - values(one_plant(tmp_path))
    assert abs(expected) > 20_000
    assert realized == pytest.approx(expected, rel=0.01)


def test_the_price_tax_by_hand(tmp_path):
    law = {"reforms.r": {"price_rate": 0.23, "price_threshold": 61}}
    flat = {"power.level": 100, "power.drift": 0}
    year = (
        one_plant(tmp_path, law, flat, {"end_year": 2030}).plant_years.set_index("year").loc[2030]
    )
    assert year.price_tax == pytest.approx(0.23 * 39 * year.production_mwh)


def test_investors_weigh_a_proposed_tax_by_its_credibility(tmp_path):
    proposed = {"reforms.r.timeline": [{"date": "2020-01-01", "kind": "proposal"}]}
    tax = {"reforms.r.profit_rate": 0.5}
    laws = {}, tax | proposed, tax
    runs = (one_plant(tmp_path, law, {"end_year": 2020}) for law in laws)
    without, debated, enacted = (run.decisions.npv[0] for run in runs)
    assert debated == pytest.approx(0.7 * without + 0.3 * enacted)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tax_that_spares_earlier_orders_causes_a_rush_and_leaves_them_alone(seed):
    law = {"profit_rate": 0.5, "decided_from": "2026-01-01", "timeline": ENACTED}
    scene = STEADY | everyone(rule="real_options", capital_limit=False)
    free, taxed = play(scene, seed=seed), play(scene, {"reforms.r": law}, seed=seed)
    assert gwh(taxed, 2025, 2025, "decided_date") > 1.3 * gwh(free, 2025, 2025, "decided_date")
    old = free.investments.merge(
        taxed.investments, on=["license_id", "decided_date", "capacity_mw"]
    )
    old = old[old.decided_date < "2026"].license_id
    paid = (run.plant_years.groupby("license_id").tax.sum()[old] for run in (free, taxed))
    pd.testing.assert_series_equal(*paid)


def test_a_cheaper_loan_builds_more_and_costs_the_state_more():
    loans = ({"kind": "loan", "share": 0.75, "interest_rate": r} for r in (0.04, 0.02, 0.0))
    runs = [
        [play({"schemes.s": loan}, seed=s, orders_until=2032 if s else None) for s in SEEDS]
        for loan in loans
    ]
    assert (np.diff([sum(map(gwh, each)) for each in runs]) > 0).all()
    assert (np.diff([each[0].support_years.paid.sum() for each in runs]) > 0).all()
    assert set(runs[0][0].support_years.payer) == {"state"}


def test_a_known_step_down_draws_plants_into_the_half_year_before_it():
    scene = STEADY | {"schemes.s": {"kind": "premium", "premium": 40}, "end_year": 2026}
    scene |= everyone(rule="real_options", capital_limit=False)

    def late_for_each_early(*changes):
        runs = (play(scene, *changes, seed=seed, orders_until=2026) for seed in SEEDS)
        built = pd.concat(run.investments for run in runs)
        late = built.online_date.dt.month > 6
        return late.sum() / (~late).sum()

    assert late_for_each_early({"schemes.s.degression.step": 0.25}) > 2 * late_for_each_early()


def rates(run):
    rows = run.plant_years.merge(run.investments, on="license_id")
    return rows.assign(rate=rows.support_revenue / rows.production_mwh)


def test_a_plant_keeps_the_level_of_its_year_or_of_the_volume_before_it():
    scheme = {"schemes.s": {"kind": "premium", "premium": 30, "degression": {"step": 0.1}}}
    rows = rates(play(scheme)).query("year == 2032")
    np.testing.assert_allclose(rows.rate, 30 * 0.9 ** (rows.online_date.dt.year - 2020))
    run = play(scheme, {"schemes.s.degression.every_gwh": 50})
    ordered = run.investments.groupby("decided_date").production_gwh.sum()
    rows = rates(run).query("year == 2032")
    before = (ordered.cumsum() - ordered)[rows.decided_date].to_numpy()
    np.testing.assert_allclose(rows.rate, 30 * 0.9 ** (before // 50))
    assert rows.rate.nunique() > 3


@pytest.mark.parametrize("seed", SEEDS)
def test_a_retroactive_cut_hurts_those_who_have_built_and_another_does_not(seed):
    def amended(retroactive):
        cut = {"date": "2027-07-01", "kind": "amendment", "terms": {"premium": 5}}
        steps = [*ENACTED, cut | {"retroactive": retroactive}]
        scheme = {"kind": "premium", "premium": 20, "timeline": steps}
        return play({"schemes.s": scheme}, seed=seed)

    spared, hit = amended(False), amended(True)
    rate = rates(hit).query("online_date < '2026'").groupby("year").rate.mean()
    assert (rate[2026], rate[2028]) == pytest.approx((20, 5))
    assert 5 < rate[2027] < 20
    early = hit.investments.query("online_date < '2026'").license_id
    before, after = (run.returns.set_index("license_id").loc[early] for run in (spared, hit))
    assert (after.realized_return < before.realized_return).all()
    assert after.promise_broken.all()
    assert not before.promise_broken.any()


@pytest.mark.parametrize("seed", SEEDS)
def test_support_draws_more_applications_after_the_lag_and_variants_stay_paired(seed):
    scene = STEADY | UNHINDERED | {"licenses.applications": {"elasticity": 3, "lag_years": 3}}
    plain, aided = (
        play(scene, each, seed=seed, orders_until=2032).licenses
        for each in ({}, SCHEMES["premium"])
    )
    assert len(plain.merge(aided)) == len(plain) < 0.9 * len(aided)
    assert (plain.granted_date < "2023").sum() == (aided.granted_date < "2023").sum()


def test_without_elasticity_they_are_the_usual_ones():
    answering = play({"licenses.applications.elasticity": 0}).licenses
    assert answering.license_id.tolist() == play().licenses.license_id.tolist()
