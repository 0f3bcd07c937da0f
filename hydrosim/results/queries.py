"""The named queries: their text, and what they and the tables say of themselves."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path

from hydrosim.answers.text import aligned
from hydrosim.bundled import bundled, catalog
from hydrosim.errors import InputError, suggestion
from hydrosim.results.database import identifier
from hydrosim.results.tables import TABLES

CONVENTIONS = (
    "A named query has rows for each variant and point of a sweep, and its numbers are means over "
    "the runs. A column that ends in _se is a standard error; _low and _high bound a 95% interval; "
    "_p10, _p50 and _p90 are percentiles of the runs. Money is nominal, in the scenario's currency."
    " Only variant_measures credits stratified sampling; the other errors are on the safe side."
)


def named_query(name: str, swept: Sequence[str] = ()) -> str:
    """A named query's SQL, with the `swept` columns of `runs` after its `point`."""
    text = bundled("query")[name].read_text(encoding="utf-8")
    keys = ", ".join(identifier(key) for key in swept if key not in described_columns(name))
    if not keys:
        return text
    return (
        "select answer.variant, points.*, answer.* exclude (variant, point, place)\n"
        f"from (select *, row_number() over () as place from (\n{text})) as answer\n"
        f"join (select distinct on (point) point, {keys} from runs) as points using (point)\n"
        "order by place"
    )


def names_a_file(query: str) -> bool:
    """Whether what a user gave is the path of a `.sql` file, and not SQL."""
    return query.lower().endswith(".sql") and "\n" not in query


def query_text(query: str, swept: Sequence[str] = ()) -> str:
    """The SQL that a user means by a query's name, a `.sql` file, or the text itself."""
    named = bundled("query")
    if query in named:
        return named_query(query, swept)
    if names_a_file(query):
        try:
            return Path(query).read_text(encoding="utf-8-sig")
        except (OSError, UnicodeDecodeError) as error:
            raise InputError(f"{query}: cannot be read as a UTF-8 file ({error}).") from None
    if query.replace("-", "_").isidentifier():
        table = f"To see that table, write: from {query}"
        fix = table if query in TABLES else suggestion(query, named)
        raise InputError(f"there is no named query {query}. {fix}")
    return query


def with_named_queries(text: str) -> str:
    """Some SQL followed by the named queries that it selects from: all that it reads."""
    return "\n".join([text, *map(named_query, mentioned(bundled("query"), text))])


def detailed_tables(text: str) -> list[str]:
    """The tables that some SQL reads, and that compact runs leave empty."""
    detailed = (name for name, table in TABLES.items() if not table.compact)
    return mentioned(detailed, with_named_queries(text))


def explanation(name: str) -> list[str]:
    """A named query's opening comment: its question, then its method and its columns."""
    comment = takewhile(lambda line: line.startswith("--"), named_query(name).splitlines())
    return [line[3:] for line in comment]


def described_columns(name: str) -> set[str]:
    """The columns that a named query's opening comment lists before a colon."""
    heads = (line.partition(":")[0] for line in explanation(name) if ":" in line)
    return {column for head in heads for column in head.split(", ")}


def mentioned(names: Iterable[str], text: str) -> list[str]:
    """Those of the names that are words in some SQL, outside its lines of comment."""
    words = set(re.findall(r"\w+", re.sub(r"(?m)^\s*--.*", "", text).lower()))
    return [name for name in names if name in words]


def describe(name: str | None = None) -> str:
    """The columns of one table or named query; without a name, a line on each of them."""
    questions = catalog()["query"]
    if name is None:
        tables = [[f"  {key}", f"One row for each {table.row}."] for key, table in TABLES.items()]
        queries = [[f"  {key}", question] for key, question in questions.items()]
        rows = aligned([["Tables", ""], *tables, ["", ""], ["Queries", ""], *queries], [True] * 2)
        return "\n".join([*rows, "", "To see the columns of one: hydrosim tables NAME"])
    if name in questions:
        return "\n".join([*explanation(name), "", textwrap.fill(CONVENTIONS, 100)])
    if name not in TABLES:
        hint = suggestion(name, [*TABLES, *questions])
        raise InputError(f"there is no table or named query {name}. {hint}")
    table = TABLES[name]
    columns = [[c.name, c.type, c.unit, c.description] for c in table.columns]
    detail = "" if table.compact else ' Empty if output.detail = "compact".'
    rows = aligned([["Column", "Type", "Unit", "Meaning"], *columns], [True] * 4)
    return "\n".join([f"One row for each {table.row}.{detail}", "", *rows])
