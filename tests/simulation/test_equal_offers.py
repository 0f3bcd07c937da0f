"""Two ways to write the same cash flows give the same decisions, and more is never worth less."""

import functools
from itertools import pairwise

import numpy as np
import pytest

from tests.scenes import FIXED, SCHEMES, everyone, gwh, market, ordered, play

RULES = "npv", "real_options", "quasi_analytic"
SHORT = {"end_year": 2024, "licenses.count": 100, "licenses.waiting_at_start": 0.6}
# A threshold is itself a size that investors weigh. With these costs, only tax makes one better.
LINEAR = {"plants.size_choice.cost_elasticity": 1}
UNTAXED = {
    "tax.profit_rate": 0,
    "tax.rent_rate": 0,
    "tax.property_rate": 0,
    "plants.build_years": 0,
}


def scheme(name="s", **terms):
    return {f"schemes.{name}": terms}


def relief(**rates):
    return scheme(kind="tax_relief", duration_years=41, **rates)


def costs(factor):
    return {
        "licenses.professional_cost": 600 * factor,
        "licenses.non_professional_cost": 550 * factor,
    }


SAME = {
    "profit tax refunded": ({"tax.profit_rate": 0}, relief(profit_rate=0)),
    "profit tax halved": ({"tax.profit_rate": 0.14}, relief(profit_rate=0.14)),
    "property tax refunded": ({"tax.property_rate": 0}, relief(property_rate=0)),
    "rent tax refunded": (FIXED | {"tax.rent_rate": 0}, FIXED | relief(rent_rate=0)),
    "tax raised by a reform": ({"tax.profit_rate": 0.4}, {"reforms.r.profit_rate": 0.4}),
    "tax cut by a reform": ({"tax.profit_rate": 0.1}, {"reforms.r.profit_rate": 0.1}),
    "threshold": (
        LINEAR | {"tax.rent_threshold_mva": 1.5},
        LINEAR | {"reforms.r.rent_threshold_mva": 1.5},
    ),
    "two premiums": (
        scheme(kind="premium", premium=15),
        scheme(kind="premium", premium=9) | scheme("t", kind="premium", premium=6),
    ),
    "a band": (
        scheme(kind="premium", premium=15),
        scheme(kind="premium", premium=5, bands=[{"number": 3}]),
    ),
    "tariff and cfd": (scheme(kind="tariff", price=65), scheme(kind="cfd", strike=65)),
    "fixed certificates": (
        scheme(kind="premium", premium=15),
        market(price=15, volatility=0, last=2070),
    ),
    "loan and guarantee": (
        scheme(kind="loan", share=0.7, interest_rate=0.015),
        scheme(kind="loan", share=0.7, rate_cut=0.03),
    ),
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("pair", SAME)
def test_the_same_cash_flows_build_the_same(pair, rule):
    one, other = (
        play(SHORT, everyone(rule=rule), each, {"power.level": 48}, orders_until=2024)
        for each in SAME[pair]
    )
    assert gwh(one) > 0
    columns = ["license_id", "decided_date", "capacity_mw"]
    assert one.investments[columns].equals(other.investments[columns])
    np.testing.assert_allclose(one.investments.npv, other.investments.npv, rtol=1e-3, atol=300)


@pytest.mark.parametrize("rule", RULES[:2])
def test_a_grant_builds_what_as_much_lower_a_cost_does(rule):
    scene = SHORT | UNTAXED | FIXED | everyone(rule=rule, capital_limit=False)
    scene |= {"investors.expected_cost_growth": 0}
    cheaper, granted = (
        ordered(scene, each, seeds=range(4))
        for each in (costs(0.7), scheme(kind="grant", share=0.3))
    )
    assert granted == pytest.approx(cheaper, rel=0.02)  # the rule's grid differs between them


CUT = [{"number": 1, "online_by": "2023-12-31"}, {"number": 0.8}]
LADDERS = {
    **{name: [{}, terms] for name, terms in SCHEMES.items()},
    "a loan": [{}, *(scheme(kind="loan", share=0.7, interest_rate=r) for r in (0.03, 0.0))],
    "a step": [
        scheme(kind="tariff", price=60),
        scheme(kind="tariff", price=75, bands=CUT),
        scheme(kind="tariff", price=75),
    ],
    "a tax in doubt": [
        {"reforms.r.profit_rate": 0.5},
        {
            "reforms.r": {
                "profit_rate": 0.5,
                "timeline": [{"date": "2019-01-01", "kind": "promise"}],
            }
        },
        {},
    ],
    "a windfall tax": [{"reforms.r": {"price_rate": 0.5, "price_threshold": p}} for p in (40, 80)],
}


def first_reviews(rule, *changes):
    scene = SHORT | everyone(rule=rule, capital_limit=False) | {"end_year": 2020}
    return play(scene, *changes).decisions.groupby("license_id").first()


unsupported = functools.cache(first_reviews)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("ladder", LADDERS)
def test_a_better_offer_never_makes_a_license_worth_less(ladder, rule):
    first = [first_reviews(rule, each) if each else unsupported(rule) for each in LADDERS[ladder]]
    for worse, better in pairwise(first):
        slack = 0.005 * worse.net_cost.abs()  # the coarse grid's error at a kink
        assert (better.npv >= worse.npv - 1)[better.chosen_mw == worse.chosen_mw].all()
        if rule != "quasi_analytic":  # the thesis's formula is not optimal, and can lose by it
            assert (better.option_value >= worse.option_value - slack)[worse.npv.notna()].all()
