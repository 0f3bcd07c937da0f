import math

import numpy as np
import pytest
from scipy.integrate import quad

from hydrosim.valuation.discounting import annuity_factor, declining_balance_factor


@pytest.mark.parametrize(("rate", "growth"), [(0.05, 0.025), (0.03, 0.03), (0.0, 0.02), (-0.01, 0)])
def test_annuity_is_the_integral(rate, growth):
    expected = quad(lambda t: math.exp((growth - rate) * t), 1.5, 15)[0]
    assert annuity_factor(rate, growth, 1.5, 15) == pytest.approx(expected, rel=1e-12)


def test_annuity_of_no_years_is_zero_and_of_all_years_a_perpetuity():
    assert annuity_factor(0.05, 0.01, 5, np.array([3, 5, np.inf])) == pytest.approx(
        [0, 0, math.exp(-0.2) / 0.04]
    )


@pytest.mark.parametrize("rate", [0.05, 0.0, 1e-9, 1e-7, -0.02])
@pytest.mark.parametrize("years", [10, 20, 40])
def test_declining_balance_is_the_integral(rate, years):
    expected = quad(lambda t: (1 - t / 20) * math.exp(-rate * t), 0, years)[0]
    assert declining_balance_factor(rate, 20, years) == pytest.approx(expected, abs=1e-6)
