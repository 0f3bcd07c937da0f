"""Demand for certificates: the quotas in force, times consumption."""

import numpy as np

from hydrosim.keys.base import in_year
from hydrosim.markets.settings import CertificateSettings, QuotaReview
from hydrosim.numerics.days import date_of, day_of
from hydrosim.numerics.streams import Streams
from hydrosim.valuation.numbers import Floats

MWH_PER_TWH = 1e6


def yearly_surprises(streams: Streams, name: str, spread: float, years: int) -> Floats:
    """Lognormal factors with mean 1, one for each year."""
    return np.exp(spread * streams(name).standard_normal(years) - spread**2 / 2)


class Quotas:
    """The obligations that the law foresees as it stands. Arrays are in MWh, by year."""

    def __init__(self, settings: CertificateSettings, years: range, streams: Streams) -> None:
        self._settings, self.years = settings, years
        self._surprise = {
            name: yearly_surprises(
                streams, f"consumption {name}", settings.consumption_spread, len(years)
            )
            for name in settings.buyers
        }
        self._correction = np.zeros(len(years))
        self.expected: Floats = np.zeros(len(years))
        """At expected consumption. This is what the market knows."""
        self.actual: Floats = np.zeros(len(years))
        """At the consumption that each year turns out to have."""

    def revision_days(self) -> list[tuple[int, str]]:
        """When a buyer's table is replaced, and whose."""
        buyers = self._settings.buyers.items()
        return [(day_of(date), name) for name, buyer in buyers for date in list(buyer.quota)[1:]]

    def publish(self, today: int) -> None:
        """Take up the tables that are law by today. A buyer's first table always is."""
        expected, actual = np.zeros((2, len(self.years)))
        for name, buyer in self._settings.buyers.items():
            quota: dict[int, float] = {}
            for date, table in buyer.quota.items():
                if not quota or day_of(date) <= today:
                    quota |= table
            owed_twh = [quota.get(y, 0.0) * in_year(buyer.consumption_twh, y) for y in self.years]
            owed = self._settings.quota_scale * MWH_PER_TWH * np.array(owed_twh)
            expected += owed
            actual += owed * self._surprise[name]
        self.expected = np.maximum(expected + self._correction, 0.0)
        scale = np.divide(self.expected, expected, out=np.zeros(len(expected)), where=expected > 0)
        self.actual = actual * scale
        self.expected[expected == 0] = 0.0

    def review(self, rule: QuotaReview, today: int, excess: float) -> float:
        """Change the coming quotas to take up `excess` certificates. Returns the MWh added."""
        first = date_of(today).year + 1 - self.years[0]
        before = self.expected
        self._correction[first : first + rule.over_years] += excess / rule.over_years
        self.publish(today)
        return float((self.expected - before).sum())
