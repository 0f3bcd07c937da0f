"""The licenses of a run, as arrays by site, and the draws that decide each one's fate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrosim.agents.license_settings import GridStop, Population
from hydrosim.keys.base import FIRST_YEAR, LAST_YEAR, in_year
from hydrosim.numerics.days import NEVER, YEAR, Ints, Mask, day_of, new_year, whole_days
from hydrosim.numerics.streams import Streams
from hydrosim.plant.settings import PlantSettings
from hydrosim.plant.technologies import HYDRO, TECHNOLOGIES, Technology
from hydrosim.valuation.numbers import Floats

Names = NDArray[np.object_]


@dataclass(frozen=True)
class LicenseTable:
    """The licenses as they were granted."""

    license_id: Names
    owner: Names
    investor_type: Ints
    """A place in `INVESTOR_TYPES`."""
    technology: Ints
    """A place in `TECHNOLOGIES`."""
    granted_day: Ints
    capacity_mw: Floats
    production_mwh: Floats
    investment_cost: Floats
    """Per MWh of yearly production, at the prices of the day of the grant."""
    price_area: Names
    in_stopped_region: Mask
    """Whether it lies where the scenario's `grid_stop` applies."""
    online_day: Ints
    """For a plant that runs or is being built when the run starts; `NEVER` for the others."""
    reluctance: Floats
    """The multiple of the usual number of applications at which its owner applies too."""

    def __len__(self) -> int:
        return len(self.license_id)

    def __add__(self, other: "LicenseTable") -> "LicenseTable":
        columns = zip(vars(self).values(), vars(other).values(), strict=True)
        return LicenseTable(*map(np.concatenate, columns))

    def where(self, chosen: Mask) -> "LicenseTable":
        """Some of these."""
        return LicenseTable(*(column[chosen] for column in vars(self).values()))

    def labels(self, first_day: int) -> dict[str, Names]:
        """What results can be split by."""
        status = (self.online_day < first_day).astype(int) + (self.online_day < NEVER)
        return {
            "technology": np.array(TECHNOLOGIES, dtype=object)[self.technology],
            "price_area": self.price_area,
            "status": np.array(["unused", "under_construction", "built"], dtype=object)[status],
        }

    def unused_first(self) -> list[Ints]:
        """The sites without a plant at the start, and then the others. Draws that are dealt among
        sites are dealt in each part by itself, so that a fleet changes nothing for the rest."""
        return [np.flatnonzero(self.online_day == NEVER), np.flatnonzero(self.online_day < NEVER)]


@dataclass(frozen=True)
class Fates:
    """What will befall each license. It is drawn beforehand, so that no decision changes it."""

    build_days: Ints
    true_build_days: Ints
    """The planned building time, and the one that an order brings to light."""
    obstacles: dict[str, Ints]
    """By cause, how long an order is held up from the grant; 0 where it is not."""
    extensions: Ints
    """How many applications for an extension will succeed."""


def draw_fates(
    population: Population,
    plants: PlantSettings,
    table: LicenseTable,
    build_years: Floats,
    streams: Streams,
) -> Fates:
    """Building times, obstacles and extensions."""
    count = len(table)

    def obstacle(name: str, share: float, mean_years: float) -> Ints:
        hit = streams(f"license {name}").random(count) < share
        years = streams(f"license {name} time").exponential(mean_years, count)
        return whole_days(np.minimum(years, 1000) * hit)

    spread = plants.build_spread * streams("license build time").uniform(-1, 1, count)
    planned = np.maximum(whole_days(build_years * (1 + spread)), 1)
    surprise = plants.build_risk * streams("license build risk").uniform(-1, 1, count)
    # Two steps that each take an exponential time: hardly any license is ready at once.
    ready = streams("license ready").gamma(2, 0.5, count) * population.ready_years
    obstacles = {
        "grid": obstacle("grid", **dict(population.grid)),
        "appeal": obstacle("appeal", **dict(population.appeal)),
        "preparation": whole_days(ready),
        "grid_stop": _stopped_days(population.grid_stop, table, planned),
    }
    luck = streams("license extension").random(count)
    needed = population.extension_chance ** np.arange(1, population.extensions + 1)
    true = np.maximum(np.rint(planned * (1 + surprise)).astype(np.int64), 1)
    return Fates(planned, true, obstacles, (luck[:, None] < needed).sum(axis=1))


def _stopped_days(stop: GridStop | None, table: LicenseTable, build_days: Ints) -> Ints:
    """A plant can be ordered once it would be finished no sooner than the grid."""
    if stop is None:
        return np.zeros_like(build_days)
    hit = table.in_stopped_region & (table.granted_day >= day_of(stop.starts))
    return np.asarray(hit * np.maximum(day_of(stop.ends) - build_days - table.granted_day, 0))


class CostIndex:
    """Building costs through time, against those in the middle of a base year.

    `others` are the technologies after hydro.
    """

    def __init__(
        self, population: Population, price_year: int, others: Sequence[Technology] = ()
    ) -> None:
        years = range(FIRST_YEAR, LAST_YEAR + 3)
        growth = [in_year(population.cost_growth, year) for year in years[:-1]]
        self._days = np.array([new_year(year) for year in years], dtype=float)
        logs = np.cumsum([0.0, *growth])
        self._logs = logs - logs[price_year - FIRST_YEAR :][:2].mean()
        self._site_growth, self._base_day = population.site_cost_growth, new_year(price_year) + 182
        self._others, self._price_year = others, price_year

    def __call__(self, day: Ints | int, technology: Ints | int = HYDRO) -> Floats:
        """The index on each day."""
        index = np.exp(np.interp(day, self._days, self._logs))
        for place, other in enumerate(self._others, start=1):
            if np.any(own := np.equal(technology, place)):
                index = np.where(own, self._cost(other, day) / self.base_cost(place), index)
        return np.asarray(index)

    def base_cost(self, technology: int) -> float:
        """The cost of wind or solar at an index of 1."""
        return float(self._cost(self._others[technology - 1], self._base_day))

    def of_new_sites(self, granted_day: Ints, technology: Ints | int = HYDRO) -> Floats:
        """The index for the sites that are licensed on each day, which grow poorer with time."""
        years = (granted_day - self._base_day) / YEAR
        return np.asarray(self(granted_day, technology) * np.exp(self._site_growth * years))

    def _cost(self, technology: Technology, day: Ints | int) -> Floats:
        costs = technology.investment_cost
        days = [new_year(self._price_year if y == FIRST_YEAR else y) + 182 for y in costs]
        beyond = (day - np.clip(day, days[0], days[-1])) / YEAR
        logs = np.interp(day, days, np.log([*costs.values()]))
        return np.asarray(np.exp(logs + technology.cost_growth * beyond))
