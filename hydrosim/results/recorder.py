"""The recorder collects a run's rows, and hands them over as Arrow tables."""

from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from hydrosim.results.store import arrow_schema
from hydrosim.results.tables import TABLES

_DTYPES = {
    pa.string(): object,
    pa.date32(): np.int32,
    pa.float64(): float,
    pa.int64(): np.int64,
    pa.bool_(): bool,
}


class Recorder:
    """Dates are given as day numbers. A number that is not finite is stored as empty."""

    def __init__(self, detail: str) -> None:
        self._kept = {name for name, table in TABLES.items() if table.compact or detail == "full"}
        if detail == "orders":
            self._kept = {"runs", "licenses", "license_events", "investments"}
        self._blocks: defaultdict[str, list[tuple[int, dict[str, Any]]]] = defaultdict(list)
        self._rows: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)

    def keeps(self, table: str) -> bool:
        """Whether rows of this table are wanted."""
        return table in self._kept

    def keep_only(self, table: str) -> None:
        """Ignore all other tables from now on."""
        self._kept &= {table}

    def row(self, table: str, **values: Any) -> None:
        """Add one row. Columns that are left out are empty."""
        if table in self._kept:
            self._rows[table].append(values)

    def block(self, table: str, count: int, **columns: Any) -> None:
        """Add `count` rows. Each column is an array, or one value for all."""
        if table in self._kept and count:
            self._blocks[table].append((count, columns))

    def tables(self, run_id: int) -> dict[str, pa.Table]:
        """Every table, in order of date where it has one."""
        return {name: self._table(name, run_id) for name in TABLES}

    def _table(self, name: str, run_id: int) -> pa.Table:
        schema, rows, blocks = arrow_schema(name), self._rows[name], self._blocks[name]
        if not (rows or blocks):
            return _empty(name)
        own = schema.remove(0)
        parts = [pa.table([_join(blocks, field) for field in own], schema=own)] if blocks else []
        parts += [pa.Table.from_pylist(rows, own)] if rows else []
        table = pa.concat_tables(parts)
        if "date" in schema.names:
            table = table.sort_by("date")
        return table.add_column(0, schema.field(0), pa.array(np.full(len(table), run_id, np.int64)))


@cache
def _empty(name: str) -> pa.Table:
    return arrow_schema(name).empty_table()


def _join(blocks: list[tuple[int, dict[str, Any]]], field: pa.Field) -> pa.Array:
    dtype, name = _DTYPES[field.type], field.name
    values, start = np.empty(sum(count for count, _ in blocks), dtype), 0
    for count, columns in blocks:
        values[start : start + count] = columns[name]
        start += count
    return pa.array(values, field.type, mask=~np.isfinite(values) if dtype is float else None)
