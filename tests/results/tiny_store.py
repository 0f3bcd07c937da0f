"""A result folder that is written by hand, so small that every answer can be worked out on paper.

The variants `none` (runs 0 and 2) and `aid` (runs 1 and 3) each have two replications of 2020 to
2025. They share five licenses.
"""

from datetime import date
from functools import cache

import pyarrow as pa
import pyarrow.parquet as pq

import hydrosim
from hydrosim.results.inventory import record
from hydrosim.results.manifest import write_manifest
from hydrosim.results.store import arrow_schema
from hydrosim.results.tables import TABLES
from tests.scenes import TOY

YEARS = range(2020, 2026)
PART = "part-00000.parquet"


def rows(header, *values):
    def typed(name, value):
        return date.fromisoformat(value) if name.endswith("date") else value

    return [{n: typed(n, v) for n, v in zip(header.split(), row, strict=True)} for row in values]


def tables(aid="aid"):
    setting = {"seed": 0, "point": 0, "start_year": 2020, "end_year": 2025, "currency": "EUR"}
    target = {"target_gwh": 21, "target_year": 2023}
    runs = rows(
        "run_id variant replication is_baseline",
        (0, "none", 0, True),
        (1, aid, 0, False),
        (2, "none", 1, True),
        (3, aid, 1, False),
    )
    licenses = rows(
        "license_id investor_type rule granted_date capacity_mw production_gwh",
        ("A", "professional", "real_options", "2020-01-01", 4.5, 20),
        ("B", "non_professional", "npv", "2020-01-01", 1.5, 6),
        ("C", "non_professional", "npv", "2021-01-01", 0.5, 2),
        ("D", "non_professional", "npv", "2025-10-01", 1.2, 4),
        ("E", "non_professional", "npv", "2030-01-01", 9.0, 30),
    )
    # Production, power revenue, support and tax. All other years have none.
    earning = {
        (0, 2024): (6000, 180e3, 0, 10),
        (1, 2024): (20000, 720e3, 300, 50),
        (1, 2025): (10000, 400e3, 100, 30),
        (3, 2024): (20000, 640e3, 200, 20),
    }
    years = [
        (run, year, 40, *earning.get((run, year), (0, 0, 0, 0)), 0.25 if year == 2025 else 0.5)
        for run in range(4)
        for year in YEARS
    ]
    return {
        "runs": [run | setting | target for run in runs],
        "licenses": [
            row | {"run_id": run, "status": "unused"} for run in range(4) for row in licenses
        ],
        "investments": rows(
            "run_id license_id kind decided_date online_date capacity_mw production_gwh capex "
            "discount_rate",
            (0, "B", "new", "2022-01-01", "2023-01-01", 1.5, 6, 60, 0.06),
            (1, "B", "new", "2020-07-01", "2021-07-01", 1.5, 6, 60, 0.06),
            (1, "A", "new", "2022-06-01", "2023-06-01", 3.5, 16, 160, 0.05),
            (1, "B", "upgrade", "2024-01-01", "2025-01-01", 1.0, 2, 20, 0.07),
            (1, "C", "new", "2025-06-01", "2026-06-01", 0.5, 2, 20, 0.06),
            (3, "A", "new", "2022-03-01", "2023-03-01", 4.5, 20, 200, 0.05),
        ),
        "license_events": rows(
            "run_id date license_id event",
            *((run, "2020-01-01", "A", "granted") for run in range(4)),
            (2, "2024-12-31", "A", "expired"),
        ),
        "years": rows(
            "run_id year spot_price production_mwh power_revenue support_revenue tax "
            "discount_factor",
            *years,
        ),
        "plant_years": rows(
            "run_id year license_id profit_tax property_tax rent_tax natural_resource_tax",
            (1, 2024, "A", 20, 10, 4, 1),
            (1, 2024, "B", 10, 5, 0, 0),
            (3, 2024, "A", 14, 6, 0, 0),
        ),
        "support_years": rows(
            "run_id year scheme payer paid supported_mwh penalties",
            (1, 2024, "p", "consumers", 240, 20000, 0),
            (1, 2025, "p", "consumers", 100, 10000, 0),
            (1, 2024, "g", "state", 60, 0, 8),
            (3, 2024, "p", "consumers", 200, 20000, 0),
        ),
        "certificate_years": rows(
            "run_id year issued obligation cancelled shortfall closing_bank mean_price "
            "penalty_price",
            (1, 2024, 5e6, 4e6, 4e6, 0, 1e6, 10, 15),
            (3, 2024, 3e6, 4e6, 3e6, 1e6, 0, 30, 45),
        ),
        "returns": rows(
            "run_id license_id realized_return debt_cover support_revenue promise_broken",
            (0, "B", 0.04, 0.9, 0, False),
            (1, "A", 0.08, 1.5, 280, False),
            (1, "B", 0.05, 1.1, 120, False),
            (3, "A", 0.02, 0.8, 200, True),
        ),
        "events": rows(
            "run_id date kind scheme detail",
            *((run, "2023-12-31", "deadline", "p", "the last day to be online") for run in (1, 3)),
            (1, "2021-12-31", "deadline", "g", "the last day to order a plant"),
        ),
    }


