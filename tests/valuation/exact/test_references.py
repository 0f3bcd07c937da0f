"""The exact rule against published figures, closed forms and QuantLib."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from hydrosim.valuation import Beliefs, PolicyRisk, PresentValues, exact_rule

# Nygård (2013), Table 3.2. The expected figures come from an independent finite-difference solve
# on 600 × 600 nodes, and for licenses that expire from QuantLib.
THESIS = Beliefs(0.05, 0.025, 0.15, 0.025, 0.15, correlation=-0.5)
POWER_FACTOR, SUBSIDY_FACTOR, COST = 25.285, 11.521, 577.563


def thesis_plant(power_price, subsidy_price):
    return PresentValues(power_price * POWER_FACTOR, subsidy_price * SUBSIDY_FACTOR, COST)


def perpetual_call(value, cost, rate, drift, volatility):
    """The value and the trigger, from Dixit and Pindyck (1994), Chapter 5."""
    beta = max(np.roots([volatility**2 / 2, drift - volatility**2 / 2, -rate]))
    trigger = cost * beta / (beta - 1)
    waiting = (trigger - cost) * (value / trigger) ** beta
    return np.where(value < trigger, waiting, value - cost), trigger


def american_call(value, cost, years, rate, drift, volatility):
    """By QuantLib's fixed-point engine, which is good to many digits."""
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    payout, interest = (ql.FlatForward(today, r, days) for r in (rate - drift, rate))
    process = ql.BlackScholesMertonProcess(
        ql.makeQuoteHandle(value),
        ql.YieldTermStructureHandle(payout),
        ql.YieldTermStructureHandle(interest),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), volatility, days)
        ),
    )
    exercise = ql.AmericanExercise(today, today + round(365 * years))
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, cost), exercise)
    option.setPricingEngine(ql.QdFpAmericanEngine(process))
    return option.NPV()


@pytest.mark.parametrize("grid", ["fine", "coarse"])
@pytest.mark.parametrize(
    ("prices", "years", "expected"),
    [
        ((34, 23), np.inf, 561.0),
        ((20, 20), np.inf, 265.5),
        ((20, 20), 5, 200.99),
        ((20, 20), 10, 226.60),
        ((15, 10), 10, 66.38),
    ],
)
def test_option_values_of_the_thesis_plant(prices, years, expected, grid):
    decision = exact_rule(thesis_plant(*prices), THESIS, license_years=years, grid=grid)
    assert decision.option_value == pytest.approx(expected, rel=0.0005)
    assert decision.invest is False


@pytest.mark.parametrize("grid", ["fine", "coarse"])
def test_triggers_of_the_thesis_plant(grid):
    plants = thesis_plant(np.array([5, 10, 20, 30, 34, 40, 50]), 0)
    triggers = exact_rule(plants, THESIS, grid=grid).subsidy_trigger / SUBSIDY_FACTOR
    expected = [114.1, 96.5, 68.2, 45.9, 38.3, 28.1, 13.4]
    if grid == "fine":
        assert triggers == pytest.approx(expected, rel=0.02, abs=0.4)
    else:
        assert triggers == pytest.approx(expected, abs=0.01 * COST / SUBSIDY_FACTOR)


@pytest.mark.parametrize(("volatility", "expected"), [(0.05, 37.4), (0.15, 38.3), (0.25, 42.9)])
def test_subsidy_volatility_raises_the_trigger(volatility, expected):
    decision = exact_rule(thesis_plant(34, 0), replace(THESIS, subsidy_volatility=volatility))
    assert decision.subsidy_trigger / SUBSIDY_FACTOR == pytest.approx(expected, rel=0.02, abs=0.4)


# By `quantlib_limit` of benchmarks/exact_rule.py and QuantLib 1.44, which takes seconds.
BY_QUANTLIB = [21.24476, 38.94639, 10.43852, 21.11959, 28.00106, 4.188561, 19.98291, 22.34572]


@pytest.mark.parametrize(("seed", "expected"), list(enumerate(BY_QUANTLIB)))
def test_random_licenses_agree_with_quantlib(seed, expected):
    uniform = np.random.default_rng(seed).uniform
    beliefs = Beliefs(
        discount_rate=uniform(0.02, 0.1),
        power_drift=uniform(-0.03, 0.04),
        power_volatility=uniform(0.08, 0.35),
        subsidy_drift=uniform(-0.05, 0.04),
        subsidy_volatility=uniform(0.05, 0.35),
        correlation=uniform(-0.8, 0.8),
    )
    project = PresentValues(uniform(60, 100), uniform(15, 45), 100.0)
    years = int(uniform(1, 16))
    value = exact_rule(project, beliefs, license_years=years).option_value
    assert value == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("years", [1, 4, 10, 25])
@pytest.mark.parametrize(("power", "subsidy"), [(90, 10), (70, 30), (45, 60), (110, 20)])
def test_a_fixed_grant_lowers_the_strike(power, subsidy, years):
    project = PresentValues(power, subsidy, 100.0)
    decision = exact_rule(project, Beliefs(0.06, 0.02, 0.155), license_years=years)
    expected = american_call(power, 100 - subsidy, years, 0.06, 0.02, 0.155)
    assert decision.option_value == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize(("rate", "drift"), [(0.06, 0.02), (0.03, 0.03), (0.02, 0.04), (0, 0)])
@pytest.mark.parametrize("deadline", [-1, 0, 0.5, 3, np.inf])
def test_without_subsidy_the_deadline_and_the_risk_do_not_matter(rate, drift, deadline):
    beliefs = replace(THESIS, discount_rate=rate, power_drift=drift, subsidy_drift=-0.01)
    terms = {"license_years": 8, "deadline_years": deadline, "risk": PolicyRisk(0.2)}
    decision = exact_rule(PresentValues(105.0, 0.0, 100.0), beliefs, **terms)
    assert decision.option_value == pytest.approx(
        american_call(105, 100, 8, rate, drift, 0.15), rel=0.002
    )


