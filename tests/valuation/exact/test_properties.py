"""What must hold for any beliefs, and the limits at the edges."""

from dataclasses import replace

import numpy as np
import pytest

from hydrosim.valuation import (
    Beliefs,
    PolicyRisk,
    PresentValues,
    exact_rule,
    npv_rule,
    quasi_analytic_rule,
)
from hydrosim.valuation.exact import table
from hydrosim.valuation.exact.risk import npv_today

THESIS = Beliefs(0.05, 0.025, 0.15, 0.025, 0.15, correlation=-0.5)
PROJECT = PresentValues(0.8, 0.4, 1.0)
POWERS = np.linspace(0, 1.2, 13)


@pytest.fixture(params=range(5))
def beliefs(request):
    uniform = np.random.default_rng(request.param).uniform
    drifts, volatilities = uniform(-0.04, 0.03, 2), uniform(0.05, 0.3, 2)
    return Beliefs(
        uniform(0.04, 0.1), drifts[0], volatilities[0], drifts[1], volatilities[1], uniform(-1, 1)
    )


def triggers(beliefs, **terms):
    return exact_rule(PresentValues(POWERS, 0.0, 1.0), beliefs, **terms).subsidy_trigger


def mixed_licenses(rng, size):
    """Projects and their terms, with every edge well represented."""

    def draw(low, high, *edges):
        return np.where(
            rng.random(size) < 0.3, rng.choice(edges, size), rng.uniform(low, high, size)
        )

    values = PresentValues(draw(0, 3, 0.0, 1e9), draw(0, 2, 0.0), draw(-0.5, 2, 0.0, 1e-12))
    terms = {"license_years": draw(0, 30, 0.0, 1e-6), "deadline_years": draw(-1, 9, 0.0, np.inf)}
    return values, terms


@pytest.mark.parametrize("seed", range(20))
def test_answers_are_bounded_and_consistent_at_every_edge(seed):
    rng = np.random.default_rng(seed)
    pick = rng.choice
    prices = [pick(choices) for choices in ([-0.2, 0.0, 0.03], [0.0, 0.15, 0.4]) * 2]
    beliefs = Beliefs(pick([0.0, 0.03, 0.08]), *prices, pick([-1.0, 0.3, 1.0]))
    arrival = pick([None, None, 0.0, 4.0])
    risk = PolicyRisk(pick([0.0, 0.3]), pick([False, True]), (1, 16), arrival, pick([0, 0.5, 1]))
    support = {"risk": risk, "power_kept": pick([1.0, 1.0, 0.5, 0.0])}
    values, terms = mixed_licenses(rng, 500)
    decision = exact_rule(values, beliefs, grid="coarse", **terms, **support)

    npv = npv_today(values, beliefs, deadline_years=terms["deadline_years"], **support)
    growth = max(0, max(beliefs.power_drift, beliefs.subsidy_drift) - beliefs.discount_rate)
    revenue = (values.power + values.subsidy) * np.exp(growth * terms["license_years"])
    assert (decision.option_value >= np.maximum(npv, 0)).all()
    assert (decision.option_value <= 1.02 * revenue + np.maximum(-values.cost, 0) + 1e-3).all()
    assert (decision.option_value == npv)[decision.invest].all()
    assert (decision.subsidy_trigger >= 0).all()
    assert (values.subsidy >= decision.subsidy_trigger - 1e-9)[decision.invest].all()


def test_value_grows_with_time_left(beliefs):
    years = np.array([0, 0.1, 0.5, 1, 2, 5, 10, 20, 50, np.inf])[:, None]
    projects = PresentValues(POWERS, 0.4, 1.0)
    for terms in ({"license_years": years}, {"deadline_years": years}):
        values = exact_rule(projects, beliefs, **terms).option_value
        assert np.diff(values, axis=0).min() > -1e-5
        assert values[-1, 6] > values[0, 6]


def test_the_trigger_is_never_below_the_formulas(beliefs):
    """They are equal where there is one factor, so the solver's error in triggers is allowed."""
    formula = quasi_analytic_rule(PresentValues(POWERS, 0.0, 1.0), beliefs).subsidy_trigger
    assert (triggers(beliefs) > formula - 0.005).all()


@pytest.mark.parametrize("years", [10, np.inf])
def test_an_approaching_deadline_lowers_the_trigger(beliefs, years):
    deadlines = np.array([8, 3, 1, 0.2, 0])[:, None]
    falling = triggers(beliefs, license_years=years, deadline_years=deadlines)
    assert (np.diff(falling[:, POWERS < 1], axis=0) < 0).all()


