"""Values over time: which columns say when, and from hours or quarters to days."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.inputs.dates import Days, Stamps, calendar_days, read_dates, read_times
from hydrosim.inputs.grid import first
from hydrosim.inputs.numbers import holds_numbers, read_numbers
from hydrosim.inputs.spelling import fold, is_date, name_key
from hydrosim.inputs.table import Table, Vocabulary
from hydrosim.numerics.days import Ints, Mask
from hydrosim.valuation.numbers import Floats

TIME_COLUMNS: Vocabulary = {
    "date": ("dato", "datum", "datetime", "timestamp", "tidspunkt", "mtu", "delivery date"),
    "time": ("hours", "hour", "klokkeslett", "klokke", "kl", "tid", "timme", "period"),
    "year": ("år", "yyyy", "yr"),
    "month": ("måned", "mnd", "mm"),
    "day": ("dag", "dd"),
}

_COUNTER = re.compile(
    r"unnamed\d+|index|id|nr|sequence|year|år|month|måned|week|uke|(week)?day|dag"
)
_CODES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999)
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


@dataclass(frozen=True)
class Timing:
    """The columns that date a row: a date or else a year, month and day, and perhaps a time."""

    date: tuple[int, ...]
    time: int | None


def find_timing(table: Table) -> Timing:
    """Find the columns by what they hold, since their names vary and are often blank."""
    mapped = table.source.format.columns
    dated = [column for column in range(len(table.names)) if _holds_dates(table, column)]
    date: tuple[int, ...]
    if "date" in mapped:
        date = (table.require("date"),)
    elif dated and not {"year", "month", "day"} & set(mapped):
        date = (min(dated, key=lambda column: _date_rank(table.names[column])),)
    elif all(table.find(part) is not None for part in ("year", "month", "day")):
        date = tuple(map(table.require, ("year", "month", "day")))
    elif table.find("date") is None and (time := table.find("time")) is not None:
        date = (time,)
    else:
        date = (table.require("date"),)
    time = table.find("time")
    if time is None or time in (*date, *dated):
        others = sorted(set(range(len(table.names))) - {*date, *dated})
        time = next((column for column in others if _holds_times(table, column)), None)
    return Timing(date, time)


def _holds_dates(table: Table, column: int) -> bool:
    sample = table.sample(column, size=10)
    return bool(sample) and 2 * sum(map(is_date, sample)) >= len(sample)


def _holds_times(table: Table, column: int) -> bool:
    sample = table.sample(column, size=10)
    return bool(sample) and all(re.match(r"\d\d?(:\d\d| ?- ?\d)", fold(cell)) for cell in sample)


def _date_rank(name: str) -> tuple[bool, bool]:
    """Of several date columns, take the start of the period, in local time."""
    aside = re.search(r"(?<![a-z])(end|to|til|bis|slutt)\b|updat|publi|intraday", fold(name))
    return bool(aside), "utc" in fold(name)


def value_columns(table: Table, timing: Timing) -> list[int]:
    """The columns of numbers that neither tell the time nor count the rows."""
    return [
        column
        for column, name in enumerate(table.names)
        if column not in (*timing.date, timing.time)
        and not (column == 0 and name == "column 1")
        and not _COUNTER.fullmatch(name_key(name))
        and holds_numbers(table, column)
    ]


def read_series(
    table: Table, timing: Timing, column: int, *, signed: bool, day_first: bool = False
) -> Series:
    """Read one column as a series. Only a `signed` one may be negative."""
    stamps = read_stamps(table, timing, day_first=day_first)
    numbers = read_numbers(table, column)
    values, present = numbers.values, ~np.isnan(numbers.values)
    if not present.any():
        raise table.source.error("has no values. Choose another.", column=table.names[column])
    refuse_codes(table, column, values, signed)
    _refuse_repeats(table.only(present), timing, stamps.days[present], stamps.minutes[present])
    stamps = _on_local_days(table, stamps)
    times = stamps.days.astype("datetime64[ns]") + stamps.minutes.astype("timedelta64[m]")
    observed = pd.Series(values[present], pd.DatetimeIndex(times[present]))
    days = pd.date_range(stamps.days.min(), stamps.days.max(), unit="ns", name="date")
    place = (stamps.days[present] - stamps.days.min()).astype(np.int64)
    counts = np.bincount(place, minlength=len(days))
    sums = np.bincount(place, weights=values[present], minlength=len(days))
    _note_partial_days(table, days, counts)
    daily = pd.Series(sums / np.where(counts, counts, np.nan), days)
    return Series(observed.sort_index(kind="stable"), daily, numbers.unit)


def read_stamps(table: Table, timing: Timing, *, day_first: bool = False) -> Stamps:
    """When each row applies."""
    if len(timing.date) == 1:
        stamps = read_dates(table, timing.date[0], day_first=day_first)
    else:
        parts = [read_numbers(table, column, required=True).values for column in timing.date]
        for column, part in zip(timing.date, parts, strict=True):
            wrong = (part % 1 != 0) | (np.abs(part) > 9999)
            table.refuse(wrong, column, "{} is not part of a date. Correct it.")
        days = calendar_days(table, timing.date[-1], *(part.astype(np.int64) for part in parts))
        stamps = Stamps(days, np.zeros(len(days), dtype=np.int64))
    if timing.time is not None and np.ptp(stamps.minutes) == 0:
        stamps = replace(stamps, minutes=read_times(table, timing.time))
    return replace(stamps, in_utc=stamps.in_utc or "utc" in fold(table.names[timing.date[0]]))


def _on_local_days(table: Table, stamps: Stamps) -> Stamps:
    """Market days that were exported in UTC begin at 22:00 or 23:00 on the day before."""
    times = stamps.days.astype("datetime64[m]") + stamps.minutes.astype("timedelta64[m]")
    if not stamps.in_utc or stamps.minutes[times.argmin()] not in (22 * 60, 23 * 60):
        return stamps
    local = pd.DatetimeIndex(times, tz="UTC").tz_convert("Europe/Oslo").tz_localize(None)
    table.source.note("times are in UTC, and were moved to Norwegian time.")
    minutes = np.asarray(local.hour * 60 + local.minute, dtype=np.int64)
    return Stamps(local.to_numpy().astype("datetime64[D]"), minutes)


def refuse_codes(table: Table, column: int, values: Floats, signed: bool) -> None:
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
            f"{table.source.key}.missing = [{values[row]:g}].",
        )


def _clocks_change(days: pd.DatetimeIndex, months: tuple[int, ...]) -> Mask:
    """The last Sunday of these months."""
    last_sunday = (days.day_of_week == 6) & (days.day + 7 > days.days_in_month)
    return np.asarray(last_sunday & days.month.isin(months), dtype=np.bool_)


def _refuse_repeats(table: Table, timing: Timing, days: Days, minutes: Ints) -> None:
    """Each time comes once, but for the hour that is repeated when daylight saving ends."""
    moments = pd.Series(days.astype(np.int64) * 2000 + minutes)
    if moments.is_unique:
        return
    turn = moments.groupby(moments).cumcount().to_numpy()
    autumn = _clocks_change(pd.DatetimeIndex(days), (9, 10))  # September until 1995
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
            "one of them, or if the file holds several series choose one with "
            f'{table.source.key}.where = {{COLUMN = "value"}}.',
        )


def _note_partial_days(table: Table, days: pd.DatetimeIndex, counts: Ints) -> None:
    usual = int(np.median(counts[counts > 0]).round())
    # A file can change from hours to quarters, as the Nordic market did in 2025.
    full = np.array([usual, *_PER_DAY])
    whole = np.isin(counts, [*full, 25, 50, 100]) | (counts == 0)
    whole |= _clocks_change(days, (3,)) & np.isin(counts, full - full // 24)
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
