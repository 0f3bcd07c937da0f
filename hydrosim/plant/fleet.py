"""Every licensed site as a column of arrays, dispatched together once it has a plant."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hydrosim.numerics.days import NEVER, Calendar, Ints, new_year
from hydrosim.plant import dispatch as kernel
from hydrosim.plant.rivers import Rivers
from hydrosim.plant.settings import PlantSettings
from hydrosim.plant.sites import TRIAL_FLOWS, Sites, Yields
from hydrosim.plant.technologies import TECHNOLOGIES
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
    """Plants that run as their resource allows. It keeps each one's output for the current year.

    `resource` names each site's river in `rivers`: its price area, or else wind or solar.
    """

    def __init__(
        self,
        settings: PlantSettings,
        rivers: Rivers,
        calendar: Calendar,
        resource: list[str],
        capacity_mw: Floats,
        production_mwh: Floats,
        yields: Yields | None = None,
    ) -> None:
        self._rivers, self._calendar, self._settings = rivers, calendar, settings
        area = np.array([rivers.areas.index(name) for name in resource], dtype=np.int64)
        turbines = [turbine_on(name, settings) for name in rivers.areas]
        factors = np.array(
            [
                _capacity_factors(flows.tobytes(), *turbine)
                for flows, turbine in zip(rivers.climate, turbines, strict=True)
            ]
        )
        modular = np.isin(rivers.areas, TECHNOLOGIES)[area]
        self.sites = Sites(
            *self._curves(factors, area), capacity_mw, production_mwh, modular, yields
        )
        self._environmental_flow, *turbine = np.array(turbines)[area].T
        self._design = np.vstack([np.zeros((3, len(area))), *turbine, np.ones(len(area))])
        Fleet.resize(self, np.arange(len(area)), capacity_mw)
        self._schedule = np.full((5, len(area)), NEVER)
        self._schedule[kernel.AREA] = area
        self._operation = np.full((2, len(area)), NEVER)
        self._built: Ints = np.arange(0)
        self._output, self._by_site = np.zeros((366, len(area))), np.zeros((len(area), 366))
        self._water = np.zeros((3, len(area)))
        self._totals = np.zeros((len(calendar), 2))
        self.produced, self.certified = self._totals.T
        """All plants' MWh by day of the run, and how many of those earned a certificate."""
        Fleet.open_year(self, calendar.years[0])

    def _curves(self, factors: Floats, area: Ints) -> tuple[Floats, Ints]:
        return factors, area

    def resize(self, sites: Ints, capacity_mw: Floats) -> None:
        """Give sites other turbines than they were licensed for, on the same rivers."""
        mean_flow = self.sites.mean_flow(sites, capacity_mw)
        reserved = _reserved_flow(self._environmental_flow[sites], mean_flow)
        self._design[:3, sites] = 24 * capacity_mw, mean_flow, reserved

    def commission(self, site: int, online_day: int, retired_day: int) -> None:
        """Let a site produce from one day until before another."""
        self._schedule[kernel.ONLINE, site] = online_day
        self._schedule[kernel.RETIRED, site] = retired_day
        self._operation[0, site], self._operation[1, site] = online_day, retired_day
        (self._built,) = (self._operation[0] < NEVER).nonzero()

    def certify(self, from_day: Ints, until_day: Ints, band: Floats) -> None:
        """Set the days between which each site earns certificates, and how many for each MWh."""
        self._schedule[kernel.CERTIFIED_FROM] = from_day
        self._schedule[kernel.CERTIFIED_UNTIL] = until_day
        self._design[kernel.BAND] = band

    def open_year(self, year: int) -> None:
        """Start a new year's records."""
        self._new_year = new_year(year)
        self._water[:] = 0.0
        self._transposed = False
        rows = self._calendar.rows(year)
        self._flows = np.ascontiguousarray(self._rivers.flow[rows])
        self._this_year = self._totals[rows]

    def dispatch(self, days: range, issuing: bool) -> None:
        """Run all plants for some days of the year, on which certificates are or are not issued."""
        kernel.dispatch_days(
            days.start,
            days.stop,
            self._new_year,
            issuing,
            self._built,
            self._flows,
            self._schedule,
            self._design,
            self._output,
            self._water,
            self._this_year,
        )

    def earnings(self, sites: Ints, from_day: Ints, until_day: Ints, prices: Floats) -> Floats:
        """The past year's output of `sites` between two days, times a price for each day."""
        if not self._transposed:
            kernel.transpose(self._output, self._built, self._by_site)
            self._transposed = True
        days = from_day - self._new_year, until_day - self._new_year
        return kernel.earnings(self._by_site, sites, np.ascontiguousarray(prices, float), *days)

    def peak_revenue(self, sites: Ints) -> Floats:
        """What some plants have earned this year above each day's mean price."""
        return np.zeros(len(sites))

    def water(self, sites: Ints) -> Water:
        """This year's water at `sites`, on the days that they were in operation."""
        flow = self._flows
        passed = np.vstack([np.zeros(flow.shape[1]), flow.cumsum(axis=0)])
        area = self._schedule[kernel.AREA, sites]
        first, stop = np.clip(self._operation[:, sites] - self._new_year, 0, len(flow))
        full_day_mwh, mean_flow = self._design[:2, sites]
        inflow = (passed[stop, area] - passed[first, area]) * mean_flow
        return Water(inflow * full_day_mwh, *(self._water[:, sites] * full_day_mwh))


def turbine_on(resource: str, settings: PlantSettings) -> tuple[float, float, float]:
    """The environmental flow, minimum load and part-load loss. Wind and solar have none."""
    if resource in TECHNOLOGIES:
        return 0.0, 0.0, 0.0
    return settings.environmental_flow, settings.minimum_load, settings.part_load_loss


def _reserved_flow(share: Numbers, mean_flow: Floats) -> Floats:
    # A turbine that takes a sliver of a large river need not answer for all of its low flow.
    return np.minimum(share * mean_flow, 1.0)


@lru_cache(maxsize=32)
def _capacity_factors(
    climate: bytes, environmental_flow: float, minimum_load: float, part_load_loss: float
) -> Floats:
    """A plant's long-run capacity factor on a river of each of the `TRIAL_FLOWS`.

    The area's climate comes as bytes, so that it can be a key and replications share the work.
    """
    flows = np.frombuffer(climate).copy()  # for a read-only array, Numba would compile anew
    return mean_sales(flows, np.ones(len(flows)), environmental_flow, minimum_load, part_load_loss)


def mean_sales(flows: Floats, prices: Floats, environmental_flow: float, *turbine: float) -> Floats:
    """A plant's mean load times the price, on a river of each of the `TRIAL_FLOWS`."""
    reserved = _reserved_flow(environmental_flow, TRIAL_FLOWS)
    return kernel.mean_sales(flows, prices, TRIAL_FLOWS, reserved, *turbine)
