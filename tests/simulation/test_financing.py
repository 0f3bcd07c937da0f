"""The cost of capital, and what investors expect a plant to earn."""

import numpy as np
import pytest

import hydrosim
from tests.scenes import FIXED, SCHEMES, TOY, auction, everyone, license_table, ordered, play

ON = {"financing.safe_rate": 0.01, "tax.debt_share": 0.6, "investors.expect_capture": True}
SEEDS = range(3)


def one_plant(tmp_path, *changes):
    table = license_table(tmp_path, ("a", "", "2020-07-02", 3, 12, 200))
    flat = {"power.drift": 0, "end_year": 2024} | everyone(rule="npv", return_premium=0)
    return play(table, FIXED, ON, flat, *changes).investments.iloc[0]


def test_a_merchant_plant_pays_the_weighted_cost_of_debt_and_equity(tmp_path):
    plant = one_plant(tmp_path)
    assert plant.discount_rate == pytest.approx(0.6 * 0.03 + 0.4 * 0.08)
    assert plant.debt_share == pytest.approx(0.6)


def test_with_equal_revenue_a_cfd_gets_more_debt_and_a_lower_return_than_a_premium(tmp_path):
    cfd, premium, certificates = (
        one_plant(tmp_path, scheme)
        for scheme in (
            {"schemes.s": {"kind": "cfd", "strike": 55}},
            {"schemes.s": {"kind": "premium", "premium": 15}},
            SCHEMES["certificates"],
        )
    )
    assert cfd.debt_share > premium.debt_share + 0.1 > 0.7
    assert cfd.discount_rate < premium.discount_rate - 0.005 < 0.045
    assert cfd.npv > premium.npv > certificates.npv
    assert (certificates.debt_share, certificates.discount_rate) == pytest.approx((0.6, 0.05))


def test_fixed_revenue_is_discounted_at_the_lenders_rate(tmp_path):
    untaxed = {"tax.profit_rate": 0, "plants.build_years": 2}
    plant = one_plant(tmp_path, untaxed, {"schemes.s": {"kind": "premium", "premium": 15}})
    annuity = (np.exp(-0.03 * 2) - np.exp(-0.03 * 17)) / 0.03
    assert plant.expected_support == pytest.approx(15 * 12_000 * annuity, rel=1e-3)


def test_dearer_debt_builds_less_and_without_financing_a_note_says_what_the_key_does():
    built = [ordered(ON, {"tax.debt_rate": rate}, seeds=SEEDS) for rate in (0.0, 0.04, 0.10)]
    assert built[0] > built[1] > built[2]
    assert "deduct" in "".join(hydrosim.load(TOY, {"tax.debt_rate": 0.1}).notes)
    assert not hydrosim.load(TOY, ON | {"tax.debt_rate": 0.1}).notes


def test_bidders_for_a_cfd_pass_on_their_cheaper_capital():
    scene = {"schemes.s": auction(), "tax.debt_share": 0.6, "licenses.count": 200} | everyone(
        rule="npv"
    )
    plain, financed = play(scene).bids, play(scene, {"financing.safe_rate": 0.01}).bids
    both = plain.merge(financed, on=["date", "license_id"])
    assert len(both) > 10
    assert (both.bid_y < both.bid_x).all()


@pytest.mark.parametrize(
    ("key", "worse", "better"),
    [("power.season", 0.5, 0.0), ("rivers.trend", -0.02, 0.02), ("power.wet_effect", 1.5, 0.0)],
)
def test_what_cuts_a_plants_earnings_cuts_what_is_built(key, worse, better):
    built = [ordered(ON, {key: x}, seeds=SEEDS) for x in (worse, better)]
    assert built[0] < 0.95 * built[1]


@pytest.mark.parametrize(
    "changes",
    [{}, {"rivers.trend": -0.01}, {"reservoirs": {"share": 1, "upgrades": {}}}, SCHEMES["tariff"]],
    ids=["run of river", "drying", "reservoirs", "tariff"],
)
def test_where_prices_are_calm_investors_earn_what_they_expected(changes):
    """Weather and spot prices stay random. Only their level is calm."""
    calm = {"power.volatility": 0, "power.season": 0.3, "end_year": 2065, "licenses.count": 20}
    calm |= {
        "licenses.last_grant_year": 2020,
        "power.level": 70,
        "licenses.area_shares": {"NO2": 1},
    }
    calm |= everyone(rule="npv", return_premium=0, capital_limit=False)

    def surprise(expect_capture, seed):
        run = play(calm, changes, {"investors.expect_capture": expect_capture}, seed=seed)
        rows = run.plant_years.merge(run.investments, on="license_id")
        when = rows.decided_date.dt.year + rows.decided_date.dt.day_of_year / 365.25
        cash = rows.eval("power_revenue + support_revenue - maintenance - tax")
        earned = (cash * np.exp(-0.05 * (rows.year + 0.5 - when))).sum()
        return earned / (run.investments.npv + run.investments.capex).sum() - 1

    assert np.mean([surprise(True, seed) for seed in SEEDS]) == pytest.approx(0, abs=0.025)
    if not changes:
        assert surprise(False, 0) < -0.1


def test_a_plant_keeps_the_interest_of_the_year_that_it_was_ordered_in(tmp_path):
    table = license_table(tmp_path, ("a", "", "2020-07-02", 3, 12, 200)) | everyone(rule="npv")
    steady, rising = (
        play(table, ON, {"financing.safe_rate": rate}).plant_years
        for rate in (0.01, {2020: 0.01, 2024: 0.06})
    )
    assert steady.debt_service.tolist() == rising.debt_service.tolist()
