import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from hydrosim.valuation import Seller, contract_switching

SELLER = Seller(0.147, 0.61, 20, 120, 120, 5, 0.7, discount_rate=0.10, risk_free_rate=0.045)


def test_the_premium_of_a_plant_without_fixed_flows_is_the_gap_between_the_rates():
    found = contract_switching(replace(SELLER, fixed=0.0))
    assert found.risk_neutral_growth == pytest.approx(1.045 / 1.10 - 1)


@pytest.mark.parametrize("spot_price", [60, 120, 200])
def test_selling_at_spot_throughout_is_worth_its_discounted_cash_flow(spot_price):
    found = contract_switching(replace(SELLER, spot_price=spot_price))
    assert found.spot_value == pytest.approx((0.61 + 0.147 * spot_price) * (1 - 1.1**-20) / 0.1)
    assert found.flexible_value > max(found.spot_value, found.static_value)


def test_following_the_choices_along_every_path_earns_the_flexible_value():
    seller = replace(
        SELLER, life_years=8, contract_years=3, spot_price=110
    )  # the last term is short
    found = contract_switching(seller)
    u, earned = math.exp(0.7), 0.0
    p = (1 + found.risk_neutral_growth - 1 / u) / (u - 1 / u)
    for moves in itertools.product((1, -1), repeat=8):
        prices, chance = (
            110 * u ** np.cumsum((0, *moves)),
            math.prod(p if m > 0 else 1 - p for m in moves),
        )
        for year in range(1, 9):
            choice = found.choices[(year - 1) // 3]
            at_spot = prices[choice.year] > choice.switch_price
            price, rate = (prices[year], 0.045) if at_spot else (120, 0.10)
            earned += chance * (0.61 + 0.147 * price) / (1 + rate) ** year
    assert found.flexible_value == pytest.approx(earned)


@pytest.mark.parametrize(
    ("key", "values"), [("volatility", [0, 0.2, 0.7, 1]), ("spot_price", [60, 120, 180])]
)
def test_the_value_rises_as_in_figures_8_and_9(key, values):
    found = [contract_switching(replace(SELLER, **{key: value})).flexible_value for value in values]
    assert np.all(np.diff(found) > 0)


def test_with_one_choice_or_a_certain_price_there_is_nothing_to_gain():
    for change in ({"contract_years": 25}, {"volatility": 0.0, "fixed": 0.0}):
        found = contract_switching(replace(SELLER, **change))
        assert found.flexible_value == pytest.approx(found.static_value)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"volatility": 0.03}, "outside 0 to 1"), ({"spot_price": 1}, "no risk premium")],
)
def test_a_lattice_that_cannot_be_built_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        contract_switching(replace(SELLER, **change))
