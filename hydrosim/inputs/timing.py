"""Which columns say when a row applies, and what they say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hydrosim.inputs.across import PERIODS_A_DAY
from hydrosim.inputs.clock import by_their_starts, says_utc, with_times
from hydrosim.inputs.dates import Stamps, calendar_days, read_dates
from hydrosim.inputs.grid import matches, plain
from hydrosim.inputs.languages import MONTHS
from hydrosim.inputs.numbers import holds_numbers, whole_numbers
from hydrosim.inputs.spelling import (
    fold,
    is_date,
    is_date_in_parts,
    names_a_measure,
    year_and_month,
)
from hydrosim.inputs.table import Table
from hydrosim.numerics.days import Ints

_TIME = r"(?:(?:kl\.? ?)?\d\d?(?::\d\d|h\d\d| ?- ?\d\d?\b).*|h\d\d?(?:q[1-4])?)"


@dataclass(frozen=True)
class Timing:
    """The columns that date a row, and perhaps the one with its time of day."""

    date: tuple[int, ...]
    """One that has it all, or the year, the month or week, and perhaps the day."""
    time: int | None = None
    period: Literal["day", "week", "month"] = "day"
    """The shortest that `date` can tell."""


def find_date(table: Table, among: Sequence[int]) -> Timing | None:
    """Find the columns by what they hold, since their names vary and are often blank."""
    mapped = table.source.format.columns.keys()
    if "date" in mapped:
        column = table.require("date")
        return Timing((column,), period="month" if _holds_months(table, column) else "day")
    dated = [column for column in among if _holds_dates(table, column)]
    if dated and mapped.isdisjoint({"year", "month", "week", "day"}):
        return Timing((min(dated, key=lambda column: _date_rank(table, column)),))
    year, month, week, day = map(table.find, ("year", "month", "week", "day"))
    if year is not None and month is not None and day is not None:
        return Timing((year, month, day))
    if parts := _unnamed_parts(table, among):
        return Timing(parts)
    if (months := next((c for c in among if _holds_months(table, c)), None)) is not None:
        return Timing((months,), period="month")
    if year is not None and day is None and week is not None:
        return Timing((year, week), period="week")
    if year is not None and day is None and month is not None:
        return Timing((year, month), period="month")
    return None


def _holds_dates(table: Table, column: int) -> bool:
    sample = table.sample(column, size=10)
    return bool(sample) and 2 * sum(map(is_date, sample)) >= len(sample)


def _holds_months(table: Table, column: int) -> bool:
    sample = table.sample(column, size=10)
    return 2 * sum(year_and_month(cell) is not None for cell in sample) > len(sample)


def _date_rank(table: Table, column: int) -> tuple[bool, bool, bool]:
    """Of several date columns, take the start of the period, in local time."""
    name = fold(table.names[column])
    aside = re.search(r"(?<![a-z])(end|to|til|bis|slutt|fin)\b|updat|publi|intraday", name)
    return bool(aside), len(set(table.sample(column))) == 1, says_utc(name)


def _unnamed_parts(table: Table, among: Sequence[int]) -> tuple[int, int, int] | None:
    """Three columns side by side that are a year, a month and a day in nearly every row."""
    rows = [table.grid.row(row) for row in table.rows[:: len(table) // 40 + 1]]
    for a in among:
        b, c = a + 1, a + 2
        if c not in among or names_a_measure(table.names[c]):
            continue
        if sum(is_date_in_parts(row[a : c + 1]) for row in rows) > 0.9 * len(rows):
            if len(rows[0][a]) == 4 and rows[0][a].isdigit():
                return a, b, c
            return (c, b, a) if _has_day_first(table, a, b) else (c, a, b)
    return None


def _has_day_first(table: Table, a: int, b: int) -> bool:
    if (order := table.source.format.date_order) in ("dmy", "mdy"):
        return order == "dmy"
    for day, month in ((a, b), (b, a)):
        above_12 = matches(table.cells(day), r"1[3-9]|[23]\d")
        if above_12.any() or not table.cell(0, month).isdigit():
            return day == a
    setting = f'{table.source.key}.date_order = "dmy" or "mdy"'
    raise table.error(0, a, f"{{}} can be the day or the month. Set {setting}.")


def find_time(table: Table, among: Sequence[int]) -> int | None:
    """The column of hours: by its name, by its times, or by its counting through each day."""
    named = table.find("time")
    if "time" in table.source.format.columns:
        return named
    among = [c for c in among if not _holds_dates(table, c) and table.sample(c)]
    if named in among and re.match(
        r"\D{0,9}\d[\d\W]*(q\d|\w{0,3}|h\d\d)$", fold(table.sample(named)[0])
    ):
        return named
    for column in among:
        if all(re.fullmatch(_TIME, fold(cell)) for cell in table.sample(column, size=10)):
            return column
    numeric = [column for column in among if holds_numbers(table, column)]
    for column in numeric[:-1]:
        if _counts_through_the_day(table, column):
            table.source.note(f"read the column {table.names[column]} as the time of day.")
            return column
    return None


def _counts_through_the_day(table: Table, column: int) -> bool:
    if not all(map(str.isdecimal, table.sample(column, size=10))):
        return False
    cells = table.distinct(column)
    numbers = sorted({int(cell) if cell.isdecimal() and len(cell) < 4 else -9 for cell in cells})
    return len(numbers) in PERIODS_A_DAY and numbers[0] in (0, 1) and max(np.diff(numbers)) == 1


def read_stamps(table: Table, timing: Timing, *, day_first: bool = False) -> Stamps:
    """When each row starts to apply."""
    if timing.period == "day" and len(timing.date) == 1:
        stamps = read_dates(table, timing.date[0], day_first=day_first)
    else:
        stamps = _from_parts(table, timing)
    time = timing.time if np.ptp(stamps.minutes) == 0 else None
    zones = [title for title in table.titles if re.search(r"(?i)zone|\bin (utc|gmt)", title)]
    headings = [table.labels[column] for column in (timing.date[0], time) if column is not None]
    stamps = replace(stamps, in_utc=stamps.in_utc or any(map(says_utc, headings + zones)))
    if time is None:
        return by_their_starts(table, timing.date[0], stamps)
    return with_times(table, time, stamps)


def _from_parts(table: Table, timing: Timing) -> Stamps:
    first, last = timing.date[0], timing.date[-1]
    ones = np.ones(len(table), dtype=np.int64)
    if len(timing.date) == 1:
        parts = [year_and_month(cell) for cell in table.texts(first)]
        wrong = np.array([part is None for part in parts])
        table.refuse(wrong, first, "{} is not a month like 2001-05. Fix it.")
        year, month = np.array([[int(MONTHS.get(n, n)) for n in part] for part in parts if part]).T
    else:
        year = whole_numbers(table, first, 1800, 2200)
        month = ones if timing.period == "week" else read_months(table, timing.date[1])
    day = whole_numbers(table, last, 1, 31) if timing.period == "day" else ones
    days = calendar_days(table, last, year, month, day)
    if timing.period == "week":
        days = days + (7 * (whole_numbers(table, last, 1, 53) - 1)).astype("timedelta64[D]")
    return Stamps(days, 0 * ones)


def read_months(table: Table, column: int) -> Ints:
    """A column of months, by name or by number."""
    names = pc.utf8_rtrim(plain(table.cells(column)), ".")
    place = pc.index_in(names, pa.array(list(MONTHS)))
    if place.null_count == len(place):
        return whole_numbers(table, column, 1, 12)
    table.refuse(np.asarray(place.is_null()), column, "{} is not the name of a month. Fix it.")
    return np.asarray(pa.array(list(MONTHS.values())).take(place), dtype=np.int64)
