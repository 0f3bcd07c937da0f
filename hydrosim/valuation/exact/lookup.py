"""Each project's decision, value and trigger, read from a solved table: compiled."""

import math
from typing import TypeAlias

import numpy as np
from numba import njit
from numpy.typing import NDArray

from hydrosim.valuation.exact.grid import CLOCK_YEARS, FAR_REVENUE
from hydrosim.valuation.numbers import Floats

Weights: TypeAlias = tuple[float, float, float]
Counts: TypeAlias = NDArray[np.int64]

kernel = njit(cache=True, error_model="numpy")


@kernel
def clock(years: float, intervals: int) -> float:
    """Where `years` lies among the nodes in time, counted in intervals."""
    return intervals * math.sqrt(1 - CLOCK_YEARS / (years + CLOCK_YEARS))


@kernel
def even_weights(position: float, intervals: int) -> tuple[int, Weights]:
    """The first of the three evenly spaced nodes nearest `position`, and a parabola's weights."""
    middle = min(max(int(position + 0.5), 1), intervals - 1)
    d = position - middle
    return middle - 1, (d * (d - 1) / 2, 1 - d * d, d * (d + 1) / 2)


@kernel
def _cell(nodes: Floats, point: float) -> int:
    """The index of the interval that holds `point`, by a bisection that does not branch."""
    first, count = 0, nodes.size - 1
    while count > 1:
        half = count >> 1
        first += half * (nodes[np.uint64(first + half)] <= point)
        count -= half
    return first


@kernel
def _weights(nodes: Floats, cell: int, point: float) -> tuple[int, Weights]:
    """The first of the three nodes nearest `point`, and a parabola's weights."""
    nearer_end = point - nodes[cell] > nodes[cell + 1] - point
    first = min(max(cell - 1 + nearer_end, 0), nodes.size - 3)
    a, b, c = nodes[first], nodes[first + 1], nodes[first + 2]
    low = (point - b) * (point - c) / ((a - b) * (a - c))
    high = (point - a) * (point - b) / ((c - a) * (c - b))
    return first, (low, 1 - low - high, high)


@kernel
def spread(z: Floats, w: Floats, values: Floats) -> Floats:
    """A value known at w = 0, on the whole grid: x/K is z(1 - w), and y adds nothing."""
    result = np.empty((z.size, w.size))
    for j in range(w.size):
        cell = 0
        for i in range(z.size):
            point = z[i] * (1 - w[j])
            while cell < z.size - 2 and z[cell + 1] <= point:
                cell += 1
            k, (a, b, c) = _weights(z, cell, point)
            result[i, j] = a * values[k] + b * values[k + 1] + c * values[k + 2]
    return result


@kernel
def _value(
    values: NDArray[np.float32],
    z: Floats,
    w: Floats,
    row: int,
    by_row: Weights,
    time: float,
    power: float,
    subsidy: float,
    cost: float,
) -> float:
    """The value of waiting, by parabolas along every axis."""
    revenue = power + subsidy
    unit = max(abs(cost), revenue / FAR_REVENUE, 1e-300)
    size, share = (revenue if cost > 0 else -revenue) / unit, subsidy / max(revenue, 1e-300)
    t, by_time = even_weights(time, values.shape[1] - 1)
    i, by_size = _weights(z, _cell(z, size), size)
    j, (a, b, c) = _weights(w, _cell(w, share), share)
    total = 0.0
    for g in range(3):
        if by_row[g] != 0:
            for dt in range(3):
                for di in range(3):
                    at = np.uint64(row + g), np.uint64(t + dt), np.uint64(i + di)
                    line = (
                        a * values[at[0], at[1], at[2], np.uint64(j)]
                        + b * values[at[0], at[1], at[2], np.uint64(j + 1)]
                        + c * values[at[0], at[1], at[2], np.uint64(j + 2)]
                    )
                    total += by_row[g] * by_time[dt] * by_size[di] * line
    return total * unit


