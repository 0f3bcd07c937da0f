"""A study small enough to run many times, and its rows as plain readers see them."""

import pandas as pd

import hydrosim
from hydrosim.results.tables import TABLES
from tests.scenes import TOY, everyone

TINY = {
    "end_year": 2022,
    "licenses.count": 8,
    "licenses.last_grant_year": 2020,
    "licenses.non_professional_cost": 300,
} | everyone(rule="npv")


def tiny(*changes):
    return hydrosim.load(
        TOY, TINY | {key: value for each in changes for key, value in each.items()}
    )


def rows(folder):
    """Every table, read by pandas without the manifest."""
    return {name: pd.read_parquet(folder / name) for name in TABLES}


def assert_same_rows(one, other):
    for name in TABLES:
        left, right = (
            tables[name].sort_values("run_id", kind="stable", ignore_index=True)
            for tables in (one, other)
        )
        pd.testing.assert_frame_equal(left, right, check_exact=True, obj=name)


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}
