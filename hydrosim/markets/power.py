"""The power market: a daily spot price, and the forward curve that is its expectation."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrosim.markets.paths import replay_then_drift
from hydrosim.markets.settings import PowerModel
from hydrosim.numerics.days import YEAR, Calendar, Ints, new_year
from hydrosim.numerics.streams import Streams, mean_reverting
from hydrosim.valuation.numbers import Floats, Numbers

# The quoted forward is the three-year contract, the longest liquid one (Nygård, Section 4.2).
_QUOTED_YEARS_AHEAD = 3


def season(model: PowerModel, days: Ints | Floats | int) -> Floats:
    """The seasonal factor on each day. Its mean over a year is 1."""
    angle = 2 * np.pi * (np.asarray(days) - new_year(2000) - (model.peak_day - 1)) / 365.2425
    factor: Floats = 1 + model.season * np.cos(angle)
    return factor


@dataclass(frozen=True)
class ForwardCurve:
    """The expected spot price of later days, from what is published on one day (or on each)."""

    model: PowerModel
    today: Ints | int
    level: Numbers
    """The curve's long end, discounted to today at the drift: the P of the valuation."""
    drift: Numbers
    spot: Numbers

    def price(self, days_ahead: float) -> Floats:
        """The price for delivery on one day. Today's deviation fades at the noise's rate."""
        left = 0.5 ** (days_ahead / self.model.noise_half_life_days)
        deviation = np.exp(self._noise * left - self.model.noise**2 / 2 * left**2)
        growth = np.exp(self.drift * days_ahead / YEAR)
        price: Floats = self.level * growth * deviation
        return price * season(self.model, np.add(self.today, days_ahead))

    @cached_property
    def _noise(self) -> Floats:
        """Today's, as the spot price shows it."""
        ratio = np.maximum(self.spot / (self.level * season(self.model, self.today)), 0.01)
        return np.asarray(np.log(ratio) + self.model.noise**2 / 2)

    def year_contract(self, years_ahead: float) -> Floats:
        """The forward price for a whole year of delivery."""
        quarters = (years_ahead + (np.arange(4) + 0.5) / 4) * YEAR
        mean: Floats = np.mean([self.price(days) for days in quarters], axis=0)
        return mean

    def coming_months(self) -> Floats:
        """The mean forward price for the next 180 days (Andersson et al., Eq. 6 and Table 7)."""
        mean: Floats = np.mean([self.price(days) for days in range(5, 180, 10)], axis=0)
        return mean


class PowerMarket:
    """Prices by day: spot = level × season × exp(noise) × (1 - wet_effect × wetness).

    The shocks are drawn beforehand, and new supply scales the prices as the run goes. Agents get
    a day's `long_end`, never these arrays.
    """

    def __init__(
        self,
        model: PowerModel,
        calendar: Calendar,
        streams: Streams,
        wetness: Floats,
        replayed_spot: Mapping[int, float],
    ) -> None:
        self._model, self._calendar = model, calendar
        self._drift = calendar.by_day(model.drift)
        history = {new_year(year): level for year, level in model.level.items()}
        self.history_ends = max(history)
        replayed_days = max(self.history_ends - calendar.first_day, 0)
        self.shocks = streams.walk("power level", len(calendar), replayed_days)
        self._level = replay_then_drift(
            history, self._drift, model.volatility, self.shocks, calendar
        )
        shocks = streams("power noise").standard_normal(len(calendar))
        noise = model.noise * mean_reverting(shocks, model.noise_half_life_days)
        self._spot = self._level * season(model, calendar.days) * np.exp(noise - model.noise**2 / 2)
        self._spot *= np.maximum(1 - model.wet_effect * wetness, 0.05)
        self._replayed = np.zeros(len(calendar), dtype=bool)
        self.is_real = np.zeros(len(calendar), dtype=bool)
        """Whether a day's spot price comes from a file."""
        self._replay(replayed_spot)
        self.level, self.spot = self._level.copy(), self._spot.copy()

    def _replay(self, spot_by_day: Mapping[int, float]) -> None:
        for year, mean in self._model.mean_spot.items():
            if year in self._calendar.years:
                rows = self._calendar.rows(year)
                self._spot[rows] *= mean / self._spot[rows].mean()
                self._replayed[rows] = True
        for day, price in spot_by_day.items():
            if 0 <= (row := day - self._calendar.first_day) < len(self._calendar):
                self._spot[row], self._replayed[row], self.is_real[row] = price, True, True

    def absorb(self, day: int, new_supply_twh: float) -> None:
        """Lower the coming month's prices for all supply added since the replayed history ended."""
        row = day - self._calendar.first_day
        month = slice(row, row + 31)
        factor = np.exp(-self._model.supply_effect * new_supply_twh)
        self.level[month] = self._level[month] * factor
        self.spot[month] = self._spot[month] * np.where(self._replayed[month], 1.0, factor)

    def long_end(self, day: int) -> tuple[float, float]:
        """The level and the drift of the forward curve that is published on a day."""
        row = day - self._calendar.first_day
        return self.level.item(row), self._drift.item(row)

    def curves(self) -> ForwardCurve:
        """The forward curve that is published on each day."""
        return ForwardCurve(self._model, self._calendar.days, self.level, self._drift, self.spot)

    def coming_months(self) -> Floats:
        """By day, the coming months' mean forward price over that day's level."""
        return self.curves().coming_months() / self.level

    def quoted_forward(self) -> Floats:
        """The three-year contract's price on each day."""
        return self.curves().year_contract(_QUOTED_YEARS_AHEAD)
