"""The certificate price that a market sets by looking ahead. docs/certificates.md explains it."""

import bisect
import math
from dataclasses import dataclass

from hydrosim.markets.settings import CertificateSettings


@dataclass(frozen=True)
class Entry:
    """What it takes to get more certificates."""

    volumes: list[float]
    costs: list[float]
    """The corners of the entrants' merit order."""
    earning_years: float
    """For how long a plant ordered today would earn certificates."""
    duration_years: float
    """For how long it would if the scheme did not end first."""
    closed_at: float | None = None
    """The power price when the last plant could be ordered. Later ones no longer bear on entry."""

    def price(self, missing: float, power_price: float) -> float:
        """The price that brings in the last plant needed for `missing` certificates, or the last
        there is: its cost less the power price, made up in the years that it earns."""
        needed_mwh = max(missing, 0.0) / self.earning_years
        upper = bisect.bisect_right(self.volumes, needed_mwh)
        cost = self.costs[-1]
        if upper < len(self.volumes):
            low, high = self.volumes[upper - 1], self.volumes[upper]
            step = self.costs[upper] - self.costs[upper - 1]
            cost = self.costs[upper - 1] + step * (needed_mwh - low) / (high - low)
        income = power_price if self.closed_at is None else self.closed_at
        return max(cost - income, 0.0) * self.duration_years / self.earning_years


@dataclass(frozen=True)
class Forecast:
    """What the market expects, in certificates. It is renewed each month."""

    surplus: float
    """The bank on the day of the forecast. Any change since is news."""
    demand: float
    """Obligations from then to the end of the scheme."""
    supply: float
    """Certificates to come from plants that are running or ordered."""
    near_demand: float
    """Obligations until a plant ordered today could help."""
    near_supply: float
    mean_obligation: float
    """A year's obligation, on average over the scheme."""
    entry: Entry | None
    """As it was when a plant could last be ordered; None if there never was one to order."""


def market_price(
    settings: CertificateSettings,
    forecast: Forecast,
    news: float,
    power_price: float,
    penalty: float,
) -> tuple[float, float]:
    """Today's spot and long-run price. `news` is how far the bank is above its forecast.

    In the long run a certificate is worth what it takes to get one more, if the scheme needs more.
    Today it is worth the penalty, if the bank runs out before new plants can help.
    """
    bank = forecast.surplus + news
    gap = forecast.demand - forecast.supply - bank
    near_gap = forecast.near_demand - forecast.near_supply - bank
    need = min(2 * _chance_of_shortage(gap, settings.forecast_error * forecast.demand), 1.0)
    short_soon = _chance_of_shortage(near_gap, settings.forecast_error * forecast.near_demand)
    entry_price = forecast.entry.price(gap, power_price) if forecast.entry else penalty
    glut = max(bank, 0.0) / forecast.mean_obligation - settings.normal_bank_years
    long_run = min(need * entry_price * math.exp(-settings.bank_sensitivity * glut), penalty)
    return long_run + short_soon * (penalty - long_run), long_run


def _chance_of_shortage(gap: float, error: float) -> float:
    if error <= 0:
        return float(gap > 0)
    return math.erfc(-gap / error / math.sqrt(2)) / 2
