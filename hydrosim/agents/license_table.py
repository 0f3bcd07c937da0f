"""The licenses of a run, as arrays by site, and the draws that decide each one's fate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrosim.agents.settings import Population
from hydrosim.keys.base import FIRST_YEAR, LAST_YEAR, in_year
from hydrosim.numerics.days import YEAR, Ints, new_year, whole_days
from hydrosim.numerics.streams import Streams
from hydrosim.plant.settings import PlantSettings
from hydrosim.valuation.numbers import Floats

Names = NDArray[np.object_]


@dataclass(frozen=True)
class LicenseTable:
    """The licenses as they were granted."""

    license_id: Names
    owner: Names
    investor_type: Ints
    """A place in `INVESTOR_TYPES`."""
    granted_day: Ints
    capacity_mw: Floats
    production_mwh: Floats
    investment_cost: Floats
    """Per MWh of yearly production, at the prices of the day of the grant."""
    price_area: Names

    def __len__(self) -> int:
        return len(self.license_id)


@dataclass(frozen=True)
class Fates:
    """What will befall each license. It is drawn beforehand, so that no decision changes it."""

    build_days: Ints
    grid_days: Ints
    appeal_days: Ints
    """How long each obstacle lasts from the grant; 0 for most licenses."""
    extensions: Ints
    """How many applications for an extension will succeed."""


def draw_fates(
    population: Population, plants: PlantSettings, count: int, streams: Streams
) -> Fates:
    """Building times, obstacles and extensions."""

    def obstacle(name: str, share: float, mean_years: float) -> Ints:
        hit = streams(f"license {name}").random(count) < share
        years = streams(f"license {name} time").exponential(mean_years, count)
        return whole_days(np.minimum(years, 1000) * hit)

    spread = plants.build_spread * streams("license build time").uniform(-1, 1, count)
    luck = streams("license extension").random(count)
    needed = population.extension_chance ** np.arange(1, population.extensions + 1)
    return Fates(
        build_days=np.maximum(whole_days(plants.build_years * (1 + spread)), 1),
        grid_days=obstacle("grid", **dict(population.grid)),
        appeal_days=obstacle("appeal", **dict(population.appeal)),
        extensions=(luck[:, None] < needed).sum(axis=1),
    )


class CostIndex:
    """Building costs through time, against those in the middle of a base year."""

    def __init__(self, population: Population, price_year: int) -> None:
        years = range(FIRST_YEAR, LAST_YEAR + 3)
        growth = [in_year(population.cost_growth, year) for year in years[:-1]]
        self._days = np.array([new_year(year) for year in years], dtype=float)
        logs = np.cumsum([0.0, *growth])
        self._logs = logs - logs[price_year - FIRST_YEAR :][:2].mean()
        self._site_growth, self._base_day = population.site_cost_growth, new_year(price_year) + 182

    def __call__(self, day: Ints | int) -> Floats:
        """The index on each day."""
        return np.asarray(np.exp(np.interp(day, self._days, self._logs)))

    def of_new_sites(self, granted_day: Ints) -> Floats:
        """The index for the sites that are licensed on each day, which grow poorer with time."""
        years = (granted_day - self._base_day) / YEAR
        return np.asarray(self(granted_day) * np.exp(self._site_growth * years))
