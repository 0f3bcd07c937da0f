"""One reservoir plant: its limits through the year, its schedule, and its best water value.

Water is counted in days of the river's mean flow. A plant's `load` is that mean flow over its
turbine's largest, which is its capacity factor if it spills nothing.
"""

import datetime
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hydrosim.numerics.days import YEAR, Ints
from hydrosim.plant import scheduling as kernel
from hydrosim.plant.rivers import through_the_year
from hydrosim.plant.settings import Storage
from hydrosim.valuation.numbers import Floats

_DAYS = 366
_MONTH = np.repeat(np.arange(12), [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 32])
# The level at the year's end is secured on this share of the inflow that is still expected.
_COUNTED_INFLOW = 0.5
_TRIALS = 60


@dataclass(frozen=True)
class Paths:
    """Days of inflow and prices. Arrays are by path and day."""

    inflow: Floats
    spot: Floats
    forward: Floats
    """The mean forward price for the coming months (Eq. 6)."""
    kind: Ints
    """The day's row in `ranked`."""
    day_of_year: Ints
    ranked: Floats
    """For each kind of day, the hours' prices over the day's mean, highest first."""

    def part(self, index: slice | tuple[slice, slice]) -> Self:
        """Some of the paths, or of the days."""
        arrays = (item for item in vars(self).items() if item[0] != "ranked")
        return replace(self, **{name: np.ascontiguousarray(a[index]) for name, a in arrays})


@dataclass(frozen=True)
class Schedule:
    """What a plant did. Arrays are by path and day."""

    released: Floats
    spilled: Floats
    level: Floats
    """At the day's end."""
    revenue: Floats
    """The release times its hours' prices."""


@dataclass(frozen=True)
class Reservoir:
    """A reservoir on one river."""

    guide: Floats
    """By day of the year: the usual level and inflow, and the lowest and highest level."""
    opening: float
    """The level at which the operating year starts and should end."""

    @classmethod
    def on(cls, storage: Storage, inflow: Floats, day_of_year: Ints) -> Self:
        """Set the guide from a record of inflow.

        The usual level is that of even production in a normal year. The lowest level rises toward
        `year_end_level` as the inflow that is left to fill the reservoir dwindles.
        """
        by_month = [inflow[_MONTH[day_of_year] == month] for month in range(12)]
        mean, median = (through_the_year(list(map(f, by_month))) for f in (np.mean, np.median))
        highest = storage.regulation * YEAR
        opening = storage.year_end_level * highest
        first = datetime.date(2001, storage.first_month, 1).timetuple().tm_yday - 1
        coming = np.roll(mean, -first)
        usual = np.roll(opening + np.cumsum(coming - coming.mean()), first)
        still_to_come = np.roll(coming.sum() - coming.cumsum(), first)
        lowest = np.maximum(
            highest * np.array(storage.minimum_levels)[_MONTH],
            opening - _COUNTED_INFLOW * still_to_come,
        )
        usual = np.minimum(np.maximum(usual, lowest + 0.05 * highest), highest)
        columns = [usual, np.maximum(median, 0.01), lowest, np.full(_DAYS, highest)]
        return cls(np.column_stack(columns), opening)

    def schedule(self, paths: Paths, load: float, weights: Floats) -> Schedule:
        """Dispatch by the water value that has these `weights`."""
        plant = self.guide, 1 / (24 * load), self.opening, weights
        days = paths.inflow, paths.spot, paths.forward, paths.kind, paths.day_of_year, paths.ranked
        return Schedule(*kernel.run_paths(*days, *plant))

    def closing_value(self, paths: Paths, schedule: Schedule) -> Floats:
        """By path, the water gained or lost since the start, at the last forward price.

        Without it, a schedule would gain by ending a dry year below the required level.
        """
        return (schedule.level[:, -1] - self.opening) * paths.forward[:, -1]

    def best_weights(self, paths: Paths, load: float) -> Floats:
        """The three α of Eq. 9 that earn most on some paths, by Nelder and Mead's search."""
        from scipy.optimize import minimize

        def loss(weights: Floats) -> float:
            schedule = self.schedule(paths, load, weights)
            return -float(schedule.revenue.sum() + self.closing_value(paths, schedule).sum())

        # A plant that must run most hours cannot hold out for a high price.
        guess = np.array([max(1.2 - 0.4 * load, 0.3), 0.5, 0.0])
        simplex = guess + np.vstack([np.zeros(3), np.diag([-0.1, 0.5, 0.03])])
        found = minimize(
            loss,
            guess,
            method="Nelder-Mead",
            bounds=[(0.0, 5.0), (0.0, 20.0), (0.0, 1.0)],
            options={"initial_simplex": simplex, "maxfev": _TRIALS},
        )
        return np.asarray(found.x)
