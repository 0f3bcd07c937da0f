"""Andersson et al.'s power price, which reverts to a long-term mean (their Section 2.1)."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from hydrosim.keys.base import NonNegative, Positive, Settings, Share
from hydrosim.markets.settings import HourlyProfile
from hydrosim.numerics.days import Ints
from hydrosim.numerics.streams import mean_reverting
from hydrosim.valuation.numbers import Floats


class RevertingPrices(Settings):
    """The defaults are the paper's Tables 6 to 8, which are in NOK, at 8 NOK to the euro."""

    long_term: Positive = 51
    """Q̄, per MWh."""
    yearly_reversion: Annotated[Share, Field(lt=1)] = 0.73
    """λ: the share of the level's distance from Q̄ that is gone in a year."""
    yearly_spread: NonNegative = 11.25
    """φ: the standard deviation of a year's change in the level."""
    season: NonNegative = 5.5125
    """The winter peak above the level (Eq. 3)."""
    peak_day: Annotated[float, Field(ge=1, le=366)] = 340.5
    """The day of the year on which the season peaks: 730 less τ."""
    daily_reversion: Annotated[Share, Field(gt=0, lt=1)] = 0.014
    """κ: the share of the noise that is gone in a day."""
    daily_spread: NonNegative = 2.3375
    """σ: the standard deviation of a day's change in the noise."""
    forward_days: Annotated[int, Field(ge=1, le=3650)] = 180
    """q: the water value looks at the mean forward price of so many days."""
    hourly: HourlyProfile = Field(default_factory=HourlyProfile)

    def expected_level(self, level: Floats) -> Floats:
        """Next year's (Eq. 7)."""
        return level + self.yearly_reversion * (self.long_term - level)

    def noise(self, shocks: Floats) -> Floats:
        """h of Eq. 4 by path and day, from standard normal shocks. It is 0 on the first day."""
        kept = 1 - self.daily_reversion
        steps = np.vstack([np.zeros(len(shocks)), shocks.T[1:]])
        unit = mean_reverting(steps, math.log(0.5) / math.log(kept))
        return np.ascontiguousarray(self.daily_spread / math.sqrt(1 - kept**2) * unit.T)

    def daily(self, level: float, day_of_year: Ints, noise: Floats) -> tuple[Floats, Floats]:
        """The spot price (Eq. 1) and the mean forward price (Eq. 5 and 6) in a year from `level`.

        Eq. 2 as printed drives the level away from Q̄; here it reverts, at η = -ln(1 - λ)/365.
        """
        count, ahead = noise.shape[1], self.forward_days
        days = np.arange(count + ahead)
        left = (1 - self.yearly_reversion) ** (days / 365)
        angle = 2 * np.pi * (day_of_year.flat[0] + 1 + days - self.peak_day) / 365
        expected = self.long_term + (level - self.long_term) * left + self.season * np.cos(angle)
        total = expected.cumsum()
        fading = np.exp(-self.daily_reversion * np.arange(1, ahead + 1)).mean()
        forward = (total[ahead:] - total[:count]) / ahead + fading * noise
        return np.maximum(expected[:count] + noise, 0), np.maximum(forward, 0)
