"""The cost of a run, the gain from a second worker, and memory as a study grows.

python benchmarks/studies.py [SCENARIO]   (the scenario of the memory test; norway-thesis)
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import hydrosim
from hydrosim.scenario.size import study_size

TIMED_RUNS = 80


def command(scenario, runs, workers, detail):
    """The seconds, peak MB of all processes and MB on disk of a whole `hydrosim run`."""
    with tempfile.TemporaryDirectory() as folder:
        options = [f"--runs={runs}", f"--workers={workers}", f"--set=output.detail={detail}"]
        arguments = [sys.executable, "-m", "hydrosim", "run", scenario, "--out", folder, *options]
        start, peak = time.perf_counter(), 0
        study = psutil.Popen(arguments, stdout=subprocess.DEVNULL)
        while study.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(p.memory_info().rss for p in [study, *study.children()]))
            time.sleep(0.1)
        assert study.returncode == 0
        return time.perf_counter() - start, peak / 1e6, stored(folder) / 1e6


def stored(folder):
    return sum(path.stat().st_size for path in Path(folder).rglob("*.parquet"))


def cost_of_a_run(detail, runs=20):
    """What a run costs a worker, and what it costs the one process that stores it."""
    scenario = hydrosim.load("norway", {"output.detail": detail})
    estimate, spent = study_size(scenario, 1), []
    with tempfile.TemporaryDirectory() as folder:
        hydrosim.run(scenario, f"{folder}/warm")
        for workers in (1, 2):
            start = time.process_time()
            hydrosim.run(scenario, f"{folder}/{workers}", runs=runs, workers=workers)
            spent.append((time.process_time() - start) / runs)
        size = stored(f"{folder}/1") / runs
    print(
        f"norway, {detail}: {spent[0]:.2f} s and {size / 1e6:.2f} MB a run "
        f"(estimated: {estimate.seconds:.2f} s, {estimate.bytes / 1e6:.2f} MB); "
        f"{1000 * spent[1]:.0f} ms to send out and store"
    )
    for cores in (16, 128):
        hours = 100_000 * max(spent[0] / cores, spent[1]) / 3600
        print(f"  100,000 runs on {cores} cores, projected: {hours:.1f} hours, {size / 1e4:.0f} GB")


for detail in ("full", "compact"):
    cost_of_a_run(detail)

one, two = (command("norway", TIMED_RUNS, workers, "full")[0] for workers in (1, 2))
print(
    f"{TIMED_RUNS} runs of norway: {one:.1f} s with one worker, {two:.1f} s with two: "
    f"{one / two:.2f} times as fast (target: 1.7)"
)

name = sys.argv[1] if len(sys.argv) > 1 else "norway-thesis"
(_, few, _), (_, many, disk) = (command(name, runs, 2, "full") for runs in (100, 1000))
print(
    f"{name}, two workers: 100 runs peak at {few:.0f} MB, and 1,000 ({disk:.0f} MB on disk) at "
    f"{many:.0f} MB: {many / few - 1:+.0%} (target: within 20%)"
)
