"""Finding where the table starts among the rows of a file: its titles, header and units."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from hydrosim.inputs.across import Across, counted_across, dates_across
from hydrosim.inputs.grid import Grid, matches
from hydrosim.inputs.rows import (
    COMMENT,
    TOP_ROWS,
    date_place,
    filled,
    is_comment,
    is_remark,
    is_text,
    resembles,
)
from hydrosim.inputs.spelling import YEAR, is_date, is_number, is_unit, time_part

Rows: TypeAlias = dict[int, list[str]]
"""The cells of rows that are not blank, by their place in the grid."""

_MOST_PROSE = 3000
_HEADER_ROWS = 5


@dataclass(frozen=True)
class Head:
    """What stands above the records. Rows are places in the grid."""

    titles: tuple[int, ...]
    row: int
    names: tuple[str, ...]
    """Empty if the table has no header."""
    units: tuple[int, ...]
    """The rows that say more of each column."""
    body: int
    """The first row after the header and its units."""
    known: int
    """How many of the names the reader knows."""
    dated: bool = False
    """Whether it was found above a block of dated numbers."""
    across: Across | None = None


def find_head(grid: Grid, is_name: Callable[[str], bool], dated: bool) -> Head | None:
    """Find the header: by the times in it or the dated numbers below it, else by known names."""
    top = _top_rows(grid)
    if dated:
        block = _dated_block(top)
        if head := _head_across(top, block):
            return head
        if block:
            return _head_above(top, block[0], is_name, spaced=grid.delimiter == " ")
    known = {index: sum(map(is_name, row)) for index, row in top.items()}
    if not any(known.values()):
        return None
    header = max(known, key=lambda index: (known[index], filled(top[index]) > 1))
    below = [index for index in top if index > header][:1]
    units = tuple(index for index in below if _is_units(top[index]))
    titles = tuple(index for index in top if index < header)
    return Head(titles, header, tuple(top[header]), units, max([header, *units]) + 1, known[header])


def _top_rows(grid: Grid) -> Rows:
    rows = np.flatnonzero(grid.filled)[: _MOST_PROSE + TOP_ROWS]
    columns = grid.column(np.arange(8).repeat(len(rows)), np.tile(rows, 8))
    figures = matches(columns, r"[\d\WTZ]*\d[\d\WTZ]*").reshape(8, -1)
    counted = figures.any(axis=0) & ~matches(columns[: len(rows)], f"{COMMENT.pattern}.*")
    return {int(index): grid.row(index) for index in rows[np.cumsum(counted) <= TOP_ROWS]}


def _is_units(row: list[str]) -> bool:
    if set(row) <= {"", "-"}:  # a dash stands for a pure number
        return True
    return any(map(is_unit, row)) and is_text(row)


def _dated_block(top: Rows) -> list[int]:
    """The longest block of rows that have a number, and a date in the same column.

    A description above the series can have such rows too: `Period;2001-01-01;Days;7300`.
    """
    blocks: dict[tuple[int, int], list[int]] = {}
    headers: list[list[str]] = []
    for index, row in top.items():
        if is_remark(row):
            continue
        if (column := date_place(row)) is not None:
            if any(map(is_number, row)):
                blocks.setdefault((len(headers), column), []).append(index)
        elif filled(row) > 1 and is_text(row) and row not in headers:
            # A few words among the records do not head another table.
            heads = any(map(time_part, row)) or all(len(block) < 3 for block in blocks.values())
            headers += [row] * heads
    return max(blocks.values(), key=len, default=[])


def _head_across(top: Rows, block: list[int]) -> Head | None:
    """A header of hours, days, months or dates."""
    for index, below in itertools.pairwise([*top, -1]):
        row, following = top[index], top.get(below, [""])
        if block and (index > block[0] or (index == block[0] and len(block) > 1)):
            break
        if across := counted_across(row) or (None if block else dates_across(row)):
            if across.columns[0] == 0 and (len(following) != len(row) or _is_label(following[0])):
                # The first column has no heading, not even a blank one.
                across = replace(across, columns=tuple(column + 1 for column in across.columns))
                row = ["", *row]
            titles = tuple(above for above in top if above < index)
            units = (below,) * (below in top and _is_units(following))
            return Head(
                titles, index, tuple(row), units, max([index, *units]) + 1, 0, across=across
            )
    return None


def _is_label(cell: str) -> bool:
    return not is_number(cell) or bool(re.fullmatch(YEAR, cell))


def _head_above(top: Rows, start: int, is_name: Callable[[str], bool], spaced: bool) -> Head:
    """The header of the block that starts at `start`, if it has one."""
    record = _Record(top[start], date_place(top[start]) or 0)
    above = {index: row for index, row in top.items() if index < start}
    upward = list(itertools.dropwhile(lambda i: record.is_like(above[i]), reversed(above)))
    body = min(above.keys() - upward, default=start)
    texts = [index for index, row in above.items() if record.may_be_headed_by(row, spaced)]
    header: int | None = None
    if sure := [index for index in texts[-_HEADER_ROWS:] if time_part(record.corner(top[index]))]:
        header = max(sure, key=lambda index: (sum(map(is_name, top[index])), index))
        body = next(i for i in top if i > header and resembles(top[i], record.cells))
    elif not spaced:  # between spaces, any short title would do
        header = _nearest_names({index: top[index] for index in upward}, record, is_name)
    if header is None:
        return Head(tuple(i for i in above if i < body), body, (), (), body, known=0, dated=True)
    units = tuple(
        i for i in texts if header < i < body and is_text(top[i]) and not is_remark(top[i])
    )
    titles = tuple(i for i in above if i < body and i != header and i not in units)
    known = sum(map(is_name, top[header]))
    return Head(titles, header, tuple(top[header]), units, body, known, dated=True)


@dataclass(frozen=True)
class _Record:
    """The first of a block, with which the rows above it are compared."""

    cells: list[str]
    key: int
    """The place of its date."""

    @cached_property
    def numbers(self) -> list[int]:
        return [place for place, cell in enumerate(self.cells) if is_number(cell)]

    def corner(self, row: list[str]) -> str:
        """What a row has above the date."""
        return row[self.key] if len(row) > self.key else ""

    def is_like(self, row: list[str]) -> bool:
        """Whether a row is a record without a value, or one with a mistyped date."""
        if len(row) <= self.key + 1:
            return False
        if date_place(row) == self.key:
            return self.key == 0 or not row[0]  # and not `Exported;2024-01-31`
        date = self.cells[self.key]
        pairs = itertools.zip_longest(row[self.key], date, fillvalue=" ")
        typos = sum(a.isdigit() != b.isdigit() for a, b in pairs)
        return is_date(date) and typos <= 1 and resembles(row, self.cells)

    def may_be_headed_by(self, row: list[str], spaced: bool = False) -> bool:
        """Whether a row has no date, and a name above one of the numbers."""
        # Prose falls apart into cells, so there the number of them must fit too.
        fits = self.numbers[-1] < len(row) <= len(self.cells) + (not spaced)
        if ((spaced or is_comment(row)) and not fits) or any(map(is_date, row)):
            return False
        # Numbers are names, those of stations, only beside a blank or a name for the dates.
        named = is_text(row) or not self.corner(row) or bool(time_part(self.corner(row)))
        return named and any(row[place] for place in self.numbers if place < len(row))


def _nearest_names(upward: Rows, record: _Record, is_name: Callable[[str], bool]) -> int | None:
    """The header right above the records, when its name for the dates is blank or unknown."""

    def is_known(cell: str) -> bool:
        return is_name(cell) and not is_unit(cell)

    names = []
    for index, row in upward.items():
        if record.may_be_headed_by(row) and len(row) > max(record.key, record.numbers[-1]):
            if is_known(record.corner(row)):  # as in `Station;Bulken`
                break
            if not all(re.fullmatch(r"\d+[a-z]", cell) for cell in row):  # widths and types
                names.append(index)
        elif filled(row) > 1 and not is_remark(row):
            break
    if len(names) > 1:
        lower, upper = upward[names[0]], upward[names[1]]
        if _is_units(lower) and not any(map(is_known, lower)) and filled(upper) >= filled(lower):
            return names[1]
    return names[0] if names else None
