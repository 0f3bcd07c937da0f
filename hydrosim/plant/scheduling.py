"""The compiled loops of dispatch by water value (Andersson et al., Section 2.2 and Appendix 2).

Water is counted in days of the river's mean flow.
"""

import math

import numpy as np
from numba import njit

from hydrosim.days import Ints
from hydrosim.valuation.numbers import Floats

# The columns of a guide, which has a row for each day of the year.
USUAL_LEVEL, USUAL_INFLOW, LOWEST, HIGHEST = range(4)
# What is recorded of a day.
RELEASED, SPILLED, LEVEL, REVENUE = range(4)
# The columns of a fleet's plants: level, load, MWh in a unit of water, and the three weights.
HELD, LOAD, MWH, WEIGHTS = range(4)


@njit(cache=True, inline="always")
def water_value(
    weights: Floats, forward: float, level: float, inflow: float, guide: Floats
) -> float:
    """Eq. 9: α_F·F·exp(α_x·(x̄ - x)/x̄ + α_v·(v̄ - v)/v̄), with the three α in `weights`."""
    low_level, low_inflow = 1 - level / guide[USUAL_LEVEL], 1 - inflow / guide[USUAL_INFLOW]
    exponent = min(weights[1] * low_level + weights[2] * low_inflow, 50.0)
    value: float = weights[0] * forward * math.exp(exponent)
    return value


@njit(cache=True, inline="always")
def run_day(
    water: float, per_hour: float, spot: float, ranked: Floats, value: float, guide: Floats
) -> tuple[float, float, float]:
    """Run at full power in the hours whose price beats the water's `value`, and else stand still.

    `ranked` has the day's hourly factors, highest first. The plant takes more of its best hours
    rather than spill, and fewer rather than go below the lowest level. Returns the water
    released, the water spilled, and the release weighted by its hours' factors.
    """
    released = weighted = 0.0
    for factor in ranked:
        left, price = water - released, spot * factor
        wanted = price > value or left > guide[HIGHEST]
        if not wanted or price <= 0 or left - per_hour < guide[LOWEST]:
            break
        released += per_hour
        weighted += per_hour * factor
    return released, max(water - released - guide[HIGHEST], 0.0), weighted


@njit(cache=True)
def run_paths(
    inflow: Floats,
    spot: Floats,
    forward: Floats,
    kind: Ints,
    day_of_year: Ints,
    ranked: Floats,
    guide: Floats,
    per_hour: float,
    opening: float,
    weights: Floats,
) -> Floats:
    """Dispatch one plant along each path (row) of days. Returns the records by path and day."""
    paths, days = inflow.shape
    records = np.empty((4, paths, days))
    for path in range(paths):
        level = opening
        for day in range(days):
            today, new, price = guide[day_of_year[path, day]], inflow[path, day], spot[path, day]
            value = water_value(weights, forward[path, day], level, new, today)
            released, spilled, weighted = run_day(
                level + new, per_hour, price, ranked[kind[path, day]], value, today
            )
            level += new - released - spilled
            records[RELEASED, path, day], records[SPILLED, path, day] = released, spilled
            records[LEVEL, path, day], records[REVENUE, path, day] = level, weighted * price
    return records


@njit(cache=True)
def run_plants(
    day: int,
    operation: Ints,
    rivers: Floats,
    guides: Floats,
    plan: Ints,
    plants: Floats,
    reserved: float,
    spot: float,
    forward: float,
    ranked: Floats,
    books: Floats,
    output: Floats,
) -> None:
    """Dispatch for a day each plant whose `operation` spans it, and add to its `books`.

    `rivers` and `guides` are today's, by plan. `plants`, `books` and `output` are by plant.
    """
    for index, plant in enumerate(plants):
        if not operation[0, index] <= day < operation[1, index]:
            continue
        river, today, level = rivers[plan[index]], guides[plan[index]], plant[HELD]
        new = max(river - reserved, 0.0)
        value = water_value(plant[WEIGHTS:], forward, level, new, today)
        released, spilled, weighted = run_day(
            level + new, 1 / (24 * plant[LOAD]), spot, ranked, value, today
        )
        plant[HELD] += new - released - spilled
        output[index] = plant[MWH] * released
        amounts = released, spilled, river - new, plant[HELD] - level, (weighted - released) * spot
        for column, amount in enumerate(amounts):
            books[index, column] += plant[MWH] * amount
