import numpy as np
import pandas as pd
import pytest

from hydrosim.numerics.days import NEVER, Calendar, new_year
from hydrosim.numerics.streams import Streams
from hydrosim.plant import dispatch as kernel
from hydrosim.plant.fleet import Fleet
from hydrosim.plant.rivers import modeled_rivers, resampled_rivers
from hydrosim.plant.settings import PlantSettings, RiverModel


def plain_dispatch(day, flows, schedule, design):
    area, online, retired, certified_from, certified_until = schedule
    full_day, mean_flow, reserved, minimum_load, loss, band = design
    river = flows[area] * mean_flow * ((online <= day) & (day < retired))
    environmental = np.minimum(river, reserved)
    load = np.where(river - environmental < minimum_load, 0, np.minimum(river - environmental, 1))
    output = full_day * load * (1 - loss * (1 - load) ** 2)
    certified = (band * output)[(certified_from <= day) & (day < certified_until)].sum()
    return output, [load, river - environmental - load, environmental], certified


def test_the_kernel_equals_its_plain_version():
    chance = np.random.default_rng(1)
    schedule = np.vstack([chance.integers(0, 3, 200), chance.integers(0, 10, (4, 200))])
    design = chance.uniform(0, 1, (6, 200)) * [[100], [2], [0.2], [0.2], [0.3], [2]]
    built = chance.random(200) < 0.8
    schedule[kernel.ONLINE, ~built] = NEVER
    flows, output, water = np.array([0.1, 0.8, 3.0]), 1.0 * built, np.zeros((3, 200))
    plants = np.flatnonzero(built)
    totals = kernel.dispatch(5, plants, flows, schedule, design, output, water)
    expected = plain_dispatch(5, flows, schedule, design)
    np.testing.assert_allclose(output, expected[0])
    np.testing.assert_allclose(water, expected[1], atol=1e-15)
    assert totals == pytest.approx((expected[0].sum(), expected[2]))


@pytest.mark.parametrize(
    ("river", "share"),
    [(0.05, 0), (0.19, 0), (0.6, 0.5 * (1 - 0.2 * 0.25)), (1.1, 1), (9, 1)],
    ids=["all reserved", "below the minimum", "part load", "full load", "flood"],
)
def test_a_turbine_by_hand(river, share):
    _, load = kernel.split_flow(river, 0.1, 0.1)
    assert kernel.output_share(load, 0.2) == pytest.approx(share)


def test_earnings_equal_matrix_products():
    chance = np.random.default_rng(2)
    output, prices = chance.random((6, 31)), chance.random(30)
    first, stop = np.array([[-5, 10, 0, -9], [12, 99, 0, -2]])
    expected = [output[4, :12] @ prices[:12], output[1, 10:30] @ prices[10:], 0, 0]
    earned = kernel.earnings(output, np.array([4, 1, 2, 0]), prices, first, stop)
    np.testing.assert_allclose(earned, expected)


def mean_output(rivers, calendar, areas, hours):
    capacity = np.full(len(hours), 2.0)
    fleet = Fleet(PlantSettings(), rivers, calendar, areas, capacity, capacity * hours)
    sites, total = np.arange(len(hours)), 0
    for site in sites:
        fleet.commission(site, calendar.first_day, 10**6)
    for year in calendar.years:
        fleet.open_year(year)
        days = range(new_year(year), new_year(year + 1))
        fleet.dispatch(days, issuing=False)
        span = np.full(len(sites), days.start), np.full(len(sites), days.stop)
        total += fleet.earnings(sites, *span, np.ones(len(days)))
    return total / len(calendar.years) / capacity


def test_long_run_output_is_the_licensed_production():
    calendar = Calendar(1900, 2699)
    rivers = modeled_rivers(RiverModel(), calendar, Streams(0, 0))
    hours = np.tile([600.0, 2000, 3600, 6000, 8600], 5)
    areas = [area for area in rivers.areas for _ in range(5)]
    np.testing.assert_allclose(mean_output(rivers, calendar, areas, hours), hours, rtol=0.03)


def test_so_it_is_on_measured_rivers():
    days = pd.date_range("1990-01-01", "1999-12-31")
    flows = pd.DataFrame({"A": np.random.default_rng(3).lognormal(0, 1, len(days))}, index=days)
    calendar, hours = Calendar(2000, 2019), np.array([1500.0, 3600, 7000])
    rivers = resampled_rivers(flows, calendar, Streams(0, 0))
    np.testing.assert_allclose(mean_output(rivers, calendar, ["A"] * 3, hours), hours, rtol=0.005)
