"""How each investment has turned out when the run ends."""

import math

import numpy as np

from hydrosim.numerics.days import YEAR, Ints, Mask
from hydrosim.simulation.accounts import Accounts
from hydrosim.simulation.model import HydroModel
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.taxes import tax_bill


def record_returns(model: HydroModel, accounts: Accounts, counted_on: dict[str, Mask]) -> None:
    """Record the return and the debt cover of each plant that has come online."""
    end = model.last_day + 1
    cash, debt, middle, support, whole = np.zeros((5, len(accounts.closed), len(model.licenses)))
    for row, year in enumerate(accounts.closed):
        cash[row, year.sites], debt[row, year.sites] = year.cash_flow, year.debt_service
        middle[row, year.sites] = (year.from_day + year.until_day) / 2
        support[row, year.sites] = year.support
        whole[row, year.sites] = year.until_day - year.from_day >= 365
    sites = np.flatnonzero(model.online_day < end)
    cash, debt, online = cash[:, sites], debt[:, sites], model.online_day[sites]
    left = _value_left(model, accounts, sites)
    upgrade = -model.upgrades.capex[sites]
    days = np.vstack([middle[:, sites], np.full(len(sites), end), model.upgrades.online_day[sites]])
    years = np.maximum(np.minimum(days, end) - model.decided_day[sites], 0) / YEAR
    rate = _rate_of_return(model.capex[sites], np.vstack([cash, left, upgrade]), years)
    owed, seasoned = debt.sum(axis=0), online <= end - 365
    model.recorder.block(
        "returns",
        len(sites),
        license_id=model.licenses.license_id[sites],
        realized_return=np.where(seasoned, rate, np.nan),
        debt_cover=(cash * (debt > 0)).sum(axis=0) / np.where(seasoned & (owed > 0), owed, np.nan),
        years_short=((cash < debt) & (debt > 0) & (whole[:, sites] > 0)).sum(axis=0),
        support_revenue=support[:, sites].sum(axis=0),
        promise_broken=_let_down(model, counted_on, sites),
    )


def _value_left(model: HydroModel, accounts: Accounts, sites: Ints) -> Floats:
    """What the rest of each plant's life is worth to its owner, on today's forward curves."""
    plants, now = model.projects(sites), model.published()
    books = accounts.books(sites, model.settings.end_year)
    age, life = (now.today - model.online_day[sites]) / YEAR, plants.life_days / YEAR
    edges = np.minimum(
        age + np.arange(math.ceil(model.settings.plants.life_years) + 1)[:, None], life
    )
    ahead = np.maximum((edges[:-1] + edges[1:]) / 2 - age, 0)
    price = now.power_price * np.exp(now.power_drift * ahead)
    sales = books.production_mwh + model.upgrades.added_mwh[sites]
    days = model.online_day[sites] + edges * YEAR
    base, _ = accounts.tax_base(
        sites, model.settings.end_year, price * np.diff(edges, axis=0) * sales, days[:-1], days[1:]
    )
    tax = tax_bill(books.taxes, model.total_mw(sites), base).total()
    cash = base.revenue - base.maintenance - tax
    value: Floats = (cash * np.exp(-plants.discount_rate * ahead)).sum(axis=0)
    for program in model.programs:
        kept = (
            books.taxes.kept_share(model.total_mw(sites)) if program.standing.terms.taxable else 1
        )
        value += kept * program.still_to_pay(plants, now) * plants.production_mwh
    return np.maximum(value, 0.0)  # an owner can close a plant


def _rate_of_return(outlay: Floats, flows: Floats, years: Floats) -> Floats:
    """The rate at which each column of flows repays its outlay, by bisection; NaN beyond ±100%."""
    low, high = np.full(len(outlay), -1.0), np.full(len(outlay), 1.0)
    for _ in range(24):
        rate = (low + high) / 2
        pays = (flows * np.exp(-rate * years)).sum(axis=0) > outlay
        low, high = np.where(pays, rate, low), np.where(pays, high, rate)
    return np.where((low > -1) & (high < 1), (low + high) / 2, np.nan)


def _let_down(model: HydroModel, counted_on: dict[str, Mask], sites: Ints) -> Mask:
    broken = np.zeros(len(model.licenses), dtype=bool)
    for program in model.programs:
        undecided = program.standing.status in ("proposed", "promised")
        left_out = (program.version < 0) & (not undecided)
        broken |= counted_on[program.name] & (left_out | program.cut_short)
    return broken[sites]
