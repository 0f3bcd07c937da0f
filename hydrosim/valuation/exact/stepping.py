"""One step back in time, with the right to build: compiled.

The scheme is that of Hundsdorfer and Verwer: two stages, each implicit along w and then along z.
The solve along z imposes F ≥ payoff exactly (Brennan and Schwartz), since building is best
beyond one point of each line. The solve along w sees the constraint through the last known cost
of delay, its Lagrange multiplier, so a value that has settled solves the perpetual problem.
"""

import numpy as np

from hydrosim.valuation.exact.compiled import kernel
from hydrosim.valuation.exact.equation import Equation
from hydrosim.valuation.numbers import Floats

THETA = 0.5 + 3**0.5 / 6
"""The implicit weight that keeps the scheme stable where drift outweighs volatility."""


@kernel
def step(
    equation: Equation,
    payoff: Floats,
    inflow_before: Floats,
    inflow_after: Floats,
    years: float,
    value: Floats,
    delay_cost: Floats,
) -> None:
    """Add `years` to the time left, updating `value` and `delay_cost` in place.

    The inflows are hazard × the value of the state that follows, at each end of the step.
    """
    rows, columns = value.shape
    change, owed = np.empty((rows, columns)), np.empty((rows, columns))
    factors = _factor_along_revenue(equation, THETA * years)
    _rate_of_change(equation, value, inflow_before, change)
    for i in range(rows):
        for j in range(columns):
            owed[i, j] = value[i, j] + years / 2 * change[i, j]
            rise = THETA * (inflow_after[i, j] - inflow_before[i, j])
            change[i, j] = years * (change[i, j] + rise + delay_cost[i, j])
    _solve_along_share(equation.along_share, THETA * years, change)
    _solve_along_revenue(factors, payoff, years, change, value, delay_cost)
    _rate_of_change(equation, value, inflow_after, change)
    for i in range(rows):
        for j in range(columns):
            change[i, j] = owed[i, j] - value[i, j] + years * (change[i, j] / 2 + delay_cost[i, j])
    _solve_along_share(equation.along_share, THETA * years, change)
    _solve_along_revenue(factors, payoff, years, change, value, delay_cost)


@kernel
def _rate_of_change(equation: Equation, value: Floats, inflow: Floats, rate: Floats) -> None:
    """∂F/∂τ for a holder who waits."""
    slope, curvature, drift, variance, _, decay, along_share, mixed = equation
    rows, columns = value.shape
    tilt = np.empty(columns)
    for i in range(rows):
        below, above = max(i - 1, 0), min(i + 1, rows - 1)
        s0, s1, s2 = slope[0, i], slope[1, i], slope[2, i]
        c0, c1, c2 = curvature[0, i], curvature[1, i], curvature[2, i]
        for j in range(columns):
            low, own, high = value[below, j], value[i, j], value[above, j]
            tilt[j] = s0 * low + s1 * own + s2 * high
            bend = c0 * low + c1 * own + c2 * high
            rate[i, j] = inflow[i, j] + drift[j] * tilt[j] + variance[j] * bend - decay * own
        for j in range(columns - 2):
            total = 0.0
            for k in range(3):
                total += along_share[k, j + 1] * value[i, j + k] + mixed[k, j + 1] * tilt[j + k]
            rate[i, j + 1] += total


@kernel
def _solve_along_share(stencil: Floats, weight: float, change: Floats) -> None:
    """Solve (1 - weight × stencil) d = change on every row, in place."""
    rows, columns = change.shape
    carried = np.zeros(columns)
    for j in range(1, columns - 1):
        lower = weight * stencil[0, j]
        pivot = 1 / (1 - weight * stencil[1, j] - lower * carried[j - 1])
        carried[j] = weight * stencil[2, j] * pivot
        for i in range(rows):
            change[i, j] = (change[i, j] + lower * change[i, j - 1]) * pivot
    for back in range(2, columns):
        j = max(columns - back, 0)
        upper = carried[j]
        for i in range(rows):
            change[i, j] += upper * change[i, j + 1]


@kernel
def _factor_along_revenue(equation: Equation, weight: float) -> Floats:
    """Eliminate 1 - weight × (the terms in z alone) from the first row on.

    Returns each node's weight on the node before, inverse pivot, and weight on the node after.
    """
    slope, curvature, drift = equation.slope, equation.curvature, equation.drift
    rows, columns = slope.shape[1], drift.size
    # Where the two prices hedge each other, v is near zero. The solve along w brings in ripples
    # from beside such a column, which grow unless they meet the variance that they came from.
    variance = equation.variance + 2 * weight * equation.variance_gain
    factors, carried = np.empty((3, rows, columns)), np.zeros(columns)
    for i in range(rows):
        s0, s1, s2 = weight * slope[0, i], weight * slope[1, i], weight * slope[2, i]
        c0, c1, c2 = weight * curvature[0, i], weight * curvature[1, i], weight * curvature[2, i]
        for j in range(columns):
            lower = s0 * drift[j] + c0 * variance[j]
            own = s1 * drift[j] + c1 * variance[j] - weight * equation.decay
            pivot = 1 / (1 - own - lower * carried[j])
            carried[j] = (s2 * drift[j] + c2 * variance[j]) * pivot
            factors[0, i, j], factors[1, i, j], factors[2, i, j] = lower, pivot, carried[j]
    return factors


@kernel
def _solve_along_revenue(
    factors: Floats, payoff: Floats, years: float, change: Floats, value: Floats, delay_cost: Floats
) -> None:
    """Solve for the change in every column, subject to F ≥ payoff, and add it to `value`."""
    rows, columns = value.shape
    solved = np.zeros(columns)
    for i in range(rows):
        for j in range(columns):
            pushed = change[i, j] - years * delay_cost[i, j] + factors[0, i, j] * solved[j]
            solved[j] = change[i, j] = pushed * factors[1, i, j]
    # `change` now gets how far the constraint lifts each node, from which its multiplier follows.
    solved = np.zeros(columns)
    for back in range(rows):
        i = max(rows - 1 - back, 0)
        for j in range(columns):
            waiting = value[i, j] + change[i, j] + factors[2, i, j] * solved[j]
            best = max(waiting, payoff[i, j])
            solved[j], change[i, j], value[i, j] = best - value[i, j], best - waiting, best
    for i in range(rows):
        below = max(i - 1, 0)
        for j in range(columns):
            push = change[i, j] / factors[1, i, j] - factors[0, i, j] * change[below, j]
            delay_cost[i, j] = max(push, 0.0) / years
