"""Wind and sun by day, from a seasonal model or from a series of capacity factors."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hydrosim.numerics.days import Calendar, days_of
from hydrosim.numerics.streams import Streams, mean_reverting
from hydrosim.plant.rivers import (
    Rivers,
    climate_sample,
    lognormal_flow,
    resampled_rivers,
    through_the_year,
)
from hydrosim.plant.technologies import Weather


def modeled_weather(name: str, model: Weather, calendar: Calendar, streams: Streams) -> Rivers:
    """One technology's resource, as a river with that name."""
    mean = through_the_year(model.monthly_output)[:, None]
    mean, spread = mean / mean.mean(), through_the_year(model.monthly_spread)[:, None]
    shocks = streams(f"weather {name}").standard_normal((len(calendar), 1))
    z, days = mean_reverting(shocks, model.half_life_days), calendar.day_of_year
    drawn = lognormal_flow(mean, spread, days, z)
    return Rivers((name,), drawn, mean[days], climate_sample(mean, spread))


def replayed_weather(
    name: str, factors: "pd.Series[float]", calendar: Calendar, streams: Streams
) -> Rivers:
    """The series on the days that it covers, and its whole years dealt out over the others."""
    dealt = resampled_rivers(factors.to_frame(name), calendar, streams, f"weather years {name}")
    known = factors.dropna()
    years = known.groupby(lambda date: date.year).filter(lambda days: len(days) >= 365)
    rows, flow = days_of(known.index) - calendar.first_day, dealt.flow.copy()
    inside = (rows >= 0) & (rows < len(calendar))
    flow[rows[inside], 0] = known.to_numpy()[inside] / np.mean(years)
    return replace(dealt, flow=flow)
