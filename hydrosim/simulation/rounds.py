"""The daily round of dispatch and trade, and the yearly one of accounts and settlement."""

import datetime
import math
from dataclasses import asdict
from itertools import pairwise

import numpy as np
from simpy.events import ProcessGenerator

from hydrosim.agents.beliefs import expect_yields
from hydrosim.markets.certificates import Hydro
from hydrosim.markets.competitors import CostCurve
from hydrosim.markets.quotas import MWH_PER_TWH
from hydrosim.numerics.clock import Hour
from hydrosim.numerics.days import NEVER, day_of, new_year, whole_days
from hydrosim.simulation.accounts import Accounts
from hydrosim.simulation.world import World


def settlement_day(year: int) -> int:
    """When a year's certificates are cancelled."""
    return day_of(datetime.date(year + 1, 4, 1))


def daily(world: World) -> ProcessGenerator:
    """Dispatch every plant and trade each day's certificates. Markets look ahead once a month.

    It takes the days together until another process is due, or the market opens or closes.
    """
    clock, market = world.clock, world.economy.certificates
    months = [*clock.calendar.month_starts(), clock.first_day + len(clock.calendar)]
    for first, following in pairwise(months):
        today = first
        while today < following:
            yield clock.until(today, Hour.MARKET)
            if new_month := today == first:
                _open_month(world, today)
            due = min(clock.peek() - Hour.MARKET, market.next_change(today) if market else NEVER)
            days = range(today, max(math.ceil(min(due, following)), today + 1))
            _dispatch_and_trade(world, days, new_month)
            today = days.stop


def _dispatch_and_trade(world: World, days: range, new_month: bool) -> None:
    """Days on which nothing else happens, so that only the first can bring news."""
    market, fleet = world.economy.certificates, world.plants.fleet
    if market is None or not market.is_open(days.start):
        fleet.dispatch(days, issuing=False)
        return
    fleet.dispatch(days, issuing=True)
    level, first_day = world.economy.power.level, world.clock.first_day
    if new_month or market.outdated:
        market.look_ahead(days.start, _hydro(world), level.item(days.start - first_day), new_month)
    for day in days:
        market.trade(day, fleet.certified.item(day - first_day), level.item(day - first_day))


def bear_on_orders(world: World) -> bool:
    """Whether dispatch, trade or the accounts can change what investors order."""
    settings, economy = world.settings, world.economy
    prices_are_known = economy.power.history_ends >= new_year(settings.end_year + 1)
    market = settings.certificates
    traded = market.pricing == "market" or (market.competitors and not prices_are_known)
    budgets = (step.terms.budget for program in economy.programs for step in program.history)
    return bool(economy.certificates and traded) or any(each is not None for each in budgets)


def monthly(world: World) -> ProcessGenerator:
    """All that investors need of the daily round, if it does not bear on their orders."""
    for day in world.clock.calendar.month_starts():
        yield world.clock.until(day, Hour.MARKET)
        _open_month(world, day)


def yearly(world: World, accounts: Accounts) -> ProcessGenerator:
    """Open each year, and close its accounts."""
    for year in world.clock.calendar.years[:-1]:
        world.clock.process(_settle(world, year))
        yield world.clock.until(new_year(year + 1) - 1, Hour.ACCOUNTS)
        accounts.close(year)
        world.plants.open_year(year + 1)


def _settle(world: World, year: int) -> ProcessGenerator:
    yield world.clock.until(settlement_day(year), Hour.SETTLEMENT)
    if (market := world.economy.certificates) and market.ledger.has_entries(year):
        world.recorder.row("certificate_years", **asdict(market.ledger.cancel(year)))


def _open_month(world: World, today: int) -> None:
    """Let prices feel what has been built."""
    economy, plants, first_day = world.economy, world.plants, world.clock.first_day
    if world.settings.power.supply_effect and today > economy.power.history_ends:
        since = max(economy.power.history_ends, first_day - 1)
        ours = plants.total_mwh(plants.running(today) & (plants.online_day > since)).sum()
        economy.power.absorb(today, ours / MWH_PER_TWH + economy.competitors_twh(since, today))
    if economy.prices.is_crowded:
        building = plants.twh((today < plants.online_day) & (plants.online_day < NEVER))
        economy.prices.crowd(today - first_day, plants.twh(plants.running(today)), building)


def _hydro(world: World) -> Hydro:
    program = world.economy.certificate_program
    assert program is not None

    def waiting() -> CostCurve:
        now = world.published()
        projects = world.licenses.quote(np.flatnonzero(world.licenses.unused), now)
        projects = expect_yields(projects, world.plants.fleet.sites, now.today)
        income = world.investors.valuer.breakeven_income(projects, now, program)
        eligible = np.isfinite(income)
        return CostCurve.through(income[eligible], projects.production_mwh[eligible])

    return Hydro(
        production_mwh=world.plants.production_mwh * program.roll.band,
        certified_from=program.roll.paid_from,
        certified_until=program.roll.paid_until,
        build_days=int(whole_days(world.settings.plants.build_years)),
        waiting=waiting,
    )
