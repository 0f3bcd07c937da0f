"""Flows that stand for a week or a month, in a list or in a table of years by months."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrosim.inputs.dates import calendar_days
from hydrosim.inputs.files import read_grids
from hydrosim.inputs.grid import Grid
from hydrosim.inputs.numbers import read_numbers
from hydrosim.inputs.series import refuse_codes
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import MONTHS, fold
from hydrosim.inputs.table import Table
from hydrosim.numerics.days import Ints
from hydrosim.valuation.numbers import Floats

_PORTUGUESE = {"fev": 2, "abr": 4, "mai": 5, "ago": 8, "set": 9, "out": 10, "dez": 12}
_MONTHS = _PORTUGUESE | MONTHS
_YEAR = re.compile(r"(1[89]\d\d|2[01]\d\d)(\s?[/-]\s?(\d\d|\d{4}))?")
_YEAR_MONTH = re.compile(r"(\d{4})[-/m](\d\d?)")
_HEADER_ROWS = 50


@dataclass(frozen=True)
class Records:
    """A file's values in order of time, without the missing ones."""

    values: "pd.Series[float]"
    """By the day on which each starts to hold."""
    lines: Ints
    """The row that an editor shows for each."""
    label: str
    """The heading and any unit typed beside the numbers."""
    header_line: int
    daily: "pd.Series[float] | None" = None
    """Each day's mean, if the rows have dates."""

    @classmethod
    def of(cls, table: Table, days: np.ndarray, values: Floats, label: str) -> "Records":
        """`days` and `values` have a row for each of the table's, and any number of columns."""
        lines = np.repeat(table.grid.lines[table.rows], values.size // len(table))
        order = np.argsort(days.ravel(), kind="stable")
        order = order[~np.isnan(values.ravel()[order])]
        if not len(order):
            raise table.source.error("has no values. Add them.")
        index = pd.DatetimeIndex(days.ravel()[order].astype("datetime64[ns]"))
        return cls(pd.Series(values.ravel()[order], index), lines[order], label, table.header_line)

    def step(self) -> str:
        """A `day`, `week` or `month`, by the usual distance between values."""
        apart = np.diff(self.values.index.to_numpy()) / np.timedelta64(1, "D")
        usual = np.median(apart) if len(apart) else 1
        if self.daily is None:
            return "week" if usual < 28 else "month"
        return "week" if usual == 7 else "month" if 28 <= usual <= 31 else "day"

    def by_day(self) -> "tuple[pd.Series[float], pd.Series[float]]":
        """Each day's value, NaN in gaps, and the days that it stands for. For weeks and months."""
        starts, monthly = pd.DatetimeIndex(self.values.index).normalize(), self.step() == "month"
        starts = starts.to_period("M").to_timestamp() if monthly else starts
        lengths = starts.days_in_month.to_numpy() if monthly else np.full(len(starts), 7)
        if not monthly:  # a year of 52 weeks gives its last one the days that are left
            apart = np.diff(starts.to_numpy()) / np.timedelta64(1, "D")
            lengths[:-1] = np.where(apart <= 9, apart, 7)
        days = pd.date_range(starts[0], starts[-1] + pd.Timedelta(days=lengths[-1] - 1), unit="ns")
        record = starts.searchsorted(days, side="right") - 1
        covered = (days - starts[record]).days < lengths[record]
        values = np.where(covered, self.values.to_numpy()[record], np.nan)
        days = days.rename("date")
        return pd.Series(values, days), pd.Series(lengths[record].astype(float), days)


def flows_in(table: Table, column: int) -> Floats:
    """A column of flows, with no negative ones and no codes for a gap."""
    values = read_numbers(table, column).values
    refuse_codes(table, column, values, signed=False)
    return values


def listed_periods(table: Table) -> tuple[np.ndarray, list[int]] | None:
    """Each row's first day, and the columns that say so, if rows are months or weeks by number."""
    year, month, week = (table.find(part) for part in ("year", "month", "week"))
    ones = np.ones(len(table), dtype=np.int64)
    if all(found := [_YEAR_MONTH.fullmatch(fold(cell)) for cell in table.sample(0)]) and found:
        parts = [_YEAR_MONTH.fullmatch(fold(cell)) for cell in table.texts(0)]
        table.refuse(np.array([not p for p in parts]), 0, "{} is not a month like 2001-05. Fix it.")
        years, months = np.array([p.groups() for p in parts if p], dtype=np.int64).T
        days, columns = calendar_days(table, 0, years, months, ones), [0]
    elif year is None or table.find("day") is not None or table.find("date") is not None:
        return None
    elif week is not None:
        weeks = _whole(table, week, 1, 53)
        new_years = calendar_days(table, year, _whole(table, year, 1800, 2200), ones, ones)
        days, columns = new_years + (7 * (weeks - 1)).astype("timedelta64[D]"), [year, week]
    elif month is not None:
        years, months = _whole(table, year, 1800, 2200), _whole(table, month, 1, 12)
        days, columns = calendar_days(table, month, years, months, ones), [year, month]
    else:
        return None
    table.refuse_repeats(days.tolist(), columns[-1], "Give each period once.")
    return days, columns


def _whole(table: Table, column: int, lowest: int, highest: int) -> Ints:
    values = read_numbers(table, column, required=True).values
    wrong = (values % 1 != 0) | (values < lowest) | (values > highest)
    table.refuse(wrong, column, f"{{}} is not a whole number from {lowest} to {highest}. Fix it.")
    return values.astype(np.int64)


def year_by_month(source: Source) -> Records | None:
    """A table with a row for each year and a column for each month, if the file is one.

    The year may start in any month. A row's label, 1966 or 1966/67, is its first month's year.
    """
    for grid in read_grids(source, lambda cell: _month(cell) > 0):
        for row in range(min(len(grid), _HEADER_ROWS)):
            months = np.array([_month(cell) for cell in grid.row(row)], dtype=np.int64)
            if sorted(months[months > 0]) == list(range(1, 13)):
                return _month_columns(source, grid, row, months)
    return None


def _month(cell: str) -> int:
    return _MONTHS.get(fold(cell).rstrip("."), 0)


def _month_columns(source: Source, grid: Grid, header: int, months: Ints) -> Records:
    names = grid.row(header)
    if months[0]:  # the column of years has no heading, not even a blank one
        names, months = ["year", *names], np.append(0, months)
    rows = np.arange(header + 1, len(grid))
    rows = rows[grid.filled()[rows] > 0]
    labels = [_YEAR.fullmatch(cell) for cell in grid.column(0, rows).to_pylist()]
    has_year = np.array([label is not None for label in labels], dtype=bool)
    if not has_year.any():
        raise source.error("needs years in its first column. Add them.", int(grid.lines[header]))
    for row in rows[~has_year]:
        source.note(f"skipped row {grid.lines[row]}, which starts with no year.")
    titles = " ".join(cell for row in range(header) for cell in grid.row(row))
    headings, line = tuple(names), int(grid.lines[header])
    table = Table(source, {}, grid, rows[has_year], headings, headings, (), line)
    years = np.array([int(label[1]) for label in labels if label])
    table.refuse_repeats(years.tolist(), 0, "Give each year once.")
    columns = np.flatnonzero(months)
    months = months[columns]
    values = np.column_stack([flows_in(table, column) for column in columns.tolist()])
    since_1970 = 12 * (years[:, None] - 1970 + (months < months[0])) + months - 1
    return Records.of(table, since_1970.astype("datetime64[M]"), values, f"{titles} {names[0]}")
