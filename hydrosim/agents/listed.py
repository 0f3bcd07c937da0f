"""Licenses from a table, completed with draws where it is silent."""

import numpy as np
import pandas as pd

from hydrosim.agents.license_table import LicenseTable, Names
from hydrosim.agents.population import Draws
from hydrosim.agents.settings import INVESTOR_TYPES
from hydrosim.numerics.days import NEVER, Ints, days_of, new_year, whole_days
from hydrosim.plant.technologies import TECHNOLOGIES
from hydrosim.valuation.numbers import Floats

# The mean time from license to decision, for each type (Nygård, Section 4.3).
_YEARS_TO_DECIDE = np.array([1.5, 0.92])


def listed_licenses(rows: pd.DataFrame, draws: Draws) -> LicenseTable:
    """`rows` are those of a `LicenseFile`, whose `status` is that of the run's first day."""
    count, capacity = len(rows), rows["capacity_mw"].to_numpy(float)
    owner, types = _owners(rows, draws)
    technology = draws.technology(count)
    if "technology" in rows:
        technology = rows["technology"].map(TECHNOLOGIES.index).to_numpy(np.int64)
    build_years = draws.build_years(technology)
    granted = _grant_days(rows, types, build_years, draws)
    areas = rows["price_area"].to_numpy(object) if "price_area" in rows else draws.areas(count)
    mwh = _filled(rows["production_gwh"] * 1000, capacity * draws.hours(technology))
    stopped = rows["in_region"].to_numpy(bool) if "in_region" in rows else None
    return LicenseTable(
        license_id=rows["license_id"].to_numpy(object),
        owner=owner,
        investor_type=types,
        technology=technology,
        granted_day=granted,
        capacity_mw=capacity,
        production_mwh=mwh,
        investment_cost=_filled(
            rows["investment_cost"], draws.investment_costs(types, technology, capacity, granted)
        ),
        price_area=areas,
        in_stopped_region=draws.in_stopped_region(areas) if stopped is None else stopped,
        reluctance=np.zeros(count),
        online_day=_online_days(rows, granted, build_years, draws),
    )


def _filled(given: "pd.Series[float]", drawn: Floats) -> Floats:
    return np.where(given.isna(), drawn, given)


def _owners(rows: pd.DataFrame, draws: Draws) -> tuple[Names, Ints]:
    """A professional is an owner of more than one license, as in Nygård, Section 4.2."""
    if "owner" not in rows and "investor_type" not in rows:
        return draws.owners(rows["capacity_mw"].to_numpy(float))
    owner = "owner of " + rows["license_id"]
    if "owner" in rows:
        owner = rows["owner"].where(rows["owner"] != "", owner)
    if "investor_type" in rows:
        types = rows["investor_type"].map(INVESTOR_TYPES.index)
    else:
        types = ~owner.duplicated(keep=False)
    return owner.to_numpy(object), types.to_numpy(np.int64)


def _grant_days(rows: pd.DataFrame, investor_type: Ints, build_years: Floats, draws: Draws) -> Ints:
    """A plant without a date of grant got its license one building time and one exponential time
    to decide before it came online. If it is yet to be ordered, that is not before the run."""
    wait = draws.chance("grant").exponential(_YEARS_TO_DECIDE[investor_type])
    start, dated = new_year(draws.start_year), rows["granted_date"].notna()
    online = np.where(rows["online_date"].isna(), start, days_of(rows["online_date"]))
    drawn = online - whole_days(build_years + wait)
    drawn = np.where(
        rows["status"] == "unused", np.maximum(drawn, start), np.minimum(drawn, start - 1)
    )
    return np.where(dated, days_of(rows["granted_date"]), drawn)


def _online_days(rows: pd.DataFrame, granted: Ints, build_years: Floats, draws: Draws) -> Ints:
    """Without a date, a plant that runs came online a building time after its grant, and one that
    is being built has a random share of that time left."""
    start, build_days = new_year(draws.start_year), whole_days(build_years)
    left = whole_days(build_years * draws.chance("age").random(len(rows)))
    built = rows["status"] == "built"
    guess = np.where(built, np.minimum(granted + build_days, start - 1), start + left)
    online = np.where(rows["online_date"].isna(), guess, days_of(rows["online_date"]))
    return np.where(rows["status"] == "unused", NEVER, online)
