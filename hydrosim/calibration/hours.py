"""The price through the day, by kind of day and half of the year (Andersson et al., Figure 2)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import Column, Table

_KINDS = ("winter_weekday", "winter_weekend", "summer_weekday", "summer_weekend")


@dataclass(frozen=True)
class Profile:
    """The parts of a calibration that hourly prices add."""

    keys: dict[str, dict[str, Any]] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)


def hourly_profile(observed: "pd.Series[float]") -> Profile:
    """Each hour's mean price over that of the whole day, on the days that have all 24 hours.

    A ratio of means, so that a day with a mean near zero does not swamp the rest.
    """
    times = pd.DatetimeIndex(observed.index)
    days = observed.groupby([times.normalize(), times.hour]).mean().unstack()
    days = days.reindex(columns=range(24)).dropna()
    dates = pd.DatetimeIndex(days.index)
    kind = 2 * dates.month.isin(range(4, 10)) + (dates.day_of_week >= 5)
    shapes, columns = {}, [Column("hour", "Hour", range(24))]
    for number, name in enumerate(_KINDS):
        prices = days[kind == number].to_numpy()
        if len(prices) > 1 and prices.mean() > 0:
            shape = prices.mean(axis=0) / prices.mean()
            misses = prices - shape * prices.mean(axis=1, keepdims=True)
            error = misses.std(axis=0, ddof=1) / prices.mean() / len(prices) ** 0.5
            shapes[name] = np.maximum(shape, 0.0)
            columns += [
                Column(name, name.replace("_", "\n").capitalize(), shape),
                Column(f"{name}_error", "Std.\nerror", error),
            ]
    if not shapes:
        return Profile()
    lines = [
        Series(name.replace("_", " "), list(range(24)), shape) for name, shape in shapes.items()
    ]
    return Profile(
        {"power.hourly": {name: shape.round(2) for name, shape in shapes.items()}},
        [Table(columns, "Each hour's price over its day's mean", "hourly_profile")],
        [Chart("The price through the day", "Hour", "Share of the day's mean", lines)],
    )
