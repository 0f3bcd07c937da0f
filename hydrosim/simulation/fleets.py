"""Setting up a run's fleet, and the practice on which owners of reservoirs base their dispatch."""

import datetime
import hashlib
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from hydrosim.agents.license_table import LicenseTable
from hydrosim.keys.base import always
from hydrosim.markets.hours import kind_of_day, ranked_hours
from hydrosim.markets.power import PowerMarket
from hydrosim.numerics.days import Calendar, Mask, day_of
from hydrosim.numerics.streams import Streams
from hydrosim.plant.fleet import Fleet
from hydrosim.plant.reservoir import Paths
from hydrosim.plant.rivers import Rivers
from hydrosim.plant.settings import Storage
from hydrosim.plant.storage_fleet import Plan, Quotes, StorageFleet
from hydrosim.scenario.variant import Variant
from hydrosim.valuation.numbers import Floats

# Owners practice on weather and prices that no replication has, so they learn nothing of its own.
_PRACTICE = Streams(seed=0, replication=2**32 - 1)
_PRACTICE_YEARS = 2000, 2119


def create_fleet(
    variant: Variant,
    calendar: Calendar,
    licenses: LicenseTable,
    has_reservoir: Mask,
    rivers: Rivers,
    power: PowerMarket,
) -> Fleet:
    """The plain fleet, unless some license has a reservoir."""
    areas, settings = list(licenses.price_area), variant.settings
    plain = settings.plants, rivers, calendar, areas, licenses.capacity_mw, licenses.production_mwh
    if not has_reservoir.any():
        return Fleet(*plain)
    plans = _plans(variant, sorted(set(licenses.price_area[has_reservoir])))
    quotes = _quotes(power, calendar, ranked_hours(settings.power.hourly))
    return StorageFleet(*plain, has_reservoir, plans, quotes)


def _quotes(power: PowerMarket, calendar: Calendar, ranked: Floats) -> Quotes:
    coming, kind = power.coming_months(), kind_of_day(calendar.days)

    def on(day: int) -> tuple[float, float, Floats, int]:
        row = day - calendar.first_day
        return power.spot[row], power.level[row] * coming[row], ranked, kind[row]

    return on


def _plans(variant: Variant, areas: list[str]) -> dict[str, Plan]:
    """Prices are multiples of their level, so a plan made at a level of 1 serves at any."""
    settings, calendar = variant.settings, Calendar(*_PRACTICE_YEARS)
    rivers = variant.steady_rivers(calendar, _PRACTICE)
    steady = {"level": always(1.0), "drift": always(0.0), "volatility": 0.0, "mean_spot": {}}
    model = settings.power.model_copy(update=steady)
    power = PowerMarket(model, calendar, _PRACTICE, rivers.wetness(), {})
    start = datetime.date(calendar.years[0], settings.reservoirs.first_month, 1)
    days, scale = np.s_[None, day_of(start) - calendar.first_day :], power.spot.mean()
    prices = power.spot[days] / scale, power.coming_months()[days] / scale
    dates = kind_of_day(calendar.days)[days], calendar.day_of_year[days]
    plans = {}
    for area in areas:
        flow = rivers.flow[:, rivers.areas.index(area)]
        inflow = np.maximum(flow / flow.mean() - settings.plants.environmental_flow, 0.0)
        sample = Paths(inflow[days], *prices, *dates, ranked_hours(model.hourly))
        plans[area] = _plan(_Practice.of(settings.reservoirs, sample))
    return plans


@dataclass(frozen=True)
class _Practice:
    """All that a plan depends on, known by a digest so that replications share the work."""

    digest: bytes
    storage: Storage = field(compare=False)
    sample: Paths = field(compare=False)

    @classmethod
    def of(cls, storage: Storage, sample: Paths) -> "_Practice":
        digest = hashlib.sha256(storage.model_dump_json(include=set(Storage.model_fields)).encode())
        for array in vars(sample).values():
            digest.update(array.tobytes())
        return cls(digest.digest(), storage, sample)


@lru_cache(maxsize=10)
def _plan(practice: _Practice) -> Plan:
    return Plan.of(practice.storage, practice.sample)
