"""The net cost K of any site, from a table that lasts until the taxes or the rates change."""

from dataclasses import replace

import numpy as np

from hydrosim.agents.licenses import Licenses
from hydrosim.numerics.days import YEAR
from hydrosim.policy.offers import Projects, Published
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.taxes import Plant, Taxes, net_cost


class Costing:
    """Tax is linear, so K is a line in the costs of building and of maintenance.

    A plant's size bears on that line only through the threshold of the rent tax.
    """

    def __init__(self, inflation: float, life_years: float, licenses: Licenses) -> None:
        self._inflation, self._life_years = inflation, life_years
        self._start, self._type = licenses.fates.build_days / YEAR, licenses.table.investor_type
        self._valid_for: tuple[Taxes, tuple[float, ...]] | None = None
        self._lines, self._relief = np.empty((3, 0)), np.empty(0)

    def net_cost(self, projects: Projects, now: Published) -> Floats:
        """K of some projects, at their holders' discount rates."""
        if self._valid_for != (now.taxes, now.discount_rates):
            self._lines = self._tabulate(now.taxes, now.discount_rates)
            if now.extra_debt:
                more = replace(now.taxes, debt_share=now.taxes.debt_share + 1)
                self._relief = (self._lines - self._tabulate(more, now.discount_rates))[1, ::2]
        self._valid_for = now.taxes, now.discount_rates  # the same objects compare fastest
        liable = projects.capacity_mw >= now.taxes.rent_threshold_mva
        fixed, building, upkeep = self._lines.take(2 * projects.sites + liable, axis=1)
        cost: Floats = fixed + building * projects.investment_cost + upkeep * now.maintenance_cost
        return cost

    def per_investment(self, projects: Projects, now: Published) -> Floats:
        """What each unit of investment adds to K, under the taxes of the last `net_cost`."""
        liable = projects.capacity_mw >= now.taxes.rent_threshold_mva
        return np.asarray(self._lines[1, 2 * projects.sites + liable])

    def interest_relief(self, projects: Projects) -> Floats:
        """The profit tax that each unit of debt saves, under the taxes of the last `net_cost`."""
        return np.asarray(self._relief[projects.sites])

    def _tabulate(self, taxes: Taxes, rates: tuple[float, ...]) -> Floats:
        """K at no cost and its two slopes, for each site below the threshold and then above it."""
        rate, start = np.take(rates, self._type)[:, None], self._start[:, None]
        building, upkeep = np.eye(3)[1:, :, None, None]
        sizes = np.array([-np.inf, np.inf])
        plants = Plant(building, upkeep, self._inflation, self._life_years, start, sizes)
        lines = np.reshape(net_cost(plants, rate, taxes), (3, -1))
        lines[1:] -= lines[0]
        return lines
