import numpy as np
import pandas as pd
import pytest

from hydrosim.days import Calendar
from hydrosim.plant.rivers import modeled_rivers, resampled_rivers, whole_years
from hydrosim.plant.settings import RiverModel
from hydrosim.streams import Streams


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
