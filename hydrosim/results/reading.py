"""Opening a result folder, and SQL on it."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from hydrosim.bundled import bundled
from hydrosim.errors import InputError, suggestion
from hydrosim.results.database import Database, damaged, identifier
from hydrosim.results.queries import mentioned, named_query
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
        text, connection = self._text(os.fspath(query)), self._database.connection
        tables = mentioned(TABLES, _with_named_queries(text)) or list(TABLES)
        self._database.open(tables)
        try:
            kinds = [statement.type.name for statement in connection.extract_statements(text)]
            if kinds == ["MULTI"]:  # a PIVOT; as a subquery it can be nothing else
                text = f"from (\n{text.rstrip().rstrip(';')}\n)"
            elif kinds != ["SELECT"]:
                raise InputError("results can only be read. Write one SELECT query.")
            for name in mentioned(bundled("query"), text):
                view = f"create view if not exists {identifier(name)} as\n{self._text(name)}"
                connection.execute(view)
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

    def _text(self, query: str) -> str:
        named = bundled("query")
        if query in named:
            return named_query(query, self.manifest.get("sweep", []))
        if query.lower().endswith(".sql") and "\n" not in query:
            try:
                return Path(query).read_text(encoding="utf-8-sig")
            except (OSError, UnicodeDecodeError) as error:
                raise InputError(f"{query}: cannot be read as a UTF-8 file ({error}).") from None
        if query.replace("-", "_").isidentifier():
            table = f"To see that table, write: from {query}"
            fix = table if query in TABLES else suggestion(query, named)
            raise InputError(f"there is no named query {query}. {fix}")
        return query


Source = Results | str | os.PathLike[str]
"""Results, or the folder that holds them."""


def open(folder: str | os.PathLike[str]) -> Results:
    """Open the result folder of an earlier run."""
    return Results(folder)


def opened(source: Source) -> Results:
    """The results themselves, given them or their folder."""
    return source if isinstance(source, Results) else Results(source)


def missing_detail(results: Results, query: str) -> str | None:
    """A warning, if the query reads a table that compact runs leave empty."""
    text = _with_named_queries(results._text(query))
    tables = mentioned((name for name, table in TABLES.items() if not table.compact), text)
    if not tables or not any(map(_is_compact, results.manifest["variants"].values())):
        return None
    return _needs_detail(f"reads {' and '.join(tables)}")


def detailed_run(results: Results, run: int | None) -> "pd.Series[Any]":
    """The row in `runs` of a run whose reviews were stored. The default is the first run."""
    runs = results.sql("from runs order by run_id")
    if runs.empty:
        raise InputError(f"{results.path}: no run has finished. Run the study again.")
    chosen = runs if run is None else runs[runs.run_id == run]
    if chosen.empty:
        raise InputError(
            f"--run {run}: there is no such run. The ids go from {runs.run_id.min()} to "
            f'{runs.run_id.max()}; to see them: hydrosim sql DIR "from runs"'
        )
    if _is_compact(results.manifest["variants"][chosen.variant.iloc[0]]):
        raise InputError(f"{results.path}: {_needs_detail('needs the table decisions')}")
    return chosen.iloc[0]


def _with_named_queries(text: str) -> str:
    return "\n".join([text, *map(named_query, mentioned(bundled("query"), text))])


def _is_compact(settings: dict[str, Any]) -> bool:
    return bool(settings["output"]["detail"] == "compact")


def _needs_detail(what: str) -> str:
    return (
        f'this {what}, which runs with output.detail = "compact" leave empty. Run the scenario '
        "again with --set output.detail=full."
    )
