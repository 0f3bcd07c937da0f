from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest

import hydrosim
from hydrosim.markets.certificate_price import Entry, Forecast, market_price
from hydrosim.markets.certificates import CertificateMarket, expected_certificates
from hydrosim.markets.competitors import CostCurve, Technology
from hydrosim.markets.ledger import Ledger
from hydrosim.markets.quotas import Quotas
from hydrosim.markets.settings import CertificateSettings, Competitor
from hydrosim.numerics.days import new_year
from hydrosim.numerics.streams import Streams
from hydrosim.simulation.model import HydroModel
from tests.scenes import TOY, market, play

SETTINGS = CertificateSettings(bank_sensitivity=0.5, normal_bank_years=1)
# 100 certificates are missing. A plant earns for 10 years, so 10 of the 40 on offer are needed.
FORECAST = Forecast(20, 400, 280, 20, 20, 20, Entry([0, 40], [50, 90], 10, 10))


def spot(forecast=FORECAST, news=0, power_price=35, penalty=100):
    return market_price(SETTINGS, forecast, news, power_price, penalty)[0]


def test_the_price_is_the_marginal_entrants_cost_less_the_power_price():
    assert spot() == pytest.approx(60 - 35)
    assert spot(power_price=70) == pytest.approx(0)


def test_an_entrant_with_half_the_years_needs_twice_the_price():
    late = replace(FORECAST, entry=Entry([0, 80], [50, 90], 5, 10))
    assert spot(late) == pytest.approx(2 * (60 - 35))


def test_it_falls_as_the_bank_grows_and_to_zero_in_a_sure_surplus():
    assert spot(news=20) == pytest.approx((58 - 35) * np.exp(-0.5))
    assert spot(replace(FORECAST, supply=500)) == pytest.approx(0, abs=1e-6)


def test_it_rises_to_the_penalty_when_the_bank_will_run_out():
    short = replace(FORECAST, surplus=0, near_supply=10)
    price, long_run = market_price(SETTINGS, short, 0, 35, penalty=70)
    assert price == pytest.approx(70)
    assert long_run == pytest.approx((62 - 35) * np.exp(0.5))


def test_the_ledger_banks_a_surplus_and_fines_a_shortfall():
    ledger = Ledger(CertificateSettings(opening_bank_twh=1e-5))
    for _ in range(365):
        ledger.post(2020, issued=2, owed=1, price=20)
    assert astuple(ledger.cancel(2020)) == pytest.approx((2020, 10, 730, 365, 365, 0, 375, 20, 30))
    for day in range(365):
        ledger.post(2021, issued=3 if day < 73 else 1, owed=3, price=50 if day < 73 else 15)
    mean = (219 * 50 + 292 * 15) / 511
    expected = (2021, 375, 511, 1095, 886, 209, 0, mean, 1.5 * mean)
    assert astuple(ledger.cancel(2021)) == pytest.approx(expected, rel=1e-3)
    assert ledger.surplus == pytest.approx(0)


def test_plants_are_expected_to_earn_on_the_days_that_they_are_certified():
    mwh, first, stop = np.full(3, 365.25), np.array([0, 15, 30]), np.array([12, 99, 99])
    assert expected_certificates(mwh * [1, 10, 100], first, stop, 10, 20) == pytest.approx(2 + 50)


def test_a_quota_table_is_unknown_until_it_is_law():
    tables = {"2019-01-01": {2020: 0.1, 2021: 0.1}, "2020-06-01": {2021: 0.3}}
    buyers = {"b": {"consumption_twh": 10, "quota": tables}}
    settings = CertificateSettings.model_validate({"buyers": buyers, "quota_scale": 2})
    quotas = Quotas(settings, range(2020, 2023), Streams(0, 0))
    quotas.publish(new_year(2020))
    assert quotas.expected.tolist() == [2e6, 2e6, 0]
    quotas.publish(new_year(2021))
    assert quotas.expected.tolist() == [2e6, 6e6, 0]
    assert 0 < abs(quotas.actual[1] / 6e6 - 1) < 0.1


def test_competitors_climb_a_falling_cost_curve_at_a_limited_pace():
    wind = Technology(
        Competitor(
            potential_twh=12,
            lowest_cost=60,
            highest_cost=90,
            cost_year=2010,
            cost_decline=0.1,
            fastest_entry=1,
        )
    )
    assert wind.order(new_year(2010), income=59) == 0
    assert wind.order(new_year(2010), income=61) == pytest.approx(0.4e6)
    assert wind.order(new_year(2010), income=500) == pytest.approx(1e6)
    fallen = np.exp(-0.5)
    assert astuple(wind.curve(new_year(2015))) == pytest.approx(
        (63.5 * fallen, 90 * fallen, 10.6e6)
    )


