"""Reading a value between nodes, by a parabola along each axis: compiled."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hydrosim.valuation.exact.compiled import inlined, kernel
from hydrosim.valuation.exact.grid import CLOCK_YEARS
from hydrosim.valuation.numbers import Floats

Weights: TypeAlias = tuple[float, float, float]


class Axis(NamedTuple):
    """Uneven nodes, with a guide that finds a point's interval without a search."""

    nodes: Floats
    guide: NDArray[np.int16]
    """The first interval that reaches into each even slice of p/(1 + |p|), from -1 to 1."""

    @classmethod
    def of(cls, nodes: Floats) -> "Axis":
        slices = np.linspace(-1, 1, 8193)
        cells = np.searchsorted(nodes / (1 + np.abs(nodes)), slices) - 1
        return cls(nodes, np.clip(cells, 0, nodes.size - 2).astype(np.int16))


@inlined
def clock(years: float, intervals: int) -> float:
    """Where `years` lies among the nodes in time, counted in intervals."""
    return intervals * math.sqrt(1 - CLOCK_YEARS / (years + CLOCK_YEARS))


@inlined
def even_weights(position: float, intervals: int) -> tuple[int, Weights]:
    """The first of the three evenly spaced nodes nearest `position`, and a parabola's weights."""
    middle = min(max(int(position + 0.5), 1), intervals - 1)
    d = position - middle
    return middle - 1, (d * (d - 1) / 2, 1 - d * d, d * (d + 1) / 2)


@inlined
def cell_of(axis: Axis, point: float) -> int:
    """The index of the interval that holds `point`."""
    nodes, guide = axis
    cell = int(guide[np.uint64((1 + point / (1 + abs(point))) * (guide.size // 2))])
    while nodes[np.uint64(cell + 1)] < point and cell < nodes.size - 2:
        cell += 1
    return cell


@inlined
def uneven_weights(axis: Axis, point: float) -> tuple[int, Weights]:
    """The first of the three nodes nearest `point`, and a parabola's weights."""
    nodes, cell = axis.nodes, cell_of(axis, point)
    nearer_end = 2 * point > nodes[np.uint64(cell)] + nodes[np.uint64(cell + 1)]
    first = min(max(cell - 1 + nearer_end, 0), nodes.size - 3)
    a, b, c = nodes[np.uint64(first)], nodes[np.uint64(first + 1)], nodes[np.uint64(first + 2)]
    low = (point - b) * (point - c) / ((a - b) * (a - c))
    high = (point - a) * (point - b) / ((c - a) * (c - b))
    return first, (low, 1 - low - high, high)


@kernel
def spread(revenues: Axis, w: Floats, values: Floats) -> Floats:
    """A value known at w = 0, on the whole grid: x/K is z(1 - w), and y adds nothing."""
    result = np.empty((values.size, w.size))
    for i in range(values.size):
        for j in range(w.size):
            k, (a, b, c) = uneven_weights(revenues, revenues.nodes[i] * (1 - w[j]))
            result[i, j] = a * values[k] + b * values[k + 1] + c * values[k + 2]
    return result


@inlined
def weighted_sum(
    values: NDArray[np.float32], row: int, time: int, i: int, j: int, weights: tuple[Weights, ...]
) -> float:
    """The weighted sum over three times, three revenues and three shares, from the given firsts."""
    by_time, by_revenue, (a, b, c) = weights
    # Unsigned indexes spare Numba the test for counting from the end.
    g, j0, j1, j2 = np.uint64(row), np.uint64(j), np.uint64(j + 1), np.uint64(j + 2)
    total = 0.0
    for dt in range(3):
        plane = 0.0
        for di in range(3):
            t, k = np.uint64(time + dt), np.uint64(i + di)
            line = a * values[g, t, k, j0] + b * values[g, t, k, j1] + c * values[g, t, k, j2]
            plane += by_revenue[di] * line
        total += by_time[dt] * plane
    return total
