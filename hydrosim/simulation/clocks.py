"""The daily and the yearly clock."""

import datetime
from collections.abc import Callable
from dataclasses import asdict

import numpy as np
from simpy.events import ProcessGenerator

from hydrosim.markets.certificates import Hydro
from hydrosim.markets.competitors import CostCurve
from hydrosim.markets.quotas import MWH_PER_TWH
from hydrosim.numerics.days import day_of, month_start, new_year, whole_days
from hydrosim.simulation.accounts import Accounts
from hydrosim.simulation.model import Hour, HydroModel


def settlement_day(year: int) -> int:
    """When a year's certificates are cancelled."""
    return day_of(datetime.date(year + 1, 4, 1))


def daily(model: HydroModel) -> ProcessGenerator:
    """Dispatch every plant and trade the day's certificates. Markets look ahead once a month."""
    calendar, market, timeout = model.calendar, model.certificates, model.env.timeout
    new_months = (month_start(calendar.days) == calendar.days).tolist()
    dispatch, level = model.fleet.dispatch, model.power.level
    yield model.until(calendar.first_day, Hour.MARKET)
    for row, (day, new_month) in enumerate(zip(calendar.days.tolist(), new_months, strict=True)):
        if new_month and day > model.power.history_ends:
            model.power.absorb(day, _new_supply_twh(model, day))
        produced, certified = dispatch(day)
        model.produced[row] = produced
        if market and market.is_open(day):
            price = level.item(row)
            if new_month or market.outdated:
                market.look_ahead(day, _hydro(model), price, new_month)
            market.trade(day, certified, price)
            model.certified[row] = certified
        yield timeout(1)


def yearly(model: HydroModel, accounts: Accounts, on_year: Callable[[], None]) -> ProcessGenerator:
    """Open each year, and close its accounts."""
    for year in model.calendar.years[:-1]:
        model.env.process(_settle(model, year))
        yield model.until(new_year(year + 1) - 1, Hour.ACCOUNTS)
        accounts.close(year)
        model.fleet.open_year(year + 1)
        on_year()


def _settle(model: HydroModel, year: int) -> ProcessGenerator:
    yield model.until(settlement_day(year), Hour.SETTLEMENT)
    if model.certificates and model.certificates.ledger.has_entries(year):
        model.recorder.row("certificate_years", **asdict(model.certificates.ledger.cancel(year)))


def _new_supply_twh(model: HydroModel, today: int) -> float:
    since, online = model.power.history_ends, model.online_day
    running = (since < online) & (online <= today) & (today < online + model.life_days)
    ours = float((model.production_mwh + model.upgrades.added_mwh)[running].sum()) / MWH_PER_TWH
    return ours + (
        model.certificates.competitors_online_twh(since, today) if model.certificates else 0
    )


def _hydro(model: HydroModel) -> Hydro:
    program = model.certificate_program
    assert program is not None

    def waiting() -> CostCurve:
        projects = model.projects(np.flatnonzero(model.unused))
        income = model.appraiser.breakeven_income(projects, model.published(), program)
        eligible = np.isfinite(income)
        return CostCurve.through(income[eligible], projects.production_mwh[eligible])

    return Hydro(
        production_mwh=model.production_mwh,
        certified_from=program.paid_from,
        certified_until=program.paid_until,
        build_days=int(whole_days(model.settings.plants.build_years)),
        waiting=waiting,
    )
