"""The yearly accounts: each plant's revenue, support, tax and debt, and each scheme's payments."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrosim.agents.license_table import Names
from hydrosim.numerics.days import NEVER, YEAR, Ints, new_year
from hydrosim.policy.tax import Books
from hydrosim.simulation import payments
from hydrosim.simulation.contracts import Contracts
from hydrosim.simulation.world import World
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.taxes import TaxBase


@dataclass(frozen=True)
class ClosedYear:
    """What the plants that ran in a year earned and owed."""

    sites: Ints
    from_day: Ints
    until_day: Ints
    cash_flow: Floats
    """After tax, before debt."""
    debt_service: Floats
    support: Floats


class Accounts:
    """Closes each year, and remembers enough of it to work out returns in the end."""

    def __init__(self, world: World) -> None:
        self._world, self._plants, self._economy = world, world.plants, world.economy
        self.closed: list[ClosedYear] = []
        self.contracts = Contracts(world)

    def close(self, year: int) -> None:
        """Pay the year's support, tax the plants, and record both."""
        world, plants, economy = self._world, self._world.plants, self._world.economy
        rows = world.clock.calendar.rows(year)
        sites, first, stop = _active(plants.online_day, plants.retired_day, year)
        spot, (produced, power, area_price) = economy.prices.system(rows), np.empty((3, len(sites)))
        for same, prices in world.markets(sites, year):
            days = sites[same], first[same], stop[same]
            produced[same] = plants.fleet.earnings(*days, np.ones(len(prices)))
            power[same], area_price[same] = plants.fleet.earnings(*days, prices), prices.mean()
        peak = plants.fleet.peak_revenue(sites) * (area_price / spot.mean())
        contract = self.contracts.settle(year)[sites]
        power += peak + contract
        taxable, tax_free = np.zeros((2, len(world.licenses)))
        for program in economy.programs:
            paid = payments.support(world, program, year)
            (taxable if program.standing.terms.taxable else tax_free)[:] += paid
        support = taxable[sites] + tax_free[sites]

        books = payments.books(world, sites, year)
        base, debt_service = self.tax_base(sites, books, power + taxable[sites], first, stop)
        base = replace(base, maintenance=base.maintenance + plants.refurbishment[sites])
        bill, price_tax = payments.taxes(world, sites, year, books.taxes, base)
        tax = bill.total() + price_tax
        cash_flow = power + support - base.maintenance - tax
        self.closed.append(ClosedYear(sites, first, stop, cash_flow, debt_service, support))
        world.recorder.block(
            "plant_years",
            len(sites),
            year=year,
            license_id=world.licenses.table.license_id[sites],
            production_mwh=produced,
            power_revenue=power,
            support_revenue=support,
            maintenance=base.maintenance,
            tax=tax,
            profit_tax=bill.profit,
            property_tax=bill.property,
            rent_tax=bill.rent,
            natural_resource_tax=bill.natural_resource,
            price_tax=price_tax,
            debt_service=debt_service,
            **vars(plants.fleet.water(sites)),
            peak_revenue=peak,
            contract_revenue=contract,
            refurbishment=plants.refurbishment[sites],
        )
        self._record_groups(year, sites, produced, power, support, tax)
        years_in = year + 0.5 - world.settings.start_year
        world.recorder.row(
            "years",
            year=year,
            spot_price=spot.mean(),
            long_term_price=economy.power.level[rows].mean(),
            production_mwh=produced.sum(),
            power_revenue=power.sum(),
            support_revenue=support.sum(),
            tax=tax.sum(),
            competitors_twh=economy.competitors_twh(-NEVER, world.clock.today),
            discount_factor=np.exp(-world.settings.social_discount_rate * years_in),
        )

    def _record_groups(self, year: int, sites: Ints, *amounts: Floats) -> None:
        """The year's sums for each technology, price area and status that any license has."""
        groups, labels = self._groups
        names = "production_mwh", "power_revenue", "support_revenue", "tax"
        count, prices = len(labels["status"]), self._economy.prices
        sums = [np.bincount(groups[sites], each, count) for each in amounts]
        rows, areas = self._world.clock.calendar.rows(year), self._world.licenses.areas.tolist()
        spot = {name: prices.spot(rows, area, False).mean() for area, name in enumerate(areas)}
        self._world.recorder.block(
            "group_years",
            count,
            year=year,
            **labels,
            spot_price=[spot[area] for area in labels["price_area"]],
            **dict(zip(names, sums, strict=True)),
        )

    @cached_property
    def _groups(self) -> tuple[Ints, dict[str, Names]]:
        labels = self._world.licenses.table.labels(self._world.clock.first_day)
        rows = np.column_stack([*labels.values()]).astype(str)
        kinds, groups = np.unique(rows, axis=0, return_inverse=True)
        return groups.ravel(), dict(zip(labels, kinds.T.astype(object), strict=True))

    def tax_base(
        self, sites: Ints, books: Books, revenue: Floats, first: Ints | Floats, stop: Ints | Floats
    ) -> tuple[TaxBase, Floats]:
        """What plants are taxed on between two days, and their debt service, with any upgrade."""
        upgrades = self._plants.upgrades
        ages = self._ages(sites, first, stop)
        base, debt_service = books.tax_base(revenue, *ages), books.debt_service(*ages)
        if not upgrades.capex[sites].any():
            return base, debt_service
        # An upgrade has books of its own, since it is depreciated and repaid from its own day.
        online = np.minimum(upgrades.online_day[sites], self._world.clock.today)
        mwh = upgrades.added_mwh[sites]
        maintenance = mwh * self._economy.maintenance_cost(online)
        books = Books(books.taxes, upgrades.capex[sites], mwh, maintenance, books.inflation)
        ages = (first - online) / YEAR, (stop - online) / YEAR
        return base + books.tax_base(0.0, *ages), debt_service + books.debt_service(*ages)

    def _ages(
        self, sites: Ints, first: Ints | Floats, stop: Ints | Floats
    ) -> tuple[Floats, Floats]:
        online = self._plants.online_day[sites]
        return (first - online) / YEAR, (stop - online) / YEAR


def _active(from_day: Ints, until_day: Ints, year: int) -> tuple[Ints, Ints, Ints]:
    """The sites whose span of days reaches into a year, and that span cut to the year."""
    first, stop = np.maximum(from_day, new_year(year)), np.minimum(until_day, new_year(year + 1))
    sites = np.flatnonzero(first < stop)
    return sites, first[sites], stop[sites]
