"""A fleet in which some plants have a reservoir, and are dispatched each day by water value."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hydrosim.numerics.days import NEVER, YEAR, Calendar, Ints, Mask
from hydrosim.plant import dispatch as river_kernel
from hydrosim.plant import scheduling as kernel
from hydrosim.plant.fleet import Fleet, Water
from hydrosim.plant.reservoir import Paths, Reservoir
from hydrosim.plant.rivers import Rivers
from hydrosim.plant.settings import PlantSettings, Storage
from hydrosim.plant.sites import TRIAL_FLOWS, Curves, Yields
from hydrosim.valuation.numbers import Floats

_LOADS = np.array([0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.15, 1.4, 2, 4, 20])
_TUNING_DAYS = 15 * 365

Quotes = Callable[[int], tuple[float, float, Floats, int]]
"""A day's spot price, its mean forward price, all days' ranked hours, and its row in those."""


@dataclass(frozen=True)
class Plan:
    """What owners on one river know of running a reservoir. Curves are at the `TRIAL_FLOWS`."""

    reservoir: Reservoir
    weights: Floats
    """The water value's three weights, as three curves."""
    capacity_factor: Floats
    revenue_factor: Floats
    """Revenue over that of running at full power all year at the mean price."""

    @classmethod
    def of(cls, storage: Storage, sample: Paths) -> "Plan":
        """Tune on the first years of one long path whose mean price is 1, and measure on it all."""
        reservoir = Reservoir.on(storage, sample.inflow, sample.day_of_year)
        tuning = sample.part(np.s_[:, :_TUNING_DAYS])
        weights = np.array([reservoir.best_weights(tuning, load) for load in _LOADS])
        runs = [reservoir.schedule(sample, *plant) for plant in zip(_LOADS, weights, strict=True)]
        # A larger turbine can use all the water that a smaller one does, whatever the noise says.
        used = np.maximum.accumulate([run.released.mean() for run in runs][::-1])[::-1]
        earned = np.array([run.revenue.mean() for run in runs])

        def curve(per_inflow: Floats) -> Floats:
            factors = np.maximum.accumulate(per_inflow * _LOADS)
            return np.asarray(np.interp(TRIAL_FLOWS, [0, *_LOADS], [0, *factors]))

        by_flow = np.array([np.interp(TRIAL_FLOWS, _LOADS, weight) for weight in weights.T])
        return cls(reservoir, by_flow, curve(used), curve(earned))


