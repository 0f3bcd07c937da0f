"""What a two-factor rule earns on simulated prices, whatever value it claims for itself."""

from collections.abc import Callable

import numpy as np

from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Beliefs, Decision, PresentValues
from hydrosim.valuation.quasi_analytic import mixed_inverse_beta

_REVIEWS_A_YEAR, _HORIZON_YEARS, _PATHS = 52, 200, 4_000


def earned_value(
    values: PresentValues, beliefs: Beliefs, rule: Callable[[PresentValues], Decision]
) -> float:
    """The mean discounted NPV of one perpetual license that is reviewed each week."""
    years, growth, invested = _follow(values, beliefs, rule)
    discount = np.exp(-beliefs.discount_rate * years)
    npv = np.exp(growth) @ np.array([values.power, values.subsidy]) - values.cost
    # exp(-rt)·x^βP·y^βS keeps its mean at any stopping time if the exponents solve Nygård's
    # Eq. 3.11. Regressing on a few of these removes nearly all of the sampling noise.
    shares = np.linspace(0.0, 1.0, 7)
    exponents = np.array([1 - shares, shares]) / mixed_inverse_beta(beliefs, shares)
    controls = discount[:, np.newaxis] * np.exp(growth @ exponents) - 1
    design = np.column_stack([np.ones(_PATHS), controls])
    return float(np.linalg.lstsq(design, discount * npv * invested)[0][0])


def _follow(
    values: PresentValues, beliefs: Beliefs, rule: Callable[[PresentValues], Decision]
) -> tuple[Floats, Floats, Floats]:
    """When each path stops, the log growth of x and y by then, and whether it invested."""
    powers = np.linspace(0.0, 10 * values.cost, 2_001)
    boundary = rule(PresentValues(powers, 0.0, values.cost)).subsidy_trigger
    rng, waiting = np.random.default_rng(0), np.arange(_PATHS)
    years, growth, invested = np.zeros(_PATHS), np.zeros((_PATHS, 2)), np.zeros(_PATHS)
    for _ in range(_HORIZON_YEARS):
        paths = growth[waiting, np.newaxis] + _log_moves(beliefs, rng, len(waiting)).cumsum(axis=1)
        x, y = values.power * np.exp(paths[..., 0]), values.subsidy * np.exp(paths[..., 1])
        above = y >= np.interp(x, powers, boundary)
        stops = above.any(axis=1)
        review = np.where(stops, above.argmax(axis=1), _REVIEWS_A_YEAR - 1)
        growth[waiting] = paths[np.arange(len(waiting)), review]
        years[waiting] += (review + 1) / _REVIEWS_A_YEAR
        invested[waiting] = stops
        waiting = waiting[~stops]
    return years, growth, invested


def _log_moves(beliefs: Beliefs, rng: np.random.Generator, paths: int) -> Floats:
    """One year of weekly moves, by path, week and price."""
    σ, ρ = np.array([beliefs.power_volatility, beliefs.subsidy_volatility]), beliefs.correlation
    drift = np.array([beliefs.power_drift, beliefs.subsidy_drift]) - σ**2 / 2
    shocks = rng.standard_normal((paths, _REVIEWS_A_YEAR, 2))
    shocks[..., 1] = ρ * shocks[..., 0] + np.sqrt(1 - ρ**2) * shocks[..., 1]
    return np.asarray(drift / _REVIEWS_A_YEAR + σ * shocks / np.sqrt(_REVIEWS_A_YEAR))
