"""Eligibility, budgets, and the terms of single schemes."""

import datetime

import numpy as np
import pytest
import QuantLib as ql

import hydrosim
from hydrosim.numerics.days import NEVER, date_of, day_of
from hydrosim.policy.eligibility import (
    Applicants,
    Eligibility,
    online_deadlines,
    order_window,
    paid_days,
)
from hydrosim.policy.kinds import Premium, SlidingPremium
from hydrosim.policy.terms import Outlook
from hydrosim.policy.timeline import standings
from tests.scenes import FIXED, SCHEMES, everyone, gwh, license_table, play


def day(text):
    return day_of(datetime.date.fromisoformat(text))


def norways_law():
    return hydrosim.load("norway")._variants[0].settings.schemes["certificates"]


def test_norways_transitional_rules():
    sites = Applicants(np.array([1.0, 1.1]), np.array([500, 500]), None, None, np.zeros(2))
    deadlines = online_deadlines(norways_law(), sites)
    first, last = order_window(Eligibility.of(norways_law()), *sites[:2], deadlines)
    assert [str(date_of(each)) for each in first] == ["2004-01-01", "2009-09-07"]
    assert (last + 500 == day("2020-12-31")).all()


def test_years_already_run_are_deducted_and_the_scheme_ends_with_2035():
    online, life = np.array([day("2010-01-01"), day("2021-12-31")]), np.full(2, 20_000)
    first, stop = paid_days(Eligibility.of(norways_law()), online, life)
    assert [str(date_of(each)) for each in first] == ["2012-01-01", "2021-12-31"]
    assert [str(date_of(each)) for each in stop] == ["2025-01-01", "2036-01-01"]
    generous = norways_law().amended({"deduct_years_run": False})
    assert str(date_of(paid_days(Eligibility.of(generous), online, life)[1][0])) == "2027-01-01"


def test_only_plants_of_the_right_size_and_dates_are_paid():
    terms = {"min_capacity_mw": 1, "max_capacity_mw": 4, "decided_from": "2022-01-01"}
    terms |= {"decided_by": "2026-06-30", "online_from": "2023-09-01", "duration_years": 3}
    run = play(SCHEMES["premium"], {"schemes.s": SCHEMES["premium"]["schemes.s"] | terms})
    plants = run.investments.merge(run.returns, on="license_id")
    eligible = (
        plants.capacity_mw.between(1, 4)
        & plants.decided_date.between("2022-01-01", "2026-06-30")
        & (plants.online_date >= "2023-09-01")
    )
    assert 0 < eligible.sum() < len(plants)
    assert ((plants.support_revenue > 0) == eligible).all()
    assert run.plant_years.query("support_revenue > 0").groupby("license_id").size().max() == 4


def test_a_premium_on_the_first_3_mw():
    run = play(SCHEMES["premium"])
    years = run.plant_years.merge(run.investments, on="license_id")
    per_mwh = 15 * np.minimum(3 / years.capacity_mw, 1)
    np.testing.assert_allclose(years.support_revenue, per_mwh * years.production_mwh)


def test_a_tariff_fixes_the_income_and_only_a_cfd_pays_back():
    years = play(SCHEMES["tariff"]).plant_years.query("support_revenue != 0")
    np.testing.assert_allclose(
        years.power_revenue + years.support_revenue, 65 * years.production_mwh
    )
    boom = {"power.level": {2020: 40, 2026: 40, 2028: 120}, "schemes.s.strike": 65}
    assert play(SCHEMES["cfd"], boom).plant_years.support_revenue.min() < 0
    assert play(SCHEMES["sliding premium"], boom).plant_years.support_revenue.min() == 0


def test_portugals_tariff_pays_the_papers_plant_its_96_672_a_year(tmp_path):
    scene = license_table(tmp_path, ("a", "", "2020-01-01", 0.5, 1.332808, 300))
    scheme = {"kind": "portuguese_tariff", "technology_factor": 4.2, "indexed": False}
    years = play(scene, FIXED, {"schemes.s": scheme}).plant_years.query("2024 <= year < 2028")
    assert (years.power_revenue + years.support_revenue).mean() == pytest.approx(96_672, rel=0.001)


def test_a_sliding_premium_is_a_strip_of_puts():
    facts = dict.fromkeys(Outlook.__match_args__[:16]) | {"start": np.array([2.0]), "end": 12.0}
    facts |= {
        "discount_rate": 0.05,
        "power_price": 40,
        "power_drift": 0.02,
        "power_volatility": 0.2,
    }
    terms = SlidingPremium(kind="sliding_premium", strike=45).terms(Outlook(**facts))
    puts = [
        ql.blackFormula(ql.Option.Put, 45, 40 * np.exp(0.02 * t), 0.2 * t**0.5, np.exp(-0.05 * t))
        for t in np.arange(2.005, 12, 0.01)
    ]
    assert terms.net(0)[0] == pytest.approx(0.01 * sum(puts), rel=0.001)


@pytest.mark.parametrize("scheme", ["premium", "grant", "tariff", "premium auction"])
def test_a_budget_caps_the_payments_and_the_build_out(scheme):
    long = {"end_year": 2047, "power.volatility": 0.05, "licenses.non_professional_cost": 700}
    free = play(SCHEMES[scheme], long)
    budget = free.support_years.paid.sum() / 3
    capped = play(SCHEMES[scheme], long, {"schemes.s.budget": budget})
    assert 0.5 * budget < capped.support_years.paid.sum() <= budget * (1 + 1e-9)
    assert gwh(capped, last=2030) < gwh(free, last=2030)


def test_an_amendment_leaves_admitted_plants_their_terms():
    timeline = [
        {"date": "2019-01-01", "kind": "enactment"},
        {"date": "2024-01-01", "kind": "amendment", "terms": {"premium": 25}},
    ]
    run = play({"schemes.s": {"kind": "premium", "premium": 10, "timeline": timeline}})
    years = run.plant_years.merge(run.investments, on="license_id")
    expected = np.where(years.decided_date < "2024-01-01", 10, 25)
    assert set(expected) == {10, 25}
    np.testing.assert_allclose(years.support_revenue / years.production_mwh, expected)


@pytest.mark.parametrize("retroactive", [False, True])
def test_a_withdrawal_for_new_plants_or_for_all(retroactive):
    timeline = [
        {"date": "2019-01-01", "kind": "enactment"},
        {"date": "2025-01-01", "kind": "withdrawal", "retroactive": retroactive},
    ]
    run = play(SCHEMES["premium"], {"schemes.s.timeline": timeline}, everyone(rule="npv"))
    plants = run.investments.merge(run.returns, on="license_id")
    assert (plants.query("decided_date >= '2025-01-01'").support_revenue == 0).all()
    assert run.support_years.year.max() == (2024 if retroactive else 2032)
    early = plants.decided_date < "2025-01-01"
    assert (plants.promise_broken == (early & retroactive)).all()


def test_chance_introduces_and_withdraws_at_the_stated_rates():
    risk = {"introduction_rate": 0.25, "withdrawal_rate": 0.1}
    scheme = Premium.model_validate({"kind": "premium", "premium": 5, "risk": risk})
    histories = [standings(scheme, 0, np.random.default_rng(seed)) for seed in range(1000)]
    assert [(s.status, s.day > -NEVER) for s in histories[0]] == [
        ("promised", False),
        ("law", True),
        ("none", True),
    ]
    enacted, withdrawn = np.array([[h[1].day, h[2].day] for h in histories]).T / 365.25
    assert (enacted.mean(), (withdrawn - enacted).mean()) == pytest.approx((4, 10), rel=0.1)
