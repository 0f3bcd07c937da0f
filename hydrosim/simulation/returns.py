"""How each investment has turned out when the run ends."""

import numpy as np

from hydrosim.days import YEAR, Ints, Mask
from hydrosim.simulation.accounts import Accounts
from hydrosim.simulation.model import HydroModel
from hydrosim.valuation.numbers import Floats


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
    books = accounts.books(sites, model.settings.end_year)
    left = books.book_value((end - online) / YEAR) * (online + model.life_days[sites] > end)
    days = np.vstack([middle[:, sites], np.full(len(sites), end)])
    years = np.maximum(days - model.decided_day[sites], 0) / YEAR
    rate = _rate_of_return(books.capex, np.vstack([cash, left]), years)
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