@cache
def settings():
    return hydrosim.load(TOY).settings()


def write(folder, content=None, swept=None, **manifest):
    """Store the tables. `swept` gives further columns of `runs`."""
    content = content or tables()
    for name in TABLES:
        table = pa.Table.from_pylist(content.get(name, []), arrow_schema(name))
        for column, values in (swept or {}).items() if name == "runs" else ():
            table = table.append_column(column, pa.array(values))
        (folder / name).mkdir(parents=True)
        pq.write_table(table, folder / name / PART)
    variants = {run["variant"]: settings() for run in content["runs"]}
    files = {f"{name}/{PART}": record(folder / name / PART) for name in TABLES}
    whole = {"scenario": "tiny", "seed": 0, "files": files}
    whole |= {"parts": [PART], "variants": variants, "notes": [], "sweep": list(swept or {})}
    whole |= {"points": {"axes": [{"key": key} for key in swept or {}]}}
    write_manifest(folder / "manifest.json", whole | manifest)
    return hydrosim.open(folder)


def write_sweep(folder, key="inflation"):
    """The same runs as point 0, and again as point 1 with every plant twice as large."""
    content = tables()
    for name, table in content.items():
        copies = [row | {"run_id": row["run_id"] + 4} for row in table]
        for row in copies:
            if name == "runs":
                row["point"] = 1
            if name == "investments":
                row["production_gwh"] *= 2
        table += copies
    return write(folder, content, {key: [0.01] * 4 + [0.03] * 4})


def write_runs(folder, gwh, support=None, tax=None, batch=None, **manifest):
    """A store in which each variant builds, gets and pays these amounts, one for each replication.

    All of it happens in one year, without discounting.
    """
    tiny = tables()
    content = {"runs": [], "years": [], "investments": [], "licenses": []}
    for variant, amounts in gwh.items():
        for n, amount in enumerate(map(float, amounts)):
            run = {"run_id": len(content["runs"])}
            case = {"variant": variant, "replication": n, "is_baseline": variant == "none"}
            year = {"year": 2023, "production_mwh": 1000 * amount, "discount_factor": 1}
            for column, given in (("support_revenue", support), ("tax", tax)):
                year[column] = given[variant][n] if variant in (given or {}) else 0
            content["runs"] += [tiny["runs"][0] | run | case | {"batch": batch and n // batch}]
            content["years"] += [tiny["years"][0] | run | year]
            content["licenses"] += [tiny["licenses"][1] | run]
            content["investments"] += [tiny["investments"][0] | run | {"production_gwh": amount}]
    return write(folder, content, **manifest)