def test_withdrawal_for_new_plants_speeds_investment_up(beliefs):
    safe, risky, riskier = (triggers(beliefs, risk=PolicyRisk(rate)) for rate in (0, 0.05, 0.3))
    assert ((safe > risky) & (risky > riskier))[POWERS < 1].all()


def test_retroactive_withdrawal_needs_more_subsidy_than_withdrawal_for_new_plants(beliefs):
    new_only, for_all = (triggers(beliefs, risk=PolicyRisk(0.1, flag)) for flag in (False, True))
    assert (for_all > new_only)[POWERS < 1].all()


@pytest.mark.parametrize("terms", [{}, {"license_years": 7.3, "deadline_years": 2.1}])
def test_the_rule_invests_from_its_trigger_on(beliefs, terms):
    power = POWERS[POWERS < 1]
    trigger = exact_rule(PresentValues(power, 0.0, 1.0), beliefs, **terms).subsidy_trigger
    for factor in (0.999999, 1.000001, 2.0):
        decision = exact_rule(PresentValues(power, trigger * factor, 1.0), beliefs, **terms)
        assert (decision.invest == (factor > 1)).all()


def test_a_promise_stalls_a_plant_that_would_be_built_without_it():
    project, promise = PresentValues(3.0, 1.0, 1.0), PolicyRisk(arrival_rate=0.5)
    assert exact_rule(project, THESIS, deadline_years=-1).invest
    assert not exact_rule(project, THESIS, risk=promise).invest
    assert exact_rule(project, THESIS, risk=replace(promise, early_share=1.0)).invest


def test_a_promise_that_covers_early_plants_in_full_is_as_good_as_law():
    promise = PolicyRisk(arrival_rate=0.5, early_share=1.0)
    value = exact_rule(PROJECT, THESIS, risk=promise).option_value
    assert value == pytest.approx(exact_rule(PROJECT, THESIS).option_value, rel=1e-4)


def test_a_plant_that_loses_its_tariff_returns_to_the_market():
    beliefs, risk = Beliefs(0.05, 0.0, 0.15), PolicyRisk(0.1, True, (0, 10))
    surviving = (1 - np.exp(-1.5)) / 0.15 / ((1 - np.exp(-0.5)) / 0.05)
    npv = npv_today(PresentValues(100.0, 70.0, 90.0), beliefs, risk=risk, power_kept=0.5)
    assert npv == pytest.approx(100 - 90 + surviving * (70 - 50))


def test_no_time_left_is_the_npv_rule():
    projects = PresentValues(POWERS, 0.35, 1.0)
    decision, expected = exact_rule(projects, THESIS, license_years=0), npv_rule(projects)
    assert decision.invest.tolist() == expected.invest.tolist()
    assert decision.option_value == pytest.approx(expected.option_value)
    assert decision.subsidy_trigger == pytest.approx(expected.subsidy_trigger)


def test_at_the_deadline_support_must_beat_the_license_alone():
    alone = exact_rule(PresentValues(POWERS, 9.0, 1.0), THESIS, deadline_years=-1)
    assert (alone.subsidy_trigger == np.inf).all()
    assert not alone.invest.any()
    expected = alone.option_value + 1 - POWERS
    assert triggers(THESIS, deadline_years=0) == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize("project", [(3.0, 0.0, 1.0), (1.0, 0.5, 0.0), (0.0, 0.0, -1.0)])
def test_a_high_price_or_no_cost_needs_no_subsidy(project):
    decision = exact_rule(PresentValues(*project), THESIS)
    assert (decision.invest, decision.subsidy_trigger) == (True, 0.0)
    assert decision.option_value == PresentValues(*project).npv


@pytest.mark.parametrize("years", [15, np.inf])
@pytest.mark.parametrize("drifts", [(0.025, 0.025), (0.03, -0.1), (0.0, 0.03), (-0.02, 0.0)])
def test_without_volatility_the_best_date_is_chosen(drifts, years):
    power, subsidy = np.array([0.8, 1.0, 0.4, 1.5]), np.array([0.25, 0.35, 0.8, 0.6])
    dates = np.linspace(0, min(years, 200), 4001)[:, None]
    revenue = power * np.exp(drifts[0] * dates) + subsidy * np.exp(drifts[1] * dates)
    payoffs = np.exp(-0.05 * dates) * (revenue - 1)
    beliefs = Beliefs(0.05, drifts[0], 0.0, drifts[1], 0.0)
    decision = exact_rule(PresentValues(power, subsidy, 1.0), beliefs, license_years=years)
    assert decision.option_value == pytest.approx(payoffs.max(axis=0), rel=0.002)
    assert decision.invest.tolist() == (payoffs.argmax(axis=0) == 0).tolist()


