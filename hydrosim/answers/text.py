"""Numbers and tables as text for a terminal. No digit is cut, and no cell is read as markup."""

import math
from collections.abc import Sequence
from typing import Any

from hydrosim.answers.figures import PERCENT, Figure, Table


class Text(str):
    """Lines that a prompt or a notebook shows as they are printed."""

    def __repr__(self) -> str:
        return str.__str__(self)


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


def of_figures(figures: Sequence[Figure]) -> str:
    """A line for each: its label, its value and its unit."""
    rows = []
    for figure in figures:
        shown = number(figure.value, figure.unit)
        rows.append([figure.label, shown, "" if shown.endswith(("%", "none")) else figure.unit])
    return _indented(aligned(rows, [True, False, True]) if rows else [])


def of_table(table: Table) -> str:
    """The rows, under the columns' labels and units."""
    columns = table.columns
    heads = [[*c.label.split("\n"), *[c.unit] * (c.unit not in ("", PERCENT))] for c in columns]
    height = max(map(len, heads))
    rows = [*zip(*([""] * (height - len(head)) + head for head in heads), strict=True)]
    rows += [tuple(number(row[c.key], c.unit) for c in columns) for row in table.rows()]
    return _indented(aligned(rows, [column.key in ("figure", "key") for column in columns]))


def _indented(lines: list[str]) -> str:
    return "\n".join(f"  {line}".rstrip() for line in lines)


def aligned(rows: Sequence[Sequence[str]], left: Sequence[bool]) -> list[str]:
    """The rows as lines, with each column flush left or right.

    >>> aligned([["a", "10"], ["bc", "2"]], left=[True, False])
    ['a   10', 'bc   2']
    """
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if flush_left else cell.rjust(width)
            for cell, width, flush_left in zip(row, widths, left, strict=True)
        ).rstrip()
        for row in rows
    ]


def bar(value: float, largest: float, width: int = 40) -> str:
    """A horizontal bar, in eighths of a character.

    >>> bar(1, 4, width=10)
    '██▌'
    """
    whole, eighths = divmod(round(8 * width * value / largest) if largest > 0 else 0, 8)
    return "█" * whole + " ▏▎▍▌▋▊▉"[eighths].strip()
