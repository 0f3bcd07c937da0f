"""The yearly accounts: each plant's revenue, support, tax and debt, and each scheme's payments."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrosim.agents.license_table import Names
from hydrosim.numerics.days import NEVER, YEAR, Ints, day_of, month_start, new_year
from hydrosim.policy.program import Program
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.tax import Books
from hydrosim.policy.terms import SchemeYear
from hydrosim.simulation.contracts import Contracts
from hydrosim.simulation.world import World
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.taxes import TaxBase, tax_bill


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
            payments = self._pay(program, year)
            (taxable if program.standing.terms.taxable else tax_free)[:] += payments
        support = taxable[sites] + tax_free[sites]

        books = self.books(sites, year)
        base, debt_service = self.tax_base(sites, books, power + taxable[sites], first, stop)
        base = replace(base, maintenance=base.maintenance + plants.refurbishment[sites])
        bill = tax_bill(books.taxes, plants.total_mw(sites), base)
        tax = np.asarray(bill.total())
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

    def books(self, sites: Ints, year: int) -> Books:
        """What the accounts of some plants rest on in a year."""
        plants, mwh = self._plants, self._plants.production_mwh[sites]
        technology = plants.licenses.table.technology[sites]
        maintenance = mwh * self._economy.maintenance_cost(plants.online_day[sites], technology)
        share, rate = plants.debt_share[sites], plants.debt_rate[sites]
        taxes = replace(self._economy.taxes[year].of(technology), debt_share=share, debt_rate=rate)
        return Books(taxes, plants.capex[sites], mwh, maintenance, self._world.settings.inflation)

    def _ages(
        self, sites: Ints, first: Ints | Floats, stop: Ints | Floats
    ) -> tuple[Floats, Floats]:
        online = self._plants.online_day[sites]
        return (first - online) / YEAR, (stop - online) / YEAR

    def _pay(self, program: Program, year: int) -> Floats:
        """A scheme's payments for a year, by site, each under the terms it was admitted on."""
        world, payments, supported = self._world, np.zeros(len(self._world.licenses)), 0.0
        sites, first, stop = _active(program.paid_from, program.paid_until, year)
        market = self._economy.market_of(program)
        for place, spot in world.markets(sites, year):
            versions, bands = program.version[sites[place]], program.band[sites[place]]
            for version, band in sorted(set(zip(versions.tolist(), bands.tolist(), strict=True))):
                same, terms = (
                    place[(versions == version) & (bands == band)],
                    program.versions[version],
                )
                days = sites[same], first[same], stop[same]
                facts = self._scheme_year(program, terms, year, spot, *days)
                payments[sites[same]] = terms.pay(facts)
                supported += float(facts.production_mwh.sum())
        payments = program.within_budget(payments)
        paid = float(payments.sum())
        if market:
            # The buyers' side: what the market paid for our certificates, day by day.
            rows = world.clock.calendar.rows(year)
            paid = float((self._plants.certified[rows] * market.price[rows]).sum())
        penalties, terms = program.collect_penalties(), program.standing.terms
        if len(sites) or penalties:
            world.recorder.row(
                "support_years",
                year=year,
                scheme=program.name,
                payer=terms.paid_by or terms.payer,
                paid=paid,
                supported_mwh=supported,
                penalties=penalties,
            )
        return payments

    def _scheme_year(
        self,
        program: Program,
        terms: Scheme,
        year: int,
        spot: Floats,
        sites: Ints,
        first: Ints,
        stop: Ints,
    ) -> SchemeYear:
        world, rows = self._world, self._world.clock.calendar.rows(year)
        days, market = world.clock.calendar.days[rows], self._economy.certificates
        from_age, to_age = self._ages(sites, first, stop)
        admitted, fleet = self._plants.supported_share(sites), self._plants.fleet
        return SchemeYear(
            earned=lambda prices: admitted * fleet.earnings(sites, first, stop, prices),
            spot_price=spot.copy(),
            certificate_price=market.price[rows].copy() if market else np.zeros(len(days)),
            price_index=np.exp(world.settings.inflation * (days - day_of(terms.starts)) / YEAR),
            month=(month_start(days) == days).cumsum() - 1,
            capacity_mw=self._plants.capacity_mw[sites],
            award_price=program.award_price[sites],
            first_year=program.paid_from[sites] >= new_year(year),
            from_age=from_age,
            to_age=to_age,
            books=self.books(sites, year),
            band=program.band.item(sites[0]),
        )


def _active(from_day: Ints, until_day: Ints, year: int) -> tuple[Ints, Ints, Ints]:
    """The sites whose span of days reaches into a year, and that span cut to the year."""
    first, stop = np.maximum(from_day, new_year(year)), np.minimum(until_day, new_year(year + 1))
    sites = np.flatnonzero(first < stop)
    return sites, first[sites], stop[sites]
