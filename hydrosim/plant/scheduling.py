"""The compiled loops of dispatch by water value (Andersson et al., Section 2.2 and Appendix 2).

Water is counted in days of the river's mean flow.
"""

import math

import numpy as np

from hydrosim.compilation.kernels import compiler
from hydrosim.numerics.compiled import kernel
from hydrosim.numerics.days import Ints
from hydrosim.valuation.numbers import Floats

# The columns of a guide, which has a row for each day of the year.
USUAL_LEVEL, USUAL_INFLOW, LOWEST, HIGHEST = range(4)
# What is recorded of a day.
RELEASED, SPILLED, LEVEL, REVENUE = range(4)
# The columns of a fleet's plants: level, load, MWh in a unit of water, and the three weights.
HELD, LOAD, MWH, WEIGHTS = range(4)


@kernel
def water_value(
    weights: tuple[float, float, float], forward: float, level: float, inflow: float
) -> float:
    """Eq. 9: α_F·F·exp(α_x·(1 - x/x̄) + α_v·(1 - v/v̄)), from the three α, F, x/x̄ and v/v̄."""
    exponent = weights[1] * (1 - level) + weights[2] * (1 - inflow)
    return weights[0] * forward * math.exp(min(exponent, 50.0))


@compiler(inline="always")
def hours_to_run(
    ranked: Floats, kind: int, spot: float, value: float, too_much: float, to_spare: float
) -> int:
    """The plant runs at full power in the hours whose price beats the water's `value`.

    It takes more of its best hours rather than spill, and fewer rather than go below the lowest
    level: `too_much` and `to_spare` are the water above those two limits, in hours of running.
    """
    worthwhile = paid = 0
    for hour in range(24):
        price = spot * ranked[kind, hour]
        worthwhile += price > value
        paid += price > 0
    return max(min(max(worthwhile, math.ceil(too_much)), math.floor(to_spare), paid), 0)


@kernel
def best_hours(ranked: Floats) -> Floats:
    """For each kind of day, the sum of its best 0, 1, ... 24 hourly factors."""
    sums = np.zeros((len(ranked), 25))
    for kind in range(len(ranked)):
        for hour in range(24):  # a slice would take Numba seconds to compile
            sums[kind, hour + 1] = sums[kind, hour] + ranked[kind, hour]
    return sums


@kernel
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
    records, best = np.empty((4, paths, days)), best_hours(ranked)
    alphas = weights[0], weights[1], weights[2]
    for path in range(paths):
        level = opening
        for day in range(days):
            today, new, price = day_of_year[path, day], inflow[path, day], spot[path, day]
            usual = level / guide[today, USUAL_LEVEL], new / guide[today, USUAL_INFLOW]
            value, water = water_value(alphas, forward[path, day], *usual), level + new
            too_much, to_spare = water - guide[today, HIGHEST], water - guide[today, LOWEST]
            hours = hours_to_run(
                ranked, kind[path, day], price, value, too_much / per_hour, to_spare / per_hour
            )
            released, weighted = hours * per_hour, best[kind[path, day], hours] * per_hour
            spilled = max(too_much - released, 0.0)
            level = water - released - spilled
            records[RELEASED, path, day], records[SPILLED, path, day] = released, spilled
            records[LEVEL, path, day], records[REVENUE, path, day] = level, weighted * price
    return records


@kernel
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
    kind: int,
    books: Floats,
    output: Floats,
) -> None:
    """Dispatch for a day each plant whose `operation` spans it, and add to its `books`.

    `rivers` and `guides` are today's, by plan. `plants`, `books` and `output` are by plant.
    """
    best = best_hours(ranked)
    for index, plant in enumerate(plants):
        if not operation[0, index] <= day < operation[1, index]:
            continue
        river, today, level = rivers[plan[index]], guides[plan[index]], plant[HELD]
        new = max(river - reserved, 0.0)
        alphas = plant[WEIGHTS], plant[WEIGHTS + 1], plant[WEIGHTS + 2]
        value = water_value(alphas, forward, level / today[USUAL_LEVEL], new / today[USUAL_INFLOW])
        per_hour, water = 1 / (24 * plant[LOAD]), level + new
        too_much, to_spare = water - today[HIGHEST], water - today[LOWEST]
        hours = hours_to_run(ranked, kind, spot, value, too_much / per_hour, to_spare / per_hour)
        released, weighted = hours * per_hour, best[kind, hours] * per_hour
        spilled = max(too_much - released, 0.0)
        plant[HELD] += new - released - spilled
        output[index] = plant[MWH] * released
        amounts = released, spilled, river - new, plant[HELD] - level, (weighted - released) * spot
        for column, amount in enumerate(amounts):
            books[index, column] += plant[MWH] * amount
