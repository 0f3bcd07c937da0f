"""A warm `norway` run with full output, beside the floor, the textbook design and a larger run.

It prints its rows of the table in docs/performance.md, and takes four minutes.
"""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import simpy
from _memory import peak_mb

import hydrosim
from hydrosim.numerics.days import NEVER
from hydrosim.plant import dispatch as kernel
from hydrosim.plant import rivers

SEEDS = range(1, 16)
RELEASED = Path(__file__).with_name("norway-0.1.toml")
AREAS, MINIMUM_LOAD, PART_LOAD_LOSS = 5, 0.1, 0.1


def output_mwh(flow, mean_flow, reserved, full_day_mwh):
    """One plant's day: the river's bed is served first, then the turbine."""
    usable = flow * mean_flow - reserved
    load = min(usable, 1.0) if usable >= MINIMUM_LOAD else 0.0
    return full_day_mwh * load * (1.0 - PART_LOAD_LOSS * (1.0 - load) ** 2)


def floor(flows, plants):
    """A bare SimPy clock that calls the model's compiled dispatch once a day. Returns the MWh."""
    area, mean_flow, reserved, full_day_mwh = plants
    env, sites, produced = simpy.Environment(), np.arange(len(area)), []
    schedule = np.array(np.broadcast_arrays(area, 0, NEVER, 0, NEVER))
    turbine = np.broadcast_arrays(area, MINIMUM_LOAD, PART_LOAD_LOSS, 1)[1:]
    design = np.array([full_day_mwh, mean_flow, reserved, *turbine])
    rest = schedule, design, np.zeros(len(area)), 0 * design[:3]

    def clock():
        for day, today in enumerate(flows):
            produced.append(kernel.dispatch(day, sites, today, *rest)[0])
            yield env.timeout(1)

    env.run(env.process(clock()))
    return sum(produced)


def textbook(flows, plants):
    """A SimPy process for each plant, which does nothing but dispatch. Returns the same."""
    env, rivers, produced = simpy.Environment(), flows.T.tolist(), []

    def plant(area, mean_flow, reserved, full_day_mwh):
        mwh = 0.0
        for flow in rivers[area]:
            mwh += output_mwh(flow, mean_flow, reserved, full_day_mwh)
            yield env.timeout(1)
        produced.append(mwh)

    for design in zip(*(column.tolist() for column in plants), strict=True):
        env.process(plant(*design))
    env.run()
    return sum(produced)


def rivers_and_plants(settings):
    """The flows of each of a scenario's days, and a plant for each of its licenses."""
    chance, count = np.random.default_rng(0), settings["licenses"]["count"]
    days = round(365.25 * (settings["end_year"] + 1 - settings["start_year"]))
    mean_flow, capacity_mw = chance.uniform(0.3, 0.8, count), chance.uniform(1, 10, count)
    plants = chance.integers(AREAS, size=count), mean_flow, 0.05 * mean_flow, 24 * capacity_mw
    return chance.lognormal(-0.5, 1, (days, AREAS)), plants


def timed(function, *arguments):
    """The seconds that a call takes, and what it returns."""
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def run_seconds(scenario, seed):
    """From the loaded scenario to its results on the disk."""
    rivers._drawn.cache_clear()  # or the second of a pair would get the first one's weather
    with tempfile.TemporaryDirectory() as folder:
        return timed(lambda: hydrosim.run(scenario, folder, seed=seed))[0]


def medians(rounds):
    """Of each contestant, over some rounds of timings."""
    return map(statistics.median, zip(*rounds, strict=True))


def row(*cells):
    """Print a row of a Markdown table."""
    print("|", " | ".join(cells), "|", flush=True)


def against_the_floor():
    """The scenario of the first release."""
    scenario = hydrosim.load(RELEASED)
    work = rivers_and_plants(scenario.settings())
    run_seconds(scenario, 0)
    produced = floor(*work)
    rounds = [(run_seconds(scenario, seed), timed(floor, *work)[0]) for seed in SEEDS]
    (warm, bare), (best, lowest) = medians(rounds), map(min, zip(*rounds, strict=True))
    ratios = f"{warm / bare:.1f} times the time; {best / lowest:.1f} for the fastest of each"
    row(f"The `norway` of version 0.1: {warm:.2f} s", f"The floor: {bare:.3f} s", ratios)
    slow, also_produced = timed(textbook, *work)
    assert np.isclose(produced, also_produced), "the floor and the textbook design must agree"
    row("The same", f"The textbook design: {slow:.1f} s", f"{slow / warm:.0f} times as fast")


def pair(name, scenario, other_name, other, seeds):
    """Two scenarios, in turns."""
    run_seconds(scenario, 0), run_seconds(other, 0)
    one, two = medians([(run_seconds(scenario, s), run_seconds(other, s)) for s in seeds])
    row(f"{name}: {one:.2f} s", f"{other_name}: {two:.2f} s", f"{one / two:.2f} times the time")


def main():
    """Each pair is timed in turns, so that a busy machine slows both sides alike."""
    norway = hydrosim.load("norway", {"ensemble": False})
    settings = norway.settings()
    count, room = 10 * settings["licenses"]["count"], 10 * settings["industry"]["capacity_mw"]
    tenfold = {"ensemble": False, "licenses.count": count, "industry.capacity_mw": room}
    pair(f"{count:,} licenses", hydrosim.load("norway", tenfold), "A tenth", norway, SEEDS[:3])
    row("Its peak memory", "", f"{peak_mb():.0f} MB")
    against_the_floor()
    pair("`norway`", norway, "That of version 0.1", hydrosim.load(RELEASED), SEEDS)
    areas = {f"power.areas.NO{n}": {"spread": 0.2} for n in range(1, 6)}
    mixed = {"ensemble": False, "licenses.technology": {"hydro": 0.4, "wind": 0.3, "solar": 0.3}}
    name, scenario = "Three technologies, five prices", hydrosim.load("norway", mixed | areas)
    pair(name, scenario, "Hydro alone", norway, SEEDS[:9])


if __name__ == "__main__":
    main()
