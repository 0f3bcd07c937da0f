"""Figures and tables as data, which the terminal, JSON and the plots all read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

PERCENT = "%"
"""The unit of a fraction, which people read as a percentage."""


@dataclass(frozen=True)
class Figure:
    """One result, printed if it has a label. None and infinity both mean "no such number"."""

    key: str
    label: str
    value: Any
    unit: str = ""
    main: bool = False
    """Whether a sweep shows it."""


@dataclass(frozen=True)
class Column:
    """One column of a table."""

    key: str
    label: str
    values: Any
    unit: str = ""


@dataclass(frozen=True)
class Table:
    """Rows of results. One with a `title` is printed, and one with a `key` goes in the JSON."""

    columns: Sequence[Column]
    title: str | None = None
    key: str | None = None

    def rows(self) -> list[dict[str, Any]]:
        """One object for each row."""
        keys = [column.key for column in self.columns]
        cells = zip(*(column.values for column in self.columns), strict=True)
        return [dict(zip(keys, map(jsonable, row), strict=True)) for row in cells]


def jsonable(value: Any) -> Any:
    """Plain Python values, with None where no finite number exists."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None  # adding zero clears a minus zero
    return value
