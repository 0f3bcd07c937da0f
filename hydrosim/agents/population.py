"""Licenses that are drawn: whole, or in those parts that a table lacks."""

from dataclasses import dataclass, replace

import numpy as np

from hydrosim.agents.license_settings import (
    MOST_APPLICATIONS,
    Applications,
    FleetTotals,
    Population,
)
from hydrosim.agents.license_table import CostIndex, LicenseTable, Names
from hydrosim.keys.base import in_year
from hydrosim.numerics.days import NEVER, Ints, Mask, new_year, whole_days, years_of
from hydrosim.numerics.streams import Streams
from hydrosim.plant.technologies import HYDRO, TECHNOLOGIES, Technology, by_site
from hydrosim.valuation.numbers import Floats

# A larger site is likelier to be a professional's. This gives about the 3.85 and 2.51 MW that the
# two types have on average in Nygård, Section 4.3.
_PROFESSIONAL_LOG_ODDS_PER_MW = 0.5


@dataclass(frozen=True)
class Draws:
    """Each attribute of a license, spread as the scenario says and from a stream of its own."""

    population: Population
    start_year: int
    technologies: tuple[Technology, ...]
    costs: CostIndex
    streams: Streams
    subject: str = "license"
    """The first word of the streams' names. Its first letter starts each id."""

    def chance(self, attribute: str) -> np.random.Generator:
        """The stream of one attribute."""
        return self.streams(f"{self.subject} {attribute}")

    def licenses(self) -> LicenseTable:
        """A population that is like the real one in its sizes, places, owners and costs."""
        population, granted = self.population, np.sort(self._grant_days())
        years = years_of(granted)
        means = {year: in_year(population.mean_capacity_mw, year) for year in set(years.tolist())}
        capacity = self._sizes(np.array([means[year] for year in years.tolist()]))
        for year, mean in means.items() if population.exact_mw else ():
            capacity[years == year] = self._with_mean(capacity[years == year], mean)
        technology = self.technology(len(granted))
        capacity *= by_site(self.technologies, "size_factor", technology)
        return self._table(technology, granted, capacity, capacity * self.hours(technology))

    def candidates(self, applications: Applications) -> LicenseTable:
        """The further sites that are applied for only if they pay well enough."""
        more = {"count": (MOST_APPLICATIONS - 1) * self.population.count}
        table = replace(self, population=self.population.model_copy(update=more)).licenses()
        table = replace(table, reluctance=1 + (MOST_APPLICATIONS - 1) * table.reluctance)
        first = new_year(self.start_year) + whole_days(applications.lag_years)
        return table.where(table.granted_day >= first)

    def fleet(self, totals: FleetTotals) -> LicenseTable:
        """Plants that run, and then plants that are being built, to their totals."""
        parts = (totals.count, totals.capacity_mw), (totals.building_count, totals.building_mw)
        means = np.concatenate([np.full(count, mw / (count or 1)) for count, mw in parts])
        runs, capacity = np.arange(len(means)) < totals.count, self._sizes(means)
        for part in filter(np.any, (runs, ~runs)):
            capacity[part] = self._with_mean(capacity[part], means[part][0])
        technology = self.technology(len(means))
        production, build_years = capacity * self.hours(technology), self.build_years(technology)
        if totals.production_gwh:
            production[runs] *= 1000 * totals.production_gwh / production[runs].sum()
        span = np.where(runs, -2 * totals.mean_age_years, build_years)
        online = whole_days(span * self.chance("age").random(len(means))) - runs
        online += new_year(self.start_year)
        granted = np.minimum(online - whole_days(build_years), new_year(self.start_year) - 1)
        return self._table(technology, granted, capacity, production, online)

    def technology(self, count: int) -> Ints:
        """Places in `TECHNOLOGIES`."""
        shares = tuple(self.population.technology.get(name, 0.0) for name in TECHNOLOGIES)
        return split(self.chance("technology"), count, shares)

    def build_years(self, technology: Ints) -> Floats:
        """The mean building time of each."""
        return by_site(self.technologies, "build_years", technology)

    def hours(self, technology: Ints) -> Floats:
        """Yearly production over capacity."""
        spread = self._lognormal("hours", self.population.hours_spread, len(technology))
        mean = by_site(self.technologies, "full_load_hours", technology)
        return np.asarray(np.clip(mean * spread, 500, 8000))

    def areas(self, count: int) -> Names:
        """Price areas."""
        areas, shares = zip(*self.population.area_shares.items(), strict=True)
        return np.array(areas, dtype=object)[split(self.chance("area"), count, shares)]

    def in_stopped_region(self, areas: Names) -> Mask:
        """Which licenses lie where the grid takes no more."""
        region = self.population.grid_stop.region if self.population.grid_stop else None
        share = self.population.region_shares.get(region or "", 0.0)
        return np.asarray((areas == region) | (self.chance("region").random(len(areas)) < share))

    def owners(self, capacity: Floats) -> tuple[Names, Ints]:
        """Owners and their types. Each firm gets two licenses, and the rest go by Zipf's law."""
        chance, count, population = self.chance("owner"), len(capacity), self.population
        appeal = _PROFESSIONAL_LOG_ODDS_PER_MW * capacity + chance.logistic(size=count)
        held = np.argsort(-appeal)[: round(population.professional_share * count)]
        firms = max(int(len(held) / population.per_professional), 1)
        zipf = 1 / np.arange(1, firms + 1)
        extra = chance.choice(firms, max(len(held) - 2 * firms, 0), p=zipf / zipf.sum())
        firm = np.concatenate([np.repeat(np.arange(firms), 2), extra])[: len(held)]
        mark = self.subject[0].upper() * (self.subject != "license")
        owner, types = _numbered(f"{mark}N", np.arange(count), count), np.ones(count, np.int64)
        owner[held], types[held] = _numbered(f"{mark}P", chance.permutation(firm), firms), 0
        return owner, types

    def investment_costs(
        self, investor_type: Ints, technology: Ints, capacity: Floats, granted: Ints
    ) -> Floats:
        """Per MWh of yearly production, at the prices of the day of the grant."""
        population, scale = self.population, np.empty(len(granted))
        mean = np.array([population.professional_cost, population.non_professional_cost])
        mean = mean[investor_type]
        for each in set(technology.tolist()):
            own = technology == each
            scale[own] = (capacity[own] / capacity[own].mean()) ** -population.scale_economy
            if each != HYDRO:
                mean[own] = self.costs.base_cost(each)
        spread = self._lognormal("cost", population.cost_spread, len(granted))
        return np.asarray(mean * self.costs.of_new_sites(granted, technology) * spread * scale)

    def _table(
        self,
        technology: Ints,
        granted: Ints,
        capacity: Floats,
        mwh: Floats,
        online: Ints | None = None,
    ) -> LicenseTable:
        count, (owner, types) = len(granted), self.owners(capacity)
        areas = self.areas(count)
        return LicenseTable(
            license_id=_numbered(self.subject[0].upper(), np.arange(count), count),
            owner=owner,
            investor_type=types,
            technology=technology,
            granted_day=granted,
            capacity_mw=capacity,
            production_mwh=mwh,
            investment_cost=self.investment_costs(types, technology, capacity, granted),
            price_area=areas,
            in_stopped_region=self.in_stopped_region(areas),
            online_day=np.full(count, NEVER) if online is None else online,
            reluctance=self.chance("application").random(count) * (online is None),
        )

    def _grant_days(self) -> Ints:
        population, chance = self.population, self.chance("grant")
        years = population.grant_years(self.start_year)
        waiting = round(population.waiting_at_start * population.count)
        used = (name for name, share in population.technology.items() if share)
        term = min(self.technologies[TECHNOLOGIES.index(name)].term_years for name in used)
        earlier = new_year(years.start) - whole_days(chance.random(waiting) * term)
        weights = tuple(in_year(population.arrivals, year) for year in years)
        year = split(chance, population.count - waiting, weights)
        starts = np.array([new_year(each) for each in range(years.start, years.stop + 1)])
        return np.concatenate([earlier, chance.integers(starts[year], starts[year + 1])])

    def _sizes(self, mean_mw: Floats) -> Floats:
        largest, shape = self.population.max_capacity_mw, self.population.size_concentration
        mean = mean_mw / largest
        size = self.chance("size").beta(shape * mean, shape * (1 - mean))
        return np.asarray(largest * np.clip(size, 0.001, 0.999))

    def _with_mean(self, capacity: Floats, mean_mw: float) -> Floats:
        """The same sizes, scaled to a mean without passing the largest."""
        largest = max(0.999 * self.population.max_capacity_mw, mean_mw)
        for _ in range(30):
            capacity = np.minimum(capacity * mean_mw / capacity.mean(), largest)
            if capacity.max() < largest:
                break
        return capacity

    def _lognormal(self, attribute: str, spread: float, count: int) -> Floats:
        return np.exp(spread * self.chance(attribute).standard_normal(count) - spread**2 / 2)


def split(chance: np.random.Generator, count: int, shares: tuple[float, ...]) -> Ints:
    """Deal `count` items into groups at random, with each group's share as exact as can be."""
    position = (chance.permutation(count) + chance.random()) / max(count, 1)
    return np.searchsorted(np.cumsum(shares)[:-1] / sum(shares), position, side="right")


def _numbered(letter: str, numbers: Ints, largest: int) -> Names:
    width = len(str(largest))
    return np.array([f"{letter}{n + 1:0{width}}" for n in numbers.tolist()], dtype=object)
