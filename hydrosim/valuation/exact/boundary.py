"""Where building begins, placed between the nodes of the grid: compiled."""

import math

import numpy as np

from hydrosim.valuation.exact.compiled import kernel
from hydrosim.valuation.numbers import Floats


@kernel
def highest_costs(z: Floats, value: Floats, payoff: Floats, layer: Floats) -> Floats:
    """For each share w, the highest K/(x + y) at which the holder builds.

    `layer` is how far, relative to z, revenue can move in the time left. The result is 0 where
    the boundary lies beyond the grid's far end, among costs of the other sign.
    """
    rows, columns = value.shape
    costs = np.zeros(columns)
    for j in range(columns):
        i = rows - 2
        while i >= 0 and value[i, j] - payoff[i, j] <= 1e-12 * abs(z[i]):
            i -= 1
        if i == rows - 2 and z[i] < 0:
            costs[j] = 1 / z[i]
        elif 2 <= i < rows - 2:
            costs[j] = 1 / _contact(z, value, payoff, i, j, layer[j])
    return costs


@kernel
def _contact(z: Floats, value: Floats, payoff: Floats, i: int, j: int, layer: float) -> float:
    """The z, after the last waiting node `i`, at which the premium F - payoff reaches zero.

    The premium lands with zero slope, at the vertex of a parabola. With little time or volatility
    it bends within a layer too thin for the grid, and seems to cross zero at an angle.
    """
    premium = value[i, j] - payoff[i, j]
    before = value[i - 1, j] - payoff[i - 1, j]
    earlier = value[i - 2, j] - payoff[i - 2, j]
    back, ahead = z[i] - z[i - 1], z[i + 1] - z[i]
    fall = (before - premium) / back

    vertex = ahead + min(ahead, z[i + 2] - z[i + 1]) / 2
    bend = (fall - premium / ahead) / (back + ahead)
    if bend > 0:
        vertex = min(vertex, (premium / ahead / bend + ahead) / 2)

    root = ahead
    bend = ((earlier - before) / (z[i - 1] - z[i - 2]) - fall) / (z[i] - z[i - 2])
    fall -= bend * back
    if fall > 0 and fall**2 >= 4 * bend * premium:
        root = min(root, 2 * premium / (fall + math.sqrt(fall**2 - 4 * bend * premium)))
    return float(z[i] + min(vertex, root + layer * abs(z[i])))
