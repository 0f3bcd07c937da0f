"""What owners know of their rivers and the price: how to run a reservoir, and what output fetches.

They learn it on weather and prices that no replication has, and so learn nothing of a run's own.
"""

import datetime
import hashlib
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from hydrosim.keys.base import always
from hydrosim.markets.hours import kind_of_day, ranked_hours
from hydrosim.markets.local import SOLAR_HOURS
from hydrosim.markets.power import PowerMarket
from hydrosim.numerics.days import Calendar, day_of
from hydrosim.numerics.streams import Streams
from hydrosim.plant.fleet import mean_sales, turbine_on
from hydrosim.plant.reservoir import Paths
from hydrosim.plant.rivers import Rivers, climate_factor
from hydrosim.plant.settings import Storage
from hydrosim.plant.storage_fleet import Plan
from hydrosim.plant.technologies import SOLAR, TECHNOLOGIES
from hydrosim.scenario.variant import Variant
from hydrosim.valuation.numbers import Floats

_STREAMS = Streams(seed=0, replication=2**32 - 1)
_YEARS = 2000, 2119
# Prices are multiples of their level, so what is learned at a level of 1 serves at any.
_STEADY = {"level": always(1.0), "drift": always(0.0), "volatility": 0.0, "mean_spot": {}}
# A trend is measured by the climate this far ahead: about the middle of what a plant earns.
_YEARS_AHEAD = 25


@dataclass(frozen=True)
class Practice:
    """It is known by all that it depends on, so that runs share the work."""

    digest: bytes
    variant: Variant = field(compare=False)
    _plans: dict[tuple[str, str], Plan] = field(default_factory=dict, compare=False)

    @staticmethod
    def of(variant: Variant) -> "Practice":
        """The practice that suits a variant."""
        settings, flows = variant.settings, variant.flows
        turbine = {"environmental_flow", "minimum_load", "part_load_loss"}
        keys = (
            settings.rivers.model_dump_json(),
            *(each.weather.model_dump_json() for _, each in settings.technologies),
            str(variant.technologies()),
            settings.power.model_dump_json(exclude={*_STEADY, "supply_effect", "areas"}),
            settings.plants.model_dump_json(include=turbine),
        )
        digest = hashlib.sha256("".join(keys).encode())
        digest.update(b"" if flows is None else flows.to_numpy().tobytes())
        for series in variant.capacity_factors.values():
            digest.update(series.to_numpy().tobytes())
        return _shared(Practice(digest.digest(), variant))

    @cached_property
    def _sample(self) -> tuple[Calendar, Rivers, PowerMarket]:
        calendar, model = Calendar(*_YEARS), self.variant.settings.power.model_copy(update=_STEADY)
        rivers = self.variant.rivers(calendar, _STREAMS, steady=True)
        return calendar, rivers, PowerMarket(model, calendar, _STREAMS, rivers.wetness(), {})

    @cached_property
    def yields(self) -> tuple[Floats, Floats]:
        """By river and trial flow, a plant's capture and the growth of its output."""
        (calendar, rivers, power), plant = self._sample, self.variant.settings.plants
        some = np.s_[::3]  # neighboring days are much alike
        prices, days = power.spot[some] / power.spot[some].mean(), calendar.day_of_year[some]
        ahead = climate_factor(self.variant.settings.rivers, days, _YEARS_AHEAD)

        def sales(factor: Floats | float, prices: Floats) -> Floats:
            rows = []
            for name, flow in zip(rivers.areas, rivers.flow[some].T, strict=True):
                flow = flow * (1.0 if name in TECHNOLOGIES else factor)
                rows.append(mean_sales(flow, prices, *turbine_on(name, plant)))
            return np.array(rows) + 1e-12

        output = sales(ahead, flat := np.ones(len(prices)))
        return sales(ahead, prices) / output, np.log(output / sales(1.0, flat)) / _YEARS_AHEAD

    @cached_property
    def overlap(self) -> Floats:
        """The covariance of each technology's output, over its mean, with each other's."""
        weather = by_technology(self._sample[1])
        covariance = np.cov(weather.T)
        covariance[SOLAR, SOLAR] += SOLAR_HOURS * np.mean(weather[:, SOLAR] ** 2)
        return np.asarray(covariance)

    def plan(self, storage: Storage, area: str) -> Plan:
        """How to run a reservoir on an area's river."""
        key = area, storage.model_dump_json(include=set(Storage.model_fields))
        if key not in self._plans:
            self._plans[key] = Plan.of(storage, self._paths(storage, area))
        return self._plans[key]

    def _paths(self, storage: Storage, area: str) -> Paths:
        (calendar, rivers, power), settings = self._sample, self.variant.settings
        start = datetime.date(calendar.years[0], storage.first_month, 1)
        days, scale = np.s_[None, day_of(start) - calendar.first_day :], power.spot.mean()
        flow = rivers.flow[:, rivers.areas.index(area)]
        inflow = np.maximum(flow / flow.mean() - settings.plants.environmental_flow, 0.0)
        prices = power.spot[days] / scale, power.coming_months()[days] / scale
        dates = kind_of_day(calendar.days)[days], calendar.day_of_year[days]
        return Paths(inflow[days], *prices, *dates, ranked_hours(settings.power.hourly))


def by_technology(rivers: Rivers) -> Floats:
    """By day and technology, the resource over its mean; 1 for one that no license has."""
    columns = dict(zip(rivers.areas, rivers.flow.T, strict=True))
    steady = np.ones(len(rivers.flow))
    water = np.mean([f for name, f in columns.items() if name not in TECHNOLOGIES] or [steady], 0)
    others = [columns.get(name, steady) for name in TECHNOLOGIES[1:]]
    return np.column_stack([water, *others])


@lru_cache(maxsize=4)
def _shared(practice: Practice) -> Practice:
    return practice
