"""The panel: a row for each license and year in which it could be used, as an outsider sees it."""

import numpy as np
import pandas as pd

from hydrosim.agents.license_table import CostIndex
from hydrosim.errors import InputError
from hydrosim.inference.observations import Observations
from hydrosim.keys.base import in_year
from hydrosim.numerics.days import (
    NEVER,
    YEAR,
    Ints,
    day_of,
    days_of,
    month_start,
    new_year,
    whole_days,
)
from hydrosim.policy.scheme import Risk
from hydrosim.policy.timeline import standings
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.numbers import Floats

# An implied subsidy is paid per MWh for this long, as a certificate is.
_SUBSIDY_YEARS = 15

SHOWN = [
    *("license_id", "investor_id", "investor_type", "year", "invested", "delayed"),
    *("power_price", "subsidy_price", "investment_cost", "capacity_mw", "rent_tax", "trend"),
    *("discount_rate", "power_drift", "subsidy_drift", "power_volatility", "subsidy_volatility"),
]
"""The columns that users get. The others are the workings of the implied subsidies."""


def license_years(seen: Observations) -> pd.DataFrame:
    """The regressors of Nygård's Table 5.2, and x, y and K per MWh of yearly production."""
    settings = seen.settings
    rows = seen.reviews.merge(seen.licenses, on="license_id")
    rows = rows.sort_values(["license_id", "date"], ignore_index=True)
    if not rows.invested.any() or (rows.invested | rows.delayed).all():
        raise InputError(
            f"{seen.title}: inference needs both licenses that were used and years in which some "
            "waited. Give more licenses or more years."
        )
    year, day, granted = rows.date.dt.year, days_of(rows.date), days_of(rows.granted_date)
    capacity, mwh = rows.chosen_mw, 1000 * rows.chosen_gwh
    costs = CostIndex(settings.licenses, settings.price_year)
    panel = rows[["license_id", "investor_id", "investor_type"]].assign(
        year=year,
        invested=rows.invested,
        delayed=rows.delayed,
        power_price=rows.power_price,
        subsidy_price=rows.subsidy_price,
        investment_cost=rows.investment_cost * costs(day) / costs(granted),
        capacity_mw=capacity,
        trend=(year - rows.granted_date.dt.year.max()).clip(lower=0),
        discount_rate=rows.discount_rate,
        power_value=rows.power_value / mwh,
        support_value=rows.support_value / mwh,
        net_cost=rows.net_cost / mwh,
        license_years=_years_to_expiry(settings, day, granted),
    )
    panel = panel.join(_market(seen, sorted(set(year))), on="year")
    start, last_order = _scheme_dates(settings, day)
    panel["deadline_years"] = np.where(last_order < NEVER / 2, (last_order - day) / YEAR, np.inf)
    return _with_taxes(panel, settings, years_to_start=(start - day) / YEAR)


def _market(seen: Observations, years: list[int]) -> pd.DataFrame:
    power, market = seen.settings.power, seen.settings.certificates
    traded = seen.settings.has_certificates()
    by_year = pd.DataFrame(
        {
            "power_drift": [in_year(power.drift, year) for year in years],
            "subsidy_drift": [in_year(market.drift, year) * traded for year in years],
            "power_volatility": power.volatility,
            "subsidy_volatility": market.volatility * traded,
        },
        index=years,
    )
    if seen.volatilities is not None:
        by_year.update(seen.volatilities)
    return by_year


def _years_to_expiry(settings: ScenarioSettings, day: Ints, granted: Ints) -> Floats:
    """To the last month of the term, with the extensions that were had or can be counted on."""
    rules = settings.licenses
    had = np.floor((day - granted) / YEAR / rules.term_years)
    terms = 1 + np.maximum(had, rules.expected_extensions())
    expiry = granted + whole_days(rules.term_years * terms)
    return np.asarray(np.maximum(month_start(expiry - 1) - day, 0) / YEAR)


def _scheme_dates(settings: ScenarioSettings, day: Ints) -> tuple[Ints, Ints]:
    """As known on each day: when support starts, and the last month to order and get it."""
    start, last_order = day.copy(), np.full(len(day), -NEVER)
    build_days = int(whole_days(settings.plants.build_years))
    for scheme in settings.enabled_schemes().values():
        certain = scheme.model_copy(update={"risk": Risk()})
        history = standings(certain, new_year(settings.start_year), np.random.default_rng(0))
        for standing, until in zip(history, [*(s.day for s in history[1:]), NEVER], strict=True):
            terms = standing.terms
            last = min(day_of(terms.decided_by), day_of(terms.online_by) - build_days)
            known = (standing.day <= day) & (day < until) & (standing.status != "none")
            latest = known & (last > last_order)
            start[latest], last_order[latest] = day_of(terms.starts, -NEVER), last
    dated = np.abs(last_order) < NEVER / 2
    return start, np.where(dated, month_start(np.where(dated, last_order, day)) + 1, NEVER)


def _with_taxes(
    panel: pd.DataFrame, settings: ScenarioSettings, years_to_start: Floats
) -> pd.DataFrame:
    """Add the rent tax, and `subsidy_unit`: y at a subsidy of 1, which is rS·B of Eq. 5.1."""
    build = settings.plants.build_years
    first = np.clip(years_to_start, build, build + _SUBSIDY_YEARS - 1)
    rent_tax, kept = np.zeros(len(panel), dtype=bool), np.zeros(len(panel))
    for year in set(panel.year):
        taxes, rows = settings.tax.in_force(year), (panel.year == year).to_numpy()
        capacity = panel.capacity_mw.to_numpy()[rows]
        rent_tax[rows], kept[rows] = taxes.rent_rate_for(capacity) > 0, taxes.kept_share(capacity)
    rate, drift = panel.discount_rate.to_numpy(), panel.subsidy_drift.to_numpy()
    unit = kept * annuity_factor(rate, drift, first, build + _SUBSIDY_YEARS)
    return panel.assign(rent_tax=rent_tax, subsidy_unit=unit)
