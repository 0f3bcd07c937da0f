"""Telling the records below a header from totals, remarks and other tables."""

from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from hydrosim.inputs.grid import Grid, is_among, is_blank, matches, plain
from hydrosim.inputs.languages import SUMMARY
from hydrosim.inputs.layout import Head
from hydrosim.inputs.rows import (
    COMMENT,
    TOP_ROWS,
    date_place,
    filled,
    is_comment,
    is_remark,
    is_summary,
    lead,
    resembles,
)
from hydrosim.inputs.spelling import (
    COMMA_NUMBER,
    MONTH,
    POINT_NUMBER,
    area_in,
    is_date,
    is_number,
    name_key,
)
from hydrosim.numerics.days import Ints, Mask

_ASIDE = f"(?i){SUMMARY}|{COMMENT.pattern}.*"


@dataclass(frozen=True)
class Body:
    """The rows below the header, sorted by what they are."""

    records: Ints
    skipped: Ints
    """Totals, remarks, repeated headers and other tables."""


def find_body(grid: Grid, head: Head) -> Body:
    """Tell the records from the rest. A doubtful row counts as a record, so that it is refused."""
    rows = np.flatnonzero(grid.filled)
    rows = rows[rows >= head.body]
    keep = _records_across(grid, head, rows) if head.across else _records_down(grid, head, rows)
    return Body(rows[keep], rows[~keep])


def _records_down(grid: Grid, head: Head, rows: Ints) -> Mask:
    keep = np.ones(len(rows), dtype=np.bool_)
    model = next((row for row in map(grid.row, rows[:TOP_ROWS]) if filled(row) > 1), None)
    if model is None:
        return keep
    kinds = [_kind(cell) for cell in model]
    key = date_place(model) if head.dated else None
    if key is None:
        key = next((kinds.index(kind) for kind in ("date", "number") if kind in kinds), 0)
    # Only rows that are not plainly records are looked at one by one, for the sake of speed.
    doubtful = ~matches(grid.column(key, rows), r"\d[^:]*|\d.*\d:\d.*")
    doubtful |= matches(grid.column(0, rows), _ASIDE)
    for place in np.flatnonzero(doubtful).tolist():
        row = grid.row(rows[place])
        captioned = place > 0 and not keep[place - 1]
        apart = bool(captioned or rows[place] - rows[max(place - 1, 0)] > 1)
        if _is_aside(row, head, apart, last=place == len(rows) - 1):
            keep[place] = False
        elif apart and _is_other_header(row, kinds, key if captioned else None):
            keep[place:] = False
            break
    if head.dated:
        _drop_footer(grid, rows, keep, key)
    return keep


def _drop_footer(grid: Grid, rows: Ints, keep: Mask, key: int) -> None:
    """Below the last of a series, all is text but what resembles it."""
    footer: list[int] = []
    for place in np.flatnonzero(keep)[::-1][:TOP_ROWS].tolist():
        row = grid.row(rows[place])
        if date_place(row) == key and any(map(is_number, row)):
            for below in footer:
                keep[below] = resembles(grid.row(rows[below]), row)
            return
        footer.append(place)


def _kind(cell: str) -> str | None:
    if is_date(cell):
        return "date"
    return "number" if is_number(cell) else "area" if area_in(cell) else None


def _is_aside(row: list[str], head: Head, apart: bool, last: bool) -> bool:
    """Whether a row is a total, a remark, a caption or the header once more."""
    if all(name_key(a) == name_key(b) for a, b in zip_longest(row, head.names, fillvalue="")):
        return True
    if head.dated and is_comment(row):
        return True
    if any(map(is_date, row)):
        return False
    if is_summary(row):
        return True
    if is_remark(row):
        return filled(row) <= 2 or not any(map(_kind, row))
    return filled(row) == 1 and not is_number(lead(row)) and (apart or (last and " " in lead(row)))


def _is_other_header(row: list[str], kinds: list[str | None], key: int | None) -> bool:
    """Whether a row resembles the records in no column, or under a caption not in the `key`."""
    if any(map(is_date, row)):
        return False
    if key is not None and not any(character.isdigit() for character in "".join(row[key:][:1])):
        return "date" in kinds or "number" in kinds
    return any(kinds) and not any(
        kind and kind == _kind(cell) for kind, cell in zip(kinds, row, strict=False)
    )


def _records_across(grid: Grid, head: Head, rows: Ints) -> Mask:
    """The rows that have values and say when they apply, or in a table of names, whose they are."""
    assert head.across
    columns = head.across.columns
    numbers = np.sum(
        [matches(grid.column(c, rows), f"{POINT_NUMBER}|{COMMA_NUMBER}") for c in columns], axis=0
    )
    left = [plain(grid.column(column, rows)) for column in range(columns[0])]
    timed = np.zeros(len(rows), dtype=np.bool_)
    for cells in left:
        timed |= matches(cells, rf"\d.*|(?:{MONTH})\b.*")
    keep: Mask = numbers >= min(3, len(columns))
    if 2 * timed[keep].sum() >= keep.sum():
        keep &= np.all([is_blank(cells) for cells in left], axis=0)
        keep |= timed & ((numbers > 0) | (grid.filled[rows] > len(columns) / 2))
    header = grid.row(head.row)
    for place in np.flatnonzero(is_among(grid.column(0, rows), header[:1])).tolist():
        keep[place] &= grid.row(rows[place]) != header
    return keep & ~matches(grid.column(0, rows), _ASIDE)
