"""The net cost K of any site, from a table that lasts until the taxes or the rates change."""

from dataclasses import replace

import numpy as np

from hydrosim.agents.licenses import Licenses
from hydrosim.numerics.days import YEAR, Ints
from hydrosim.policy.offers import Projects, Published
from hydrosim.policy.tax import TaxCode
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.taxes import Plant, Taxes, net_cost


class Costing:
    """Tax is linear, so K is a line in the costs of building and of maintenance.

    A plant's size bears on that line only through the threshold of the rent tax.
    """

    def __init__(self, licenses: Licenses) -> None:
        self._licenses, self._start = licenses, licenses.fates.build_days / YEAR
        self._valid_for: tuple[TaxCode, tuple[float, ...]] | None = None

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
        return np.asarray(self._relief[projects.sites])

    def _cells(self, projects: Projects) -> Ints:
        liable = projects.capacity_mw >= self._threshold[projects.sites]
        return np.asarray(projects.sites + len(self._start) * liable)

    def _tabulate(self, now: Published) -> None:
        """A column for each site below the threshold, and then one for each above it."""
        table, sizes = self._licenses.table, np.array([[-np.inf], [np.inf]])
        taxes, rate = (
            now.taxes.of(table.technology),
            np.take(now.discount_rates, table.investor_type),
        )
        building, upkeep = np.eye(3)[1:, :, None, None]
        plants = Plant(
            building, upkeep, now.inflation, self._licenses.life_years, self._start, sizes
        )

        def lines(taxes: Taxes) -> Floats:
            """K at no cost, and its two slopes."""
            costs = np.reshape(net_cost(plants, rate, taxes), (3, -1))
            costs[1:] -= costs[0]
            return costs

        self._threshold = np.broadcast_to(taxes.rent_threshold_mva, len(table))
        kept = np.broadcast_to(taxes.kept_share(sizes), (2, len(table)))
        self._table = np.vstack([kept.ravel(), lines(taxes)])
        if now.extra_debt:
            self._relief = (
                self._table[2] - lines(replace(taxes, debt_share=taxes.debt_share + 1))[1]
            )
