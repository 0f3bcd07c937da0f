"""A file's flows in order of time, and how long each of them holds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrosim.inputs.series import Series


@dataclass(frozen=True)
class Records:
    """A series of flows, and what the file says of them."""

    series: Series
    period: str
    """The `day`, `week` or `month` that the file's dates can tell."""
    label: str
    """The heading, and any unit that is typed beside the numbers or in a column of its own."""
    titles: tuple[str, ...]
    header_line: int

    @property
    def values(self) -> "pd.Series[float]":
        """By the time at which each starts to hold."""
        return self.series.observed

    def spacing(self) -> float:
        """The usual number of days between values."""
        apart = np.diff(self.values.index.to_numpy()) / np.timedelta64(1, "D")
        return float(np.median(apart)) if len(apart) else 1.0

    def step(self) -> str:
        """The `day`, `week` or `month` for which a value holds."""
        if self.period != "day":
            return self.period
        usual = self.spacing()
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
