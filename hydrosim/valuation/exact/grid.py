"""Where the option is valued: nodes in revenue z = (x + y)/K, share w = y/(x + y) and time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hydrosim.valuation.numbers import Floats

CLOCK_YEARS = 20.0
"""Nodes in time t are even in √(t/(t + CLOCK_YEARS)): dense near expiry, and the last is never."""

FAR_REVENUE = 1e6
"""The last node in |z|, where the cost no longer matters."""


@dataclass(frozen=True)
class Resolution:
    """The number of intervals along each axis."""

    revenues: int
    shares: int
    kinked_shares: int
    """In place of `shares`, where support replaces power revenue and so may be declined."""
    times: int
    gaps: int
    """Along the gap: the years for which the license outlasts the scheme's deadline."""


# Rows of 64 or 128 shares would collide in the processor's cache and slow a solve by half.
RESOLUTIONS = {
    "fine": Resolution(revenues=208, shares=55, kinked_shares=135, times=64, gaps=18),
    "coarse": Resolution(revenues=110, shares=23, kinked_shares=39, times=26, gaps=8),
}


def year_nodes(intervals: int) -> Floats:
    """Times from zero to infinity."""
    squared = (np.arange(intervals) / intervals) ** 2
    return np.append(CLOCK_YEARS * squared / (1 - squared), math.inf)


@lru_cache
def revenue_nodes(intervals: int, has_cost: bool) -> Floats:
    """Rising values of z: positive if K is, else negative. Building pays best at the last.

    They are densest at break-even, where the payoff has its kink, and where triggers usually lie.
    """

    def density(log: Floats) -> Floats:
        near_break_even: Floats = 1 / np.hypot(0.1, log) / (1 + (log / 6) ** 2)
        near_triggers: Floats = 2 * np.exp(-((log - 0.6) ** 2))
        return near_break_even + near_triggers

    logs = _graded(density, -5.0, 0.0, 6.0, intervals - 2)
    nodes = np.concatenate([[0.0], np.exp(logs), [FAR_REVENUE]])
    return nodes if has_cost else -nodes[::-1]


@lru_cache
def share_nodes(resolution: Resolution, kink: float) -> Floats:
    """Values of w from 0 to 1, with one on the payoff's `kink`.

    They crowd around the kink and at both ends: near a deadline the boundary goes like √w.
    """
    if not 1e-3 < kink < 1 - 1e-3:
        return np.sin(np.linspace(0, math.pi / 2, resolution.shares + 1)) ** 2
    center = math.asin(math.sqrt(kink))

    def density(angle: Floats) -> Floats:
        return 1 + 0.3 / np.hypot(0.02, angle - center)

    return np.sin(_graded(density, 0.0, center, math.pi / 2, resolution.kinked_shares)) ** 2


def _graded(
    density: Callable[[Floats], Floats], low: float, pinned: float, high: float, intervals: int
) -> Floats:
    """Nodes from `low` to `high` that are spaced by `density` and include `pinned`."""
    points = np.linspace(low, high, 4001)
    mass = np.append(0.0, np.cumsum(density((points[1:] + points[:-1]) / 2)))
    pinned_mass = np.interp(pinned, points, mass)
    below = min(max(round(intervals * pinned_mass / mass[-1]), 1), intervals - 1)
    levels = np.interp(np.arange(intervals + 1), [0, below, intervals], [0, pinned_mass, mass[-1]])
    nodes: Floats = np.interp(levels, mass, points)
    nodes[below] = pinned
    return nodes