@pytest.mark.parametrize(
    ("rate", "drift", "volatility"),
    [(0.05, 0.025, 0.15), (0.08, -0.03, 0.1), (0.04, 0.0, 0.5), (0.03, 0.025, 0.2)],
)
def test_prices_that_move_as_one_are_one_factor(rate, drift, volatility):
    beliefs = Beliefs(rate, drift, volatility, drift, volatility, correlation=1.0)
    power, subsidy = np.array([0.0, 0.4, 0.9, 1.0]), np.array([0.8, 0.5, 0.0, 0.1])
    values, trigger = perpetual_call(power + subsidy, 1.0, rate, drift, volatility)
    decision = exact_rule(PresentValues(power, subsidy, 1.0), beliefs)
    assert decision.option_value == pytest.approx(values, rel=0.002)
    assert power + decision.subsidy_trigger == pytest.approx(trigger, rel=0.01)


def test_one_factor_is_the_limit_of_a_vanishing_subsidy():
    limit, _ = perpetual_call(1.2, 1.0, 0.05, 0.025, 0.15)
    subsidies = np.array([1e-1, 1e-2, 1e-3, 1e-6])
    values = exact_rule(PresentValues(1.2, subsidies, 1.0), THESIS).option_value
    assert (np.diff(values) < 0).all()
    assert values[-1] == pytest.approx(limit, rel=0.0005)


def test_a_perpetual_fixed_grant_has_the_one_factor_trigger():
    power = np.array([0.3, 0.8, 1.4])
    values, _ = perpetual_call(power, 1 - 0.3, 0.06, 0.02, 0.155)
    _, multiple = perpetual_call(1.0, 1.0, 0.06, 0.02, 0.155)
    decision = exact_rule(PresentValues(power, 0.3, 1.0), Beliefs(0.06, 0.02, 0.155))
    assert decision.option_value == pytest.approx(values, rel=0.002)
    assert decision.subsidy_trigger == pytest.approx(1 - power / multiple, abs=0.005)


def test_withdrawal_adds_its_hazard_to_the_rate_of_a_plant_that_lives_on_subsidy():
    value, trigger = perpetual_call(1.1, 1.0, 0.05 + 0.1, 0.025, 0.15)
    decision = exact_rule(PresentValues(0.0, 1.1, 1.0), THESIS, risk=PolicyRisk(0.1))
    assert decision.option_value == pytest.approx(value, rel=0.002)
    assert decision.subsidy_trigger == pytest.approx(trigger, abs=0.005)


def test_a_promised_subsidy_is_discounted_for_the_wait():
    """The plant is so good that it is built on enactment: F = μy/(μ+λ+r-α) - μK/(μ+λ+r)."""
    risk = PolicyRisk(withdrawal_rate=0.2, arrival_rate=0.5)
    decision = exact_rule(PresentValues(0.0, 10.0, 1.0), THESIS, risk=risk)
    assert decision.option_value == pytest.approx(0.5 * 10 / 0.725 - 0.5 / 0.75, rel=0.002)
    assert decision.subsidy_trigger == np.inf


@pytest.mark.parametrize("hazard", [0.0, 0.2])
@pytest.mark.parametrize(("tariff", "tolerance"), [(0.7, {"rel": 0.002}), (0.6, {"abs": 0.001})])
def test_a_tariff_with_a_deadline_agrees_with_a_lattice(hazard, tariff, tolerance):
    """The tariff is certain, so a binomial lattice on the power price alone values the license.

    Near 0.6 the tariff first becomes worth taking. The value has a kink there that no volatility
    smooths, and the grid is good to 0.1% of K rather than to 0.2% of the value.
    """
    power = np.array([0.6, 0.8, 1.0, 1.2, 1.4])
    steps, years, deadline = 1500, 6.0, 4.0
    dt = years / steps
    up = np.exp(0.155 * np.sqrt(dt))
    p = (np.exp(0.02 * dt) - 1 / up) / (up - 1 / up)
    both = np.zeros((2, power.size, steps + 2))
    for n in range(steps, -1, -1):
        x = power[:, None] * up ** (2.0 * np.arange(n + 1) - n)
        supported, alone = np.exp(-0.07 * dt) * (p * both[..., 1:] + (1 - p) * both[..., :-1])
        supported = alone + np.exp(-hazard * dt) * (supported - alone)
        if n <= steps * deadline / years:
            supported = np.maximum(supported, x / 2 + tariff * np.exp(-0.02 * n * dt) - 1)
        both = np.maximum([supported, alone], x - 1)
    decision = exact_rule(
        PresentValues(power, tariff, 1.0),
        Beliefs(0.07, 0.02, 0.155, -0.02),
        license_years=years,
        deadline_years=deadline,
        risk=PolicyRisk(hazard),
        power_kept=0.5,
    )
    assert decision.option_value == pytest.approx(both[0, :, 0], **tolerance)


def test_a_free_plant_under_a_tariff_holds_an_exchange_option():
    """With no payout on either price, max(x, y) is y plus a call on x (Margrabe 1978)."""
    beliefs = Beliefs(0.04, 0.04, 0.2, 0.04, 0.0)
    decision = exact_rule(PresentValues(1.0, 1.1, 0.0), beliefs, license_years=5, power_kept=0.0)
    assert decision.option_value == pytest.approx(
        1.1 + american_call(1, 1.1, 5, 0, 0, 0.2), rel=0.002
    )
