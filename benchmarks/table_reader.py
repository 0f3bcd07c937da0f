"""Time and memory of the table reader, on price files up to and beyond its size limit.

Run `python benchmarks/table_reader.py` on Linux or macOS. Each file is read in a fresh process.
"""

import multiprocessing
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from _memory import peak_mb

from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.prices import read_prices

AREAS = ["SYS", *(f"Area {number}" for number in range(18))]


def write_prices(path: Path, rows: int) -> None:
    """Quarter-hourly prices for 19 areas, with day-first dates and decimal commas."""
    prices = np.random.default_rng(0).uniform(10, 99, (1000, len(AREAS)))
    lines = [";".join(f"{price:.2f}" for price in row).replace(".", ",") for row in prices]
    times = pd.date_range("2000-01-01", periods=rows, freq="15min").strftime("%d.%m.%Y %H:%M")
    with path.open("w", encoding="utf-8") as file:
        file.write(";".join(["Time", *AREAS]) + "\n")
        file.writelines(f"{stamp};{lines[row % 1000]}\n" for row, stamp in enumerate(times))


def measure(path: Path) -> str:
    start = time.process_time()
    try:
        prices = read_prices(path, FileFormat(), "format", currency="EUR", unit="MWh")
        outcome = f"{prices.observations:,} prices"
    except InputError:
        outcome = "refused"
    return f"{time.process_time() - start:6.2f} s {peak_mb():6.0f} MB peak  {outcome}"


if __name__ == "__main__":
    fresh = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with tempfile.TemporaryDirectory() as folder, fresh:
        path = Path(folder) / "prices.csv"
        for rows in (7_500, 75_000, 375_000, 750_000, 800_000):
            fresh.apply(write_prices, (path, rows))
            print(f"{path.stat().st_size / 1e6:6.1f} MB file {fresh.apply(measure, (path,))}")