@pytest.mark.parametrize("correlation", [-1.0, 1.0])
def test_perfect_correlation_is_the_limit_of_high_correlation(correlation):
    at, near = (
        exact_rule(PROJECT, replace(THESIS, subsidy_volatility=0.3, correlation=correlation * k))
        for k in (1.0, 0.999)
    )
    assert at.option_value == pytest.approx(near.option_value, rel=0.001)
    assert at.subsidy_trigger == pytest.approx(near.subsidy_trigger, rel=0.005)


@pytest.mark.parametrize("cost", [0.0, 0.01])
def test_revenue_that_outgrows_the_rate_is_taken_at_expiry(cost):
    beliefs = replace(THESIS, discount_rate=0.01)
    decision = exact_rule(replace(PROJECT, cost=cost), beliefs, license_years=10)
    assert decision.option_value == pytest.approx(
        1.2 * np.exp(0.15) - cost * np.exp(-0.1), rel=0.001
    )
    assert (decision.invest, decision.subsidy_trigger) == (False, np.inf)


def test_a_deadline_ends_the_wait_for_a_subsidy_that_outgrows_the_rate():
    beliefs = replace(THESIS, subsidy_drift=0.08)
    decision = exact_rule(PresentValues(0.0, 5.0, 1.0), beliefs, deadline_years=4)
    assert decision.option_value == pytest.approx(5 * np.exp(0.12) - np.exp(-0.2), rel=0.001)


def test_a_result_depends_on_neither_the_other_projects_nor_the_cache(monkeypatch):
    values, terms = mixed_licenses(np.random.default_rng(0), 30)
    shared = {"risk": PolicyRisk(0.1), "grid": "coarse"}
    together = exact_rule(values, THESIS, **terms, **shared)
    monkeypatch.setattr(table, "CACHE_BYTES", 0)
    table.forget()
    for n in range(30):
        project = PresentValues(values.power[n], values.subsidy[n], values.cost[n])
        alone = exact_rule(project, THESIS, **{k: v[n] for k, v in terms.items()}, **shared)
        assert vars(alone) == {name: column[n] for name, column in vars(together).items()}
        assert not table._tables


@pytest.mark.parametrize("beyond", [0, 3, np.inf], ids="the license lasts {} years more".format)
def test_nor_on_how_far_earlier_questions_took_the_solve(beyond):
    def ask(years):
        terms = {"deadline_years": years, "license_years": years + beyond}
        return exact_rule(PROJECT, THESIS, **terms, risk=PolicyRisk(0.1), grid="coarse")

    table.forget()
    spans = 0.1, 2, 9, 40, np.inf
    step_by_step = [ask(years) for years in spans]
    table.forget()
    assert [ask(years) for years in reversed(spans)] == step_by_step[::-1]


@pytest.mark.parametrize("shape", [(0,), (1,), (2, 3)])
def test_arrays_keep_their_shape(shape):
    decision = exact_rule(replace(PROJECT, power=np.ones(shape)), THESIS)
    assert [column.shape for column in vars(decision).values()] == [shape] * 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"beliefs": replace(THESIS, discount_rate=0.025)}, "not above the power drift"),
        ({"beliefs": replace(THESIS, subsidy_drift=0.06)}, "not above the subsidy drift"),
        ({"beliefs": replace(THESIS, discount_rate=-0.01)}, "discount rate must be 0 or more"),
        ({"values": PresentValues(-1.0, 0.0, 1.0)}, "present value of power"),
        ({"values": PresentValues(1.0, np.array([1.0, np.nan]), 1.0)}, "present value of subsidy"),
        ({"values": PresentValues(1.0, 0.0, np.inf)}, "cost must be a finite"),
        ({"license_years": -1.0}, "license_years must be 0 or more"),
        ({"deadline_years": np.nan}, "deadline_years must be a number"),
        ({"power_kept": 1.5}, "power_kept must be from 0 to 1"),
        ({"grid": "medium"}, "'fine' or 'coarse'"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        exact_rule(**{"values": PROJECT, "beliefs": THESIS, **change})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("withdrawal_rate", -1),
        ("arrival_rate", np.nan),
        ("early_share", 2),
        ("support_years", (5, 5)),
    ],
)
def test_a_bad_risk_is_refused(name, value):
    with pytest.raises(ValueError, match=name):
        PolicyRisk(**{name: value})
