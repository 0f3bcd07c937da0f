"""A result folder as views in an in-memory DuckDB."""

import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from hydrosim.results.inventory import Inventory
from hydrosim.results.tables import TABLES, Column, Table

SQL_TYPES = {"int": "bigint", "float": "double", "text": "varchar", "date": "date", "bool": "bool"}

_MISTAKES = duckdb.BinderException, duckdb.CatalogException, duckdb.ParserException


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
    """The tables become views when they are first needed, since a large one takes time to check."""

    def __init__(self, files: Inventory) -> None:
        # DuckDB makes this folder only for a query that outgrows the memory, and removes it.
        overflow = Path(tempfile.gettempdir(), f"hydrosim-{uuid.uuid4().hex}")
        no_extensions = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
        self.connection = duckdb.connect(config={"temp_directory": str(overflow), **no_extensions})
        with suppress(duckdb.InvalidInputException):  # in Jupyter, if it cannot draw one anyway
            self.connection.execute("set enable_progress_bar = false")
        # The lock keeps a query from switching on a log or a profile, which are files.
        self.connection.execute("set lock_configuration = true")
        self._files, self._opened = files, set[str]()

    @contextmanager
    def reading(self, tables: Iterable[str]) -> Iterator[None]:
        """Views of these tables, whose files are sound before and after they are read."""
        files = self._files.of(tables := list(tables))
        self._files.check(files)
        try:
            for name in set(tables) - self._opened:
                paths = [self._files.folder / file for file in self._files.of([name])]
                _view(self.connection, TABLES[name], paths).create_view(name)
                self._opened.add(name)
            yield
        except duckdb.Error as error:
            self._files.check(files, thorough=not isinstance(error, _MISTAKES))
            raise
        self._files.check(files)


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
