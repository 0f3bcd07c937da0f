"""A long-term price that replays history and then turns into a geometric Brownian motion."""

from collections.abc import Mapping

import numpy as np

from hydrosim.numerics.days import YEAR, Calendar
from hydrosim.valuation.numbers import Floats


def replay_then_drift(
    history: Mapping[int, float],
    drift: Floats,
    volatility: float,
    shocks: Floats,
    calendar: Calendar,
) -> Floats:
    """The price by day: straight lines between the days in `history`, then Nygård's Eq. 3.1.

    `drift` and the standard normal `shocks` are by day. The expected price grows at the drift.
    """
    replayed = np.interp(calendar.days, list(history), list(history.values()))
    steps = (drift - volatility**2 / 2) / YEAR + volatility / YEAR**0.5 * shocks
    steps[calendar.days <= max(*history, calendar.first_day)] = 0.0
    path: Floats = replayed * np.exp(steps.cumsum())
    return path
