"""Each project's decision, value and trigger, read from a solved table: compiled.

`projects` has a column for each project, with rows x, y, K, license years, deadline years and NPV.
The tables' row 0 is the license without support. Row 1 + g is the license with support, when it
outlasts the scheme's deadline by node g of the gap.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hydrosim.valuation.exact.compiled import inlined, kernel
from hydrosim.valuation.exact.grid import FAR_REVENUE
from hydrosim.valuation.exact.interpolation import (
    Axis,
    Weights,
    cell_of,
    clock,
    even_weights,
    uneven_weights,
    weighted_sum,
)
from hydrosim.valuation.numbers import Floats

Counts: TypeAlias = NDArray[np.int64]
Choices: TypeAlias = NDArray[np.bool_]

TINY = 1e-300
"""A floor for divisors, so that a project with no revenue needs no case of its own."""


@inlined
def _place(years: float, deadline: float, gaps: int, times: int) -> tuple[int, Weights, float]:
    """A license's first row, the weights on three rows from there, and its position in time."""
    if 0 <= deadline < years:
        gap, by_row = even_weights(clock(years - deadline, gaps), gaps)
        return 1 + gap, by_row, clock(deadline, times)
    return int(deadline >= 0), (1.0, 0.0, 0.0), clock(years, times)


@kernel
def nodes_wanted(projects: Floats, gaps: int, times: int) -> Counts:
    """How many nodes in time each row must have before these projects are looked up."""
    wanted = np.zeros(gaps + 2, dtype=np.int64)
    for n in range(projects.shape[1]):
        years, deadline = projects[3, n], projects[4, n]
        row, by_row, time = _place(years, deadline, gaps, times)
        reach = even_weights(time, times)[0] + 3
        for g in range(3):
            if by_row[g] != 0:
                wanted[row + g] = max(wanted[row + g], reach)
        if deadline == 0:
            wanted[0] = times + 1
    return wanted


@kernel
def decide(costs: Floats, shares: Axis, projects: Floats) -> tuple[Choices, Floats]:
    """Whether to build each project, and the lowest y at which to."""
    gaps, times = costs.shape[0] - 2, costs.shape[1] - 2
    invest, triggers = np.empty(projects.shape[1], dtype=np.bool_), np.empty(projects.shape[1])
    w, boundary = shares.nodes, np.empty(shares.nodes.size)
    for n in range(invest.size):
        power, subsidy, cost = projects[0, n], projects[1, n], projects[2, n]
        years, deadline, npv = projects[3, n], projects[4, n], projects[5, n]
        row, by_row, time = _place(years, deadline, gaps, times)
        _blend(costs, row, by_row, time, boundary)
        revenue = power + subsidy * (deadline >= 0)
        share = subsidy / max(power + subsidy, TINY)
        j = cell_of(shares, share)
        highest = boundary[j] + (share - w[j]) / (w[j + 1] - w[j]) * (boundary[j + 1] - boundary[j])
        invest[n] = (npv >= 0) & (cost <= highest * revenue)
        trigger = _trigger(w, boundary, power, cost)
        triggers[n] = math.inf if deadline < 0 and trigger > 0 else trigger
    return invest, triggers


@kernel
def appraise(
    values: NDArray[np.float32], revenues: Axis, shares: Axis, projects: Floats, invest: Choices
) -> Floats:
    """The value of each license: the NPV if it is used now, else the table's value of waiting."""
    gaps, times = values.shape[0] - 2, values.shape[1] - 1
    worth = np.empty(invest.size)
    for n in range(invest.size):
        power, subsidy, cost = projects[0, n], projects[1, n], projects[2, n]
        years, deadline, npv = projects[3, n], projects[4, n], projects[5, n]
        waiting = 0.0
        if years > 0 and not invest[n]:
            if deadline <= 0:  # Who waits at the deadline is left with the license alone.
                subsidy, deadline = 0.0, -1.0
            row, by_row, time = _place(years, deadline, gaps, times)
            revenue = power + subsidy
            unit = max(abs(cost), revenue / FAR_REVENUE, TINY)
            t, by_time = even_weights(time, times)
            i, by_revenue = uneven_weights(revenues, (revenue if cost > 0 else -revenue) / unit)
            j, by_share = uneven_weights(shares, subsidy / max(revenue, TINY))
            weights = by_time, by_revenue, by_share
            for g in range(3):
                if by_row[g] != 0:
                    waiting += unit * by_row[g] * weighted_sum(values, row + g, t, i, j, weights)
        worth[n] = max(waiting, npv, 0.0)
    return worth


@inlined
def _blend(costs: Floats, row: int, by_row: Weights, time: float, boundary: Floats) -> None:
    """Fill `boundary` with the highest cost by share: linear in time, a parabola in the gap.

    The boundary jumps at the last moment, so `costs` has that moment before its nodes in time.
    """
    passed = min(int(time), costs.shape[1] - 3)
    first, later = (passed + 1, time - passed) if time > 0 else (0, 0.0)
    t0, t1 = np.uint64(first), np.uint64(first + 1)
    g0, g1, g2 = np.uint64(row), np.uint64(row + 1), np.uint64(row + 2)
    a, b, c = by_row
    if a == 1:
        for j in range(boundary.size):
            boundary[j] = (1 - later) * costs[g0, t0, j] + later * costs[g0, t1, j]
        return
    for j in range(boundary.size):
        sooner = a * costs[g0, t0, j] + b * costs[g1, t0, j] + c * costs[g2, t0, j]
        after = a * costs[g0, t1, j] + b * costs[g1, t1, j] + c * costs[g2, t1, j]
        boundary[j] = (1 - later) * sooner + later * after


@inlined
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
            if share < 0.999:  # Nearer 1, dividing by 1 - w would lose the digits.
                return float(power * share / (1 - share))
            return float(cost * share / highest) if cost * highest > 0 else math.inf
        short = shortfall
    return math.inf
