"""Time inside a run: a day is a whole number, counted from 1970 as Parquet counts dates."""

import datetime
from collections.abc import Mapping
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hydrosim.keys.base import in_year
from hydrosim.valuation.numbers import Floats

Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

YEAR = 365.25
NEVER = 10**7
"""A day after any run, which survives having a few years added."""

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_CYCLE_DAYS = 146_097
"""The calendar repeats itself after these 400 years."""


def day_of(date: datetime.date | None, default: int = NEVER) -> int:
    """The number of a date, or `default` if there is none."""
    return default if date is None else date.toordinal() - _EPOCH


def days_of(dates: ArrayLike) -> Ints:
    """The numbers of a column of dates."""
    return np.asarray(dates).astype("datetime64[D]").astype(np.int64)


def date_of(day: int) -> datetime.date:
    """The date of a day's number."""
    return datetime.date.fromordinal(day + _EPOCH)


def new_year(year: int) -> int:
    """The number of 1 January.

    >>> new_year(2001) - new_year(2000)
    366
    """
    return day_of(datetime.date(year, 1, 1))


def years_of(days: Ints) -> Ints:
    """The year of each day."""
    return days.astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970


def new_years(years: Ints) -> Ints:
    """The number of each year's 1 January."""
    return days_of((years - 1970).astype("datetime64[Y]"))


def month_start(days: Ints | int) -> Ints:
    """The first day of each day's month.

    >>> str(date_of(int(month_start(new_year(2001) - 1))))
    '2000-12-01'
    """
    first: Ints = days - _days_into_month()[days % _CYCLE_DAYS]
    return first


@cache
def _days_into_month() -> Ints:
    starts = days_of(np.arange(400 * 12 + 1).astype("datetime64[M]"))
    return np.arange(_CYCLE_DAYS) - np.repeat(starts[:-1], np.diff(starts))


def whole_days(years: Floats | float) -> Ints:
    """A span of years as a number of days."""
    return np.asarray(np.rint(np.multiply(years, YEAR)), dtype=np.int64)


class Calendar:
    """Every day of some whole years. An array "by day" has one entry for each."""

    def __init__(self, first_year: int, last_year: int) -> None:
        self.years = range(first_year, last_year + 1)
        self.first_day = new_year(first_year)
        self.days: Ints = np.arange(self.first_day, new_year(last_year + 1))
        starts = new_years(np.arange(first_year, last_year + 2))
        self.year_lengths: Ints = np.diff(starts)
        self.day_of_year: Ints = self.days - np.repeat(starts[:-1], self.year_lengths)
        """0 on 1 January."""

    def __len__(self) -> int:
        return len(self.days)

    def month_starts(self) -> list[int]:
        """The first day of each month."""
        return list(np.unique(month_start(self.days)).tolist())

    def rows(self, year: int) -> slice:
        """Where a year lies in an array by day."""
        return slice(new_year(year) - self.first_day, new_year(year + 1) - self.first_day)

    def by_day(self, schedule: Mapping[int, float]) -> Floats:
        """The entry of a schedule that is in force on each day."""
        return np.repeat([float(in_year(schedule, y)) for y in self.years], self.year_lengths)
