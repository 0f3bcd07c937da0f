import numpy as np
import pandas as pd
import pytest

from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.rivers import read_rivers
from hydrosim.numerics.days import Calendar
from hydrosim.numerics.streams import Streams
from hydrosim.plant.rivers import modeled_rivers, resampled_rivers, whole_years, with_climate_trend
from hydrosim.plant.settings import RiverModel


def test_modeled_rivers_have_their_mean_season_and_correlation():
    season = {"monthly_flow": [2] * 6 + [6] * 6, "monthly_spread": [0.5] * 12}
    model = RiverModel.model_validate({"areas": {"A": season, "B": season}, "correlation": 0.6})
    calendar = Calendar(1900, 3099)
    rivers = modeled_rivers(model, calendar, Streams(0, 0))
    flow = rivers.flow[:, -2:]
    assert flow.mean(axis=0) == pytest.approx([1, 1], abs=0.02)
    assert flow[calendar.day_of_year == 90].mean() == pytest.approx(0.5, abs=0.04)
    weather = np.log(flow / rivers.normal_flow[:, -2:])
    assert weather.std() == pytest.approx(0.5, abs=0.01)
    assert np.corrcoef(weather.T)[0, 1] == pytest.approx(0.6, abs=0.03)


def record():
    days = pd.date_range("1989-09-01", "1993-12-31")
    flows = pd.DataFrame({"A": days.year - 1989.0, "B": 10.0 * (days.year - 1989)}, index=days)
    flows.loc["1992-06-01", "B"] = np.nan
    return flows


def test_only_whole_years_are_used():
    assert whole_years(record())[:, 0, 0].tolist() == [1, 2, 4]


def test_years_are_dealt_jointly_and_none_repeats_before_all_are_used():
    calendar = Calendar(2020, 2025)
    flow = resampled_rivers(record(), calendar, Streams(0, 0)).flow
    np.testing.assert_allclose(flow[:, 0], flow[:, 1])
    dealt = (flow[calendar.day_of_year == 0, 0] * 7 / 3).round().tolist()
    assert sorted(dealt[:3]) == sorted(dealt[3:]) == [1, 2, 4]


def test_a_climate_trend_scales_the_same_weather():
    calendar = Calendar(2000, 2050)
    steady = modeled_rivers(RiverModel(), calendar, Streams(0, 0))
    changed = with_climate_trend(steady, RiverModel(trend=0.002, winter_trend=0.01), calendar)
    ratio = (changed.flow / steady.flow)[calendar.rows(2050), 0]
    assert ratio[[14, 197]] == pytest.approx(np.exp([0.012 * 50.04, 0.002 * 50.54]), rel=0.001)
    np.testing.assert_allclose(changed.flow / changed.normal_flow, steady.flow / steady.normal_flow)


def test_steadier_years_leave_the_days_their_spread():
    season = {"monthly_flow": [1] * 12, "monthly_spread": [0.8] * 12, "year_spread": 0.15}
    calendar = Calendar(1900, 2899)
    model = RiverModel.model_validate({"areas": {"A": season}})
    flow = modeled_rivers(model, calendar, Streams(0, 0)).flow[:, -1]
    years = pd.Series(flow).groupby(np.repeat(calendar.years, calendar.year_lengths)).mean()
    assert (years.mean(), years.std()) == pytest.approx((1, 0.15), abs=0.015)
    assert np.log(flow).std() == pytest.approx(0.8, abs=0.01)


def traits(flows):
    """What a plant feels of rivers: by area, but for the correlations."""
    months, years = flows.groupby(flows.index.month).mean(), flows.groupby(flows.index.year).mean()
    anomaly = (
        np.log(flows.clip(lower=0.01)).groupby(flows.index.month).transform(lambda x: x - x.mean())
    )
    pairs = np.triu_indices(flows.shape[1], k=1)
    return {
        "flood": months.loc[5:6].mean().to_numpy(),
        "usable": flows.clip(upper=2).mean().to_numpy(),
        "a week's persistence": anomaly.apply(pd.Series.autocorr, lag=7).mean(),
        "a month's persistence": anomaly.apply(pd.Series.autocorr, lag=30).mean(),
        "spread of years": years.std().mean(),
        "correlation of days": anomaly.corr().to_numpy()[pairs].mean(),
        "correlation of years": years.corr().to_numpy()[pairs].mean(),
    }


@pytest.fixture(scope="module")
def modeled_and_real(real_data):
    real = read_rivers(real_data / "rivers/stations.csv", FileFormat(), "").flows.loc["1986":"2014"]
    calendar = Calendar(1900, 2199)
    rivers = modeled_rivers(RiverModel(), calendar, Streams(0, 0))
    days = pd.DatetimeIndex(calendar.days.astype("datetime64[D]"))
    return traits(pd.DataFrame(rivers.flow, days)), traits(real)


def test_the_modeled_rivers_are_like_the_real_ones(modeled_and_real):
    ours, theirs = map(dict, modeled_and_real)
    del ours["correlation of years"], theirs["correlation of years"]
    for trait, allowed in {"flood": 0.15, "usable": 0.05, "spread of years": 0.25}.items():
        assert ours.pop(trait) == pytest.approx(theirs.pop(trait), rel=allowed), trait
    assert ours == pytest.approx(theirs, abs=0.1)


@pytest.mark.xfail(strict=True, reason="a known miss: 0.35 against the record's 0.24")
def test_so_is_the_correlation_of_their_years(modeled_and_real):
    ours, theirs = (each["correlation of years"] for each in modeled_and_real)
    assert ours == pytest.approx(theirs, abs=0.1)
