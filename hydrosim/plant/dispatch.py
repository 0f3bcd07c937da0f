"""The compiled loops of run-of-river dispatch. Flow is in units of the turbine's largest flow."""

import numpy as np

from hydrosim.numerics.compiled import kernel
from hydrosim.numerics.days import Ints
from hydrosim.valuation.numbers import Floats

# The rows of the arrays that hold one column for each plant.
AREA, ONLINE, RETIRED, CERTIFIED_FROM, CERTIFIED_UNTIL = range(5)
FULL_DAY_MWH, MEAN_FLOW, RESERVED_FLOW, MINIMUM_LOAD, PART_LOAD_LOSS, BAND = range(6)
TURBINED, SPILLED, ENVIRONMENTAL = range(3)


@kernel
def split_flow(river: float, reserved: float, minimum_load: float) -> tuple[float, float]:
    """The river's bed is served first, then the turbine. Returns their two flows."""
    environmental = min(river, reserved)
    usable = river - environmental
    return environmental, min(usable, 1.0) if usable >= minimum_load else 0.0


@kernel
def output_share(load: float, part_load_loss: float) -> float:
    """Power as a share of capacity, at this share of the turbine's largest flow."""
    return load * (1.0 - part_load_loss * (1.0 - load) ** 2)


@kernel
def mean_sales(
    flows: Floats,
    prices: Floats,
    mean_flows: Floats,
    reserved: Floats,
    minimum_load: float,
    part_load_loss: float,
) -> Floats:
    """Mean output times price over a sample of relative flows, for several sizes of river."""
    factors = np.zeros(len(mean_flows))
    for day, flow in enumerate(flows):
        for size in range(len(mean_flows)):  # innermost, so that several are worked out at once
            load = split_flow(flow * mean_flows[size], reserved[size], minimum_load)[1]
            factors[size] += output_share(load, part_load_loss) * prices[day]
    return factors / len(flows)


@kernel
def dispatch(
    day: int,
    plants: Ints,
    flows: Floats,
    schedule: Ints,
    design: Floats,
    output: Floats,
    water: Floats,
) -> tuple[float, float]:
    """Run `plants` for a day: fill `output`, add to `water`, and return MWh and certificates."""
    produced = certified = 0.0
    for plant in plants.view(np.uint64):  # unsigned, so that no index is tested for its sign
        if not schedule[ONLINE, plant] <= day < schedule[RETIRED, plant]:
            output[plant] = 0.0
            continue
        river = flows[np.uint64(schedule[AREA, plant])] * design[MEAN_FLOW, plant]
        limits = design[RESERVED_FLOW, plant], design[MINIMUM_LOAD, plant]
        environmental, load = split_flow(river, *limits)
        water[TURBINED, plant] += load
        water[SPILLED, plant] += river - environmental - load
        water[ENVIRONMENTAL, plant] += environmental
        mwh = design[FULL_DAY_MWH, plant] * output_share(load, design[PART_LOAD_LOSS, plant])
        output[plant] = mwh
        produced += mwh
        if schedule[CERTIFIED_FROM, plant] <= day < schedule[CERTIFIED_UNTIL, plant]:
            certified += mwh * design[BAND, plant]
    return produced, certified


@kernel
def dispatch_days(
    first: int,
    stop: int,
    new_year: int,
    issuing: bool,
    plants: Ints,
    flows: Floats,
    schedule: Ints,
    design: Floats,
    output: Floats,
    water: Floats,
    totals: Floats,
) -> None:
    """The same from `first` to before `stop`. `flows`, `output` and `totals` start at New Year."""
    for day in range(first, stop):
        n = day - new_year
        produced, certified = dispatch(day, plants, flows[n], schedule, design, output[n], water)
        totals[n, 0], totals[n, 1] = produced, certified * issuing


@kernel
def transpose(by_day: Floats, plants: Ints, by_plant: Floats) -> None:
    """Copy some plants' output, a few days at a time so that both arrays stay in the cache."""
    for first in range(0, len(by_day), 16):
        for plant in plants:
            for day in range(first, min(first + 16, len(by_day))):
                by_plant[plant, day] = by_day[day, plant]


@kernel
def earnings(output: Floats, sites: Ints, prices: Floats, first: Ints, stop: Ints) -> Floats:
    """Some plants' output times a daily price, each from its row `first` to before `stop`.

    `output` is by plant and day.
    """
    earned = np.zeros(len(sites))
    for n, site in enumerate(sites):
        days = slice(max(first[n], 0), max(min(stop[n], len(prices)), 0))
        earned[n] = np.dot(output[site, days], prices[days])
    return earned
