"""The time and memory of a warm `norway` run with full output."""

import resource
import statistics
import sys
import tempfile
import time

import hydrosim

scenario = hydrosim.load("norway")
seconds = []
with tempfile.TemporaryDirectory() as folder:
    for seed in range(8):
        start = time.perf_counter()
        hydrosim.run(scenario, f"{folder}/{seed}", seed=seed)
        seconds.append(time.perf_counter() - start)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
    1e6 if sys.platform == "darwin" else 1e3
)
warm = statistics.median(seconds[1:])
print(f"norway: first run {seconds[0]:.2f} s, warm {warm:.2f} s, {peak:.0f} MB")
