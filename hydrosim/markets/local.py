"""The price that each plant sells at: its area's, lowered when wind and sun give most."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hydrosim.markets.power import PowerMarket
from hydrosim.markets.settings import AreaPrice
from hydrosim.numerics.days import YEAR, Calendar, new_year
from hydrosim.numerics.streams import Streams, fading_mean, mean_reverting
from hydrosim.valuation.numbers import Floats

SOLAR_HOURS = np.pi**2 / 4 - 1
"""The variance of solar output within a day, over its squared mean, for half a sine wave of twelve
hours. Solar crowds into the same hours, and so sells below the day's mean price."""

# A deviation that fades counts by its share of a plant's present value, at about this net rate.
_NET_RATE = 0.06
_LOWEST_FACTOR = 0.05


class Area:
    """One area's factor on the system price: by day as it is, and as investors expect it."""

    def __init__(
        self,
        name: str,
        model: AreaPrice,
        calendar: Calendar,
        streams: Streams,
        replayed: Mapping[int, float],
        system: Floats,
    ) -> None:
        usual, half_life = calendar.by_day(model.factor), model.half_life_years * YEAR
        shocks = streams(f"area price {name}").standard_normal(len(calendar))
        shocks[calendar.days <= max(new_year(max(model.factor)), calendar.first_day)] = 0.0
        deviation = np.exp(model.spread * mean_reverting(shocks, half_life))
        deviation /= np.exp(model.spread**2 / 2 * _variance_so_far(shocks, half_life))
        self.factor = usual * deviation
        self.replayed = pd.Series(replayed, dtype=float).reindex(calendar.days).to_numpy()
        if (known := np.isfinite(self.replayed)).any():
            # Of real prices, investors see how the last year or so compared with the system's.
            own = np.where(known, self.replayed, self.factor * system)
            deviation = fading_mean(own, YEAR / 2) / fading_mean(usual * system, YEAR / 2)
        fading = np.log(2) / model.half_life_years
        self.expected = usual * (1 + (deviation - 1) * _NET_RATE / (_NET_RATE + fading))


def _variance_so_far(shocks: Floats, half_life_days: float) -> Floats:
    return np.asarray(1 - 0.25 ** ((shocks != 0).cumsum() / half_life_days))


class LocalPrices:
    """By technology, in the order of `TECHNOLOGIES`: `weather` is each day's output over its mean,
    `effects` are the price effects, and `overlap` is the covariance of output.
    """

    def __init__(
        self,
        power: PowerMarket,
        areas: list[Area | None],
        weather: Floats,
        effects: Floats,
        overlap: Floats,
    ) -> None:
        self._power, self._areas, self._weather, self._effects = power, areas, weather, effects
        self._overlap, self._captured = overlap, np.ones(len(effects))
        self.is_crowded, self.is_uniform = bool(effects.any()), not (effects.any() or any(areas))
        self._crowding = np.zeros_like(weather)
        """By day and technology, its price effect times the TWh a year that run."""
        self._expected = np.column_stack(
            [area.expected if area else np.ones(len(weather)) for area in areas]
        )

    def crowd(self, row: int, running_twh: Floats, ordered_twh: Floats) -> None:
        """Set the TWh a year of each technology that run in the coming month, and that are being
        built. Investors count both, and no later growth."""
        self._crowding[row : row + 31] = self._effects * running_twh
        loss = self._overlap @ (self._effects * (running_twh + ordered_twh))
        self._captured = np.maximum(1 - loss, _LOWEST_FACTOR)

    def system(self, rows: slice) -> Floats:
        """The system price on some days. Real prices have the weather in them already."""
        if not self.is_crowded:
            return self._power.spot[rows]
        surplus = (self._crowding[rows] * (self._weather[rows] - 1)).sum(axis=1)
        factor = np.where(self._power.is_real[rows], 1.0, np.maximum(1 - surplus, _LOWEST_FACTOR))
        return np.asarray(self._power.spot[rows] * factor)

    def spot(self, rows: slice, area: int, is_solar: bool) -> Floats:
        """What a MWh sells for in an area on some days, in the hours of solar or in all."""
        prices = self.system(rows)
        if own := self._areas[area]:
            real = own.replayed[rows]
            prices = np.where(np.isfinite(real), real, prices * own.factor[rows])
        if is_solar:
            crowded = SOLAR_HOURS * self._crowding[rows, -1] * self._weather[rows, -1]
            prices = prices * np.maximum(1 - crowded, _LOWEST_FACTOR)
        return prices

    def expected(self, row: int) -> Floats | None:
        """By area and technology, the factor on its price that investors expect on a day."""
        return None if self.is_uniform else self._expected[row][:, None] * self._captured
