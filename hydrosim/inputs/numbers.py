"""Columns of numbers, with either decimal mark, grouped thousands and units."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hydrosim.answers.words import shorten
from hydrosim.inputs.grid import Cells, as_mask, first, is_among, matches, plain
from hydrosim.inputs.spelling import (
    COMMA_NUMBER,
    GROUPING,
    MISSING,
    POINT_NUMBER,
    UNIT,
    is_number,
)
from hydrosim.inputs.table import Table
from hydrosim.keys.base import FIRST_YEAR, LAST_YEAR
from hydrosim.numerics.days import Ints, Mask
from hydrosim.valuation.numbers import Floats

_PATTERNS = {".": POINT_NUMBER, ",": COMMA_NUMBER}
_OTHER_MARK = {".": ",", ",": "."}
_EITHER_WAY = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"


@dataclass(frozen=True)
class Numbers:
    """A column of numbers, with NaN for the missing ones."""

    values: Floats
    unit: str
    """The unit typed beside each number, if any."""


def read_numbers(table: Table, column: int, *, required: bool = False) -> Numbers:
    """Read a column in which every cell is a number or, unless `required`, missing."""
    codes = table.source.format.missing
    cells = plain(table.cells(column))
    words = plain(pa.array(["", *(code.strip() for code in codes if isinstance(code, str))]))
    absent = is_among(cells, [*MISSING, *words.to_pylist()])
    cells = pc.if_else(absent, "0", cells)
    unit = ""
    fits = {mark: matches(cells, pattern) for mark, pattern in _PATTERNS.items()}
    if not (fits["."] | fits[","]).all():
        cells, unit = _without_unit(table, column, cells, absent)
        fits = {mark: matches(cells, pattern) for mark, pattern in _PATTERNS.items()}
    wrong, remedy = ~(fits["."] | fits[","]), ""
    if (row := first(wrong)) is not None and not required and len(table.cell(row, column)) < 60:
        remedy = (
            f", or if it marks a gap set {table.source.missing_setting(table.cell(row, column))}"
        )
    table.refuse(wrong, column, f"{{}} is not a number. Correct it{remedy}.")
    typed = table.grid.typed_in(column, table.rows)
    mark = _decimal_mark(table, column, cells, fits, typed)
    digits = pc.replace_substring_regex(cells, f"[{_OTHER_MARK[mark]}{GROUPING}+]", "")
    digits = pc.if_else(typed, cells, pc.replace_substring(digits, ",", "."))
    values = np.array(digits.cast(pa.float64()), dtype=np.float64)
    table.refuse(np.isinf(values), column, "{} is too large. Correct it.")
    values[absent | np.isin(values, [code for code in codes if not isinstance(code, str)])] = np.nan
    if required:
        table.refuse(np.isnan(values), column, "needs a number, and has {}. Fill it in.")
    return Numbers(values, unit)


def whole_numbers(table: Table, column: int, lowest: int, highest: int) -> Ints:
    """Read a column in which every cell is a whole number in this range."""
    values = read_numbers(table, column, required=True).values
    wrong = (values % 1 != 0) | (values < lowest) | (values > highest)
    table.refuse(wrong, column, f"{{}} is not a whole number from {lowest} to {highest}. Fix it.")
    return values.astype(np.int64)


def holds_numbers(table: Table, column: int) -> bool:
    """Whether a column is one of numbers, though some of its cells may be wrong or missing."""
    sample = table.sample(column, size=20, absent=MISSING)
    return bool(sample) and 2 * sum(map(is_number, sample)) >= len(sample)


def read_years(table: Table, column: int) -> Ints:
    """Read a column that has each of some years once."""
    years = read_numbers(table, column, required=True).values
    wrong = (years % 1 != 0) | (years < FIRST_YEAR) | (years > LAST_YEAR)
    table.refuse(wrong, column, "{} is not a year. Write it like 2015.")
    table.refuse_repeats(years.tolist(), column, "Give each year once.")
    return years.astype(np.int64)


def _without_unit(table: Table, column: int, cells: Cells, absent: Mask) -> tuple[Cells, str]:
    parts = pc.extract_regex(cells, rf"(?s)^(?P<before>{UNIT})? ?(?P<n>.*?) ?(?P<after>{UNIT})?$")
    units = pc.binary_join_element_wise(parts.field("before"), parts.field("after"), " ")
    unit = units[first(~absent)].as_py()
    if matches(parts.field("n"), f"{POINT_NUMBER}|{COMMA_NUMBER}").all():
        table.refuse(
            as_mask(pc.not_equal(units, unit)) & ~absent,
            column,
            "{} differs in its unit from the first number of the column. Use one unit throughout.",
        )
    return parts.field("n"), unit.strip()


def _decimal_mark(
    table: Table, column: int, cells: Cells, fits: dict[str, Mask], typed: Mask
) -> str:
    """The mark as set, else as the column shows it, else as the other columns do."""
    setting = f"{table.source.key}.decimal"
    if mark := table.source.format.decimal:
        problem = f'{{}} does not fit {setting} = "{mark}". Correct the number or the setting.'
        table.refuse(~fits[mark] & ~typed, column, problem)
        return mark
    point, comma = (first(~fits[other] & ~typed) for other in ",.")
    if point is not None and comma is not None:
        earlier = min(point, comma)
        raise table.error(
            max(point, comma),
            column,
            f'{{}} has another decimal mark than "{cells[earlier]}" in row {table.line(earlier)}. '
            "Use one mark throughout.",
        )
    shown = "." if point is not None else "," if comma is not None else None
    doubtful = matches(cells, _EITHER_WAY) & ~typed
    if (row := first(doubtful)) is None:
        return shown or "."
    shown = shown or _mark_elsewhere(table, column)
    if not shown and table.grid.delimiter == "," and not matches(cells, ".*,.*").any():
        shown = "."  # a program that separates with commas writes decimal points
    if not shown:
        text = cells[row].as_py()
        own = "," if "," in text else "."
        raise table.error(
            row,
            column,
            f"{{}} can be {text.replace(',', '.')} or {text.replace(own, '')}. Set {setting} = "
            f'"{own}" for the first, or "{_OTHER_MARK[own]}" for the second.',
        )
    if (row := first(doubtful & matches(cells, f".*[{_OTHER_MARK[shown]}].*"))) is not None:
        text = shorten(cells[row].as_py())
        table.source.note(
            f"read {text} in row {table.line(row)} as {text.replace(_OTHER_MARK[shown], '')}, "
            f'since other numbers have the decimal mark "{shown}".'
        )
    return shown


def _mark_elsewhere(table: Table, column: int) -> str | None:
    """The decimal mark of the other columns of numbers, if they agree."""
    shown = set()
    for other in range(len(table.names)):
        # A column with one value throughout is a code, such as the station number 26.26.
        varies = len(table) == 1 or len(table.distinct(other)) > 1
        if other != column and varies and holds_numbers(table, other):
            cells = table.cells(other).filter(~table.grid.typed_in(other, table.rows))
            point, comma = matches(cells, POINT_NUMBER), matches(cells, COMMA_NUMBER)
            shown |= {"."} if (point & ~comma).any() else set()
            shown |= {","} if (comma & ~point).any() else set()
    return shown.pop() if len(shown) == 1 else None
