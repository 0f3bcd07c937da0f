import numpy as np
import pytest

from hydrosim.markets.power import PowerMarket
from hydrosim.markets.settings import PowerModel
from hydrosim.numerics.days import Calendar, new_year
from hydrosim.numerics.streams import Streams, mean_reverting
from tests.scenes import play

CALENDAR = Calendar(2020, 2024)


def market(seed=0, wetness=0.0, spot=None, **settings):
    wetness = np.full(len(CALENDAR), wetness)
    return PowerMarket(PowerModel(**settings), CALENDAR, Streams(seed, 0), wetness, spot or {})


def test_mean_reversion_has_unit_variance_and_its_half_life():
    series = mean_reverting(np.random.default_rng(0).standard_normal(400_000), 10)
    assert series.std() == pytest.approx(1, abs=0.01)
    assert np.corrcoef(series[:-10], series[10:])[0, 1] == pytest.approx(0.5, abs=0.01)


def test_the_forward_curve_is_the_expected_spot_price():
    markets = [market(seed, noise=0.4, drift=0.05) for seed in range(600)]
    for ahead in (7, 45, 200, 1000):
        ratio = [m.spot[100 + ahead] / m.curves().price(ahead)[100] for m in markets]
        error = np.std(ratio) / np.sqrt(len(ratio))
        assert np.mean(ratio) == pytest.approx(1, abs=3 * error)
        if ahead == 7:  # the curve has used today's deviation: what is left is new noise
            assert np.std(np.log(ratio)) == pytest.approx(0.4 * (1 - 0.5 ** (14 / 18)) ** 0.5, 0.1)


def test_the_quoted_forward_is_the_level_grown_to_the_middle_of_delivery():
    still = market(level=30, drift=0.04, volatility=0)
    assert still.quoted_forward()[0] == pytest.approx(30 * np.exp(0.04 * 3.5), rel=0.003)


def test_history_is_replayed_and_then_chance_takes_over():
    one, other = (market(seed, level={2020: 20, 2022: 40}) for seed in (1, 2))
    row = new_year(2022) - CALENDAR.first_day
    assert one.level[[0, 366, row]] == pytest.approx([20, 30, 40], abs=0.02)
    assert (one.level[: row + 1] == other.level[: row + 1]).all()
    assert np.diff(np.log(one.level[row:])).std() * 365.25**0.5 == pytest.approx(0.155, rel=0.08)
    assert one.level[-1] != other.level[-1]


def test_replayed_means_and_days_are_kept_whatever_is_built():
    power = market(mean_spot={2021: 55.0}, spot={new_year(2023): -4.0}, supply_effect=0.01)
    before = power.spot.copy()
    for year in (2021, 2022, 2023):
        power.absorb(new_year(year), new_supply_twh=10)
    assert power.spot[CALENDAR.rows(2021)].mean() == pytest.approx(55)
    assert power.spot[CALENDAR.rows(2023)][0] == -4
    assert (power.spot / before)[CALENDAR.rows(2022)][0] == pytest.approx(np.exp(-0.1))


def test_prices_are_higher_in_winter_and_lower_when_it_is_wet():
    quiet = {"level": 40, "drift": 0, "volatility": 0, "noise": 0, "season": 0.1, "peak_day": 15}
    assert market(**quiet).spot[[14, 197]] == pytest.approx([44, 36], abs=0.01)
    assert market(wetness=0.5, wet_effect=0.4, **quiet).spot[14] == pytest.approx(44 * 0.8)


def test_in_a_run_wet_years_are_cheap_years():
    run = play({"end_year": 2059, "power.noise": 0, "licenses.professional_cost": 50})
    years = run.years[run.years.year > 2034]
    assert years.production_mwh.corr(years.spot_price / years.long_term_price) < -0.5
