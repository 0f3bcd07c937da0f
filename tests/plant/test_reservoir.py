"""Dispatch by water value, against a plain version, a linear program and flat production."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from hydrosim.appraisal.kinds.river_table import River
from hydrosim.appraisal.yearly_revenue import PriceYears
from hydrosim.markets.hours import ranked_hours
from hydrosim.markets.reverting import RevertingPrices
from hydrosim.markets.settings import HourlyProfile
from hydrosim.numerics.streams import Streams
from hydrosim.plant import scheduling as kernel
from hydrosim.plant.reservoir import Reservoir
from hydrosim.plant.settings import Storage


def years(count, replication, area="NO5"):
    flow = River(area=area).flow().m3s
    return PriceYears.draw(RevertingPrices(), flow, 10, count, Streams(0, replication)).at(51)


def reservoir_for(paths, **storage):
    return Reservoir.on(Storage(**storage), paths.inflow, paths.day_of_year)


def plain_year(paths, reservoir, load, weights):
    """Eq. 9 and 10 and Appendix 2, by counting hours."""
    level, hour, rows = reservoir.opening, 1 / (24 * load), []
    days = (array[0] for array in list(vars(paths).values())[:5])
    for inflow, spot, forward, kind, day in zip(*days, strict=True):
        usual, usual_inflow, lowest, highest = reservoir.guide[day]
        shortage = weights[1] * (usual - level) / usual + weights[2] * (1 - inflow / usual_inflow)
        prices, water = spot * paths.ranked[kind], level + inflow
        hours = max(
            (prices > weights[0] * forward * np.exp(shortage)).sum(),
            np.ceil((water - highest) / hour),
        )
        hours = int(max(min(hours, (water - lowest) // hour, (prices > 0).sum()), 0))
        level = min(water - hours * hour, highest)
        rows.append(
            [hours * hour, water - hours * hour - level, level, hour * prices[:hours].sum()]
        )
    return np.transpose(rows)


@pytest.mark.parametrize(("regulation", "load"), [(0.7, 0.7), (0.1, 0.9), (0.3, 0.25)])
def test_the_kernels_equal_their_plain_version(regulation, load):
    paths, weights = years(4, 0), np.array([0.9, 0.8, 0.05])
    reservoir = reservoir_for(paths, regulation=regulation)
    run, expected = (
        reservoir.schedule(paths, load, weights),
        plain_year(paths, reservoir, load, weights),
    )
    np.testing.assert_allclose([a[0] for a in vars(run).values()], expected, atol=1e-9)
    plants, books = np.array([[reservoir.opening, load, 2.0, *weights]]), np.zeros((1, 5))
    plan, operation, output = np.array([0]), np.array([[0], [365]]), np.zeros((366, 1))
    for day in range(366):
        at = 0, min(day, 364)
        river, guide = np.array([paths.inflow[at] + 0.1]), reservoir.guide[[paths.day_of_year[at]]]
        market = paths.spot[at], paths.forward[at], paths.ranked, paths.kind[at]
        kernel.run_plants(
            day, operation, river, guide, plan, plants, 0.1, *market, books, output[day]
        )
    released, spilled, level, revenue = expected
    np.testing.assert_allclose(output[:, 0], [*(2 * released), 0], atol=1e-9)
    peak, stored = revenue.sum() - released @ paths.spot[0], level[-1] - reservoir.opening
    totals = [released.sum(), spilled.sum(), 36.5, stored, peak]
    np.testing.assert_allclose(books[0] / 2, totals, atol=1e-8)


def test_the_water_balances_and_the_limits_hold():
    paths = years(60, 0)
    reservoir = reservoir_for(paths)
    run = reservoir.schedule(paths, 0.5, reservoir.best_weights(paths, 0.5))
    stored = reservoir.opening + (paths.inflow - run.released - run.spilled).cumsum(axis=1)
    np.testing.assert_allclose(stored, run.level, atol=1e-8)
    lowest, highest = np.moveaxis(reservoir.guide[paths.day_of_year][..., 2:], -1, 0)
    assert (run.level <= highest + 1e-9).all()
    assert (run.level >= lowest - 1e-9)[run.released > 0].all()
    np.testing.assert_allclose(run.released[run.spilled > 0], 1 / 0.5)
    np.testing.assert_allclose(run.released * 12, np.rint(run.released * 12), atol=1e-9)
    assert np.median(run.level[:, -1]) / highest[0, 0] == pytest.approx(0.9, abs=0.02)


def foresight(paths, path, reservoir, load, reached):
    """The most that the year can earn, hour by hour, with all prices and inflows known.

    A minimum that the dispatch was below, for want of water, is relaxed to its level.
    """
    prices = (paths.spot[path, :, None] * paths.ranked[paths.kind[path]]).ravel()
    lowest, highest = reservoir.guide[paths.day_of_year[path], 2:].T
    closing = np.append(np.zeros(364), paths.forward[path, -1])
    eye = sparse.eye(365)
    balance = sparse.hstack([sparse.kron(eye, np.ones((1, 24))), eye, eye - sparse.eye(365, k=-1)])
    inflow = paths.inflow[path] + np.append(reservoir.opening, np.zeros(364))
    low = np.concatenate([np.zeros(365 * 25), np.minimum(lowest, reached)])
    high = np.concatenate([np.full(365 * 24, 1 / 24 / load), np.full(365, np.inf), highest])
    best = linprog(
        -np.concatenate([prices, np.zeros(365), closing]),
        A_eq=balance,
        b_eq=inflow,
        bounds=np.column_stack([low, high]),
        method="highs",
    )
    return -best.fun - reservoir.opening * closing[-1]


def flat(paths, path, reservoir, load):
    """Every hour alike at the mean inflow, more rather than spill, and less at the minimum."""
    level, earned = reservoir.opening, 0.0
    for inflow, spot, day in zip(
        paths.inflow[path], paths.spot[path], paths.day_of_year[path], strict=True
    ):
        lowest, highest = reservoir.guide[day, 2:]
        water = level + inflow
        release = max(min(max(1.0, water - highest), 1 / load, water - lowest), 0)
        level, earned = min(water - release, highest), earned + release * spot
    return earned + (level - reservoir.opening) * paths.forward[path, -1]


@pytest.mark.parametrize(("area", "load"), [("NO5", 0.7), ("NO2", 0.5), ("NO5", 0.35)])
def test_dispatch_lies_between_flat_production_and_perfect_foresight(area, load):
    tuning, fresh = years(20, 0, area), years(12, 1, area)
    reservoir = reservoir_for(tuning)
    run = reservoir.schedule(fresh, load, reservoir.best_weights(tuning, load))
    earned = run.revenue.sum(axis=1) + reservoir.closing_value(fresh, run)
    bound = np.array([foresight(fresh, i, reservoir, load, run.level[i]) for i in range(12)])
    even = np.array([flat(fresh, i, reservoir, load) for i in range(12)])
    assert (earned <= bound).all()
    assert earned.sum() >= 0.93 * bound.sum()
    assert earned.sum() > even.sum()


def test_the_forward_price_is_the_mean_of_the_expected_spot_prices():
    prices, days = RevertingPrices(), np.arange(365)[None]
    shocks = np.zeros((1, 365))
    shocks[0, 10] = 3
    noise = prices.noise(shocks)
    spot, forward = prices.daily(80, days, noise)
    assert noise[0, 10:12] == pytest.approx([3 * 18.7 / 8, 3 * 18.7 / 8 * (1 - 0.014)])
    assert forward[0, 10] == pytest.approx(spot[0, 11:191].mean(), rel=0.001)
    # Table 6: the level reverts at 0.0036 a day, and the season is 44.1/8·cos((t + 389.5)·2π/365).
    t = np.arange(1, 366)
    expected = (
        51 + 29 * np.exp(-0.0036 * (t - 1)) + 44.1 / 8 * np.cos((t + 389.5) * 2 * np.pi / 365)
    )
    np.testing.assert_allclose((spot - noise)[0], expected, atol=0.05)


@pytest.mark.parametrize("swing", [0, 1, 2, 20])
def test_the_hours_keep_the_days_mean(swing):
    hours = ranked_hours(HourlyProfile(swing=swing))
    np.testing.assert_allclose(hours.mean(axis=1), 1)
    assert (np.diff(hours) <= 0).all()
    assert (np.ptp(hours) == 0) == (swing == 0)
