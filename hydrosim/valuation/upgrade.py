"""When to replace a plant, and with which of several (Andersson et al., Sections 2.3 and 2.4).

The owner decides once a year and can replace the plant once. Every value is what replacing adds
to keeping the old plant for good, which turns Eq. 15 into a stopping problem.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrosim.valuation.numbers import Floats, Numbers


@dataclass(frozen=True)
class UpgradePolicy:
    """The best decision of an owner who still has the old plant. Arrays are by year and level."""

    choice: NDArray[np.int64]
    """0 to keep it; else 1 + the place of the alternative to build."""
    value: Floats
    """Of the right to upgrade, in that year's money."""


def level_transitions(levels: Floats, expected: Floats, spread: float) -> Floats:
    """The chance of moving from each level (row) to each (column) in a year.

    Next year's level is normal around `expected`, and is rounded to the nearest of `levels`.

    >>> level_transitions(np.array([0.0, 2.0]), np.array([1.0, 2.0]), spread=1.0).round(3).tolist()
    [[0.5, 0.5], [0.159, 0.841]]
    """
    from scipy.special import ndtr

    edges = np.concatenate([[-np.inf], (levels[:-1] + levels[1:]) / 2, [np.inf]])
    return np.asarray(np.diff(ndtr((edges - expected[:, None]) / max(spread, 1e-12)), axis=1))


def upgrade_gains(
    added_revenue: Floats, costs: Floats, outlays: Floats, transitions: Floats, rate: float
) -> Floats:
    """The NPV of building each alternative, by year, alternative and level (Eq. 12 to 14).

    `added_revenue` is a year's, by alternative and level. `outlays` is what the old plant needs in
    each year of the horizon. A cost is paid as an annuity over as many years, of which a late
    builder pays only those that are left. Rates compound yearly, and money falls at a year's start.

    >>> upgrade_gains(np.array([[4.0]]), np.array([6.0]), np.array([0, 5.0]), np.eye(1), 0).ravel()
    array([7., 6.])
    """
    yearly_cost = costs / np.sum((1.0 + rate) ** -np.arange(len(outlays)))
    gains = np.zeros((len(outlays) + 1, *added_revenue.shape))
    for year in reversed(range(len(outlays))):
        profit = added_revenue - yearly_cost[:, None] + outlays[year]
        gains[year] = profit + gains[year + 1] @ transitions.T / (1 + rate)
    return gains[:-1]


def upgrade_policy(gains: Floats, transitions: Floats, discount: Numbers) -> UpgradePolicy:
    """Bellman's equation (Eq. 15): the greater of the best NPV now and the value of waiting.

    `gains` is by year, alternative and level, with any further axes for plants before the last.
    `discount` is what next year's money is worth.

    >>> upgrade_policy(np.array([[[5.0]], [[6.0]]]), np.eye(1), discount=0.9).choice.ravel()
    array([0, 1])
    """
    best = gains.max(axis=1)
    value, builds = np.zeros((len(best) + 1, *best.shape[1:])), np.zeros(best.shape, dtype=bool)
    for year in reversed(range(len(best))):
        waiting = discount * (value[year + 1] @ transitions.T)
        builds[year], value[year] = best[year] > waiting, np.maximum(best[year], waiting)
    return UpgradePolicy(builds * (gains.argmax(axis=1) + 1), value[:-1])


def level_paths(transitions: Floats, start: int, draws: Floats) -> NDArray[np.int64]:
    """Paths of the level's place, by year and path, from uniform `draws` for the later years."""
    below, paths = transitions.cumsum(axis=1)[:, :-1], [np.full(draws.shape[1], start)]
    for year in draws:
        paths.append((below[paths[-1]] < year[:, None]).sum(axis=1))
    return np.array(paths)