class StorageFleet(Fleet):
    """A reservoir holds a set share of its river's yearly flow, whatever the turbine."""

    def __init__(
        self,
        settings: PlantSettings,
        rivers: Rivers,
        calendar: Calendar,
        resource: list[str],
        capacity_mw: Floats,
        production_mwh: Floats,
        yields: Yields | None,
        has_reservoir: Mask,
        plans: dict[str, Plan],
        quotes: Quotes,
    ) -> None:
        self.has_reservoir, self._plans, self._quotes = has_reservoir, list(plans.values()), quotes
        place = {area: index for index, area in enumerate(plans)}
        self._plan = np.array([place.get(area, 0) for area in resource], dtype=np.int64)
        self._guides = np.stack([plan.reservoir.guide for plan in self._plans], axis=1)
        self._revenue_factor = Curves(np.array([plan.revenue_factor for plan in self._plans]))
        self._weight_curves = [
            Curves(np.array(w)) for w in zip(*(p.weights for p in self._plans), strict=True)
        ]
        self._flow = np.ascontiguousarray(rivers.flow[:, [rivers.areas.index(a) for a in plans]])
        self._storing = np.full((2, len(resource)), NEVER)
        self._plants = np.zeros((len(resource), kernel.WEIGHTS + 3))
        self._books = np.zeros((len(resource), 5))
        """The year's MWh turbined, spilled, left in the river and stored, and its peak revenue."""
        self._supported_share = np.ones(len(resource))
        """The share of a plant's output that schemes pay for: all but what an upgrade added."""
        super().__init__(settings, rivers, calendar, resource, capacity_mw, production_mwh, yields)
        self.resize(np.arange(len(resource)), capacity_mw)

    def _curves(self, factors: Floats, area: Ints) -> tuple[Floats, Ints]:
        curve = np.where(self.has_reservoir, len(factors) + self._plan, area)
        factors = np.vstack([factors, *(plan.capacity_factor for plan in self._plans)])
        return factors, curve

    def resize(self, sites: Ints, capacity_mw: Floats) -> None:
        """Give sites other turbines, and the water value that suits them."""
        super().resize(sites, capacity_mw)
        full_day_mwh, load = self._design[:2, sites]
        weights = [curve(self._plan[sites], load) for curve in self._weight_curves]
        self._plants[sites, kernel.LOAD :] = np.transpose([load, full_day_mwh * load, *weights])

    def upgrade(
        self, sites: Ints, capacity_mw: Floats, efficiency: float, supported: Floats
    ) -> None:
        """Fit turbines that get `efficiency` times as much from the water, at a year's start."""
        self.resize(sites, capacity_mw / efficiency)
        self._design[river_kernel.FULL_DAY_MWH, sites] *= efficiency
        self._plants[sites, kernel.MWH] *= efficiency
        self._supported_share[sites] = supported

    def sales_at(self, sites: Ints, capacity_mw: Floats) -> Floats:
        """A year's expected revenue with turbines of these capacities, if the mean price is 1."""
        load = self.sites.mean_flow(sites, capacity_mw)
        return 24 * YEAR * capacity_mw * self._revenue_factor(self._plan[sites], load)

    def commission(self, site: int, online_day: int, retired_day: int) -> None:
        """Let a site produce. A new reservoir has filled to its usual level during the works."""
        super().commission(site, online_day, retired_day)
        if self.has_reservoir[site]:
            self._schedule[river_kernel.ONLINE, site] = NEVER
            self._storing[:, site] = online_day, retired_day
            today = self._calendar.day_of_year[max(online_day - self._calendar.first_day, 0)]
            usual = self._guides[today, self._plan[site], kernel.USUAL_LEVEL]
            self._plants[site, kernel.HELD] = usual

    def open_year(self, year: int) -> None:
        """Start a new year's records."""
        super().open_year(year)
        self._books[:] = 0.0

    def dispatch(self, days: range, issuing: bool) -> None:
        """Run all plants for some days of the year, on which certificates are or are not issued."""
        super().dispatch(days, issuing)
        rows = slice(days.start - self._new_year, days.stop - self._new_year)
        output, totals = self._output[rows], self._this_year[rows]
        for day, todays in zip(days, output, strict=True):
            row = day - self._calendar.first_day
            kernel.run_plants(
                day,
                self._storing,
                self._flow[row],
                self._guides[self._calendar.day_of_year[row]],
                self._plan,
                self._plants,
                self._settings.environmental_flow,
                *self._quotes(day),
                self._books,
                todays,
            )
        totals[:, 0] = output.sum(axis=1)
        if issuing:
            first, stop = self._schedule[river_kernel.CERTIFIED_FROM :]
            each = np.arange(days.start, days.stop)[:, None]
            earns = self._supported_share * ((first <= each) & (each < stop))
            earns *= self._design[river_kernel.BAND]
            totals[:, 1] = (output * earns).sum(axis=1)

    def peak_revenue(self, sites: Ints) -> Floats:
        """What some plants have earned this year above each day's mean price."""
        return np.asarray(self._books[sites, -1])

    def water(self, sites: Ints) -> Water:
        """This year's water at `sites`, on the days that they were in operation."""
        inflow, *uses = vars(super().water(sites)).values()
        return Water(inflow, *map(np.add, uses, self._books[sites, :-1].T))
