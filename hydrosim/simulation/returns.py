"""How each investment has turned out when the run ends."""

import math
from collections.abc import Iterator

import numpy as np

from hydrosim.numerics.days import NEVER, YEAR, Ints, Mask, day_of
from hydrosim.simulation import payments
from hydrosim.simulation.accounts import Accounts
from hydrosim.simulation.world import World
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.returns import rates_of_return
from hydrosim.valuation.taxes import tax_bill


def record_returns(world: World, accounts: Accounts) -> None:
    """Record the return and the debt cover of each plant that has come online in the run."""
    end, plants = world.clock.last_day + 1, world.plants
    cash, debt, middle, support, whole = np.zeros((5, len(accounts.closed), len(world.licenses)))
    for row, year in enumerate(accounts.closed):
        cash[row, year.sites], debt[row, year.sites] = year.cash_flow, year.debt_service
        middle[row, year.sites] = (year.from_day + year.until_day) / 2
        support[row, year.sites] = year.support
        whole[row, year.sites] = year.until_day - year.from_day >= 365
    sites = np.flatnonzero((world.clock.first_day <= plants.online_day) & (plants.online_day < end))
    cash, debt, online = cash[:, sites], debt[:, sites], plants.online_day[sites]
    left = _value_left(world, accounts, sites)
    upgrade = -plants.upgrades.capex[sites]
    days = np.vstack(
        [middle[:, sites], np.full(len(sites), end), plants.upgrades.online_day[sites]]
    )
    years = np.maximum(np.minimum(days, end) - plants.decided_day[sites], 0) / YEAR
    rate = rates_of_return(plants.capex[sites], np.vstack([cash, left, upgrade]), years)
    owed, seasoned = debt.sum(axis=0), online <= end - 365
    world.recorder.block(
        "returns",
        len(sites),
        license_id=world.licenses.table.license_id[sites],
        realized_return=np.where(seasoned, rate, np.nan),
        debt_cover=(cash * (debt > 0)).sum(axis=0) / np.where(seasoned & (owed > 0), owed, np.nan),
        years_short=((cash < debt) & (debt > 0) & (whole[:, sites] > 0)).sum(axis=0),
        support_revenue=support[:, sites].sum(axis=0),
        promise_broken=np.any([*_let_down(world, sites)], axis=0),
    )


def _let_down(world: World, sites: Ints) -> Iterator[Mask]:
    for program in world.economy.programs:
        yield program.roll.let_down(program.standing.status in ("law", "none"))[sites]


def _value_left(world: World, accounts: Accounts, sites: Ints) -> Floats:
    """What the rest of each plant's life is worth to its owner, on today's forward curves."""
    now, plants = world.published(), world.plants
    ordered = plants.as_ordered(sites, now)
    books = payments.books(world, sites, world.settings.end_year)
    age, life = (now.today - plants.online_day[sites]) / YEAR, ordered.life_days / YEAR
    edges = np.minimum(
        age + np.arange(math.ceil(world.licenses.life_years.max()) + 1)[:, None], life
    )
    ahead = np.maximum((edges[:-1] + edges[1:]) / 2 - age, 0)
    price = now.power_price * np.exp((now.power_drift + ordered.output_growth) * ahead)
    price *= ordered.capture * ordered.output
    sales, mw = plants.total_mwh(sites), plants.total_mw(sites)
    days = plants.online_day[sites] + edges * YEAR
    base, _ = accounts.tax_base(
        sites, books, price * np.diff(edges, axis=0) * sales, days[:-1], days[1:]
    )
    tax = tax_bill(books.taxes, mw, base).total()
    cash = base.revenue - base.maintenance - tax
    value: Floats = (cash * np.exp(-ordered.discount_rate * ahead)).sum(axis=0)
    for program in world.economy.programs:
        kept = books.taxes.kept_share(mw) if program.standing.terms.taxable else 1
        value += kept * program.still_to_pay(ordered, now) * ordered.production_mwh
    for reform in world.economy.reforms:
        if reform.standing.status == "law":
            hit = ordered.decided_day >= day_of(reform.standing.terms.decided_from, -NEVER)
            value -= (
                hit * np.add(*reform.burden(ordered, now, books.taxes)) * ordered.production_mwh
            )
    return np.maximum(value, 0.0)  # an owner can close a plant
