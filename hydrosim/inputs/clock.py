"""The time of day: numbered hours, periods known by their end, daylight saving and UTC."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hydrosim.inputs.dates import Days, Stamps, clock_minutes
from hydrosim.inputs.grid import as_mask, matches, plain
from hydrosim.inputs.spelling import CLOCK, fold
from hydrosim.inputs.table import Table
from hydrosim.numerics.days import Ints, Mask

_HOUR, _DAY = 60, 1440
_ENDING = re.compile(r"(?<![a-z])(?:he|end|ending|ende|bis|til|slutt)(?![a-z])")
_STARTING = re.compile(r"start|begin|from|von|fra")
_UTC = re.compile(r"(?:utc|gmt)(?! ?[+-] ?0?[1-9]|.?offset)|\(tu\)")
_ZONES = {"Europe/Oslo": "Central", "Europe/Helsinki": "Eastern", "Europe/London": "Western"}


def clocks_go_back(days: Days) -> Mask:
    """The Sundays on which Europe (in September until 1995), America or Australia gain an hour."""
    dates = pd.DatetimeIndex(days)
    last = (dates.day + 7 > dates.days_in_month) & dates.month.isin((9, 10))
    first = (dates.day <= 7) & dates.month.isin((4, 11))
    return np.asarray((dates.day_of_week == 6) & (last | first), dtype=np.bool_)


def clocks_go_forward(days: Days) -> Mask:
    """The Sundays on which Europe or America lose an hour."""
    dates = pd.DatetimeIndex(days)
    sunday = (dates.day + 7 > dates.days_in_month) | dates.day.isin(range(8, 15))
    return np.asarray((dates.day_of_week == 6) & (dates.month == 3) & sunday, dtype=np.bool_)


def with_times(table: Table, column: int, stamps: Stamps) -> Stamps:
    """The time on each day, from times such as `07:15` and `07 - 08` or from numbered periods."""
    cells = plain(table.cells(column))
    cells = pc.replace_substring_regex(cells, r"^\pL+\.? ?|(?: ?[abh*]|\.00?| uhr)$", "")
    quarters = pc.extract_regex(cells, r"^(?P<hour>\d\d?)q(?P<quarter>[1-4])$")
    if not quarters.null_count:
        hour, quarter = (np.asarray(part.cast(pa.int64())) for part in quarters.flatten())
        return _from_numbers(table, column, stamps, 4 * (hour - 1) + quarter)
    if matches(cells, r"\d{1,3}").all():
        return _from_numbers(table, column, stamps, np.asarray(cells.cast(pa.int64())))
    cells = pc.replace_substring_regex(cells, r"^(\d\d?)h(\d\d)", r"\1:\2")
    if matches(cells, r"\d{1,4}").all():  # 30 is 00:30 among 100 and 2330
        cells = pc.utf8_lpad(cells, 4, "0")
    parts = pc.extract_regex(cells, f"^{CLOCK}$")
    table.refuse(as_mask(parts.is_null()), column, "{} is not a time of day. Write it like 07:00.")
    return by_their_starts(
        table, column, replace(stamps, minutes=clock_minutes(table, column, parts))
    )


def _from_numbers(table: Table, column: int, stamps: Stamps, numbers: Ints) -> Stamps:
    """Periods count from 1 unless one is 0, and the highest number so far tells their length."""
    days, numbers = stamps.days, numbers - (numbers.min() > 0)
    highest = pd.Series(numbers).groupby(days).max().cummax().reindex(days).to_numpy()
    lengths = np.select([highest < 25, highest < 50, highest < 100], [60, 30, 15], 5)
    # One mistyped hour must not turn the others into halves.
    table.refuse(
        (numbers > 24) & ~np.isin(numbers - 1, numbers),
        column,
        "{} is not the number of an hour or a period. Correct it.",
    )
    return replace(stamps, minutes=_by_the_clock(table, column, days, numbers * lengths))


def _by_the_clock(table: Table, column: int, days: Days, elapsed: Ints) -> Ints:
    """From the minutes since midnight, which differ by an hour once the clocks have changed."""
    by_day = pd.Series(elapsed).groupby(days)
    last = by_day.transform("max").to_numpy()
    long = (last >= _DAY) & (last < _DAY + _HOUR) & clocks_go_back(days)
    short = (last // _HOUR == 22) & clocks_go_forward(days)
    table.refuse((elapsed >= _DAY) & ~long, column, "{} is past the end of that day. Correct it.")
    shift = 1 * (short & (elapsed >= 2 * _HOUR)) - (long & (elapsed >= 3 * _HOUR))
    return np.asarray(elapsed + _HOUR * shift, dtype=np.int64)


def by_their_starts(table: Table, column: int, stamps: Stamps) -> Stamps:
    """Move times that mark the end of a period, as 01:00 to 24:00 do, to its start."""
    days, minutes = stamps.days, stamps.minutes
    # 00:00 after 23:00 on the same date is that day's end.
    zero = np.flatnonzero(minutes == 0)
    if np.all((zero > 0) & (days[zero - 1] == days[zero]) & (minutes[zero - 1] >= 23 * _HOUR)):
        minutes = np.where(minutes == 0, _DAY, minutes)
    if np.ptp(minutes) == 0:
        return Stamps(days, minutes % _DAY, stamps.in_utc)
    times = Stamps(days, minutes).times()
    first, last = minutes[times.argmin()], minutes[times.argmax()]
    to_24 = minutes.min() > 0 and minutes.max() >= _DAY
    heading = fold(table.labels[column])
    said = _ENDING.search(heading) and not _STARTING.search(heading)
    if not (to_24 or said or (0 < first <= _HOUR and last == 0)):
        return Stamps.at(times, stamps.in_utc)
    step = int(np.diff(np.unique(times)).astype(np.int64).min(initial=_DAY))
    if to_24:
        elapsed = minutes - min(step, minutes.min())
        return Stamps(days, _by_the_clock(table, column, days, elapsed), stamps.in_utc)
    if said or step == first:
        table.source.note("times mark the end of each period, and were moved to its start.")
        times = times - np.timedelta64(step, "m")
    return Stamps.at(times, stamps.in_utc)


def says_utc(text: str) -> bool:
    """Whether a heading names UTC itself, and not an offset from it."""
    return bool(_UTC.search(fold(text)))


def on_local_days(table: Table, stamps: Stamps) -> Stamps:
    """Market days that were exported in UTC begin at midnight in the market's own time."""
    if not stamps.in_utc:
        return stamps
    times = pd.DatetimeIndex(stamps.times(), tz="UTC")
    for zone, name in _ZONES.items():
        start = times.min().tz_convert(zone)
        if start.utcoffset() and start == start.normalize():
            table.source.note(
                f"times are in UTC, and were moved to {name} European time, in which the series "
                "starts at midnight."
            )
            return Stamps.at(times.tz_convert(zone).tz_localize(None).to_numpy())
    if np.ptp(stamps.minutes):
        table.source.note("times are in UTC, and its hours and days stay in UTC.")
    return stamps
