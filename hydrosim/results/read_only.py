"""Answering a user's SQL so that it writes nothing.

A SELECT can hold a COPY, but not in a subquery, so it is run as one. A table function can do
anything, so only those that are known to read are allowed.
"""

import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import duckdb
import pandas as pd

from hydrosim.errors import InputError

_READERS = re.compile(
    r"(read|duckdb|parquet|pragma|histogram|repeat).*|range|generate_series|unnest|glob|summary"
    r"|json_each|json_tree|query_table|sniff_csv"
)
_READ_ONLY = "results can only be read."


def select(
    connection: duckdb.DuckDBPyConnection, text: str, parameters: Sequence[object]
) -> pd.DataFrame:
    """The answer to one query. Anything else is refused."""
    connection.extract_statements(text)  # if it is whole by itself, it cannot close our bracket
    tokens = _tokens(text)
    code = " ".join(token for token in tokens if not token.startswith(("--", "/*")))
    called = set(re.findall(r"(\w+)[^\w,(]*\(", code.lower(), re.ASCII))
    if unsafe := called & _unsafe_functions():
        raise InputError(f"{_READ_ONLY} Leave out {min(unsafe)}(), which could write.")
    while tokens and tokens[-1].startswith((";", "--", "/*")):
        tokens.pop()
    try:
        return connection.execute(f"from (\n{''.join(tokens)}\n)", parameters).df()
    except duckdb.Error as error:
        if isinstance(error, duckdb.ParserException) or "must be at the top level" in str(error):
            raise InputError(f"{_READ_ONLY} Write one SELECT query.") from None
        message = re.sub(r"LINE (\d+)", lambda line: f"LINE {int(line[1]) - 1}", str(error))
        raise type(error)(message) from None


def _tokens(text: str) -> list[str]:
    """Each with the space that follows it, so that they join to the text.

    >>> _tokens("select 'å;'; -- done;")
    ['select ', "'å;'", '; ', '-- done;']
    """
    encoded = text.encode()
    edges = sorted({0, len(encoded), *(start for start, _ in duckdb.tokenize(text))})
    return [encoded[start:end].decode() for start, end in pairwise(edges)]


@cache
def _unsafe_functions() -> set[str]:
    with duckdb.connect() as connection:
        query = "select function_name from duckdb_functions() where function_type like 'table%'"
        return {
            name for (name,) in connection.sql(query).fetchall() if not _READERS.fullmatch(name)
        }
