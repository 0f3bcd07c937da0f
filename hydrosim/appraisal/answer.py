"""What an appraisal found, as data that the terminal, JSON and the plots all read."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hydrosim.charts import Chart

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
        return [dict(zip(keys, map(_jsonable, row), strict=True)) for row in cells]


@dataclass(frozen=True, repr=False)
class Appraisal:
    """An answer: print it, look up a figure by its key, or take `to_dict()` or `plot(path)`."""

    headline: str
    figures: Sequence[Figure]
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    charts: Callable[[], Sequence[Chart]] = field(default=tuple, compare=False)
    """Charts can cost more than the answer, so they are computed only when asked for."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: plain Python values, with None where no finite number exists."""
        return {
            "summary": self.headline,
            **{figure.key: _jsonable(figure.value) for figure in self.figures},
            **{table.key: table.rows() for table in self.tables if table.key},
            "notes": list(self.notes),
        }

    def __getitem__(self, key: str) -> Any:
        for figure in self.figures:
            if figure.key == key:
                return _jsonable(figure.value)
        return self.to_dict()[key]

    def __repr__(self) -> str:
        from hydrosim.appraisal.text import as_text

        return as_text(self)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Write the charts to one HTML file, which needs no network."""
        from hydrosim.charts.page import write_page

        write_page(Path(path), self.headline, self.charts, str(self).partition("\n")[2])


def _jsonable(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None  # adding zero clears a minus zero
    return value
