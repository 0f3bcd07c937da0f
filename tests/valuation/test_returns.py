import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrosim.valuation import (
    internal_rates,
    levelized_cost,
    modified_internal_rate,
    net_present_value,
    payback_years,
)


def test_npv_of_many_projects_at_their_own_rates():
    flows = [[-100, 110, 0], [-100, 0, 288]]
    assert net_present_value(flows, np.array([0.1, 0.2])) == pytest.approx([0, 100], abs=1e-9)


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ([-100, 110], [0.1]),
        ([0, -100, 0, 121, 0], [0.1]),
        ([-100, 50], [-0.5]),
        ([-1600, 10_000, -10_000], [0.25, 4.0]),  # the oil pump: 1 + r is 1.25 or 5
        ([-100, 220, -121], [0.1]),  # a double root
        ([-100, 200, -101], []),
        ([10, 20], []),
        ([0, 0], []),
    ],
)
def test_every_internal_rate_is_found(flows, expected):
    assert list(internal_rates(flows)) == pytest.approx(expected, abs=1e-7)


@given(st.floats(-0.05, 0.5), st.integers(1, 120))
def test_a_bond_at_par_returns_its_coupon(coupon, years):
    flows = np.array([-1.0] + [coupon] * years) * 1e8
    flows[-1] += 1e8
    assert internal_rates(flows) == pytest.approx((coupon,), abs=1e-9)


def test_modified_rate_discounts_outlays_and_reinvests_income():
    expected = ((50 * 1.12**2 + 150) / (100 + 20 / 1.08**2)) ** (1 / 3) - 1  # Santos, Eq. 16
    assert modified_internal_rate([-100, 50, -20, 150], 0.08, 0.12) == pytest.approx(expected)
    assert modified_internal_rate([[-1, -1], [1, 1], [0, 0]], 0.1, 0.1).tolist() == [
        -1,
        math.inf,
        -1,
    ]


def test_payback_is_the_last_time_that_the_balance_leaves_the_red():
    flows = [[-10, 20, -30, 40], [-10, 1, 1, 1], [5, 1, 1, 1], [0, -10, 5, 5]]
    assert payback_years(flows).tolist() == [2.5, math.inf, 0, 3]
    assert payback_years([-100, 55, 121], rate=0.1) == pytest.approx(1.5)


def test_selling_at_the_levelized_cost_gives_an_npv_of_zero():
    costs, production = np.array([1000, 30, 80, 30]), np.array([0, 10, 12, 9])
    price = levelized_cost(costs, production, 0.07, inflation=0.02) * 1.02 ** np.arange(4)
    assert net_present_value(price * production - costs, 0.07) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: net_present_value([1, 2], -1.0), "above -1"),
        (lambda: net_present_value([1, math.nan], 0.1), "flows must be a finite"),
        (lambda: net_present_value([], 0.1), "one amount for each year"),
        (lambda: internal_rates([[1, 2]]), "one project"),
        (lambda: modified_internal_rate([1], 0.1, 0.1), "at least one year"),
        (lambda: levelized_cost([1, 2], [0, 0], 0.1), "some production"),
    ],
)
def test_meaningless_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
