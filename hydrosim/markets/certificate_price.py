"""The certificate price that a market sets by looking ahead. docs/certificates.md explains it."""

import bisect
import math
from dataclasses import dataclass

from hydrosim.markets.settings import CertificateSettings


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
    earning_years: float
    """For how long a plant ordered today would earn certificates; 0 once entry is closed."""
    last_open_penalty: float
    """The penalty when entry was last open: the market's idea of what a final shortage costs."""
    volumes: list[float]
    costs: list[float]
    """The corners of the entrants' merit order."""

    def marginal_cost(self, needed_mwh: float) -> float:
        """The cost of the last entrant needed; infinite if all of them are not enough."""
        upper = bisect.bisect_right(self.volumes, needed_mwh)
        if upper == len(self.volumes):
            return math.inf
        low, high = self.volumes[upper - 1], self.volumes[upper]
        step = self.costs[upper] - self.costs[upper - 1]
        return self.costs[upper - 1] + step * (needed_mwh - low) / (high - low)


def market_price(
    settings: CertificateSettings,
    forecast: Forecast,
    news: float,
    power_price: float,
    penalty: float,
) -> float:
    """Today's price, given by how much the bank is above the forecast's expectation (`news`).

    A certificate is worth what it takes to get one more, if the scheme ends short of them, and
    nothing otherwise; and it is worth the penalty if the bank runs out before new plants can help.
    """
    bank = forecast.surplus + news
    gap = forecast.demand - forecast.supply - bank
    near_gap = forecast.near_demand - forecast.near_supply - bank
    short = _chance_of_shortage(gap, settings.forecast_error * forecast.demand)
    short_soon = _chance_of_shortage(near_gap, settings.forecast_error * forecast.near_demand)
    scarcity_price = forecast.last_open_penalty
    if forecast.earning_years > 0:
        entry_price = forecast.marginal_cost(max(gap, 0.0) / forecast.earning_years) - power_price
        scarcity_price = min(max(entry_price, 0.0), settings.highest_penalty)
    glut = math.exp(-settings.bank_sensitivity * max(bank, 0.0) / forecast.mean_obligation)
    return short_soon * penalty + (1 - short_soon) * min(short * scarcity_price * glut, penalty)


def _chance_of_shortage(gap: float, error: float) -> float:
    if error <= 0:
        return float(gap > 0)
    return math.erfc(-gap / error / math.sqrt(2)) / 2
