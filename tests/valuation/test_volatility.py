import numpy as np
import pytest
from scipy.stats import norm

from hydrosim.valuation.volatility import project_volatility


def test_a_project_that_is_all_revenue_has_the_volatility_of_its_price():
    found = project_volatility(lambda price: 7 * price, 10, 0.3, 0.08)
    assert found.brandao == pytest.approx(0.3, rel=0.01)
    assert found.worthless_share == 0


def test_small_shocks_follow_the_linear_approximation():
    # A shock in year t moves the share of the value that is earned from t on.
    weights = 1.08 ** -np.arange(20.0)
    later = np.cumsum(weights[::-1]) / weights.sum()
    found = project_volatility(lambda price: 100 * price - 50, 20, 0.005, 0.08)
    assert found.brandao == pytest.approx(2 * 0.005, rel=0.01)
    assert found.copeland_antikarov == pytest.approx(2 * 0.005 * np.linalg.norm(later), rel=0.01)


def test_worthless_paths_are_counted():
    found = project_volatility(lambda price: price - 0.8, 1, 0.3, 0.08)
    assert found.worthless_share == pytest.approx(norm.cdf(np.log(0.8) / 0.3 + 0.15), abs=0.006)


def test_a_certain_price_gives_no_volatility():
    found = project_volatility(lambda price: price, 5, 0.0, 0.08, paths=100)
    assert (found.brandao, found.copeland_antikarov) == pytest.approx((0, 0))


def test_a_worthless_project_is_refused():
    with pytest.raises(ValueError, match="worth nothing"):
        project_volatility(lambda price: price - 2, 5, 0.2, 0.08)
