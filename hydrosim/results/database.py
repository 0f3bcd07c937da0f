"""A result folder as views in an in-memory DuckDB."""

from collections.abc import Iterable
from pathlib import Path

import duckdb

from hydrosim.errors import InputError
from hydrosim.results.tables import TABLES, Column, Table

SQL_TYPES = {"int": "bigint", "float": "double", "text": "varchar", "date": "date", "bool": "bool"}

# Every release has written these, so a folder that lacks one is damaged and not just old.
_ORIGINAL_TABLES = {"runs", "licenses", "license_events", "decisions", "investments", "market_days"}
_ORIGINAL_TABLES |= {"plant_years", "years", "support_years", "certificate_years", "returns"}
_ORIGINAL_TABLES |= {"events", "bids", "failures", "upgrade_reviews", "contracts"}


def identifier(name: str) -> str:
    """A name, quoted so that SQL reads nothing in it as code.

    >>> print(identifier('a"; drop'))
    "a""; drop"
    """
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """A string, quoted likewise, for the places where DuckDB takes no parameter."""
    return "'" + text.replace("'", "''") + "'"


class Database:
    """The tables become views when they are first needed, since a large one takes time to open."""

    def __init__(self, folder: Path, parts: list[str]) -> None:
        self.connection = duckdb.connect(config={"autoinstall_known_extensions": False})
        self.connection.execute("set enable_progress_bar = false")
        self._folder, self._parts, self._opened = folder, parts, set[str]()

    def open(self, names: Iterable[str]) -> None:
        """Make views of these tables. What an older folder lacks is empty, or has its default."""
        for name in (name for name in names if name not in self._opened):
            newer = name not in _ORIGINAL_TABLES and not (self._folder / name).exists()
            files = [] if newer else [self._folder / name / part for part in self._parts]
            try:
                _view(self.connection, TABLES[name], files).create_view(name)
            except duckdb.Error:
                raise damaged(self._folder, f"the table {name}") from None
            self._opened.add(name)

    def check(self, names: Iterable[str]) -> None:
        """Read these tables through. Opening one reads only its footers, and misses a bad page."""
        for name in names:
            try:
                self.connection.execute(f"select max(hash(t)) from {name} as t").fetchall()
            except duckdb.Error:
                raise damaged(self._folder, f"the table {name}") from None


def damaged(folder: Path, what: str) -> InputError:
    """The error for a part of a result folder that cannot be read."""
    return InputError(
        f"{folder}: {what} is missing or damaged. Copy the folder again, or repeat the run."
    )


def _view(
    connection: duckdb.DuckDBPyConnection, table: Table, files: list[Path]
) -> duckdb.DuckDBPyRelation:
    if not files:
        return connection.sql(f"select {', '.join(map(_default, table.columns))} limit 0")
    stored = connection.read_parquet(
        [_without_wildcards(file) for file in files], union_by_name=True, hive_partitioning=False
    )
    found = {name: identifier(name) for name in stored.columns}
    declared = [found.pop(column.name, _default(column)) for column in table.columns]
    return stored.project(", ".join([*declared, *found.values()]))


def _default(column: Column) -> str:
    value = "null" if column.default is None else literal(str(column.default))
    return f"{value}::{SQL_TYPES[column.type]} as {identifier(column.name)}"


def _without_wildcards(path: Path) -> str:
    return "".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(path))
