"""The cost of a run, the gain from a second worker, and memory as a study grows.

python benchmarks/studies.py [RUNS]   (of the timed study; 300 take about eight minutes)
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


def start(scenario, folder, runs, workers):
    """A whole `hydrosim run` with full output, in a process of its own."""
    options = f"--out={folder}", f"--runs={runs}", f"--workers={workers}"
    command = [sys.executable, "-m", "hydrosim", "run", scenario, *options]
    return psutil.Popen(command, stdout=subprocess.DEVNULL)


def seconds(runs, workers, commands=1):
    """From start to exit, for some commands side by side that share the runs of `norway`."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        studies = [
            start("norway", f"{folder}/{n}", runs // commands, workers) for n in range(commands)
        ]
        statuses = [study.wait() for study in studies]
        assert not any(statuses)
        return time.perf_counter() - began


def peak_mb(runs):
    """The most memory that a study with two workers holds, in all its processes."""
    with tempfile.TemporaryDirectory() as folder:
        study, peak = start("norway-thesis", folder, runs, 2), 0
        while study.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(p.memory_info().rss for p in [study, *study.children()]))
            time.sleep(0.1)
        assert study.returncode == 0
        return peak / 1e6


def cost_of_a_run(detail, runs=20):
    """What a run costs a worker, and what it costs the one process that stores it."""
    scenario = hydrosim.load("norway", {"output.detail": detail})
    estimate, spent = study_size(scenario, 1), []
    with tempfile.TemporaryDirectory() as folder:
        hydrosim.run(scenario, f"{folder}/warm")
        for workers in (1, 2):
            began = time.process_time()
            hydrosim.run(scenario, f"{folder}/{workers}", runs=runs, workers=workers)
            spent.append((time.process_time() - began) / runs)
        size = sum(path.stat().st_size for path in Path(folder, "1").rglob("*.parquet")) / runs
    print(
        f"norway, {detail}: {spent[0]:.2f} s and {size / 1e6:.2f} MB a run "
        f"(estimated: {estimate.seconds:.2f} s, {estimate.bytes / 1e6:.2f} MB); "
        f"{1000 * spent[1]:.0f} ms to send out and store"
    )
    for cores in (16, 128):
        hours = 100_000 * max(spent[0] / cores, spent[1]) / 3600
        print(f"  100,000 runs on {cores} cores, projected: {hours:.1f} hours, {size / 1e4:.0f} GB")


def second_worker(runs):
    """Two commands that never speak to each other show the most that the machine can gain."""
    two, one, apart = seconds(runs, 2), seconds(runs, 1), seconds(runs, 1, commands=2)
    print(
        f"{runs} runs of norway: {one:.0f} s with one worker, {two:.0f} s with two: "
        f"{one / two:.2f} times as fast (target: 1.7)\n"
        f"  as two separate commands: {apart:.0f} s, {one / apart:.2f} times as fast"
    )


def memory():
    """Ten times the runs should need no more."""
    few, many = peak_mb(100), peak_mb(1000)
    print(
        f"norway-thesis, two workers: 100 runs peak at {few:.0f} MB, and 1,000 at "
        f"{many:.0f} MB: {many / few - 1:+.0%} (target: within 20%)"
    )


if __name__ == "__main__":
    cost_of_a_run("full")
    cost_of_a_run("compact")
    second_worker(int(sys.argv[1]) if sys.argv[1:] else 300)
    memory()
