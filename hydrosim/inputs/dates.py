"""Columns of dates and times, in their usual spellings."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hydrosim.inputs.grid import Cells, as_mask, first, is_among, is_blank, matches, plain
from hydrosim.inputs.languages import MONTHS
from hydrosim.inputs.spelling import COMPACT_DAY, DATE, MISSING, MONTH
from hydrosim.inputs.table import Table
from hydrosim.numerics.days import Ints, Mask

Days: TypeAlias = NDArray[np.datetime64]

_YEARS = range(1800, 2201)
_SERIAL_ZERO = np.datetime64("1899-12-30T00:00")
_CENTURY_BREAK = 69  # as in POSIX: 68 is 2068 and 69 is 1969
_NOT_A_DATE = "{} is not a date. Write it like 2015-04-23."


@dataclass(frozen=True)
class Stamps:
    """When each row applies. A period, such as `00:00 - 01:00`, counts by its start."""

    days: Days
    minutes: Ints
    """The time of day, and 0 where none is given."""
    in_utc: bool = False

    @classmethod
    def at(cls, times: Days, in_utc: bool = False) -> "Stamps":
        days = times.astype("datetime64[D]")
        return cls(days, (times - days).astype("timedelta64[m]").astype(np.int64), in_utc)

    def times(self) -> Days:
        return np.asarray(self.days + self.minutes.astype("timedelta64[m]"))


def read_dates(table: Table, column: int, *, day_first: bool = False) -> Stamps:
    """Read a column of dates. `day_first` is for publishers known to put the day first."""
    cells = plain(table.cells(column))
    table.refuse(is_among(cells, MISSING), column, "needs a date, and has {}. Fill it in.")
    if matches(cells, r"\d{4}-\d\d-\d\d").all():
        try:
            days = np.asarray(cells.cast(pa.date32()), dtype="datetime64[D]")
        except pa.ArrowInvalid:
            pass  # the general path finds the row
        else:
            if all(day.astype(object).year in _YEARS for day in (days.min(), days.max())):
                return Stamps(days, np.zeros(len(days), dtype=np.int64))
    cells = _spell_out(table, cells)
    # The names of the months make the pattern several times slower.
    in_figures = matches(cells, r"[^\pL]*(?:t[^\pL]*z?)?").all()
    parts = pc.extract_regex(cells, f"^{DATE.replace(f'|{MONTH}', '') if in_figures else DATE}$")
    table.refuse(as_mask(parts.is_null()), column, _NOT_A_DATE)
    year, month, day = _year_month_day(table, column, cells, parts, day_first)
    in_utc = bool(
        is_among(parts.field("zone"), ["z", "utc", "gmt", "+00", "+0000", "+00:00"]).all()
    )
    return Stamps(
        calendar_days(table, column, year, month, day), clock_minutes(table, column, parts), in_utc
    )


def calendar_days(table: Table, column: int, year: Ints, month: Ints, day: Ints) -> Days:
    """The days with these numbers. One that the calendar lacks is blamed on `column`."""
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days: Days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    wrong = (month < 1) | (month > 12) | (days.astype("datetime64[M]") != months)
    order = table.source.format.date_order
    setting = f', or {table.source.key}.date_order = "{order}"' if order else ""
    table.refuse(wrong, column, f"{{}} is not a day of the calendar. Correct it{setting}.")
    table.refuse(
        (year < _YEARS[0]) | (year > _YEARS[-1]),
        column,
        f"{{}} is not in the years {_YEARS[0]} to {_YEARS[-1]}. Correct it.",
    )
    return days


def _spell_out(table: Table, cells: Cells) -> Cells:
    """Rewrite 20150423 and a spreadsheet's day count 42117 as 2015-04-23."""
    cells = pc.replace_substring_regex(
        cells, rf"^{COMPACT_DAY}:?((?:\d\d:?){{1,3}})$", r"\1\2\3 \4"
    )
    cells = pc.replace_substring_regex(cells, rf"^{COMPACT_DAY}($|[t/ ])", r"\1-\2-\3\4")
    serial = matches(cells, r"[1-7]\d{4}([.,]\d+)?")
    if not serial.any():
        return cells
    counts = pc.replace_substring(pc.if_else(serial, cells, "0"), ",", ".").cast(pa.float64())
    times = _SERIAL_ZERO + np.round(np.asarray(counts) * 1440).astype("timedelta64[m]")
    row = int(serial.argmax())
    table.source.note(
        f"read numbers as spreadsheet dates, such as {cells[row]} as {str(times[row])[:10]}."
    )
    return pc.if_else(serial, pc.utf8_lower(pa.array(np.datetime_as_string(times))), cells)


