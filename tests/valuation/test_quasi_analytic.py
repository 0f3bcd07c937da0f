import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrosim.valuation import Beliefs, PresentValues, npv_rule, quasi_analytic_rule

THESIS = Beliefs(0.05, 0.025, 0.15, 0.025, 0.15, correlation=-0.5)
drifts, volatilities = st.floats(-0.05, 0.045), st.sampled_from([0, 0.02, 0.15, 0.6])
any_beliefs = st.builds(
    Beliefs,
    st.just(0.05),
    drifts,
    volatilities,
    drifts,
    volatilities,
    st.sampled_from([-1, -0.5, 0, 1]),
)


def thesis_trigger(x, cost, beliefs):
    """Eq. 3.15 to 3.19 as printed."""
    σp, σs, ρ = beliefs.power_volatility, beliefs.subsidy_volatility, beliefs.correlation
    eta = (cost - x) / x
    a = (σp**2 + σs**2 * eta**2) / 2 + σp * σs * ρ * eta
    b = (σs**2 * eta - σp**2) / 2 + σp * σs * ρ + beliefs.power_drift + beliefs.subsidy_drift * eta
    c = beliefs.subsidy_drift - beliefs.discount_rate
    beta = (-b + math.sqrt(b**2 - 4 * a * c)) / (2 * a)
    return max((beta * eta + 1) / (beta * (eta + 1)) * cost, 0)


@pytest.mark.parametrize("beliefs", [THESIS, Beliefs(0.08, 0.05, 0.1, -0.01, 0.3, 0.4)])
def test_trigger_is_the_thesis_quadratic(beliefs):
    powers = np.linspace(20, 2500, 40)
    found = quasi_analytic_rule(PresentValues(powers, 0.0, 500.0), beliefs).subsidy_trigger
    assert found == pytest.approx([thesis_trigger(x, 500, beliefs) for x in powers])


@pytest.mark.parametrize(("x", "y"), [(1.0, 0.0), (0.0, 1.0)])
def test_one_price_alone_is_the_textbook_option(x, y):
    # Dixit and Pindyck (1994), Section 5.4: r = δ = 4% and σ = 20% give V* = 2 and F = V²/4.
    beliefs = Beliefs(0.04, 0.0, 0.2, 0.0, 0.2, correlation=0.3)
    scale = np.array([0.0, 1.0, 1.99, 2.01])
    decision = quasi_analytic_rule(PresentValues(x * scale, y * scale, 1.0), beliefs)
    assert decision.invest.tolist() == [False, False, False, True]
    assert decision.option_value == pytest.approx([0, 0.25, 1.99**2 / 4, 1.01])


@pytest.mark.parametrize(("drift", "multiple"), [(0.025, 2.0), (0.0, 1.0), (-0.02, 1.0)])
def test_without_volatility_it_invests_when_the_yield_pays_the_interest(drift, multiple):
    decision = quasi_analytic_rule(
        PresentValues(30.0, 0.0, 100.0), Beliefs(0.05, drift, 0, drift, 0)
    )
    assert decision.subsidy_trigger == pytest.approx(100 * multiple - 30)


@given(any_beliefs)
def test_value_and_decision_agree_with_the_trigger(beliefs):
    values = PresentValues(*np.meshgrid(np.linspace(0, 9, 38), np.linspace(0, 7, 30)), 1.0)
    decision = quasi_analytic_rule(values, beliefs)
    assert np.all(decision.option_value >= np.maximum(values.npv, 0) - 1e-9)
    assert np.all(decision.subsidy_trigger >= npv_rule(values).subsidy_trigger - 1e-9)
    assert np.array_equal(decision.invest, values.subsidy >= decision.subsidy_trigger)


@pytest.mark.parametrize("cost", [0.0, -50.0])
def test_a_project_without_net_cost_is_built_at_once(cost):
    decision = quasi_analytic_rule(PresentValues(np.array([0.0, 10.0]), 0.0, cost), THESIS)
    assert decision.invest.all()
    assert decision.option_value.tolist() == [-cost, 10 - cost]
    assert decision.subsidy_trigger.tolist() == [0, 0]


@pytest.mark.parametrize(
    "change", [{"power_drift": 0.05}, {"subsidy_drift": 0.06}, {"discount_rate": 0}]
)
def test_no_trigger_exists_unless_the_rate_is_above_the_drifts(change):
    with pytest.raises(ValueError, match="has no trigger"):
        quasi_analytic_rule(PresentValues(1.0, 1.0, 1.0), replace(THESIS, **change))


@pytest.mark.parametrize("values", [(math.nan, 1, 1), (1, -1, 1), (1, 1, math.inf)])
def test_meaningless_values_are_refused(values):
    with pytest.raises(ValueError, match="must be finite"):
        quasi_analytic_rule(PresentValues(*values), THESIS)


@pytest.mark.parametrize(
    "change", [{"correlation": 1.1}, {"power_volatility": -0.1}, {"power_drift": math.nan}]
)
def test_meaningless_beliefs_are_refused(change):
    with pytest.raises(ValueError, match=next(iter(change)).removeprefix("power_")):
        replace(THESIS, **change)
