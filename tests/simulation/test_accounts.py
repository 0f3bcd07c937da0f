"""What investors expect in closed form is what the yearly accounts pay, when nothing is random."""

import numpy as np
import pandas as pd
import pytest

from tests.scenes import FIXED, SCHEMES, everyone, license_table, market, play

RATE = 0.05


def scene(tmp_path, capacity_mw=6.0, cost=300):
    table = license_table(tmp_path, ("a", "", "2020-07-02", capacity_mw, 4 * capacity_mw, cost))
    return table | FIXED | everyone(rule="npv", return_premium=0) | {"end_year": 2064}


def present_value(run, column):
    """Each year's amount, discounted evenly over the days of it on which the plant is paid."""
    plant = run.investments.iloc[0]
    days = run.market_days[run.market_days.production_mwh > 0].date
    discount = np.exp(-RATE * ((days - plant.decided_date).dt.days + 0.5) / 365.25)
    amounts = run.plant_years.set_index("year").eval(column)
    return (amounts * discount.groupby(days.dt.year).mean()).sum()


@pytest.mark.parametrize("capacity_mw", [2, 6], ids=["below the threshold", "with rent tax"])
def test_the_closed_form_npv_is_the_accounts_discounted(tmp_path, capacity_mw):
    run = play(scene(tmp_path, capacity_mw))
    plant, years = run.investments.iloc[0], run.plant_years
    realized = present_value(run, "power_revenue - maintenance - tax") - plant.capex
    assert realized == pytest.approx(plant.npv, abs=0.0005 * plant.capex)
    assert (years.rent_tax.abs().sum() > 0) == (capacity_mw == 6)
    assert (years.natural_resource_tax.sum() > 0) == (capacity_mw == 6)


def test_a_years_taxes_by_hand(tmp_path):
    flat = {"power.drift": 0, "inflation": 0, "licenses.cost_growth": 0, "plants.build_years": 0.42}
    year = play(scene(tmp_path, cost=200), flat).plant_years.set_index("year").loc[2031]
    mwh, capex = (
        24_000 * 365 / 365.25,
        200 * 24_000 * 365 / 365.25,
    )  # the plant is 10 to 11 years old
    earnings = (40 - 9) * mwh - capex / 40
    interest = 0.045 * 0.75 * capex * (1 - 10.5 / 20)
    property_tax = 0.007 * 330 * mwh
    expected = {
        "natural_resource_tax": 1.625 * mwh,
        "profit_tax": 0.28 * (earnings - interest) - 1.625 * mwh,
        "property_tax": property_tax,
        "rent_tax": 0.30 * (earnings - property_tax - 0.02 * capex * (1 - 10.5 / 40)),
        "debt_service": interest + 0.75 * capex / 20,
    }
    assert year[list(expected)].to_dict() == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_each_schemes_terms_are_its_payments_discounted(tmp_path, scheme):
    changes = SCHEMES[scheme] | {"certificates.drift": 0.01}
    if "auction" in scheme:
        changes |= {"schemes.s.rounds": ["2020-08-01"], "schemes.s.penalty": 0}
    if scheme == "grant":  # it comes online on 30 December, so the year's sum has a known date
        changes |= {"plants.build_years": 1.413}
    # Too dear to build without support, where it takes that to make its owner bid.
    run = play(scene(tmp_path, cost=600 if "auction" in scheme else 300), changes)
    plant = run.investments.iloc[0]
    assert plant.expected_support > 0.02 * plant.capex
    realized = present_value(run, "power_revenue + support_revenue - maintenance - tax")
    assert realized - plant.capex == pytest.approx(plant.npv, abs=0.01 * plant.expected_support)


def test_stacked_schemes_add_up_in_value_and_in_payments(tmp_path):
    parts = [market(price=15), SCHEMES["premium"], SCHEMES["grant"], SCHEMES["cfd"]]
    stack = parts[0] | {f"schemes.s{n}": part["schemes.s"] for n, part in enumerate(parts[1:])}
    alone, together = [play(scene(tmp_path), part) for part in parts], play(scene(tmp_path), stack)
    unsupported = play(scene(tmp_path)).investments.npv.sum()
    for total in (
        lambda run: run.investments.expected_support.sum(),
        lambda run: run.plant_years.support_revenue.sum(),
        lambda run: run.investments.npv.sum() - unsupported,
    ):
        assert total(together) == pytest.approx(sum(map(total, alone)))


@pytest.mark.parametrize("scheme", ["premium auction", "auction"])
@pytest.mark.parametrize("end_year", [2028, 2064])
def test_a_plant_that_just_breaks_even_earns_its_required_return(tmp_path, scheme, end_year):
    bid = {"schemes.s.rounds": ["2020-08-01"], "schemes.s.penalty": 0, "end_year": end_year}
    run = play(scene(tmp_path, cost=600), SCHEMES[scheme], bid)
    assert run.investments.npv[0] == pytest.approx(0, abs=0.002 * run.investments.capex[0])
    assert run.returns.realized_return[0] == pytest.approx(RATE, abs=0.0003)


def test_debt_cover_is_cash_flow_over_debt_service(tmp_path):
    run = play(scene(tmp_path, capacity_mw=2, cost=490))
    years = run.plant_years.query("debt_service > 0")
    cash = years.power_revenue - years.maintenance - years.tax
    returns = run.returns.iloc[0]
    assert returns.debt_cover == pytest.approx(cash.sum() / years.debt_service.sum())
    assert 0 < returns.years_short == (cash < years.debt_service)[1:].sum()


def test_a_grant_is_paid_once_when_the_plant_comes_online(tmp_path):
    run = play(scene(tmp_path), SCHEMES["grant"])
    paid = run.support_years.query("paid > 0")
    expected = [2022, "state", pytest.approx(0.3 * run.investments.capex[0])]
    assert paid[["year", "payer", "paid"]].to_numpy().tolist() == [expected]
    assert run.investments.online_date[0] == pd.Timestamp("2022-01-31")