def _integers(cells: Cells) -> Ints:
    return np.asarray(pc.if_else(is_blank(cells), "0", cells).cast(pa.int64()), dtype=np.int64)


def _numbers_or_months(cells: Cells) -> tuple[Ints, Mask]:
    place = pc.index_in(cells, pa.array(list(MONTHS)))
    months = pa.array([str(number) for number in MONTHS.values()]).take(place)
    return _integers(pc.coalesce(months, cells)), as_mask(place.is_valid())


def _year_month_day(
    table: Table, column: int, cells: Cells, parts: Any, day_first: bool
) -> tuple[Ints, Ints, Ints]:
    (a, a_named), (b, b_named) = (_numbers_or_months(parts.field(name)) for name in "ab")
    c = _integers(parts.field("c"))
    table.refuse(a_named & b_named, column, _NOT_A_DATE)
    order = table.source.format.date_order
    year_first = matches(parts.field("a"), r"\d{3,4}")
    short = ~year_first & ~matches(parts.field("c"), r"\d{4}")
    if order == "ymd":
        year_first |= short & ~a_named
    elif order is None:
        table.refuse(
            short & matches(cells, r"\d+-\d+-.*"),
            column,
            f"{{}} does not show which number is the year. Set {table.source.key}.date_order = "
            '"dmy", "mdy" or "ymd".',
        )
    numeric = ~year_first & ~a_named & ~b_named
    if order in (None, "ymd"):
        order = _day_or_month_first(table, column, cells, (a, b), numeric, day_first)
    month_first = a_named | (numeric & (order == "mdy"))
    year = np.where(year_first, a, c)
    if (row := first(short)) is not None:
        year = year + short * np.where(year < _CENTURY_BREAK, 2000, 1900)
        table.source.note(f"years have two digits: read {cells[row]} as in {year[row]}.")
    return year, np.where(month_first, a, b), np.select([year_first, month_first], [c, b], a)


def _day_or_month_first(
    table: Table,
    column: int,
    cells: Cells,
    numbers: tuple[Ints, Ints],
    numeric: Mask,
    day_first: bool,
) -> Literal["dmy", "mdy"]:
    """A number above 12 settles the order. So do dots, which no one writes month first."""
    a, b = numbers
    dmy, mdy = first(numeric & (a > 12) & (b <= 12)), first(numeric & (b > 12) & (a <= 12))
    if dmy is not None and mdy is not None:
        earlier = min(dmy, mdy)
        raise table.error(
            max(dmy, mdy),
            column,
            f'{{}} has day and month in another order than "{cells[earlier]}" in row '
            f"{table.line(earlier)}. Write all dates in one way.",
        )
    if mdy is not None:
        return "mdy"
    row = first(numeric & (a != b) & (a <= 12))
    if dmy is None and row is not None and not day_first:
        if not matches(cells, r"\d+\..*")[numeric].all():
            raise table.error(
                row,
                column,
                "{} can have the day or the month first, and no other date settles it. Set "
                f'{table.source.key}.date_order = "dmy" or "mdy".',
            )
        table.source.note(f"read dates such as {cells[row]} with the day first.")
    return "dmy"


def clock_minutes(table: Table, column: int, parts: Any) -> Ints:
    """Minutes since midnight, from the groups of the pattern `CLOCK`."""
    hour, minute = _integers(parts.field("hour")), _integers(parts.field("minute"))
    # Hours numbered from 1 reach 25 on the day that daylight saving ends.
    table.refuse((hour > 25) | (minute > 59), column, "{} has no such time of day. Correct it.")
    half = parts.field("half")
    hour = np.where(is_blank(half), hour, hour % 12 + 12 * is_among(half, ["pm"]))
    return hour * 60 + minute
