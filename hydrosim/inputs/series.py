"""Values over time: each time once, and from hours or quarters to days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.inputs.clock import clocks_go_back, clocks_go_forward, on_local_days
from hydrosim.inputs.dates import Days
from hydrosim.inputs.grid import first
from hydrosim.inputs.numbers import read_numbers
from hydrosim.inputs.table import Table
from hydrosim.inputs.timing import Timing, read_stamps
from hydrosim.numerics.days import Ints
from hydrosim.valuation.numbers import Floats

_CODES = (999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 9999.999, 99999, 999999)
_PER_DAY = (24, 48, 96)


@dataclass(frozen=True)
class Series:
    """The values of one column."""

    observed: "pd.Series[float]"
    """Each value that the file has, in order of time."""
    daily: "pd.Series[float]"
    """The mean for each day from the first row's to the last's, and NaN where it has no value."""
    unit: str
    """The unit typed beside the numbers, if any."""
    lines: Ints
    """The row that an editor shows for each of the `observed`."""


def read_series(
    table: Table, timing: Timing, column: int, *, signed: bool, day_first: bool = False
) -> Series:
    """Read one column as a series. Only a `signed` one may be negative."""
    stamps = read_stamps(table, timing, day_first=day_first)
    numbers = read_numbers(table, column)
    values, present = numbers.values, ~np.isnan(numbers.values)
    if not present.any():
        raise table.source.error("has no values. Choose another.", column=table.names[column])
    _refuse_codes(table, column, values, signed)
    _refuse_repeats(
        table.only(present), timing, column, stamps.days[present], stamps.minutes[present]
    )
    stamps = on_local_days(table, stamps)
    times = stamps.times()[present].astype("datetime64[ns]")
    order = np.argsort(times, kind="stable")
    observed = pd.Series(values[present][order], pd.DatetimeIndex(times[order]))
    days = pd.date_range(stamps.days.min(), stamps.days.max(), unit="ns", name="date")
    place = (stamps.days[present] - stamps.days.min()).astype(np.int64)
    counts = np.bincount(place, minlength=len(days))
    sums = np.bincount(place, weights=values[present], minlength=len(days))
    _note_partial_days(table, days, counts)
    daily = pd.Series(sums / np.where(counts, counts, np.nan), days)
    return Series(observed, daily, numbers.unit, table.grid.lines[table.rows][present][order])


def _refuse_codes(table: Table, column: int, values: Floats, signed: bool) -> None:
    nines = np.isin(np.abs(values), _CODES)
    largest = np.nanmax(np.abs(values[~nines]), initial=0)
    wrong = nines & ((values < 0) | (np.abs(values) > 2 * largest))
    wrong |= False if signed else values < 0
    if (row := first(wrong)) is not None:
        problem = "looks like a code for a missing value" if nines[row] else "is negative"
        raise table.error(
            row,
            column,
            f"{{}} {problem}. Correct it, or if it marks a gap set "
            f"{table.source.missing_setting(float(values[row]))}.",
        )


def _refuse_repeats(table: Table, timing: Timing, column: int, days: Days, minutes: Ints) -> None:
    """Each time comes once, but for the hour that is repeated when daylight saving ends."""
    moments = pd.Series(days.astype(np.int64) * 2000 + minutes)
    if moments.is_unique:
        return
    turn = moments.groupby(moments).cumcount().to_numpy()
    autumn = clocks_go_back(days)
    allowed = autumn & (minutes < 4 * 60) & (turn == 1) & minutes.any()
    if np.ptp(minutes) == 0:  # hours that are dated but not timed
        usual = int(moments.value_counts().median())
        allowed |= (usual in _PER_DAY) & (turn < usual + autumn * usual // 24)
    if (row := first((turn > 0) & ~allowed)) is not None:
        earlier = int((moments == moments[row]).argmax())
        raise table.error(
            row,
            timing.date[-1],
            f"{{}} already has a value for the same time in row {table.line(earlier)}. Remove "
            f"one of them{_choice(table, column, earlier, row)}.",
        )


def _choice(table: Table, column: int, row: int, other: int) -> str:
    """The setting that keeps a row's series, by the plainest column in which another differs."""
    places = range(len(table.names) if table.headings is None else table.headings)
    marks = {
        place: len(table.distinct(place))
        for place in places
        if place != column and table.cell(row, place) not in ("", table.cell(other, place))
    }
    mark = min(marks, key=marks.__getitem__, default=None)
    if mark is None or marks[mark] > max(2, len(table) / 2):
        return ""
    setting = table.source.where_setting(table.names[mark], table.cell(row, mark))
    return f", or if the file holds several series choose one, as with {setting}"


def _note_partial_days(table: Table, days: pd.DatetimeIndex, counts: Ints) -> None:
    usual = int(np.median(counts[counts > 0]).round())
    # A file can change from hours to quarters, as the Nordic market did in 2025.
    full = np.array([usual, *_PER_DAY])
    whole = np.isin(counts, [*full, 25, 50, 100]) | (counts == 0)
    whole |= clocks_go_forward(days.to_numpy()) & np.isin(counts, full - full // 24)
    partial = ~whole & (counts < usual)
    if partial.any():
        table.source.note(
            f"averaged the hours there are on {counted(int(partial.sum()), 'incomplete day')}: "
            f"{spans(days[partial])}."
        )


def spans(days: pd.DatetimeIndex) -> str:
    """Days as runs, for a note.

    >>> spans(pd.to_datetime(["2020-01-01", "2020-01-02", "2020-03-01"]))
    '2020-01-01 to 2020-01-02, 2020-03-01'
    """
    dates = days.to_numpy().astype("datetime64[D]")
    runs = np.split(dates, np.flatnonzero(np.diff(dates).astype(np.int64) > 1) + 1)
    return listing((f"{run[0]} to {run[-1]}" if len(run) > 1 else run[0] for run in runs), most=3)
