from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrosim.valuation import Budget, Component, Grant, Loan, cash_flows, net_present_value

PLAIN = Budget(100, 20, (Component(200, depreciation_years=4),), life_years=4, income_tax=0.25)


def test_caporal_appendix_1():
    budget = Budget(
        31_536, 2_628, (Component(138_000, 20),), 20, 2, sales_tax=0.1525, income_tax=0.34
    )
    flows = cash_flows(budget)
    assert flows.free_cash_flow.round().tolist() == [0, -69_000, -69_000] + [18_251] * 20
    assert (flows.depreciation[3], round(flows.income_tax[3])) == (6_900, 5_848)


def test_inflation_raises_revenue_and_cost_and_not_depreciation():
    flows = cash_flows(replace(PLAIN, inflation=0.1))
    assert flows.revenue == pytest.approx([0, 110, 121, 133.1, 146.41])
    assert flows.operating_cost == pytest.approx(flows.revenue / 5)
    assert flows.depreciation.tolist() == [0, 50, 50, 50, 50]


def test_each_component_is_written_off_and_replaced_on_its_own_terms():
    land, study = Component(7), Component(6, depreciation_years=2)
    machine = Component(12, depreciation_years=3, life_years=4, replacement_cost=30)
    flows = cash_flows(Budget(0, 0, (land, study, machine), life_years=6))
    assert flows.investment.tolist() == [25, 0, 0, 0, 30, 0, 0]
    assert flows.depreciation.tolist() == [0, 7, 7, 4, 0, 10, 20]


def test_a_replacement_costs_its_own_years_price_and_none_falls_in_the_last_year():
    flows = cash_flows(Budget(0, 0, (Component(100, life_years=2),), life_years=4, inflation=0.1))
    assert flows.investment == pytest.approx([100, 0, 121, 0, 0])


def test_a_loss_is_credited_or_carried_forward():
    budget = replace(PLAIN, revenue=np.array([30.0, 90, 130, 50]))  # profit -40, 20, 60, -20
    assert cash_flows(budget).income_tax.tolist() == [0, -10, 5, 15, -5]
    assert cash_flows(replace(budget, carry_losses=True)).income_tax.tolist() == [0, 0, 0, 10, 0]


def test_the_loan_and_grant_of_santos_section_2_2():
    loan, grant = Loan(290_500, 0.065, 10), Grant(332_000, 182_000, years=9, grace_years=3)
    flows = cash_flows(Budget(1e5, 0, (Component(830_000),), 12, loans=(loan,), grant=grant))
    payment = 290_500 * 0.065 / (1 - 1.065**-10)
    assert (flows.interest - flows.loans)[1:] == pytest.approx([payment] * 10 + [0, 0])
    assert flows.grant == pytest.approx([332_000, 0, 0, 0] + [-182_000 / 6] * 6 + [0] * 3)
    assert flows.equity_cash_flow[0] == -0.25 * 830_000


@given(st.floats(0, 0.2), st.integers(0, 3), st.integers(0, 3), st.booleans())
def test_a_loan_is_worth_nothing_at_its_own_rate_after_tax(rate, building, grace, annuity):
    loans = (Loan(150, rate, 4, grace, annuity),)
    flows = cash_flows(replace(PLAIN, construction_years=building, loans=loans))
    financing = flows.equity_cash_flow - flows.free_cash_flow
    assert financing[min(building, 1)] == pytest.approx(150 / max(building, 1))
    assert net_present_value(financing, 0.75 * rate) == pytest.approx(0, abs=1e-9)


def test_many_projects_in_one_call():
    together = cash_flows(replace(PLAIN, revenue=np.array([[100.0], [10.0]]), carry_losses=True))
    assert together.free_cash_flow.tolist() == [[-200] + [72.5] * 4, [-200] + [-10] * 4]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cash_flows(replace(PLAIN, loans=(Loan(1, 0.1, 5),))), "outlasts"),
        (lambda: cash_flows(replace(PLAIN, revenue=np.ones(3))), "each of the 4 years"),
        (lambda: replace(PLAIN, income_tax=25), "income_tax"),
        (lambda: Loan(1, 0.1, 3, grace_years=3), "nothing is ever repaid"),
        (lambda: Grant(1, repayable=2), "cannot exceed"),
        (lambda: Component(1, depreciation_years=0), "depreciation_years"),
    ],
)
def test_meaningless_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
