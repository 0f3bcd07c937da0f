"""Turning a table with a column for each hour, day, month or date into one with a row for each."""

import re
from dataclasses import replace
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hydrosim.inputs.across import Across
from hydrosim.inputs.captions import captions
from hydrosim.inputs.dates import Days
from hydrosim.inputs.grid import Cells, Grid, by_rows, is_among, matches, plain
from hydrosim.inputs.spelling import MISSING, MONTH, YEAR
from hydrosim.inputs.table import Table
from hydrosim.inputs.timing import Timing, find_date, find_time, read_months, read_stamps
from hydrosim.numerics.days import Ints

_YEAR_LABEL = rf"({YEAR})(?:\.0| ?[/-] ?(?:\d\d|\d{{4}}))?"


def stack(table: Table, across: Across) -> tuple[Table, Timing] | None:
    """A row for each value, which is in the last column. None if the rows do not fit the header."""
    rest = [column for column in range(len(table.names)) if column not in across.columns]
    end = len(rest) + 1  # after them come each value's heading, and then what `_long` is given
    counts = pa.array(across.counts * len(table), pa.string())
    if across.part == "date":
        time = find_time(table, [*rest, across.columns[0]])
        place = rest.index(time) if time in rest else None
        return _long(table, across, date=counts), Timing((end,), place)
    found = find_date(table, rest)
    if across.part == "time":
        if found is None:
            dates = _captions(table, "date").take(np.arange(len(counts)) // len(across.counts))
            long, timing = _long(table, across, date=dates, time=counts), Timing((end,), end + 1)
        elif found.period == "day":
            long = _long(table, across, time=counts)
            timing = Timing(tuple(map(rest.index, found.date)), end)
        else:
            return None
        # Most days have no hour 25. The first hour stays, to show where the count starts.
        blank = is_among(plain(long.cells(len(long.names) - 1)), MISSING)
        return long.only(~blank | is_among(counts, across.counts[:1])), timing
    numbers = np.array(across.counts, dtype=np.int64)
    if across.part == "day":
        starts = _month_starts(table, rest, found)
        if starts is None:
            return None
        return _by_day(table, across, starts[:, None], numbers - 1), Timing((end,))
    # A year that starts in October has the label of that October.
    later = (numbers < numbers[0]) & (np.diff(numbers) % 12 == 1).all()
    since_1970 = 12 * (_years(table, rest)[:, None] - 1970 + later) + numbers - 1
    months = since_1970.astype("datetime64[M]")
    day = next((c for c in rest if _counts_days(table, c)), None)
    if day is None:
        return _long(table, across, month=_texts(months)), Timing((end,), period="month")
    days = np.array(table.texts(day), dtype=np.int64)[:, None]
    return _by_day(table, across, months, days - 1), Timing((end,))


def _long(table: Table, across: Across, **when: Cells) -> Table:
    """The other columns, each value's heading, the columns in `when`, and the values."""
    rest = [column for column in range(len(table.names)) if column not in across.columns]
    rows = np.repeat(table.rows, len(across.columns))
    headings = pa.array([table.names[column] for column in across.columns] * len(table))
    values = by_rows([table.cells(column) for column in across.columns])[0]
    columns = [*(table.grid.column(c, rows) for c in rest), headings, *when.values(), values]
    typed = np.zeros((len(rows), len(columns)), dtype=np.bool_)
    typed[:, -1] = np.ravel([table.grid.typed_in(c, table.rows) for c in across.columns], "F")
    first, last = across.columns[0], across.columns[-1]
    span = f"{table.names[first]} to {table.names[last]}"
    return replace(
        table,
        grid=Grid(*by_rows(columns), table.grid.lines[rows], typed.ravel(), table.grid.delimiter),
        rows=np.arange(len(rows), dtype=np.int64),
        names=(*(table.names[c] for c in rest), *[span] * (len(when) + 2)),
        labels=(*(table.labels[c] for c in rest), *[table.labels[first]] * (len(when) + 2)),
        titles=(*table.titles, table.names[0]),
        headings=len(rest),
    )


def _by_day(table: Table, across: Across, months: Days, offsets: Ints) -> Table:
    """Such a table has cells for 30 February too, which are filled with anything but a flow."""
    days = months.astype("datetime64[D]") + offsets
    long = _long(table, across, date=_texts(days))
    real = (days.astype("datetime64[M]") == months).ravel()
    value = len(long.names) - 1
    flowing = matches(long.cells(value), r"[\d.,]*[1-9][\d.,]*")
    flowing &= ~matches(long.cells(value), r"999[9.,0]*")
    long.refuse(
        flowing & ~real, value, "{} is on a day that the month lacks. Put each under its heading."
    )
    return long.only(real)


def _texts(dates: Days) -> Cells:
    return pa.array(np.datetime_as_string(dates.ravel()), pa.string())


def _captions(table: Table, part: Literal["date", "year"]) -> Cells:
    stated = captions(table, part)
    if stated is None:
        problem = f"has no {part} in its rows or above them. Add a column with the {part}."
        raise table.source.error(problem, table.header_line)
    return stated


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
    return np.asarray(pc.cast(_captions(table, "year"), pa.int64()), dtype=np.int64)


def _month_starts(table: Table, rest: list[int], found: Timing | None) -> Days | None:
    """Each row's month, if rows are months."""
    if found is None:
        for column in rest:
            named = matches(plain(table.cells(column)), rf"(?:{MONTH})\.?").all()
            if named or column == table.find("month") or len(table.distinct(column)) == 12:
                since_1970 = 12 * (_years(table, rest) - 1970) + read_months(table, column) - 1
                return since_1970.astype("datetime64[M]")
        return None
    # The first of each month settles what 01/02/2020 means.
    cells, settings = table.texts(found.date[0]), table.source.format
    for order, pattern in (("dmy", r"0?1\D\d\d?\D\d{4}"), ("mdy", r"\d\d?\D0?1\D\d{4}")):
        if settings.date_order is None and all(re.match(pattern, cell) for cell in cells):
            settings = settings.model_copy(update={"date_order": order})
    days = read_stamps(replace(table, source=replace(table.source, format=settings)), found).days
    months = days.astype("datetime64[M]")
    return months if len(np.unique(months)) == len(np.unique(days)) else None
