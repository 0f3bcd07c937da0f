import math
from functools import partial

import numpy as np
import pytest

from hydrosim.valuation import Beliefs, Exposure, Plant, Taxes, npv_rule, quasi_analytic_rule

BELIEFS = Beliefs(0.05, 0.025, 0.15, 0.01, 0.15, correlation=-0.5)


def test_building_time_delays_revenue_and_support_ends_with_the_plant():
    plant = Plant(350, 9, life_years=10, build_years=2)
    found = Exposure.of(plant, BELIEFS, Taxes(profit_rate=0.28), support_years=(1, 15))
    assert found.power == pytest.approx(0.72 * (math.exp(-0.05) - math.exp(-0.3)) / 0.025)
    assert found.subsidy == pytest.approx(0.72 * (math.exp(-0.12) - math.exp(-0.48)) / 0.04)


def test_the_npv_is_zero_at_the_break_even_subsidy():
    plants = Exposure.of(Plant(np.array([600.0, 900.0]), 9), BELIEFS, Taxes(0.28))
    breakeven = plants.breakeven_subsidy(20)
    assert plants.present_values(20, breakeven).npv == pytest.approx([0, 0], abs=1e-9)
    assert plants.implied_subsidy(20, npv_rule) == pytest.approx(breakeven)


def test_the_implied_subsidy_is_where_the_rule_turns():
    plant, rule = Exposure.of(Plant(350, 9), BELIEFS), partial(quasi_analytic_rule, beliefs=BELIEFS)
    near = plant.implied_subsidy(30, rule) * np.array([0.999, 1.001])
    assert rule(plant.present_values(30, near)).invest.tolist() == [False, True]


def test_with_no_year_of_support_no_subsidy_is_enough_or_none_is_needed():
    plant = Exposure.of(Plant(350, 9), BELIEFS, support_years=(3, 3))
    assert plant.implied_subsidy(np.array([5.0, 500.0]), npv_rule).tolist() == [math.inf, 0]


def test_a_negative_price_is_refused():
    with pytest.raises(ValueError, match=r"subsidy_price must be .* not -1"):
        Exposure(25, 11, 500).present_values(30, np.array([2, -1]))
