import numpy as np
import pytest
from scipy.stats import lognorm

from hydrosim.valuation.estimation import (
    lognormal_between,
    trend_from_forwards,
    volatility_from_quotes,
)


def test_an_exponential_curve_gives_back_its_level_and_drift():
    years = np.array([4, 0.5, 2])
    trend = trend_from_forwards(years, 30 * np.exp(-0.02 * years))
    assert (trend.level, trend.drift) == pytest.approx((30, -0.02))


def test_volatility_is_recovered_from_shuffled_and_unevenly_spaced_quotes():
    rng = np.random.default_rng(1)
    gaps = rng.choice([1, 3, 30], 20_000) / 365
    prices = np.exp(np.cumsum(0.15 * np.sqrt(gaps) * rng.standard_normal(len(gaps))))
    order = rng.permutation(len(gaps))
    standard_error = 0.15 / np.sqrt(2 * len(gaps))
    found = volatility_from_quotes(np.cumsum(gaps)[order], prices[order])
    assert found == pytest.approx(0.15, abs=3 * standard_error)


def test_the_lognormal_has_the_given_percentiles():
    found = lognormal_between(21.90, 77.91)
    law = lognorm(found.volatility, scale=found.mean * np.exp(-(found.volatility**2) / 2))
    assert law.ppf([0.05, 0.95]) == pytest.approx([21.90, 77.91])


@pytest.mark.parametrize(
    ("years", "prices", "message"),
    [
        ([0, 1], [1, 2], "at least 3"),
        ([0, 1, 1], [1, 2, 3], "same time"),
        ([0, 1, 2], [1, 0, 3], "above zero"),
    ],
)
def test_unusable_quotes_are_refused(years, prices, message):
    with pytest.raises(ValueError, match=message):
        volatility_from_quotes(years, prices)
