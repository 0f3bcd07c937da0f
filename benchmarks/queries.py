"""Time and memory of each named query, and the report's size, on a store of 1,000 runs.

The store is four real runs of `norway` with full detail, copied under new ids. Each query runs in
a process of its own, so that its peak memory is its own.

python benchmarks/queries.py
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from _memory import peak_mb

import hydrosim

RUNS, REAL_RUNS, PARTS = 1000, 4, 5
VARIANTS = {"as_enacted": {}, "none": {"schemes": {"certificates": {"enabled": False}}}}


def build(folder: Path) -> None:
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    from hydrosim.results.inventory import record
    from hydrosim.results.manifest import write_manifest
    from hydrosim.results.tables import TABLES

    scenario = hydrosim.load("norway", {"variants": VARIANTS, "baseline": "none"})
    real = hydrosim.run(scenario, folder / "real", runs=REAL_RUNS // 2)
    parts, copies = [f"part-{n:05}.parquet" for n in range(PARTS)], RUNS // REAL_RUNS // PARTS
    for name in TABLES:
        table = pq.read_table(real.path / name)
        texts = [field.name for field in table.schema if field.type == pa.string()]
        steps = {"run_id": REAL_RUNS, "replication": REAL_RUNS // 2}
        (folder / "store" / name).mkdir(parents=True)
        for number, part in enumerate(parts):
            path = folder / "store" / name / part
            with pq.ParquetWriter(path, table.schema, use_dictionary=texts) as file:
                for copy in range(number * copies, (number + 1) * copies):
                    shifted = {
                        c: pc.add(table[c], copy * n)
                        for c, n in steps.items()
                        if c in table.schema.names
                    }
                    file.write_table(
                        pa.table({c: shifted.get(c, table[c]) for c in table.schema.names})
                    )
    names = [f"{table}/{part}" for part in parts for table in TABLES]
    state = {"parts": parts, "files": {name: record(folder / "store" / name) for name in names}}
    write_manifest(folder / "store" / "manifest.json", real.manifest | state | {"runs": RUNS})


def measure(store: str, name: str) -> None:
    """From opening the folder to the answer."""
    from hydrosim.report import write_report

    start, cpu, size = time.perf_counter(), time.process_time(), ""
    results = hydrosim.open(store)
    if name == "report":
        size = f"{write_report(results).stat().st_size / 1e6:6.1f} MB on disk"
    else:
        results.sql(name)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    gigabytes = peak_mb() / 1000
    print(f"{name:22}{seconds:6.2f} s{cpu:6.2f} s of CPU{gigabytes:6.2f} GB{size}", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, __file__, "build", folder], check=True)
        store = Path(folder) / "store"
        gigabytes = sum(file.stat().st_size for file in store.rglob("*.parquet")) / 1e9
        print(f"{RUNS:,} runs of norway, {gigabytes:.1f} GB of Parquet", flush=True)
        for name in [*hydrosim.catalog()["query"], "report"]:
            subprocess.run([sys.executable, __file__, str(store), name], check=True)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    elif sys.argv[1] == "build":
        build(Path(sys.argv[2]))
    else:
        measure(*sys.argv[1:])
