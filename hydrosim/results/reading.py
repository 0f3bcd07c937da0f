"""Opening a result folder, and SQL on it."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from hydrosim.bundled import bundled
from hydrosim.errors import InputError
from hydrosim.results.database import Database, damaged, identifier
from hydrosim.results.queries import mentioned, named_query, query_text, with_named_queries
from hydrosim.results.store import MANIFEST, read_manifest
from hydrosim.results.summary import summarize
from hydrosim.results.tables import TABLES

_MANIFEST_KEYS = {"parts": list, "scenario": str, "seed": int, "variants": dict, "notes": list}
_MISTAKES = (
    duckdb.BinderException,
    duckdb.CatalogException,
    duckdb.ConversionException,
    duckdb.ParserException,
)


class Results:
    """A result folder. Its tables are views in an in-memory DuckDB, so no query changes them."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.path = Path(folder).resolve()
        try:
            self.manifest: dict[str, Any] = read_manifest(Path(folder))
            """The format's version, the resolved scenario, the input files' hashes and more."""
        except (KeyError, TypeError):
            raise damaged(self.path, f"an entry of {MANIFEST}") from None
        for key, kind in _MANIFEST_KEYS.items():
            if not isinstance(self.manifest.get(key), kind):
                raise damaged(self.path, f"the entry {key} of {MANIFEST}")

    def __repr__(self) -> str:
        return f"<hydrosim results in {self.path}>"

    def sql(self, query: str | os.PathLike[str], *parameters: object) -> pd.DataFrame:
        """Answer SQL text, a `.sql` file or a named query. `parameters` fill its `?` marks.

        SQL can select from a named query as from a table.
        """
        swept, connection = self.manifest.get("sweep", []), self._database.connection
        text = query_text(os.fspath(query), swept)
        tables = mentioned(TABLES, with_named_queries(text)) or list(TABLES)
        self._database.open(tables)
        try:
            kinds = [statement.type.name for statement in connection.extract_statements(text)]
            if kinds == ["MULTI"]:  # a PIVOT; as a subquery it can be nothing else
                text = f"from (\n{text.rstrip().rstrip(';')}\n)"
            elif kinds != ["SELECT"]:
                raise InputError("results can only be read. Write one SELECT query.")
            for name in mentioned(bundled("query"), text):
                view = f"create view if not exists {identifier(name)} as"
                connection.execute(f"{view}\n{named_query(name, swept)}")
            return connection.execute(text, parameters).df()
        except duckdb.Error as error:
            if not isinstance(error, _MISTAKES):
                self._database.check(tables)
            raise InputError(f"{error}\nThe tables are {', '.join(TABLES)}.") from None

    def summary(self) -> str:
        """What was built, by whom and at what cost, as `hydrosim run` prints it."""
        return summarize(self.sql, self.manifest)

    @cached_property
    def _database(self) -> Database:
        return Database(self.path, self.manifest["parts"])


Source = Results | str | os.PathLike[str]
"""Results, or the folder that holds them."""


def open(folder: str | os.PathLike[str]) -> Results:
    """Open the result folder of an earlier run."""
    return Results(folder)


def opened(source: Source) -> Results:
    """The results themselves, given them or their folder."""
    return source if isinstance(source, Results) else Results(source)
