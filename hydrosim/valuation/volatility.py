"""A project's volatility from that of its price, by Monte Carlo (Santos and Soares, Eq. 18-21)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hydrosim.valuation.checks import require_non_negative, require_positive
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.returns import net_present_value

_PATHS_AT_ONCE = 5_000


@dataclass(frozen=True)
class ProjectVolatility:
    """Two estimates of the deviation of z = ln((PV₁ + FCF₁)/PV₀)."""

    copeland_antikarov: float
    """Every year's price is drawn. That counts later years' news as known after one: too high."""
    brandao: float
    """The first year's price is drawn, and later prices are expected given that one."""
    worthless_share: float
    """The share of draws left out because they end at or below zero, where z does not exist."""


def project_volatility(
    flows: Callable[[Floats], Floats],
    years: int,
    price_volatility: float,
    discount_rate: float,
    *,
    paths: int = 50_000,
    seed: int = 0,
) -> ProjectVolatility:
    """Simulate the return of a project's first year, when its price is a geometric Brownian motion.

    `flows` takes the price over its expected value, with a row for each path and a column for each
    of the years from 1 to `years`. It returns the cash flows in the same shape, without investment.

    >>> estimate = project_volatility(lambda price: 100 * price, 20, 0.15, discount_rate=0.08)
    >>> round(estimate.brandao, 2), round(estimate.copeland_antikarov, 1)
    (0.15, 0.3)
    """
    require_positive(years=years, paths=paths)
    require_non_negative(price_volatility=price_volatility, seed=seed)
    if net_present_value(flows(np.ones((1, years))), discount_rate) <= 0:
        raise ValueError("the project is worth nothing at expected prices, so it has no volatility")
    rng, σ, batches = np.random.default_rng(seed), price_volatility, []
    for done in range(0, paths, _PATHS_AT_ONCE):
        shocks = rng.standard_normal((min(_PATHS_AT_ONCE, paths - done), years))
        drawn = np.exp(np.cumsum(σ * shocks - σ**2 / 2, axis=1))
        expected = np.repeat(drawn[:, :1], years, axis=1)
        batches.append(net_present_value([flows(drawn), flows(expected)], discount_rate))
    every_year, first_year = values = np.hstack(batches)
    return ProjectVolatility(
        _log_deviation(every_year), _log_deviation(first_year), float((values <= 0).mean(1).max())
    )


def _log_deviation(values: Floats) -> float:
    """PV₀ is the same on every path, so z varies as the logarithm of PV₁ + FCF₁ does."""
    positive = values[values > 0]
    if len(positive) < 2:
        raise ValueError("fewer than two paths leave the project any value: draw more paths")
    return float(np.std(np.log(positive / positive[0]), ddof=1))
