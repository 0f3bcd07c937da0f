"""Setting up a run's fleet."""

import numpy as np

from hydrosim.agents.license_table import LicenseTable
from hydrosim.markets.hours import kind_of_day, ranked_hours
from hydrosim.markets.power import PowerMarket
from hydrosim.numerics.days import Calendar, Mask
from hydrosim.plant.fleet import Fleet
from hydrosim.plant.rivers import Rivers
from hydrosim.plant.sites import Curves, Yields
from hydrosim.plant.storage_fleet import Plan, Quotes, StorageFleet
from hydrosim.scenario.variant import Variant
from hydrosim.simulation.practice import Practice
from hydrosim.valuation.numbers import Floats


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
    stored = sorted(set(licenses.price_area[has_reservoir]))
    plans = {area: Practice.of(variant).plan(settings.reservoirs, area) for area in stored}
    expected = settings.investors.expect_capture
    yields = _yields(variant, rivers, plans, calendar) if expected else None
    if not plans:
        return Fleet(*plain, yields)
    quotes = _quotes(power, calendar, ranked_hours(settings.power.hourly))
    return StorageFleet(*plain, yields, has_reservoir, plans, quotes)


def _yields(variant: Variant, rivers: Rivers, plans: dict[str, Plan], calendar: Calendar) -> Yields:
    """A curve for each area's river, and then one for each plan of a reservoir."""
    capture, growth = Practice.of(variant).yields
    stored = [plan.revenue_factor / plan.capacity_factor for plan in plans.values()]
    areas = [*range(len(rivers.areas)), *map(rivers.areas.index, plans)]
    return Yields(Curves(np.vstack([capture, *stored])), Curves(growth[areas]), calendar.first_day)


def _quotes(power: PowerMarket, calendar: Calendar, ranked: Floats) -> Quotes:
    coming, kind = power.coming_months(), kind_of_day(calendar.days)

    def on(day: int) -> tuple[float, float, Floats, int]:
        row = day - calendar.first_day
        return power.spot[row], power.level[row] * coming[row], ranked, kind[row]

    return on
