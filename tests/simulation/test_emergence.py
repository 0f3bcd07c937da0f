"""What policy does to investment must come out of the agents' decisions, over several seeds."""

import functools

import numpy as np
import pandas as pd
import pytest

from tests.scenes import FIXED, SCHEMES, auction, everyone, gwh, market, norway, ordered, play

SEEDS = range(4)
STEADY = {
    "licenses.count": 240,
    "licenses.last_grant_year": 2032,
    "power.level": {2020: 40, 2033: 52},
}

NOTHING = {
    "certificates": market(price=0),
    "certificates without quota": market(quota=0, pricing="market", price=0, other_supply_twh=1),
    "tariff": {"schemes.s": {"kind": "tariff", "price": 0}},
    "premium": {"schemes.s": {"kind": "premium", "premium": 0}},
    "sliding premium": {"schemes.s": {"kind": "sliding_premium", "strike": 0}},
    "cfd": {"schemes.s": {"kind": "cfd", "strike": 0}},
    "auction": {"schemes.s": auction(max_price=0)},
    "grant": {"schemes.s": {"kind": "grant", "share": 0}},
    "no budget": {"schemes.s": {"kind": "premium", "premium": 20, "budget": 0}},
    "tax relief": {"schemes.s": {"kind": "tax_relief", "profit_rate": 0.28}},
}


@functools.cache
def unsupported(seed):
    return play(seed=seed)


@pytest.mark.parametrize("scheme", NOTHING)
def test_a_scheme_that_pays_nothing_gives_exactly_the_baseline(scheme):
    timeline = [
        {"date": "2020-05-17", "kind": "promise"},
        {"date": "2021-02-09", "kind": "enactment"},
    ]
    politics = {"schemes.s.timeline": timeline, "schemes.s.online_by": "2027-12-31"}
    for seed in SEEDS[:2]:
        baseline, run = unsupported(seed), play(NOTHING[scheme], politics, seed=seed)
        for table in ("decisions", "investments", "plant_years"):
            pd.testing.assert_frame_equal(
                getattr(run, table), getattr(baseline, table), check_exact=True
            )


@pytest.mark.parametrize(
    ("scheme", "key", "levels"),
    [
        ("premium", "schemes.s.premium", (0, 8, 16, 32)),
        ("tariff", "schemes.s.price", (40, 60, 80)),
        ("grant", "schemes.s.share", (0, 0.2, 0.4)),
        ("auction", "schemes.s.volume_gwh", (0, 40, 120)),
    ],
)
def test_more_support_builds_more(scheme, key, levels):
    built = [ordered(SCHEMES[scheme], {key: x}, seeds=SEEDS) for x in levels]
    assert (np.diff(built) > 0).all()


def test_a_larger_quota_builds_more():
    quotas = (0.0005, 0.002, 0.004)
    built = [ordered(market(quota, pricing="market"), seeds=SEEDS) for quota in quotas]
    assert (np.diff(built) > 0).all()


def test_a_deadline_causes_a_rush_before_it_and_a_slump_after_it():
    scene = STEADY | SCHEMES["premium"] | everyone(rule="real_options", capital_limit=False)
    scene |= {"end_year": 2029}
    for seed in SEEDS:
        lasting = play(scene, seed=seed, orders_until=2029)
        ending = play(scene, {"schemes.s.online_by": "2027-12-31"}, seed=seed)
        assert gwh(ending, 2027, 2027) > 1.2 * gwh(lasting, 2027, 2027)
        assert gwh(ending, 2028, 2029) < 0.8 * gwh(lasting, 2028, 2029)
        assert ending.events.kind.tolist() == ["deadline"]


def test_long_debate_delays_real_options_investors_more_than_npv_investors():
    def delay(rule, seed):
        changes = everyone(rule=rule, capital_limit=False) | {"end_year": 2036}
        enacted, debated = (
            ordered(changes, seeds=[seed], until=2031, scenario="policy-uncertainty", variant=v)
            for v in (1, 2)
        )
        return 1 - debated / enacted

    for seed in SEEDS:
        assert delay("real_options", seed) > delay("npv", seed) > 0


