"""SimPy's clock, read in days and in the order of things within a day."""

import math
from enum import Enum

import simpy

from hydrosim.numerics.days import Calendar, new_year


class Hour(float, Enum):
    """The order of things within a day, as parts of a day."""

    LAW = 0.1
    LICENSES = 0.2
    SETTLEMENT = 0.3
    MARKET = 0.4
    NEWS = 0.5
    AUCTION = 0.6
    REVIEW = 0.7
    ACCOUNTS = 0.8


class Clock(simpy.Environment):
    """The time of one run."""

    def __init__(self, start_year: int, end_year: int) -> None:
        # The year after the last holds the day on which the last year's certificates are settled.
        self.calendar = Calendar(start_year, end_year + 1)
        self.first_day, self.last_day = new_year(start_year), new_year(end_year + 1) - 1
        super().__init__(self.first_day)

    @property
    def today(self) -> int:
        """The day that it shows."""
        return math.floor(self.now + 1e-6)

    def until(self, day: int, hour: Hour) -> simpy.Timeout:
        """An event at an hour of a day; of today if that day has passed."""
        wait = day + hour - self.now
        if wait < 0:
            wait = max(self.today + hour - self.now, 0)
        return self.timeout(wait)
