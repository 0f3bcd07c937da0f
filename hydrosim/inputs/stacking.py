"""Turning a table with a column for each hour, day, month or date into one with a row for each."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from hydrosim.inputs.across import Across
from hydrosim.inputs.captions import captions
from hydrosim.inputs.dates import Days
from hydrosim.inputs.grid import Grid, by_rows, is_among, matches, plain
from hydrosim.inputs.spelling import MISSING, MONTH, YEAR
from hydrosim.inputs.table import Table
from hydrosim.inputs.timing import Timing, find_date, find_time, read_months, read_stamps
from hydrosim.numerics.days import Ints

_YEAR_LABEL = rf"({YEAR})(?:\.0| ?[/-] ?(?:\d\d|\d{{4}}))?"


def stack(table: Table, across: Across) -> tuple[Table, Timing] | None:
    """A row for each value, which is in the last column. None if the rows do not fit the header."""
    rest = [column for column in range(len(table.names)) if column not in across.columns]
    return _STACKERS[across.part](table, across, rest)


def _dates(table: Table, across: Across, rest: list[int]) -> tuple[Table, Timing]:
    time = find_time(table, [*rest, across.columns[0]])
    long = _long(table, across, rest, date=across.counts * len(table))
    return long, Timing((len(rest) + 1,), rest.index(time) if time in rest else None)


def _times(table: Table, across: Across, rest: list[int]) -> tuple[Table, Timing] | None:
    times = across.counts * len(table)
    if (found := find_date(table, rest)) is None:
        dates = np.repeat(captions(table, "date"), len(across.counts))
        long = _long(table, across, rest, time=times, date=dates)
        date: tuple[int, ...] = (len(rest) + 2,)
    elif found.period == "day":
        long, date = _long(table, across, rest, time=times), tuple(map(rest.index, found.date))
    else:
        return None
    # Most days have no hour 25. The first hour stays, to show where the count starts.
    keep = ~is_among(plain(long.cells(len(long.names) - 1)), MISSING)
    keep[:: len(across.counts)] = True
    return long.only(keep), Timing(date, len(rest) + 1)


def _days(table: Table, across: Across, rest: list[int]) -> tuple[Table, Timing] | None:
    if (months := _month_of_each_row(table, rest)) is None:
        return None
    return _by_day(table, across, rest, months[:, None], np.array(across.counts, dtype=np.int64))


def _months(table: Table, across: Across, rest: list[int]) -> tuple[Table, Timing]:
    numbers = np.array(across.counts, dtype=np.int64)
    # A year that starts in October has the label of that October.
    later = (numbers < numbers[0]) & (np.diff(numbers) % 12 == 1).all()
    months = _month(_years(table, rest)[:, None] + later, numbers)
    if later.any():
        table.source.note(f"read row {table.line(0)} as {months[0, 0]} to {months[0, -1]}.")
    if (day := next((c for c in rest if _counts_days(table, c)), None)) is not None:
        days = np.array(table.texts(day), dtype=np.int64)[:, None]
        return _by_day(table, across, rest, months, days)
    long = _long(table, across, rest, month=np.datetime_as_string(months.ravel()))
    return long, Timing((len(rest) + 1,), period="month")


_STACKERS = {"date": _dates, "time": _times, "day": _days, "month": _months}


def _long(table: Table, across: Across, rest: list[int], **when: ArrayLike) -> Table:
    """The `rest` of the columns, each value's heading, the columns in `when`, and the values."""
    rows = np.repeat(table.rows, len(across.columns))
    headings = pa.array([table.names[column] for column in across.columns] * len(table))
    values = by_rows([table.cells(column) for column in across.columns])[0]
    times = [pa.array(texts, pa.string()) for texts in when.values()]
    columns = [*(table.grid.column(c, rows) for c in rest), headings, *times, values]
    typed = np.zeros((len(rows), len(columns)), dtype=np.bool_)
    typed[:, -1] = np.ravel([table.grid.typed_in(c, table.rows) for c in across.columns], "F")
    first, last = across.columns[0], across.columns[-1]
    span = f"{table.names[first]} to {table.names[last]}"
    return replace(
        table,
        grid=Grid(*by_rows(columns), table.grid.lines[rows], typed.ravel(), table.grid.delimiter),
        rows=np.arange(len(rows), dtype=np.int64),
        names=(*(table.names[c] for c in rest), "heading", *when, span),
        labels=(*(table.labels[c] for c in rest), *[table.labels[first]] * (len(when) + 2)),
        titles=(*table.titles, table.names[0]),
        headings=len(rest),
    )


def _by_day(
    table: Table, across: Across, rest: list[int], months: Days, numbers: Ints
) -> tuple[Table, Timing]:
    """Such a table has cells for 30 February too, which are filled with anything but a flow."""
    days = months.astype("datetime64[D]") + (numbers - 1)
    long = _long(table, across, rest, date=np.datetime_as_string(days.ravel()))
    real = (days.astype("datetime64[M]") == months).ravel()
    value = len(long.names) - 1
    flowing = matches(long.cells(value), r"[\d.,]*[1-9][\d.,]*")
    flowing &= ~matches(long.cells(value), r"999[9.,0]*")
    long.refuse(
        flowing & ~real, value, "{} is on a day that the month lacks. Put each under its heading."
    )
    return long.only(real), Timing((len(rest) + 1,))


def _month(years: Ints, numbers: Ints) -> Days:
    return (12 * (years - 1970) + numbers - 1).astype("datetime64[M]")


def _counts_days(table: Table, column: int) -> bool:
    is_day = matches(table.cells(column), r"0?[1-9]|[12]\d|3[01]").all()
    return bool(is_day) and (len(table.distinct(column)) >= 28 or column == table.find("day"))


def _years(table: Table, rest: list[int]) -> Ints:
    """From a column of labels such as 1966 and 1966/67, or else from the titles."""
    named = table.find("year")
    for column in rest if named is None else [named]:
        fits = matches(table.cells(column), _YEAR_LABEL)
        if fits.mean() > 0.5 or column == named:
            table.refuse(~fits, column, "{} is not a year. Correct it.")
            return np.array([label[:4] for label in table.texts(column)], dtype=np.int64)
    return np.array(captions(table, "year"), dtype=np.int64)


def _month_of_each_row(table: Table, rest: list[int]) -> Days | None:
    """None unless the rows are months."""
    if (found := find_date(table, rest)) is None:
        for column in rest:
            named = matches(plain(table.cells(column)), rf"(?:{MONTH})\.?").all()
            if named or column == table.find("month") or len(table.distinct(column)) == 12:
                return _month(_years(table, rest), read_months(table, column))
        return None
    # The first of each month settles what 01/02/2020 means.
    cells, settings = table.texts(found.date[0]), table.source.format
    for order, pattern in (("dmy", r"0?1\D\d\d?\D\d{4}"), ("mdy", r"\d\d?\D0?1\D\d{4}")):
        if settings.date_order is None and all(re.match(pattern, cell) for cell in cells):
            settings = settings.model_copy(update={"date_order": order})
    days = read_stamps(replace(table, source=replace(table.source, format=settings)), found).days
    months = days.astype("datetime64[M]")
    return months if len(np.unique(months)) == len(np.unique(days)) else None
