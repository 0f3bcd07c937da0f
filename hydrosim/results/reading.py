"""Opening a result folder, and SQL on it."""

import html
import os
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
import pandas as pd

from hydrosim.answers.text import Text
from hydrosim.bundled import bundled
from hydrosim.errors import InputError, advice
from hydrosim.results.database import Database, identifier
from hydrosim.results.inventory import Inventory
from hydrosim.results.manifest import read_manifest
from hydrosim.results.queries import mentioned, named_query, query_text, with_named_queries
from hydrosim.results.read_only import select
from hydrosim.results.splitting import for_group, tables_to_split
from hydrosim.results.summary import summarize
from hydrosim.results.tables import TABLES

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Results:
    """A result folder. Its tables are views in an in-memory DuckDB, so no query changes them."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.path = Path(folder).resolve()
        self.manifest: dict[str, Any] = read_manifest(Path(folder))
        """The format's version, the resolved scenario, the input files' hashes and more."""
        self._files = Inventory(self.path, deepcopy(self.manifest))

    def __repr__(self) -> str:
        return f"<hydrosim results in {self.path}>"

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.summary())}</pre>"

    def sql(
        self, query: str | os.PathLike[str], *parameters: object, by: str | None = None
    ) -> pd.DataFrame:
        """Answer SQL text, a `.sql` file or a named query. `parameters` fill its `?` marks.

        SQL can select from a named query as from a table. `by` answers it for each `technology`,
        `price_area` or `status` by itself.
        """
        swept, database = self.manifest.get("sweep", []), self._database
        text = query_text(os.fspath(query), swept)
        tables = mentioned(TABLES, with_named_queries(text)) or [*TABLES]
        try:
            with database.reading([*tables, *(tables_to_split(text, by) if by else ())]):
                for name in mentioned(bundled("query"), text):
                    view = f"create view if not exists {identifier(name)} as"
                    database.connection.execute(f"{view}\n{named_query(name, swept)}")
                if by is None:
                    return select(database.connection, text, parameters)
                groups = select(database.connection, f"select distinct {by} from licenses", ())
                texts = [for_group(text, by, value) for value in sorted(groups[by])] or [text]
                answers = [select(database.connection, each, parameters) for each in texts]
                return pd.concat([a for a in answers if len(a)] or answers, ignore_index=True)
        except duckdb.Error as error:
            raise InputError(f"{error}\nThe tables are {', '.join(TABLES)}.") from None

    def summary(self) -> str:
        """What was built, by whom and at what cost, as `hydrosim run` prints it."""
        return Text(advice(summarize(self.sql, self.manifest)))

    def plot(self, chart: str = "answer", *, point: int | None = None) -> "Figure":
        """One of the report's charts, by name. `point` is one of a sweep's, counted from 0."""
        from hydrosim.report.sections import plot

        return plot(self, chart, point)

    @cached_property
    def _database(self) -> Database:
        return Database(self._files)


Source = Results | str | os.PathLike[str]
"""Results, or the folder that holds them."""


def open(folder: str | os.PathLike[str]) -> Results:
    """Open the result folder of an earlier run."""
    return Results(folder)


def opened(source: Source) -> Results:
    """The results themselves, given them or their folder."""
    return source if isinstance(source, Results) else Results(source)
