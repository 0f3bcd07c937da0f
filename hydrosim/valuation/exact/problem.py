"""Everything that one solve depends on: no plant's figures, and no dates."""

from typing import NamedTuple

import numpy as np

from hydrosim.valuation.exact.grid import RESOLUTIONS, revenue_nodes, share_nodes, year_nodes
from hydrosim.valuation.exact.risk import NO_RISK, PolicyRisk, indifferent_share, npv_today
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Beliefs, PresentValues

FOREVER = 3000.0
"""Years after which a value that converges has done so."""


class Problem(NamedTuple):
    """The key of a solve. It is a tuple because every call makes and hashes one."""

    beliefs: Beliefs
    risk: PolicyRisk
    power_kept: float
    grid: str
    has_cost: bool
    """Whether K is above zero. K keeps its sign, so each sign is a problem of its own."""

    @property
    def gaps(self) -> int:
        """Intervals along the gap: more if the license's value grows without bound along it."""
        unbounded = self.beliefs.power_drift > self.beliefs.discount_rate
        return RESOLUTIONS[self.grid].gaps * (2 if unbounded else 1)

    @property
    def revenues(self) -> Floats:
        return revenue_nodes(RESOLUTIONS[self.grid].revenues, self.has_cost)

    @property
    def shares(self) -> Floats:
        kink = indifferent_share(self.beliefs, self.risk, self.power_kept)
        return share_nodes(RESOLUTIONS[self.grid], kink)

    @property
    def years(self) -> Floats:
        """The times left at which the solution is kept, cut off before the value overflows."""
        horizon = FOREVER if self.growth < 0 else 1.5 * longest_wait(self.growth)
        return np.minimum(year_nodes(RESOLUTIONS[self.grid].times), horizon)

    @property
    def growth(self) -> float:
        """The most that waiting adds to discounted revenue in a year. Below 0, values converge."""
        withdrawal = 0.0 if self.risk.arrival_rate else self.risk.withdrawal_rate
        drift = max(self.beliefs.power_drift, self.beliefs.subsidy_drift - withdrawal)
        return drift - self.beliefs.discount_rate

    def payoff(self, w: Floats) -> Floats:
        """What building pays, as a multiple of |K|, by revenue and by the shares `w`."""
        revenue = np.abs(self.revenues)[:, None]
        project = PresentValues(revenue * (1 - w), revenue * w, 1.0 if self.has_cost else -1.0)
        npv = npv_today(project, self.beliefs, risk=self.risk, power_kept=self.power_kept)
        return np.asarray(npv)

    def without_support(self) -> "Problem":
        """The one-factor problem on x - K."""
        both = self.beliefs
        power = Beliefs(
            both.discount_rate, both.power_drift, both.power_volatility, both.power_drift
        )
        return Problem(power, NO_RISK, 1.0, self.grid, self.has_cost)


def longest_wait(growth: float) -> float:
    """The most years that can be valued when discounted revenue grows at `growth` ≥ 0."""
    return 100.0 / max(1.0, 10 * growth)
