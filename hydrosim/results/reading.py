"""Opening a result folder, and SQL on it."""

import os
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from hydrosim.bundled import bundled
from hydrosim.errors import InputError, suggestion
from hydrosim.results.store import read_manifest
from hydrosim.results.summary import summarize
from hydrosim.results.tables import TABLES


class Results:
    """A result folder. Its tables are views in an in-memory DuckDB, so no query changes them."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.manifest: dict[str, Any] = read_manifest(Path(folder))
        """The format's version, the resolved scenario, the input files' hashes and more."""
        self.path = Path(folder).resolve()
        self._connection: duckdb.DuckDBPyConnection | None = None

    def __repr__(self) -> str:
        return f"<hydrosim results in {self.path}>"

    def sql(self, query: str | os.PathLike[str]) -> pd.DataFrame:
        """Answer SQL text, a `.sql` file or a bundled query's name."""
        text, connection = _query_text(os.fspath(query)), self._connect()
        try:
            kinds = [statement.type.name for statement in connection.extract_statements(text)]
            if kinds == ["MULTI"]:  # a PIVOT; as a subquery it can be nothing else
                text = f"from (\n{text.rstrip().rstrip(';')}\n)"
            elif kinds != ["SELECT"]:
                raise InputError("results can only be read. Write one SELECT query.")
            return connection.execute(text).df()
        except duckdb.Error as error:
            raise InputError(f"{error}\nThe tables are {', '.join(TABLES)}.") from None

    def summary(self) -> str:
        """What was built, by whom and at what cost, as `hydrosim run` prints it."""
        return summarize(self.sql, self.manifest)

    def _connect(self) -> duckdb.DuckDBPyConnection:
        if self._connection is None:
            connection = duckdb.connect(config={"autoinstall_known_extensions": False})
            for name in TABLES:
                files = [self.path / name / part for part in self.manifest["parts"]]
                try:
                    connection.read_parquet([_literal(file) for file in files]).create_view(name)
                except duckdb.Error:
                    raise InputError(
                        f"{self.path}: the table {name} is missing or damaged. Copy the folder "
                        "again, or repeat the run."
                    ) from None
            self._connection = connection
        return self._connection


def open(folder: str | os.PathLike[str]) -> Results:
    """Open the result folder of an earlier run."""
    return Results(folder)


def _literal(path: Path) -> str:
    """A path in which DuckDB finds no wildcard."""
    return "".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(path))


def _query_text(query: str) -> str:
    named = bundled("query")
    if query in named:
        return named[query].read_text(encoding="utf-8")
    if query.lower().endswith(".sql") and "\n" not in query:
        try:
            return Path(query).read_text(encoding="utf-8-sig")
        except (OSError, UnicodeDecodeError) as error:
            raise InputError(f"{query}: cannot be read as a UTF-8 file ({error}).") from None
    if query.replace("-", "_").isidentifier():
        fix = (
            f"To see that table, write: from {query}"
            if query in TABLES
            else suggestion(query, named)
        )
        raise InputError(f"there is no named query {query}. {fix}")
    return query
