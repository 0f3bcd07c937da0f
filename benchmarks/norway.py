"""A warm `norway` run with full output, beside the floor, the textbook design and a larger run.

It prints its rows of the table in docs/performance.md, and takes a minute or two.
"""

import statistics
import tempfile
import time

import numpy as np
import simpy
from _memory import peak_mb
from numba import njit

import hydrosim
from hydrosim.numerics.days import NEVER
from hydrosim.plant import dispatch as kernel

REPEATS = 21
AREAS, MINIMUM_LOAD, PART_LOAD_LOSS = 5, 0.1, 0.1


def output_mwh(flow, mean_flow, reserved, full_day_mwh):
    """One plant's day: the river's bed is served first, then the turbine."""
    usable = flow * mean_flow - reserved
    load = min(usable, 1.0) if usable >= MINIMUM_LOAD else 0.0
    return full_day_mwh * load * (1.0 - PART_LOAD_LOSS * (1.0 - load) ** 2)


compiled_output_mwh = njit(output_mwh)


@njit
def add_output(flows, area, mean_flow, reserved, full_day_mwh, produced):
    """Every plant's day, without the books of water and certificates that dispatch keeps."""
    for n in range(len(area)):
        mwh = compiled_output_mwh(flows[area[n]], mean_flow[n], reserved[n], full_day_mwh[n])
        produced[n] += mwh


def floor(flows, plants):
    """A bare SimPy clock that calls the model's compiled dispatch once a day. Returns the MWh."""
    area, mean_flow, reserved, full_day_mwh = plants
    env, sites, produced = simpy.Environment(), np.arange(len(area)), []
    schedule = np.array(np.broadcast_arrays(area, 0, NEVER, 0, NEVER))
    design = np.array([full_day_mwh, mean_flow, reserved])
    rest = schedule, design, MINIMUM_LOAD, PART_LOAD_LOSS, np.zeros(len(area)), 0 * design

    def clock():
        for day, today in enumerate(flows):
            produced.append(kernel.dispatch(day, sites, today, *rest)[0])
            yield env.timeout(1)

    env.run(env.process(clock()))
    return sum(produced)


def output_only(flows, plants):
    """The same clock with the least that a kernel can do. Returns the same."""
    env, produced = simpy.Environment(), np.zeros(len(plants[0]))

    def clock():
        for today in flows:
            add_output(today, *plants, produced)
            yield env.timeout(1)

    env.run(env.process(clock()))
    return produced.sum()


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
    with tempfile.TemporaryDirectory() as folder:
        return timed(lambda: hydrosim.run(scenario, folder, seed=seed))[0]


def medians(rounds):
    """Of each contestant, over some rounds of timings."""
    return map(statistics.median, zip(*rounds, strict=True))


def row(*cells):
    """Print a row of a Markdown table."""
    print("|", " | ".join(cells), "|", flush=True)


def main():
    """Each pair is timed in turns, so that a busy machine slows both sides alike."""
    norway = hydrosim.load("norway", {"output.detail": "full"})
    settings = norway.settings(norway.variants[0])
    count, work = settings["licenses"]["count"], rivers_and_plants(settings)
    run_seconds(norway, 0)
    produced = floor(*work)
    assert np.isclose(produced, output_only(*work)), "the two kernels must agree"
    seeds = range(1, REPEATS + 1)
    rounds = [
        (run_seconds(norway, seed), timed(floor, *work)[0], timed(output_only, *work)[0])
        for seed in seeds
    ]
    warm, bare, least = medians(rounds)
    name = f"A warm `norway` run, {count:,} licenses: {warm:.2f} s"
    row(name, f"The floor: {bare:.3f} s", f"{warm / bare:.1f} times the time", "at most 6")
    # A busy host slows the floor's tight loop more than the run, which flatters the medians.
    best, lowest, _ = map(min, zip(*rounds, strict=True))
    ratio = f"{best / lowest:.1f} times the time"
    row(
        f"The fastest of them: {best:.2f} s",
        f"The fastest floor: {lowest:.3f} s",
        ratio,
        "at most 6",
    )
    against = f"The floor without water and certificates: {least:.3f} s"
    row("The median run", against, f"{warm / least:.1f} times the time", "none")
    row("Its peak memory", "", f"{peak_mb():.0f} MB", "under 500 MB")

    slow, also_produced = timed(textbook, *work)
    assert np.isclose(produced, also_produced), "the floor and the textbook design must agree"
    ratio = f"{slow / warm:.0f} times as fast"
    row("The median run", f"The textbook design: {slow:.1f} s", ratio, "at least 40")

    tenfold = hydrosim.load("norway", {"output.detail": "full", "licenses.count": 10 * count})
    run_seconds(tenfold, 0)
    large, small = medians([(run_seconds(tenfold, s), run_seconds(norway, s)) for s in seeds[:3]])
    name, ratio = f"{10 * count:,} licenses: {large:.2f} s", f"{large / small:.1f} times the time"
    row(name, f"{count:,} licenses: {small:.2f} s", ratio, "at most 11")
    row("Its peak memory", "", f"{peak_mb():.0f} MB", "under 2 GB")


if __name__ == "__main__":
    main()
