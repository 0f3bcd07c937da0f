"""Forecasts against what happened, and against two rules that need no model."""

import numpy as np
import pandas as pd

from hydrosim.fitting.problem import RECENT_YEARS
from hydrosim.fitting.waves import Forecast
from hydrosim.valuation.numbers import Floats

INTERVAL = {"low": 0.1, "median": 0.5, "high": 0.9}


def band(draws: pd.DataFrame) -> pd.DataFrame:
    """A row for each column of the draws: its median and 80% interval."""
    return pd.DataFrame({name: draws.quantile(share) for name, share in INTERVAL.items()})


def crps(draws: Floats, outcome: float) -> float:
    """The continuous ranked probability score, E|X − y| − E|X − X'| / 2. Lower is better.

    >>> crps(np.array([1.0, 3.0]), 2.0)
    0.5
    """
    ranks = (np.arange(len(draws)) + 0.5) / len(draws)
    return float(np.mean(abs(draws - outcome) - (2 * ranks - 1) * np.sort(draws)))


def rate_of_use(built: "pd.Series[float]", licensed: "pd.Series[float]") -> "pd.Series[float]":
    """Build on at the recent rate, for the years that `licensed` has and `built` lacks.

    The stock is all that is `licensed` by a year's end, less all that is built. The rate is what
    the last three years built, over the stock that each began with.
    """
    stock = (licensed - built.cumsum()).dropna().clip(lower=0)
    opening = stock.shift().dropna().tail(RECENT_YEARS)
    rate = min(built[opening.index].sum() / max(opening.sum(), 1e-9), 1)
    left, forecast = stock.iloc[-1], {}
    for year, granted in licensed.diff().drop(built.index).items():
        forecast[year] = rate * left
        left += granted - forecast[year]
    return pd.Series(forecast)


def forecast_years(forecast: Forecast) -> pd.DataFrame:
    """A row for each year that is scored: the history, the forecast, and the baselines'."""
    case, series, draws = forecast.case, forecast.case.scored, forecast.draws[forecast.case.scored]
    history = case.history[series]
    past, by_rate = history.loc[: forecast.until], pd.Series(dtype=float)
    if series.startswith("built"):
        # Where the history is blank, the model's mean stands in for what was built.
        built = past.combine_first(forecast.usual[series].loc[: forecast.until])
        by_rate = rate_of_use(built, forecast.usual[series.replace("built", "licensed")])
    rows = band(pd.DataFrame(draws))
    rows.insert(0, "history", history)
    rows = rows.assign(
        crps=[crps(draws[year].to_numpy(), history[year]) for year in rows.index],
        three_year_mean=past.tail(RECENT_YEARS).mean(),
        rate_of_use=by_rate,
    )
    label = case.name, series, forecast.until
    return pd.concat({label: rows}, names=["scenario", "series", "until"]).reset_index()


def scores(years: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The means over some groups of `forecast_years`. An error is a mean absolute error."""
    each = pd.DataFrame(
        {
            "error": abs(years["median"] - years.history),
            "crps": years.crps,
            "inside": years.history.between(years.low, years.high),
            "three_year_mean_error": abs(years.three_year_mean - years.history),
            "rate_of_use_error": abs(years.rate_of_use - years.history),
        }
    )
    groups = each.groupby([years[name] for name in by], sort=False)
    return pd.concat([groups.size().rename("years"), groups.mean()], axis=1).reset_index()
