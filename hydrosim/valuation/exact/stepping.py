"""One step back in time, with the right to build: compiled.

The scheme is that of Hundsdorfer and Verwer: two stages, each implicit along w and then along z.
The solve along z imposes F ≥ payoff exactly (Brennan and Schwartz), since building is best
beyond one point of each line. The solve along w sees the constraint through the last known cost
of delay, its Lagrange multiplier, so a value that has settled solves the perpetual problem.
"""

import numpy as np

from hydrosim.valuation.exact.compiled import inlined, kernel
from hydrosim.valuation.exact.equation import Equation
from hydrosim.valuation.numbers import Floats


@kernel
def step(
    equation: Equation,
    payoff: Floats,
    inflow_before: Floats,
    inflow_after: Floats,
    years: float,
    theta: float,
    value: Floats,
    delay_cost: Floats,
) -> None:
    """Add `years` to the time left, updating `value` and `delay_cost` in place.

    The inflows are hazard × the value of the state that follows, at each end of the step.
    `theta` is the weight of the implicit part.
    """
    rows, columns = value.shape
    change, owed = np.empty((rows, columns)), np.empty((rows, columns))
    factors = _factor_along_revenue(equation, theta * years)
    _rate_of_change(equation, value, inflow_before, change)
    for i in range(rows):
        for j in range(columns):
            owed[i, j] = value[i, j] + years / 2 * change[i, j]
            rise = theta * (inflow_after[i, j] - inflow_before[i, j])
            change[i, j] = years * (change[i, j] + rise + delay_cost[i, j])
    _solve_along_share(equation.implicit_along_share, theta * years, change)
    _solve_along_revenue(factors, payoff, years, change, value, delay_cost)
    _rate_of_change(equation, value, inflow_after, change)
    for i in range(rows):
        for j in range(columns):
            change[i, j] = owed[i, j] - value[i, j] + years * (change[i, j] / 2 + delay_cost[i, j])
    _solve_along_share(equation.implicit_along_share, theta * years, change)
    _solve_along_revenue(factors, payoff, years, change, value, delay_cost)


@kernel
def _rate_of_change(equation: Equation, value: Floats, inflow: Floats, rate: Floats) -> None:
    """∂F/∂τ for a holder who waits."""
    drift, variance, decay = equation.drift, equation.variance, equation.decay
    along_share, mixed = equation.along_share, equation.mixed
    rows, columns = value.shape
    line, tilt = np.zeros(columns + 4), np.zeros(columns + 4)  # Padded for the stencils in w.
    for i in range(rows):
        i0, i1, i3, i4 = max(i - 2, 0), max(i - 1, 0), min(i + 1, rows - 1), min(i + 2, rows - 1)
        slope, curvature = _at(equation.slope, i), _at(equation.curvature, i)
        rising, falling = _at(equation.upwind[0], i), _at(equation.upwind[1], i)
        for j in range(columns):
            near = value[i0, j], value[i1, j], value[i, j], value[i3, j], value[i4, j]
            line[j + 2], tilt[j + 2] = value[i, j], _dot(slope, near)
            growth = drift[0, j] * _dot(rising, near) + drift[1, j] * _dot(falling, near)
            rate[i, j] = growth + variance[j] * _dot(curvature, near)
        for j in range(columns):
            total = inflow[i, j] - decay * line[j + 2]
            for k in range(5):
                total += along_share[k, j] * line[j + k] + mixed[k, j] * tilt[j + k]
            rate[i, j] += total


@inlined
def _at(stencil: Floats, i: int) -> tuple[float, ...]:
    return stencil[0, i], stencil[1, i], stencil[2, i], stencil[3, i], stencil[4, i]


@inlined
def _dot(a: tuple[float, ...], b: tuple[float, ...]) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4]


@kernel
def _solve_along_share(stencil: Floats, weight: float, change: Floats) -> None:
    """Solve (1 - weight × stencil) d = change on every row, in place."""
    rows, columns = change.shape
    carried = np.zeros(columns)
    for j in range(1, columns - 1):
        lower = weight * stencil[1, j]
        pivot = 1 / (1 - weight * stencil[2, j] - lower * carried[j - 1])
        carried[j] = weight * stencil[3, j] * pivot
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
    drift, discount = equation.drift, 1 + weight * equation.decay
    rows, columns = equation.slope.shape[1], drift.shape[1]
    # Where the two prices hedge each other, v is near zero. The solve along w brings in ripples
    # from beside such a column, which grow unless they meet the variance that they came from.
    variance = equation.variance + 2 * weight * equation.variance_gain
    factors, carried = np.empty((3, rows, columns)), np.zeros(columns)
    for i in range(rows):
        rising, falling = _at(equation.implicit_upwind[0], i), _at(equation.implicit_upwind[1], i)
        curvature = _at(equation.curvature, i)
        for j in range(columns):
            up, down, spread = weight * drift[0, j], weight * drift[1, j], weight * variance[j]
            lower = up * rising[1] + down * falling[1] + spread * curvature[1]
            own = up * rising[2] + down * falling[2] + spread * curvature[2]
            upper = up * rising[3] + down * falling[3] + spread * curvature[3]
            pivot = 1 / (discount - own - lower * carried[j])
            carried[j] = upper * pivot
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
