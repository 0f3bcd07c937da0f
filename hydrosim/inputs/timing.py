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
from hydrosim.inputs.languages import MONTHS, PART_OF_HOUR
from hydrosim.inputs.numbers import holds_numbers, whole_numbers
from hydrosim.inputs.spelling import (
    fold,
    is_date,
    is_date_in_parts,
    name_key,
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
    """One that has it all, or the year and its day, week or month, and perhaps the month's day."""
    time: int | None = None
    period: Literal["day", "week", "month"] = "day"
    """The shortest that `date` can tell."""
    minute: int | None = None
    """The minute, or the number of the quarter, if `time` has only the hour."""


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
    if (named := table.find("date")) is not None and holds_numbers(table, named):
        return Timing((named,))  # a spreadsheet's day counts
    if year is None:
        return None
    if day is not None:
        through_the_year = name_key(table.names[day]) in ("doy", "dayofyear")
        through_the_year |= max(_small_numbers(table, day), default=0) > 31
        return Timing((year, day)) if through_the_year else None
    if week is not None:
        return Timing((year, week), period="week")
    return None if month is None else Timing((year, month), period="month")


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
    if named in among and len(texts := table.distinct(named)) > 1 and any(map(_has_digit, texts)):
        return named
    for column in among:
        if all(re.fullmatch(_TIME, fold(cell)) for cell in table.sample(column, size=10)):
            return column
    numeric = [column for column in among if holds_numbers(table, column)]
    for column in numeric if len(numeric) > 1 else []:
        if not names_a_measure(table.names[column]) and _counts_through_the_day(table, column):
            table.source.note(f'read "{table.names[column]}" as the time of day.')
            return column
    return None


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _counts_through_the_day(table: Table, column: int) -> bool:
    numbers = _small_numbers(table, column)
    return len(numbers) in PERIODS_A_DAY and numbers[0] <= 1 and max(np.diff(numbers)) == 1


def _small_numbers(table: Table, column: int) -> list[int]:
    """The different numbers in a column in order, if they are all whole and small."""
    if not matches(table.cells(column), r"\d{1,3}(?:\.00?)?").all():
        return []
    return sorted({int(float(cell)) for cell in table.distinct(column)})


def find_minute(table: Table, time: int | None) -> int | None:
    """The column after the hours, if it divides them."""
    if time is None or not PART_OF_HOUR.search(fold("".join(table.names[time + 1 : time + 2]))):
        return None
    return time + 1 if len(_small_numbers(table, time + 1)) > 1 else None


def read_stamps(table: Table, timing: Timing, *, day_first: bool = False) -> Stamps:
    """When each row starts to apply."""
    if timing.period == "day" and len(timing.date) == 1:
        stamps = read_dates(table, timing.date[0], day_first=day_first)
    else:
        stamps = _from_parts(table, timing)
    time = timing.time if np.ptp(stamps.minutes) == 0 else None
    stamps = replace(stamps, in_utc=stamps.in_utc or _is_in_utc(table, [timing.date[0], time]))
    if time is None:
        return by_their_starts(table, timing.date[0], stamps)
    stamps = with_times(table, time, stamps)
    if timing.minute is None:
        return stamps
    minutes = whole_numbers(table, timing.minute, 0, 59)
    if minutes.min() == 1:  # they count the hour's parts
        minutes = (minutes - 1) * (60 // minutes.max())
    return replace(stamps, minutes=stamps.minutes + minutes)


def _is_in_utc(table: Table, columns: list[int | None]) -> bool:
    """Whether the heading of these columns says so, or a title, or a column of time zones."""
    headings = [table.labels[column] for column in columns if column is not None]
    titles = [title for title in table.titles if not re.search(r"\d:\d\d:?\d* ?(?:UTC|GMT)", title)]
    zones = [c for c in range(len(table.names)) if fold(table.cell(0, c)) in ("utc", "gmt")]
    return any(map(says_utc, headings + titles)) or any(len(table.distinct(c)) == 1 for c in zones)


def _from_parts(table: Table, timing: Timing) -> Stamps:
    first, last = timing.date[0], timing.date[-1]
    month = day = ones = np.ones(len(table), dtype=np.int64)
    later = 0 * ones
    if len(timing.date) == 1:
        parts = [year_and_month(cell) for cell in table.texts(first)]
        wrong = np.array([part is None for part in parts])
        table.refuse(wrong, first, "{} is not a month like 2001-05. Fix it.")
        year, month = np.array([[int(MONTHS.get(n, n)) for n in part] for part in parts if part]).T
    else:
        year = whole_numbers(table, first, 1800, 2200)
        if len(timing.date) == 3:
            month, day = read_months(table, timing.date[1]), whole_numbers(table, last, 1, 31)
        elif timing.period == "month":
            month = read_months(table, last)
        elif timing.period == "week":
            later = 7 * (whole_numbers(table, last, 1, 53) - 1)
        else:
            later = whole_numbers(table, last, 1, 366) - 1
    days = calendar_days(table, last, year, month, day) + later.astype("timedelta64[D]")
    return Stamps(days, 0 * ones)


def read_months(table: Table, column: int) -> Ints:
    """A column of months, by name or by number."""
    names = pc.utf8_rtrim(plain(table.cells(column)), ".")
    place = pc.index_in(names, pa.array(list(MONTHS)))
    if place.null_count == len(place):
        return whole_numbers(table, column, 1, 12)
    table.refuse(np.asarray(place.is_null()), column, "{} is not the name of a month. Fix it.")
    return np.asarray(pa.array(list(MONTHS.values())).take(place), dtype=np.int64)
