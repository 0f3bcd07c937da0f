"""The time and memory of the `upgrade` case: 164 levels, three plants and its four tables."""

import time

from _memory import peak_mb

from hydrosim import value

NO_TABLES = {key: [] for key in ("hourly_swing", "long_term_price", "discount_rate", "cost")}
RUNS = {
    "as bundled": {},
    "without the tables": {"sensitivity": NO_TABLES},
    "without the tables, tuned at all 164 levels": {"sensitivity": NO_TABLES, "tuned_levels": 164},
}

for name, overrides in RUNS.items():
    start, used = time.perf_counter(), time.process_time()
    worth = value("upgrade", overrides)["option_value"]
    seconds, cpu = time.perf_counter() - start, time.process_time() - used
    print(f"{name}: {seconds:.1f} s ({cpu:.1f} s of CPU), option value {worth / 1e6:.2f} M")
print(f"peak memory: {peak_mb():.0f} MB")
