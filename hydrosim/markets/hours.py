"""The power price within the day: a fixed shape for each season and kind of day."""

import numpy as np

from hydrosim.markets.settings import HourlyProfile
from hydrosim.numerics.days import Ints
from hydrosim.valuation.numbers import Floats


def kind_of_day(days: Ints) -> Ints:
    """Each day's place in `HourlyProfile.days`.

    >>> kind_of_day(np.array([0, 2, 181, 184])).tolist()  # 1 and 3 January, 1 and 4 July 1970
    [0, 1, 2, 3]
    """
    month = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    weekend = ~np.is_busday(days.astype("datetime64[D]"))
    return np.asarray(2 * ((month >= 4) & (month <= 9)) + weekend, dtype=np.int64)


def ranked_hours(profile: HourlyProfile) -> Floats:
    """For each kind of day, the hours' prices over the day's mean, from the highest down."""
    shape = np.array(profile.days())
    shape = np.maximum(1 + profile.swing * (shape / shape.mean(axis=1, keepdims=True) - 1), 0)
    return np.asarray(-np.sort(-shape / shape.mean(axis=1, keepdims=True)))
