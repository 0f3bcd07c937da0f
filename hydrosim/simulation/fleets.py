"""Setting up a run's fleet, and the prices that it sells at."""

import numpy as np

from hydrosim.agents.license_table import LicenseTable
from hydrosim.markets.hours import kind_of_day, ranked_hours
from hydrosim.markets.local import Area, LocalPrices
from hydrosim.markets.power import PowerMarket
from hydrosim.numerics.days import Calendar, Mask
from hydrosim.numerics.streams import Streams
from hydrosim.plant.fleet import Fleet
from hydrosim.plant.rivers import Rivers
from hydrosim.plant.sites import Curves, Yields
from hydrosim.plant.storage_fleet import Plan, Quotes, StorageFleet
from hydrosim.plant.technologies import HYDRO, TECHNOLOGIES
from hydrosim.scenario.variant import Variant
from hydrosim.simulation.practice import Practice, by_technology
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
    names, settings = np.array(TECHNOLOGIES, dtype=object)[licenses.technology], variant.settings
    areas = np.where(licenses.technology == HYDRO, licenses.price_area, names).tolist()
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


def local_prices(
    variant: Variant,
    calendar: Calendar,
    streams: Streams,
    areas: list[str],
    rivers: Rivers,
    power: PowerMarket,
) -> LocalPrices:
    """The prices that the plants in these areas sell at."""
    settings, own = variant.settings, []
    for name in areas:
        model, real = settings.power.areas.get(name), variant.area_spot_by_day.get(name, {})
        own.append(Area(name, model, calendar, streams, real, power.spot) if model else None)
    effects = np.array([each.price_effect for each in settings.technology()])
    effects *= np.isin(range(len(effects)), variant.technologies())
    overlap = Practice.of(variant).overlap if effects.any() else np.zeros((3, 3))
    return LocalPrices(power, own, by_technology(rivers), effects, overlap)
