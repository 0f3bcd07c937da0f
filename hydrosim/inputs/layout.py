"""Finding the table among the rows of a file: titles, header, units, records and what follows."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from hydrosim.inputs.grid import Grid, matches
from hydrosim.inputs.spelling import area_in, fold, is_date, is_number, is_unit, name_key
from hydrosim.numerics.days import Ints

_TOP_ROWS = 300
_SUMMARY = re.compile(
    r"(grand |sub)?(total|totals|totalt|sum|mean|average|avg|min|max|minimum|maximum|median|maks"
    r"|snitt|gjennomsnitt|middel|i alt)\b[\d .:]*"
)
_REMARK = re.compile(r"#|```|©|\*|(source|kilde|notes?|merknad|copyright)\b")


@dataclass(frozen=True)
class Head:
    """What stands above the records. Rows are places in the grid."""

    titles: tuple[int, ...]
    row: int
    names: tuple[str, ...]
    """Empty if the table has no header."""
    units: tuple[str, ...]
    body: int
    """The first row after the header and its units."""
    known: int
    """How many of the names the reader knows."""


@dataclass(frozen=True)
class Body:
    """The rows below the header, sorted by what they are."""

    records: Ints
    skipped: Ints
    """Totals, remarks, repeated headers and other tables."""


def find_head(grid: Grid, is_name: Callable[[str], bool], dated: bool) -> Head | None:
    """Find the header: above the first dated value of a series, else by its known names."""
    top = {int(index): grid.row(index) for index in np.flatnonzero(grid.filled())[:_TOP_ROWS]}
    if dated and (start := _first_dated_row(top)) is not None:
        above = {index: row for index, row in top.items() if index < start}
        header = _header_above(above, top[start], is_name)
        if header is None:
            return Head(tuple(above), start, (), (), start, known=0)
    else:
        known = {index: sum(map(is_name, row)) for index, row in top.items()}
        if not any(known.values()):
            return None
        header = max(known, key=lambda index: (known[index], _filled(top[index]) > 1))
    below = next((index for index in top if index > header), None)
    units = below if below is not None and _is_units(top[below]) else None
    return Head(
        titles=tuple(index for index in top if index < header),
        row=header,
        names=tuple(top[header]),
        units=() if units is None else tuple(top[units]),
        body=(header if units is None else units) + 1,
        known=sum(map(is_name, top[header])),
    )


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_units(row: list[str]) -> bool:
    if set(row) <= {"", "-"}:  # a dash stands for a pure number
        return True
    return any(map(is_unit, row)) and not any(is_number(cell) or is_date(cell) for cell in row)


def _first_dated_row(top: dict[int, list[str]]) -> int | None:
    """Where the series starts. A lone date, as in `Exported;2024-01-31`, does not start one."""
    rows = list(top.values())
    lone = None
    for place, row in enumerate(rows):
        column = next((column for column, cell in enumerate(row) if is_date(cell)), None)
        if column is None or _REMARK.match(fold(row[0])):
            continue
        if column > 0 and row[0] and not any(map(is_number, row)):
            continue
        following = rows[place + 1][column : column + 1] if place + 1 < len(rows) else []
        if any(map(is_date, following)):
            while place and any(map(is_date, rows[place - 1][column : column + 1])):
                place -= 1
            return list(top)[place]
        if lone is None and any(map(is_number, row)):
            lone = list(top)[place]
    return lone


def _header_above(
    above: dict[int, list[str]], record: list[str], is_name: Callable[[str], bool]
) -> int | None:
    """The nearest row of names. A row of numbers is passed over, to be refused as a record."""
    candidates = [
        index
        for index, row in above.items()
        if (_filled(row) > 1 or not row[0] or len(record) == 1)
        and (any(map(is_name, row)) or not any(is_number(cell) or is_date(cell) for cell in row))
        and (not row[0].startswith("#") or len(row) == len(record))
    ]
    if len(candidates) > 1:
        upper, lower = above[candidates[-2]], above[candidates[-1]]
        named = any(is_name(cell) and not is_unit(cell) for cell in lower)
        only_units = all(is_unit(cell) for cell in lower if cell)
        if _is_units(lower) and (only_units or not named) and _filled(upper) >= _filled(lower):
            return candidates[-2]
    # Failing that, numbers can be names: those of stations, beside an unnamed column of dates.
    numbered = [index for index, row in above.items() if row[0] == "" and len(row) == len(record)]
    return max(candidates or numbered, default=None)


def find_body(grid: Grid, head: Head) -> Body:
    """Tell the records from the rest. A doubtful row counts as a record, so that it is refused."""
    rows = np.flatnonzero(grid.filled())
    rows = rows[rows >= head.body]
    model = next((row for row in map(grid.row, rows[:_TOP_ROWS]) if _filled(row) > 1), None)
    if model is None:
        return Body(rows, rows[:0])
    kinds = [_kind(cell) for cell in model]
    key = next((kinds.index(kind) for kind in ("date", "number") if kind in kinds), 0)
    keep = np.ones(len(rows), dtype=np.bool_)
    # Only rows that are not plainly records are looked at one by one, for the sake of speed.
    doubtful = ~matches(grid.column(key, rows), r"\d[^:]*|\d.*\d:\d.*")
    doubtful |= matches(grid.column(0, rows), f"(?i){_SUMMARY.pattern}|#.*")
    for place in np.flatnonzero(doubtful).tolist():
        row = grid.row(rows[place])
        captioned = place > 0 and not keep[place - 1]
        apart = bool(captioned or rows[place] - rows[max(place - 1, 0)] > 1)
        if _is_aside(row, head, apart, last=place == len(rows) - 1):
            keep[place] = False
        elif apart and _is_other_header(row, kinds, key if captioned else None):
            keep[place:] = False
            break
    return Body(rows[keep], rows[~keep])


def _kind(cell: str) -> str | None:
    if is_date(cell):
        return "date"
    return "number" if is_number(cell) else "area" if area_in(cell) else None


def _is_aside(row: list[str], head: Head, apart: bool, last: bool) -> bool:
    """Whether a row is a total, a remark, a caption or the header once more."""
    if all(name_key(a) == name_key(b) for a, b in zip_longest(row, head.names, fillvalue="")):
        return True
    if any(map(is_date, row)):
        return False
    lead = fold(next(cell for cell in row if cell))
    if _SUMMARY.fullmatch(lead):
        return True
    if _REMARK.match(lead):
        return _filled(row) <= 2 or not any(map(_kind, row))
    return _filled(row) == 1 and not is_number(lead) and (apart or (last and " " in lead))


def _is_other_header(row: list[str], kinds: list[str | None], key: int | None) -> bool:
    """Whether a row resembles the records in no column, or under a caption not in the `key`."""
    if any(map(is_date, row)):
        return False
    if key is not None and not any(character.isdigit() for character in "".join(row[key:][:1])):
        return "date" in kinds or "number" in kinds
    return any(kinds) and not any(
        kind and kind == _kind(cell) for kind, cell in zip(kinds, row, strict=False)
    )
