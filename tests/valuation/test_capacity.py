import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrosim.valuation import Beliefs, Exponential, Margin, choose_capacity, fixed_size_trigger
from hydrosim.valuation.capacity import choose_seasonal_capacity
from hydrosim.valuation.curves import Quadratic, price_correction

MARGIN = Margin(32.79, 1.19, 30, Beliefs(0.058, 0.0069, 0.1335))
PROJECTS = Exponential(np.array([4.72e5, 3.46e5, 3.18e5]), np.array([1.37e-4, 2.21e-4, 3.18e-4]))
FIRST = Exponential(4.72e5, 1.37e-4)


def test_three_projects_in_one_call():
    choice = choose_capacity(MARGIN, PROJECTS)  # Bøckman et al., Tables 3 to 5
    assert choice.trigger_price.round(1).tolist() == [22.1, 25.9, 33.8]
    assert choice.invest.tolist() == [True, True, False]


def test_the_option_value_is_equation_16():
    a, b, beta = PROJECTS.scale, PROJECTS.growth_per_mwh, MARGIN.beta
    constant = (MARGIN.annuity / (a * b)) ** beta * math.exp(-beta) * a / (beta - 1)
    found = choose_capacity(replace(MARGIN, price=11.19), PROJECTS).option_value
    assert found == pytest.approx(constant * 10**beta)


def test_the_search_finds_the_closed_form():
    closed = choose_capacity(MARGIN, PROJECTS)
    searched = choose_seasonal_capacity(MARGIN, PROJECTS, (100, 40_000))
    for name, expected in vars(closed).items():
        assert getattr(searched, name) == pytest.approx(expected, rel=1e-6)


def test_quadratic_cost_meets_its_first_order_conditions():
    # With I = c₀ + c₂m², today's size is θε/2c₂, and at the trigger m² = c₀β/(c₂(β - 2)).
    beta = MARGIN.beta
    choice = choose_seasonal_capacity(MARGIN, Quadratic(6e5, 0, 0.016), (1e3, 4e4))
    assert choice.production_now_mwh == pytest.approx(MARGIN.value / 0.032)
    assert choice.production_at_trigger_mwh == pytest.approx(
        math.sqrt(6e5 * beta / (0.016 * (beta - 2)))
    )


def test_seasonal_choice_equals_a_brute_force_search_over_trigger_and_size():
    cost, correction = Quadratic(1.2e6, -90, 0.016), Quadratic(1.02, -3e-6, -2e-10)
    sizes, margins = np.linspace(6e3, 2e4, 1401)[:, np.newaxis], np.linspace(9, 40, 1551)
    npv = (margins * MARGIN.annuity * correction(sizes) * sizes - cost(sizes)).max(axis=0)
    option = npv * (9 / margins) ** MARGIN.beta
    choice = choose_seasonal_capacity(replace(MARGIN, price=10.19), cost, (6e3, 2e4), correction)
    assert choice.trigger_price == pytest.approx(1.19 + margins[option.argmax()], abs=0.02)
    assert choice.option_value == pytest.approx(option.max(), rel=1e-5)


def test_the_size_stays_within_its_range():
    choice = choose_seasonal_capacity(MARGIN, Quadratic(1e6, 50), (1e3, 9e3))
    assert (choice.production_now_mwh, choice.production_at_trigger_mwh) == pytest.approx(
        (9e3, 9e3)
    )


def test_a_free_size_makes_the_trigger_more_sensitive_than_a_fixed_one():
    size = choose_capacity(MARGIN, FIRST).production_at_trigger_mwh  # Figures 6 and 7
    assert fixed_size_trigger(MARGIN, FIRST(size), size) == pytest.approx(22.063, abs=5e-4)
    for beliefs in (Beliefs(0.058, 0.02, 0.1335), Beliefs(0.058, 0.0069, 0.2)):
        margin = replace(MARGIN, beliefs=beliefs)
        fixed = fixed_size_trigger(margin, FIRST(size), size)
        assert choose_capacity(margin, FIRST).trigger_price > fixed


@given(st.floats(-0.05, 0.05), st.sampled_from([0, 0.01, 0.13, 0.4]))
def test_the_option_is_worth_at_least_the_npv_and_rises_with_the_price(drift, volatility):
    margin = Margin(np.linspace(0, 200, 101), 1.19, 30, Beliefs(0.058, drift, volatility))
    choice = choose_capacity(margin, FIRST)
    assert np.all(choice.option_value >= np.maximum(choice.npv, 0) - 1e-6)
    assert np.all(np.diff(choice.option_value) >= 0)
    assert np.all(choice.production_now_mwh >= 0)


def test_with_a_constant_price_the_trigger_is_where_the_npv_is_zero():
    margin = replace(MARGIN, beliefs=Beliefs(0.058, 0.0, 0.0))
    trigger = choose_capacity(margin, FIRST).trigger_price
    assert choose_capacity(replace(margin, price=trigger), FIRST).npv == pytest.approx(0, abs=1e-6)


def test_a_plant_that_costs_nothing_needs_only_its_variable_cost():
    assert fixed_size_trigger(MARGIN, np.array([0.0, -5.0]), 100).tolist() == [1.19, 1.19]


def test_a_plant_that_follows_the_price_captures_more_than_its_mean():
    assert price_correction([40, 20], [[1, 1], [1, 0], [0, 5]]) == pytest.approx([1, 4 / 3, 2 / 3])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Margin(30, 1, 30, Beliefs(0.03, 0.03, 0.1)), "has no trigger"),
        (
            lambda: choose_capacity(Margin(30, 1, 30, Beliefs(0.03, 0.02999, 0.1)), FIRST),
            "too high",
        ),
        (lambda: Exponential(1e5, 0), "growth_per_mwh"),
        (lambda: Quadratic.fit([1, 1, 2], [1, 2, 3]), "three different sizes"),
        (lambda: choose_seasonal_capacity(MARGIN, Quadratic(5, -1), (1, 9)), "cost must be above"),
        (lambda: choose_seasonal_capacity(MARGIN, FIRST, (9, 1)), "then the largest"),
        (lambda: price_correction([1, 2], [1, 2, 3]), "same number of periods"),
    ],
)
def test_meaningless_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
