"""Drift from a forward curve and volatility from quotes: Bøckman et al., Sections 5.4 and 5.5."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosim.answers.charts import Chart, Series
from hydrosim.calibration.options import Options
from hydrosim.calibration.result import Calibration, Parameter, Reading, calibration
from hydrosim.errors import InputError
from hydrosim.inputs.forwards import read_forwards
from hydrosim.numerics.days import YEAR
from hydrosim.valuation.estimation import trend_from_forwards, volatility_from_quotes


def calibrate(paths: list[Path], column: str | None, options: Options) -> Calibration:
    """The drift is the slope of the latest curve; without a curve, the trend of the quotes."""
    settings = options.forwards
    files = [
        read_forwards(path, settings.format, "forwards.format", column=column) for path in paths
    ]
    read = pd.concat([file.quotes for file in files], ignore_index=True)
    notes = [note for file in files for note in file.notes]
    quotes = read.drop_duplicates(["date", "delivery"], keep="last").sort_values(
        ["delivery", "date"]
    )
    if len(quotes) < len(read):
        notes.append(f"Later files replace {len(read) - len(quotes):,} quotes of earlier ones.")
    if settings.variable_cost >= quotes["price"].min():
        raise InputError("--set: forwards.variable_cost must be below every price. Lower it.")
    quotes = quotes.assign(price=quotes["price"] - settings.variable_cost)

    curve = _latest_curve(quotes)
    moves = _from_quotes(quotes.dropna(subset="date"))
    estimates = {each.key: each for each in (*moves, *_from_curve(curve))}
    if not estimates:
        raise InputError(
            f"{paths[0]}: too few prices. Give two delivery years, or three dates of one contract."
        )
    if curve.empty:
        notes.append("With no curve, the drift is the quotes' own trend, which is very uncertain.")
    if not moves:
        notes.append("The volatility needs a contract's quotes on three dates or more.")

    def charts() -> list[Chart]:
        drawn = []
        if len(curve):
            ahead = curve["delivery"] - _base_year(curve)
            line = estimates["level"].value * np.exp(estimates["drift"].value * ahead)
            points = Series("Quoted", curve["delivery"], curve["price"], "points")
            fit = Series("Fit", curve["delivery"], line)
            drawn.append(Chart("Forward curve", "Delivery year", "Price", [points, fit]))
        if moves:
            contracts = quotes.groupby("delivery")
            lines = [Series(str(y or "Quote"), q["date"], q["price"]) for y, q in contracts]
            drawn.append(Chart("Quotes", "Date", "Price", lines))
        return drawn

    return calibration(
        "Forward prices",
        Reading(len(read), float(read["price"].mean()), pd.Index(read["date"]), notes),
        list(estimates.values()),
        {"power": {key: each.value for key, each in estimates.items()}},
        charts,
    )


def _latest_curve(quotes: pd.DataFrame) -> pd.DataFrame:
    dated = quotes[quotes["delivery"] > 0].groupby("date", dropna=False)
    curves = [curve for _, curve in dated if len(curve) > 1]
    return curves[-1] if curves else quotes[:0]


def _base_year(curve: pd.DataFrame) -> int:
    """The year in which the curve was quoted, or else its first."""
    date = curve["date"].iloc[0]
    return int(curve["delivery"].min() if pd.isna(date) else date.year)


def _from_curve(curve: pd.DataFrame) -> list[Parameter]:
    if curve.empty:
        return []
    ahead, prices = curve["delivery"].to_numpy() - _base_year(curve), curve["price"].to_numpy()
    trend = trend_from_forwards(ahead, prices)
    misses = np.log(prices / trend.level) - trend.drift * ahead
    spread = float(np.std(misses, ddof=2)) if len(curve) > 2 else math.nan
    drift_error = spread / (ahead.std() * len(curve) ** 0.5)
    level_error = trend.level * drift_error * np.sqrt(np.mean(ahead**2))
    return [
        Parameter("level", f"Long-term price in {_base_year(curve)}", trend.level, level_error),
        Parameter("drift", "Slope of the curve", trend.drift, drift_error),
    ]


def _from_quotes(quotes: pd.DataFrame) -> list[Parameter]:
    """Each contract's moves are joined end to end, so the step to the next contract is no move."""
    if quotes.empty:
        return []
    steps = (
        quotes.assign(price=np.log(quotes["price"])).groupby("delivery")[["date", "price"]].diff()
    )
    steps = steps.dropna()
    if len(steps) < 2:
        return []
    years = np.cumsum([0, *(steps["date"].dt.days / YEAR)])
    logs = np.cumsum([0, *steps["price"]])
    volatility = volatility_from_quotes(years, np.exp(logs))
    # Contracts that are quoted on the same days move together, and are not separate evidence.
    days = quotes["date"].nunique() - 1
    span = min(years[-1], (quotes["date"].max() - quotes["date"].min()).days / YEAR)
    trend = logs[-1] / years[-1] + volatility**2 / 2
    return [
        Parameter("volatility", "Volatility", volatility, volatility / (2 * days) ** 0.5),
        Parameter("drift", "Trend of the quotes", trend, volatility / span**0.5),
    ]