def test_those_who_built_on_a_broken_promise_bear_the_loss():
    for seed in SEEDS[:3]:
        kept, broken = (play(scenario="policy-uncertainty", variant=v, seed=seed) for v in (2, 3))
        plants = broken.investments.merge(broken.returns, on="license_id")
        assert (plants.promise_broken == (plants.promised_support > 0)).all()
        assert plants.support_revenue.sum() == 0
        assert not kept.returns.promise_broken.any()
        twins = plants[plants.promise_broken].merge(kept.returns, on="license_id")
        assert len(twins) > 20
        assert (twins.realized_return_x < twins.realized_return_y)[
            twins.realized_return_x.notna()
        ].all()
        assert twins.years_short_x.sum() > twins.years_short_y.sum()


def test_each_type_values_a_promise_by_its_credibility():
    promise = {"schemes.s.timeline": [{"date": "2019-01-01", "kind": "promise"}]}
    beliefs = {
        "investors.professional.credibility": 0.8,
        "investors.non_professional.credibility": 0,
    }
    scene = SCHEMES["premium"] | FIXED | {"schemes.s.starts": "2020-01-01"}
    law, promised = play(scene), play(scene, promise, beliefs)
    first = [run.decisions.groupby("license_id").support_value.first() for run in (promised, law)]
    share = (first[0] / first[1]).groupby(law.licenses.set_index("license_id").investor_type)
    assert share.mean().to_dict() == pytest.approx({"professional": 0.8, "non_professional": 0})


def test_the_risk_of_withdrawal_for_new_plants_speeds_investors_up():
    scene = STEADY | SCHEMES["premium"] | everyone(rule="real_options", capital_limit=False)
    safe = play(scene).decisions
    for risk, sign in (({}, -1), ({"retroactive": True}, 1)):
        risky = play(scene, {"schemes.s.risk": {"withdrawal_rate": 0.15} | risk}).decisions
        both = safe.merge(risky, on=["date", "license_id"])
        if sign < 0:
            assert both.subsidy_trigger_y.mean() < 0.95 * both.subsidy_trigger_x.mean()
        else:
            paid = both.query("support_value_y > 0")
            assert (paid.support_value_y < 0.5 * paid.support_value_x).all()


def yearly_price(run):
    return run.market_days.groupby(run.market_days.date.dt.year).certificate_price.mean()


@pytest.mark.parametrize("seed", SEEDS)
def test_norway_builds_about_what_it_did_and_more_than_without_support(seed):
    assert 4000 < gwh(norway(seed), last=2018) < 9000  # the register has 6,228 GWh
    without = play(scenario="norway-no-support", seed=seed, orders_until=2021)
    assert gwh(norway(seed), last=2021) > gwh(without, last=2021)


@pytest.mark.parametrize("seed", SEEDS)
def test_norways_certificate_price_moves_against_the_bank_and_collapses(seed):
    days = norway(seed).market_days.query("date >= '2012-01-01'")
    assert days.certificate_price.between(0, days.penalty_price).all()
    assert days.certificate_price.corr(days.certificate_bank) < -0.3
    early = days[days.date < "2024-01-01"]
    assert early.certificate_price.corr(early.certificate_bank) < 0
    prices = yearly_price(norway(seed))
    assert 12 < prices.loc[2012:2016].mean() < 28
    assert prices[2023] < 5


@pytest.mark.parametrize("seed", SEEDS)
def test_with_flat_wind_costs_it_does_not(seed):
    flat = {"end_year": 2023, "certificates.competitors.wind.cost_decline": 0}
    assert yearly_price(play(flat, scenario="norway", seed=seed)).loc[2012:].min() > 12