def test_a_line_through_evenly_spread_costs_is_their_range():
    curve = CostCurve.through(np.linspace(40, 60, 2001), np.ones(2001))
    assert astuple(curve) == pytest.approx((40, 60, 2001), abs=0.02)


def test_a_regulator_takes_up_a_surplus_and_so_holds_up_the_price():
    glut = market(pricing="market", quota=0.001, last=2032, other_supply_twh=0.2)
    rule = {"dates": ["2023-06-01"], "over_years": 9}
    idle, active = play(glut), play(glut, {"certificates.review": rule})
    assert active.events.kind.tolist() == ["quota_review"]
    left = [run.certificate_years.closing_bank.iloc[-1] for run in (idle, active)]
    assert left[1] < left[0] / 2
    assert active.market_days.certificate_price.mean() > idle.market_days.certificate_price.mean()


def test_a_regulator_asks_for_no_certificate_before_it_is_issued():
    """A surplus of 1 TWh a year for 21 years is not owed within two."""
    glut = market(pricing="market", quota=0.01, other_supply_twh=2, supply_spread=0)
    rule = {"dates": ["2022-06-01"], "over_years": 2, "margin_twh": 1}
    changes = {"certificates.review": rule, "certificates.consumption_spread": 0}
    years = play(glut, changes, {"licenses.count": 1}).certificate_years.set_index("year")
    assert years.shortfall.sum() == 0
    assert years.closing_bank[2024] == pytest.approx(1e6, rel=0.05)


def test_a_market_in_balance_is_priced_by_its_last_entrant_and_not_by_licenses_passed_over():
    wind = {"potential_twh": 4, "lowest_cost": 60, "highest_cost": 80, "cost_year": 2020}
    quota = dict.fromkeys(range(2020, 2024), 0) | dict.fromkeys(range(2024, 2041), 0.02)
    calm = {"consumption_spread": 0, "supply_spread": 0, "bank_sensitivity": 0}
    scheme = market(pricing="market", competitors={"wind": wind}, **calm)
    blocked = {"licenses.count": 10, "licenses.grid.share": 1, "licenses.cost_spread": 0.6}
    still = {"power.volatility": 0, "power.drift": 0, "certificates.buyers.all.quota": quota}
    run = play(scheme, blocked, still, {"licenses.last_grant_year": 2020, "end_year": 2026})
    last_entrant = 60 + 20 * run.years.competitors_twh.iloc[-1] / 4
    price = run.certificate_years.mean_price.iloc[-3]
    assert price == pytest.approx(last_entrant - 40, rel=0.2)


def test_a_quota_that_cannot_be_met_drives_the_price_to_the_penalty():
    run = play(market(pricing="market", quota=0.05, highest_penalty=80))
    assert (run.certificate_years.shortfall > 0).all()
    assert run.market_days.certificate_price.iloc[-1] == pytest.approx(80)


def test_a_replayed_price_turns_random_with_its_correlation():
    run = play(market(price={2020: 10, 2022: 30}, correlation=-0.5))
    days = run.market_days.set_index("date")
    assert days.certificate_price["2021-07-02"] == pytest.approx(20, abs=0.05)
    moves = np.log(days.loc["2023":, ["certificate_price", "long_term_price"]]).diff()
    assert moves.corr().iloc[0, 1] == pytest.approx(-0.5, abs=0.04)


def test_a_market_that_opens_on_a_quiet_day_looks_ahead_with_that_days_news(monkeypatch):
    scene = market(pricing="market") | {"schemes.s.starts": "2020-02-17"}
    model, days = HydroModel(hydrosim.load(TOY, scene)), []
    look_ahead = CertificateMarket.look_ahead

    def noting(self, today, *rest):
        days.append((today, model._world.published().today))
        look_ahead(self, today, *rest)

    monkeypatch.setattr(CertificateMarket, "look_ahead", noting)
    model.step()
    assert days[0] == (new_year(2020) + 47,) * 2


def test_a_market_that_closes_on_a_quiet_day_trades_until_then_and_no_longer():
    days = play(market(price=15), {"schemes.s.ends": "2026-02-17", "end_year": 2026}).market_days
    traded = days.date[days.certificate_price > 0]
    assert (traded.iloc[-1], len(traded)) == (pd.Timestamp("2026-02-17"), 6 * 365 + 2 + 48)


def test_competing_supply_lowers_the_power_price():
    wind = {"potential_twh": 10, "lowest_cost": 1, "highest_cost": 2, "cost_year": 2020}
    scheme = market(competitors={"wind": wind}) | {"licenses.count": 1}
    flat, lower = (play(scheme, {"power.supply_effect": effect}) for effect in (0, 0.01))
    assert lower.years.competitors_twh.iloc[-1] == pytest.approx(10)
    ratio = lower.years.long_term_price / flat.years.long_term_price
    assert ratio.iloc[-1] == pytest.approx(np.exp(-0.1), abs=0.001)
