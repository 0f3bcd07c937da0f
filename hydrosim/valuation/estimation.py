"""Drift and volatility of a geometric Brownian motion, from market prices."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from hydrosim.valuation.checks import require_finite, require_positive
from hydrosim.valuation.numbers import Floats


@dataclass(frozen=True)
class Trend:
    """An expected price of `level`·exp(`drift`·t), t years from today."""

    level: float
    drift: float


@dataclass(frozen=True)
class Lognormal:
    """An uncertain price."""

    mean: float
    volatility: float
    """The standard deviation of its logarithm."""


def trend_from_forwards(years_ahead: ArrayLike, prices: ArrayLike) -> Trend:
    """Regress the logarithm of forward prices on time (Bøckman et al. 2006, Eq. 22).

    >>> trend = trend_from_forwards([2, 3, 4, 5, 6], [32.06, 32.19, 32.44, 32.69, 32.94])
    >>> round(trend.level, 2), round(trend.drift, 5)
    (31.57, 0.00696)
    """
    years, logs = _log_series(years_ahead, prices, at_least=2)
    intercept, slope = np.polynomial.polynomial.polyfit(years, logs, 1)
    return Trend(math.exp(intercept), float(slope))


def volatility_from_quotes(years: ArrayLike, prices: ArrayLike) -> float:
    """The sample deviation of ln(Pᵢ/Pᵢ₋₁)/√(tᵢ - tᵢ₋₁) (Bøckman et al. 2006, Eq. 23).

    The quotes may be unevenly spaced, and in any order.

    >>> round(volatility_from_quotes([0, 0.25, 1.25], [30, 33, 30]), 4)
    0.2022
    """
    times, logs = _log_series(years, prices, at_least=3)
    return float(np.std(np.diff(logs) / np.sqrt(np.diff(times)), ddof=1))


def lognormal_between(low: float, high: float) -> Lognormal:
    """The lognormal whose 5% and 95% points are given (Santos and Soares 2012, Section 2.4.2).

    >>> round(lognormal_between(21.90, 77.91).mean, 2)
    44.5
    """
    require_positive(low=low, high=high)
    if high < low:
        raise ValueError(f"the 95% point ({high:g}) cannot be below the 5% point ({low:g})")
    σ = math.log(high / low) / (2 * NormalDist().inv_cdf(0.95))
    return Lognormal(math.sqrt(low * high) * math.exp(σ**2 / 2), σ)


def _log_series(years: ArrayLike, prices: ArrayLike, at_least: int) -> tuple[Floats, Floats]:
    """Times in rising order, and the logarithm of the price at each."""
    times, levels = np.asarray(years, dtype=float), np.asarray(prices, dtype=float)
    if times.ndim != 1 or times.shape != levels.shape or len(times) < at_least:
        raise ValueError(f"the estimate needs at least {at_least} prices, and a time for each")
    require_finite(years=times)
    require_positive(prices=levels)
    order = np.argsort(times)
    if not np.diff(times[order]).all():
        raise ValueError("two prices have the same time: keep one of them")
    return times[order], np.log(levels[order])
