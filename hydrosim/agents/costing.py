"""The net cost K of any site, from a table that lasts until the taxes or the rates change."""

from dataclasses import replace

import numpy as np

from hydrosim.agents.licenses import Licenses
from hydrosim.numerics.days import YEAR, Ints
from hydrosim.policy.offers import Projects, Published
from hydrosim.policy.tax import TaxCode
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.taxes import Plant, Taxes, net_cost

_SIZES = np.array([[-np.inf], [np.inf]])


class Costing:
    """Tax is linear, so K is a line in the costs of building and of maintenance.

    A plant's size bears on that line only through the threshold of the rent tax.
    """

    def __init__(self, licenses: Licenses) -> None:
        self._licenses, self._start = licenses, licenses.fates.build_days / YEAR
        self._valid_for: tuple[TaxCode, tuple[float, ...]] | None = None
        self._relief: Floats | None = None

    def after_tax(self, projects: Projects, now: Published) -> tuple[Floats, Floats]:
        """The share of their revenue that tax leaves some projects, and their K."""
        if self._valid_for != (now.taxes, now.discount_rates):
            self._valid_for = now.taxes, now.discount_rates
            self._tabulate(now)
        kept, fixed, building, upkeep = self._table.take(self._cells(projects), axis=1)
        maintenance = now.maintenance_cost[projects.technology]
        return kept, fixed + building * projects.investment_cost + upkeep * maintenance

    def per_investment(self, projects: Projects) -> Floats:
        """What each unit of investment adds to K, on the day of the last `after_tax`."""
        return np.asarray(self._table[2, self._cells(projects)])

    def interest_relief(self, projects: Projects) -> Floats:
        """The profit tax that each unit of debt saves, likewise."""
        if self._relief is None:
            more = replace(self._taxes, debt_share=self._taxes.debt_share + 1)
            self._relief = self._table[2] - self._lines(more)[1]
        return np.asarray(self._relief[projects.sites])

    def _cells(self, projects: Projects) -> Ints:
        liable = projects.capacity_mw >= self._threshold[projects.sites]
        return np.asarray(projects.sites + len(self._start) * liable)

    def _tabulate(self, now: Published) -> None:
        """A column for each site below the threshold, and then one for each above it."""
        table, life = self._licenses.table, self._licenses.life_years
        self._taxes, self._relief = now.taxes.of(table.technology), None
        self._rate = np.take(now.discount_rates, table.investor_type)
        building, upkeep = np.eye(3)[1:, :, None, None]
        self._plants = Plant(building, upkeep, now.inflation, life, self._start, _SIZES)
        self._threshold = np.broadcast_to(self._taxes.rent_threshold_mva, len(table))
        kept = np.broadcast_to(self._taxes.kept_share(_SIZES), (2, len(table)))
        self._table = np.vstack([kept.ravel(), self._lines(self._taxes)])

    def _lines(self, taxes: Taxes) -> Floats:
        """K at no cost, and its two slopes."""
        costs = np.reshape(net_cost(self._plants, self._rate, taxes), (3, -1))
        costs[1:] -= costs[0]
        return costs
