"""Every licensed site as a column of arrays, dispatched together once it has a plant."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hydrosim.numerics.days import NEVER, Calendar, Ints, new_year
from hydrosim.plant import dispatch as kernel
from hydrosim.plant.rivers import Rivers
from hydrosim.plant.settings import PlantSettings
from hydrosim.plant.sites import TRIAL_FLOWS, Sites, Yields
from hydrosim.valuation.numbers import Floats, Numbers


@dataclass(frozen=True)
class Water:
    """Where a year's water went, counted as the energy that it holds at full-load efficiency."""

    inflow_mwh: Floats
    turbined_mwh: Floats
    spilled_mwh: Floats
    environmental_mwh: Floats
    stored_mwh: Numbers = 0.0


class Fleet:
    """Run-of-river plants. It keeps the current year's output, by day and site."""

    def __init__(
        self,
        settings: PlantSettings,
        rivers: Rivers,
        calendar: Calendar,
        price_area: list[str],
        capacity_mw: Floats,
        production_mwh: Floats,
        yields: Yields | None = None,
    ) -> None:
        self._rivers, self._calendar = rivers, calendar
        self._turbine = (settings.minimum_load, settings.part_load_loss)
        area = np.array([rivers.areas.index(name) for name in price_area], dtype=np.int64)
        self._settings = settings
        factors = np.array(
            [
                _capacity_factors(flows.tobytes(), settings.environmental_flow, *self._turbine)
                for flows in rivers.climate.T
            ]
        )
        self.sites = Sites(*self._curves(factors, area), capacity_mw, production_mwh, yields)
        self._design = self._designs(np.arange(len(area)), capacity_mw)
        self._schedule = np.full((5, len(area)), NEVER)
        self._schedule[kernel.AREA] = area
        self._operation = np.full((2, len(area)), NEVER)
        self._built: Ints = np.arange(0)
        self._output = np.zeros((366, len(area)))
        self._water = np.zeros((3, len(area)))
        self._outputs = list(self._output)  # a day's row is found sooner in a list
        Fleet.open_year(self, calendar.years[0])

    def _curves(self, factors: Floats, area: Ints) -> tuple[Floats, Ints]:
        return factors, area

    def _designs(self, sites: Ints, capacity_mw: Floats) -> Floats:
        mean_flow = self.sites.mean_flow(sites, capacity_mw)
        reserved = _reserved_flow(self._settings.environmental_flow, mean_flow)
        return np.array([24 * capacity_mw, mean_flow, reserved])

    def resize(self, sites: Ints, capacity_mw: Floats) -> None:
        """Give sites other turbines than they were licensed for, on the same rivers."""
        self._design[:, sites] = self._designs(sites, capacity_mw)

    def commission(self, site: int, online_day: int, retired_day: int) -> None:
        """Let a site produce from one day until before another."""
        self._schedule[kernel.ONLINE, site] = online_day
        self._schedule[kernel.RETIRED, site] = retired_day
        self._operation[0, site], self._operation[1, site] = online_day, retired_day
        (self._built,) = (self._operation[0] < NEVER).nonzero()

    def certify(self, from_day: Ints, until_day: Ints) -> None:
        """Set the days between which each site earns certificates."""
        self._schedule[kernel.CERTIFIED_FROM] = from_day
        self._schedule[kernel.CERTIFIED_UNTIL] = until_day

    def open_year(self, year: int) -> None:
        """Start a new year's records."""
        self._year, self._new_year = year, new_year(year)
        self._water[:] = 0.0
        self._flows = list(self._rivers.flow[self._calendar.rows(year)])

    def dispatch(self, day: int) -> tuple[float, float]:
        """Run all plants for a day. Returns their MWh, and how many of those earn a certificate."""
        totals: tuple[float, float] = kernel.dispatch(
            day,
            self._built,
            self._flows[day - self._new_year],
            self._schedule,
            self._design,
            *self._turbine,
            self._outputs[day - self._new_year],
            self._water,
        )
        return totals

    def sales(self, sites: Ints, prices: Floats) -> tuple[Floats, Floats]:
        """This year's output of `sites`, and what it sells for at a price for each day."""
        produced, earned = kernel.sales(self._output, prices, sites.max(initial=-1) + 1)
        return produced[sites], earned[sites]

    def earnings(self, sites: Ints, from_day: Ints, until_day: Ints, prices: Floats) -> Floats:
        """This year's output of `sites` between two days, times a price for each day."""
        first, stop = np.zeros((2, sites.max(initial=-1) + 1), dtype=np.int32)
        first[sites], stop[sites] = from_day - self._new_year, until_day - self._new_year
        earned: Floats = kernel.earnings(self._output, prices, first, stop)
        return earned[sites]

    def peak_revenue(self, sites: Ints) -> Floats:
        """What some plants have earned this year above each day's mean price."""
        return np.zeros(len(sites))

    def water(self, sites: Ints) -> Water:
        """This year's water at `sites`, on the days that they were in operation."""
        flow = self._rivers.flow[self._calendar.rows(self._year)]
        passed = np.vstack([np.zeros(flow.shape[1]), flow.cumsum(axis=0)])
        area = self._schedule[kernel.AREA, sites]
        first, stop = np.clip(self._operation[:, sites] - self._new_year, 0, len(flow))
        full_day_mwh, mean_flow, _ = self._design[:, sites]
        inflow = (passed[stop, area] - passed[first, area]) * mean_flow
        return Water(inflow * full_day_mwh, *(self._water[:, sites] * full_day_mwh))


def _reserved_flow(share: float, mean_flow: Floats) -> Floats:
    # A turbine that takes a sliver of a large river need not answer for all of its low flow.
    return np.minimum(share * mean_flow, 1.0)


@lru_cache(maxsize=32)
def _capacity_factors(
    climate: bytes, environmental_flow: float, minimum_load: float, part_load_loss: float
) -> Floats:
    """A plant's long-run capacity factor on a river of each of the `TRIAL_FLOWS`.

    The area's climate comes as bytes, so that it can be a key and replications share the work.
    """
    flows = np.frombuffer(climate)
    return mean_sales(flows, np.ones(len(flows)), environmental_flow, minimum_load, part_load_loss)


def mean_sales(flows: Floats, prices: Floats, environmental_flow: float, *turbine: float) -> Floats:
    """A plant's mean load times the price, on a river of each of the `TRIAL_FLOWS`."""
    reserved = _reserved_flow(environmental_flow, TRIAL_FLOWS)
    return kernel.mean_sales(flows, prices, TRIAL_FLOWS, reserved, *turbine)
