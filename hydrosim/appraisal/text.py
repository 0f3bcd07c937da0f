"""An appraisal as text for a terminal."""

import io
import math
import textwrap
from typing import Any

from rich.console import Console
from rich.table import Table as Grid

from hydrosim.appraisal.answer import PERCENT, Appraisal, Figure, Table

_WIDTH = 80


def number(value: Any, unit: str = "") -> str:
    """A value to the digits that a reader needs.

    >>> number(866768.3), number(33.8331), number(0.48961), number(0.0524, "%"), number(math.inf)
    ('866,768', '33.83', '0.4896', '5.24%', 'none')
    """
    if isinstance(value, list | tuple):
        return ", ".join(number(item, unit) for item in value) or "none"
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "none"
    if not isinstance(value, float):
        return str(value)
    if unit == PERCENT:
        return f"{value:z.2%}"
    size = abs(value)
    if size < 1e-9:
        return "0"
    if size >= 1e15:
        return f"{value:.3e}"
    decimals = 0 if size >= 1000 else 2 if size >= (1 if unit else 10) else 4
    return f"{value:z,.{decimals}f}"


def as_text(appraisal: Appraisal) -> str:
    """The answer in a line, then the figures, the tables and the notes."""
    figures = [figure for figure in appraisal.figures if figure.label]
    blocks = [appraisal.headline, _figures(figures)]
    blocks += [f"{table.title}\n{_table(table)}" for table in appraisal.tables if table.title]
    blocks += [textwrap.fill(note, _WIDTH) for note in appraisal.notes]
    return "\n\n".join(block for block in blocks if block)


def _figures(figures: list[Figure]) -> str:
    grid = Grid(box=None, show_header=False, pad_edge=False, padding=(0, 0, 0, 2))
    grid.add_column()
    grid.add_column(justify="right")
    grid.add_column()
    for figure in figures:
        shown = number(figure.value, figure.unit)
        grid.add_row(figure.label, shown, "" if shown.endswith(("%", "none")) else figure.unit)
    return _draw(grid)


def _table(table: Table) -> str:
    grid = Grid(box=None, pad_edge=False)
    for column in table.columns:
        unit = "" if column.unit in ("", PERCENT) else f"\n{column.unit}"
        grid.add_column(column.label + unit, justify="left" if column.key == "figure" else "right")
    for row in table.rows():
        grid.add_row(*(number(row[column.key], column.unit) for column in table.columns))
    return _draw(grid)


def _draw(grid: Grid) -> str:
    """At its natural width: a narrow terminal may fold a line, but no digit is ever cut."""
    text = io.StringIO()
    Console(
        file=text, width=10_000, color_system=None, markup=False, emoji=False, force_jupyter=False
    ).print(grid)
    return "\n".join(f"  {line}".rstrip() for line in text.getvalue().splitlines())
