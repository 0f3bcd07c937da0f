"""The cost of a run, the gain from a second worker, and memory as a study grows.

python benchmarks/studies.py [RUNS]   (of the timed study; 300 take about ten minutes)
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

RELEASED = Path(__file__).with_name("norway-0.1.toml")


def start(scenario, folder, runs, workers):
    """A whole `hydrosim run` with full output, in a process of its own."""
    options = f"--out={folder}", f"--runs={runs}", f"--workers={workers}"
    command = [sys.executable, "-m", "hydrosim", "run", scenario, *options]
    return psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def take_turn(commands, seconds):
    """Let some suspended commands have the machine for a while. Returns the time that they used."""
    began = time.perf_counter()
    for process in family(commands):
        with suppress(psutil.NoSuchProcess):
            process.resume()
    psutil.wait_procs(commands, timeout=seconds)
    suspend(commands)
    return time.perf_counter() - began


def suspend(commands):
    for process in family(commands):
        with suppress(psutil.NoSuchProcess):
            process.suspend()


def family(commands):
    """Those that still run, each followed by its workers."""
    for command in commands:
        with suppress(psutil.NoSuchProcess):
            yield command
            yield from command.children()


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
    scenario = hydrosim.load(RELEASED, {"output.detail": detail})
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
    """Whole commands, from start to exit. They take short turns, so a busy host slows all alike.

    Two commands that never speak to each other show the most that the machine can gain.
    """
    with tempfile.TemporaryDirectory() as folder:
        contestants, turns, used = [], (4, 2, 2), [0.0] * 3
        for commands, workers in ((1, 1), (1, 2), (2, 1)):
            outs = [Path(folder, f"{len(contestants)}-{n}") for n in range(commands)]
            contestants.append(
                [start(str(RELEASED), out, runs // commands, workers) for out in outs]
            )
            suspend(contestants[-1])
        while any(each.is_running() for commands in contestants for each in commands):
            for number, commands in enumerate(contestants):
                if running := [each for each in commands if each.is_running()]:
                    used[number] += take_turn(running, turns[number])
        stored = sum(hydrosim.open(out).manifest["finished"] for out in Path(folder).iterdir())
        assert stored == 2 * runs + runs // 2 * 2
    one, two, apart = used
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