@kernel
def _blend(costs: Floats, row: int, by_row: Weights, time: float, boundary: Floats) -> None:
    """Fill `boundary` with the highest cost by share: linear in time, a parabola in the gap."""
    t = min(int(time), costs.shape[1] - 3)
    first, later = (t + 1, time - t) if time > 0 else (0, 0.0)
    for j in range(boundary.size):
        boundary[j] = 0.0
    for g in range(3):
        if by_row[g] != 0:
            a, b = by_row[g] * (1 - later), by_row[g] * later
            for j in range(boundary.size):
                boundary[j] += a * costs[row + g, first, j] + b * costs[row + g, first + 1, j]


@kernel
def _builds(w: Floats, boundary: Floats, power: float, subsidy: float, cost: float) -> bool:
    revenue = power + subsidy
    share = subsidy / max(revenue, 1e-300)
    j = _cell(w, share)
    highest = boundary[j] + (share - w[j]) / (w[j + 1] - w[j]) * (boundary[j + 1] - boundary[j])
    return bool(cost <= highest * revenue)


@kernel
def _trigger(w: Floats, boundary: Floats, power: float, cost: float) -> float:
    """The y at which a rising subsidy first meets the boundary: there x k(w) = K(1 - w)."""
    short = cost - power * boundary[0]
    if short <= 0:
        return 0.0
    for j in range(1, w.size):
        shortfall = cost * (1 - w[j]) - power * boundary[j]
        if shortfall <= 0:
            part = short / (short - shortfall)
            share = w[j - 1] + part * (w[j] - w[j - 1])
            highest = boundary[j - 1] + part * (boundary[j] - boundary[j - 1])
            if share < 0.999:
                return float(power * share / (1 - share))
            return float(cost * share / highest) if cost * highest > 0 else math.inf
        short = shortfall
    return math.inf


@kernel
def look_up(
    values: NDArray[np.float32],
    costs: Floats,
    z: Floats,
    w: Floats,
    solved: Counts,
    wanted: Counts,
    projects: Floats,
    invest: NDArray[np.bool_],
    answers: Floats,
) -> bool:
    """Answer the projects whose K has the table's sign, or say what must be solved first.

    `projects` has rows x, y, K, license years, deadline years and NPV, and `answers` gets rows
    option value and trigger. Returns False if some row of the table needs more nodes in time than
    are `solved`; `wanted` then holds how many.
    """
    times, gaps = values.shape[1] - 1, values.shape[0] - 2
    boundary, alone = np.empty(w.size), (1.0, 0.0, 0.0)
    complete = True
    for n in range(invest.size):
        power, subsidy, cost = projects[0, n], projects[1, n], projects[2, n]
        years, deadline, npv = projects[3, n], projects[4, n], projects[5, n]
        if (cost > 0) != (z[-1] > 0):
            continue
        time = clock(years if deadline < 0 else min(years, deadline), times)
        row, by_row = np.int64(1), alone
        if deadline < 0:
            row, subsidy = np.int64(0), 0.0
        elif deadline < years:
            row, by_row = even_weights(clock(years - deadline, gaps), gaps)
            row += 1
        reach = even_weights(time, times)[0] + 3
        for g in range(3):
            if by_row[g] != 0 and solved[row + g] < reach:
                wanted[row + g] = max(wanted[row + g], reach)
                complete = False
        if deadline == 0 < years and solved[0] <= times:
            wanted[0], complete = times + 1, False
        if not complete:
            continue

        _blend(costs, row, by_row, time, boundary)
        trigger = _trigger(w, boundary, power, cost)
        invest[n] = npv >= 0 and _builds(w, boundary, power, subsidy, cost)
        if time == 0:  # Who waits now is left with the license alone, which has no kink to blur.
            row, by_row, time, subsidy = np.int64(0), alone, clock(years, times), 0.0
        waiting = 0.0
        if time > 0 and not invest[n]:
            waiting = _value(values, z, w, row, by_row, time, power, subsidy, cost)
        answers[0, n] = max(waiting, npv, 0.0)
        answers[1, n] = math.inf if deadline < 0 and trigger > 0 else trigger
    return complete
