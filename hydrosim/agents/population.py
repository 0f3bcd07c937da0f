"""Where licenses come from: drawn whole, read from a table, or completed from NVE's register."""

import numpy as np
import pandas as pd

from hydrosim.agents.license_table import CostIndex, LicenseTable, Names
from hydrosim.agents.settings import INVESTOR_TYPES, Population
from hydrosim.keys.base import in_year
from hydrosim.numerics.days import Ints, days_of, new_year, whole_days
from hydrosim.numerics.streams import Streams
from hydrosim.valuation.numbers import Floats

# The mean time from license to decision, for each type (Nygård, Section 4.3).
_YEARS_TO_DECIDE = np.array([1.5, 0.92])
# A larger site is likelier to be a professional's. This gives about the 3.85 and 2.51 MW that the
# two types have on average in the same section.
_PROFESSIONAL_LOG_ODDS_PER_MW = 0.5


def drawn_licenses(
    population: Population, start_year: int, costs: CostIndex, streams: Streams
) -> LicenseTable:
    """A population that is like the real one in its sizes, places, owners and costs."""
    count = population.count
    granted = np.sort(_grant_days(population, start_year, streams))
    years = granted.astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970
    means = {year: in_year(population.mean_capacity_mw, year) for year in set(years.tolist())}
    mean = np.array([means[year] for year in years.tolist()]) / population.max_capacity_mw
    shape = population.size_concentration
    size = streams("license size").beta(shape * mean, shape * (1 - mean))
    capacity = population.max_capacity_mw * np.clip(size, 0.001, 0.999)
    spread = _lognormal(streams, "license hours", population.hours_spread, count)
    hours = np.clip(population.full_load_hours * spread, 500, 8000)
    areas, shares = zip(*population.area_shares.items(), strict=True)
    owner, investor_type = _draw_owners(population, capacity, streams)
    return LicenseTable(
        license_id=_numbered("L", np.arange(count), count),
        owner=owner,
        investor_type=investor_type,
        granted_day=granted,
        capacity_mw=capacity,
        production_mwh=capacity * hours,
        investment_cost=_draw_costs(
            population, investor_type, costs.of_new_sites(granted), streams
        ),
        price_area=np.array(areas, dtype=object)[split(streams("license area"), count, shares)],
    )


def listed_licenses(rows: pd.DataFrame) -> LicenseTable:
    """The licenses of a table in our own format."""
    owner, investor_type = _listed_owners(rows)
    granted, cost = days_of(rows["granted_date"]), rows["investment_cost"].to_numpy(float)
    return _from_rows(rows, owner, investor_type, granted, cost)


def register_licenses(
    rows: pd.DataFrame,
    population: Population,
    build_years: float,
    start_year: int,
    costs: CostIndex,
    streams: Streams,
) -> LicenseTable:
    """NVE's plants as licenses, with the grant dates and costs that the register lacks.

    A license was granted one building time and one exponential time to decide before the plant's
    real commissioning, but not before the run starts.
    """
    owner, investor_type = _listed_owners(rows)
    wait = streams("license grant").exponential(_YEARS_TO_DECIDE[investor_type])
    granted = days_of(rows["commissioned_date"]) - whole_days(build_years + wait)
    granted = np.maximum(granted, new_year(start_year))
    cost = _draw_costs(population, investor_type, costs.of_new_sites(granted), streams)
    return _from_rows(rows, owner, investor_type, granted, cost)


def split(chance: np.random.Generator, count: int, shares: tuple[float, ...]) -> Ints:
    """Deal `count` items into groups at random, with each group's share as exact as can be."""
    position = (chance.permutation(count) + chance.random()) / max(count, 1)
    return np.searchsorted(np.cumsum(shares)[:-1] / sum(shares), position, side="right")


def _from_rows(
    rows: pd.DataFrame, owner: Names, investor_type: Ints, granted: Ints, cost: Floats
) -> LicenseTable:
    return LicenseTable(
        license_id=rows["license_id"].to_numpy(object),
        owner=owner,
        investor_type=investor_type,
        granted_day=granted,
        capacity_mw=rows["capacity_mw"].to_numpy(float),
        production_mwh=rows["production_gwh"].to_numpy(float) * 1000,
        investment_cost=cost,
        price_area=rows["price_area"].to_numpy(object),
    )


def _listed_owners(rows: pd.DataFrame) -> tuple[Names, Ints]:
    """A professional is an owner of more than one license, as in Nygård, Section 4.2."""
    owner = rows["owner"].where(rows["owner"] != "", "owner of " + rows["license_id"])
    if "investor_type" in rows:
        types = rows["investor_type"].map(INVESTOR_TYPES.index)
    else:
        types = ~owner.duplicated(keep=False)
    return owner.to_numpy(object), types.to_numpy(np.int64)


def _grant_days(population: Population, start_year: int, streams: Streams) -> Ints:
    chance, years = streams("license grant"), population.grant_years(start_year)
    waiting = round(population.waiting_at_start * population.count)
    earlier = new_year(start_year) - whole_days(chance.random(waiting) * population.term_years)
    weights = tuple(in_year(population.arrivals, year) for year in years)
    year = split(chance, population.count - waiting, weights)
    starts = np.array([new_year(each) for each in range(years.start, years.stop + 1)])
    return np.concatenate([earlier, chance.integers(starts[year], starts[year + 1])])


def _draw_owners(population: Population, capacity: Floats, streams: Streams) -> tuple[Names, Ints]:
    """Each firm gets two licenses, and the rest go by Zipf's law: a few firms hold many."""
    chance, count = streams("license owner"), len(capacity)
    appeal = _PROFESSIONAL_LOG_ODDS_PER_MW * capacity + chance.logistic(size=count)
    held = np.argsort(-appeal)[: round(population.professional_share * count)]
    firms = max(int(len(held) / population.per_professional), 1)
    zipf = 1 / np.arange(1, firms + 1)
    extra = chance.choice(firms, max(len(held) - 2 * firms, 0), p=zipf / zipf.sum())
    firm = np.concatenate([np.repeat(np.arange(firms), 2), extra])[: len(held)]
    owner, investor_type = _numbered("N", np.arange(count), count), np.ones(count, dtype=np.int64)
    owner[held], investor_type[held] = _numbered("P", chance.permutation(firm), firms), 0
    return owner, investor_type


def _draw_costs(
    population: Population, investor_type: Ints, index: Floats, streams: Streams
) -> Floats:
    mean = np.array([population.professional_cost, population.non_professional_cost])
    spread = _lognormal(streams, "license cost", population.cost_spread, len(index))
    return np.asarray(mean[investor_type] * index * spread)


def _lognormal(streams: Streams, name: str, spread: float, count: int) -> Floats:
    return np.exp(spread * streams(name).standard_normal(count) - spread**2 / 2)


def _numbered(letter: str, numbers: Ints, largest: int) -> Names:
    width = len(str(largest))
    return np.array([f"{letter}{n + 1:0{width}}" for n in numbers.tolist()], dtype=object)
