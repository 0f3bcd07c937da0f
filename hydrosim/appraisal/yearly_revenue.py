"""A year's revenue of reservoir plants, by capacity and price level (Andersson et al., Eq. 11)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from hydrosim.markets.hours import kind_of_day, ranked_hours
from hydrosim.markets.reverting import RevertingPrices
from hydrosim.numerics.days import days_of
from hydrosim.numerics.streams import Streams
from hydrosim.plant.reservoir import Paths, Reservoir
from hydrosim.plant.settings import Storage
from hydrosim.valuation.numbers import Floats

_DAYS = 365


@dataclass(frozen=True)
class PriceYears:
    """Operating years of inflow and of price noise, which can be priced from any level."""

    prices: RevertingPrices
    paths: Paths
    noise: Floats

    @classmethod
    def draw(
        cls,
        prices: RevertingPrices,
        flow: "pd.Series[float]",
        first_month: int,
        count: int,
        streams: Streams,
    ) -> Self:
        """Deal out the river's operating years, scaled to a mean flow of 1."""
        dates = pd.DatetimeIndex(flow.index)
        days = days_of(dates)
        starts = np.flatnonzero(((dates.month == first_month) & (dates.day == 1))[: 1 - _DAYS])
        starts = starts[days[starts + _DAYS - 1] - days[starts] == _DAYS - 1]
        if not len(starts):
            raise ValueError(
                f"the river has no whole year from month {first_month}. Give a longer series, or "
                "change reservoir.first_month"
            )
        dealt = np.resize(streams("inflow years").permutation(starts), count)
        rows = dealt[:, None] + np.arange(_DAYS)
        inflow, zero = flow.to_numpy()[rows], np.zeros(rows.shape)
        first = pd.Timestamp(2001, first_month, 1).day_of_year - 1
        day_of_year = np.tile((first + np.arange(_DAYS)) % _DAYS, (count, 1))
        calendar = kind_of_day(days[rows]), day_of_year, ranked_hours(prices.hourly)
        # Each path has a mirror image, so that the sample's mean price is the expected one.
        shocks = streams("price noise").standard_normal((-(-count // 2), _DAYS))
        noise = prices.noise(np.vstack([shocks, -shocks])[:count])
        return cls(prices, Paths(inflow / inflow.mean(), zero, zero, *calendar), noise)

    def at(self, level: float) -> Paths:
        """These years, if they start from a price level."""
        spot, forward = self.prices.daily(level, self.paths.day_of_year, self.noise)
        return replace(self.paths, spot=spot, forward=forward)


@dataclass(frozen=True)
class Revenues:
    """Means by plant, price level and day, for a river that yields 1 MWh on a mean day."""

    released: Floats
    revenue: Floats
    closing_value: Floats
    """By plant and level."""

    def present_value(self, rate: float, variable_cost: float) -> Floats:
        """Eq. 11, by plant and level."""
        discount = (1 + rate) ** -(np.arange(1, _DAYS + 1) / _DAYS)
        margin = self.revenue - variable_cost * self.released
        return np.asarray(margin @ discount + self.closing_value * discount[-1])


def yearly_revenues(
    storage: Storage,
    loads: Floats,
    levels: Floats,
    tuning: PriceYears,
    measuring: PriceYears,
    tuned_levels: int,
) -> Revenues:
    """Tune the water value on some years, and measure it on others, at every level.

    It is tuned at `tuned_levels` evenly spaced levels, and interpolated between them.
    """
    reservoir = Reservoir.on(storage, tuning.paths.inflow, tuning.paths.day_of_year)
    tuned = np.linspace(levels[0], levels[-1], min(tuned_levels, len(levels)))
    best = np.array(
        [[reservoir.best_weights(paths, load) for load in loads] for paths in map(tuning.at, tuned)]
    )
    weights = np.apply_along_axis(lambda weight: np.interp(levels, tuned, weight), 0, best)
    weights = np.ascontiguousarray(weights.swapaxes(0, 1))
    released, revenue = np.empty((2, len(loads), len(levels), _DAYS))
    closing = np.empty((len(loads), len(levels)))
    for column, paths in enumerate(map(measuring.at, levels)):
        for row, load in enumerate(loads):
            schedule = reservoir.schedule(paths, load, weights[row, column])
            released[row, column] = schedule.released.mean(axis=0)
            revenue[row, column] = schedule.revenue.mean(axis=0)
            closing[row, column] = reservoir.closing_value(paths, schedule).mean()
    return Revenues(released, revenue, closing)
