"""Wind, bio and other power that competes for certificates, entering along cost curves."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hydrosim.keys.base import in_year
from hydrosim.markets.quotas import MWH_PER_TWH
from hydrosim.markets.settings import Competitor
from hydrosim.numerics.days import YEAR, date_of, new_year
from hydrosim.valuation.numbers import Floats


@dataclass(frozen=True)
class CostCurve:
    """What is left to build of a technology: its cost rises in a line over `potential_mwh`."""

    lowest_cost: float
    highest_cost: float
    potential_mwh: float

    @classmethod
    def through(cls, costs: Floats, mwh: Floats) -> Self:
        """The line with the same mean and variance as the costs of some sites."""
        if not (total := float(mwh.sum())):
            return cls(0.0, 0.0, 0.0)
        mean = float((costs * mwh).sum()) / total
        half_width = max((3 * float(((costs - mean) ** 2 * mwh).sum()) / total) ** 0.5, 0.01)
        return cls(mean - half_width, mean + half_width, total)

    def below(self, cost: float) -> float:
        """The yearly production that can be built at this cost or less."""
        if self.potential_mwh <= 0:
            return 0.0
        share = (cost - self.lowest_cost) / (self.highest_cost - self.lowest_cost)
        return self.potential_mwh * min(max(share, 0.0), 1.0)


def merit_order(curves: list[CostCurve]) -> tuple[list[float], list[float]]:
    """The corners of the curves' horizontal sum: yearly MWh, and the cost of the last of them.

    Nygård's Table 2.2 reaches the target of 26.4 TWh at 70 a MWh:

    >>> curves = [CostCurve(32, 48, 13.5e6), CostCurve(54, 64, 3e6), CostCurve(59, 89, 27e6)]
    >>> round(float(np.interp(26.4e6, *merit_order(curves))), 1)
    70.0
    """
    curves = [curve for curve in curves if curve.potential_mwh > 0]
    costs = sorted(cost for curve in curves for cost in (curve.lowest_cost, curve.highest_cost))
    return [sum(curve.below(cost) for curve in curves) for cost in costs], costs


class Technology:
    """One competitor, and how far along its curve it has come."""

    def __init__(self, settings: Competitor) -> None:
        self.settings = settings
        self.build_days = round(settings.build_years * YEAR)
        self.ordered_mwh = settings.pipeline_twh * MWH_PER_TWH
        self._fallen: dict[int, float] = {}

    def curve(self, today: int) -> CostCurve:
        """Today's cost of the sites that are not yet ordered."""
        settings, year = self.settings, date_of(today).year
        potential = self._potential_mwh(year)
        if self.ordered_mwh >= potential:
            return CostCurve(0.0, 0.0, 0.0)
        fallen = self._fallen_before(year)
        if year >= settings.cost_year:
            fallen += in_year(settings.cost_decline, year) * (today - new_year(year)) / YEAR
        factor = float(np.exp(-fallen))
        climbed = (settings.highest_cost - settings.lowest_cost) * self.ordered_mwh / potential
        return CostCurve(
            factor * (settings.lowest_cost + climbed),
            factor * settings.highest_cost,
            potential - self.ordered_mwh,
        )

    def order(self, today: int, income: float) -> float:
        """Order a month's worth of the sites that `income` per MWh pays for. Returns their MWh."""
        fastest = self.settings.fastest_entry * self._potential_mwh(date_of(today).year) / 12
        ordered = min(self.curve(today).below(income), fastest)
        self.ordered_mwh += ordered
        return ordered

    def _fallen_before(self, year: int) -> float:
        decline, first = self.settings.cost_decline, self.settings.cost_year
        if year not in self._fallen:
            self._fallen[year] = sum(in_year(decline, past) for past in range(first, year))
        return self._fallen[year]

    def _potential_mwh(self, year: int) -> float:
        return in_year(self.settings.potential_twh, year) * MWH_PER_TWH
