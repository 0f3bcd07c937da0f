"""What each scheme pays for a year, and what the tax reforms add to the year's bill."""

from dataclasses import replace

import numpy as np

from hydrosim.numerics.days import NEVER, YEAR, Ints, day_of, month_start, new_year
from hydrosim.policy.program import Program
from hydrosim.policy.reform import ReformTerms
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.tax import Books
from hydrosim.policy.terms import SchemeYear, monthly_means
from hydrosim.simulation.world import World
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.taxes import TaxBase, TaxBill, Taxes, tax_bill


def books(world: World, sites: Ints, year: int) -> Books:
    """What the accounts of some plants rest on in a year."""
    plants, economy = world.plants, world.economy
    technology, mwh = world.licenses.table.technology[sites], plants.production_mwh[sites]
    share, rate = plants.debt_share[sites], plants.debt_rate[sites]
    maintenance = mwh * economy.maintenance_cost(plants.online_day[sites], technology)
    taxes = replace(economy.taxes[year].of(technology), debt_share=share, debt_rate=rate)
    return Books(taxes, plants.capex[sites], mwh, maintenance, world.settings.inflation)


def support(world: World, program: Program, year: int) -> Floats:
    """A scheme's payments for a year, by site, each under the terms that the plant has."""
    payments, supported, any_paid = np.zeros(len(world.licenses)), 0.0, False
    for first, stop, versions, bands in program.roll.periods(new_year(year), new_year(year + 1)):
        active = np.flatnonzero(first < stop)
        for place, spot in world.markets(active, year):
            sites = active[place]
            version, band = versions[sites], bands[sites]
            for its_version, its_band in sorted(
                {*zip(version.tolist(), band.tolist(), strict=True)}
            ):
                same = sites[(version == its_version) & (band == its_band)]
                terms, days = program.history[its_version].terms, (first[same], stop[same])
                facts = _scheme_year(world, program, terms, its_band, year, spot, same, *days)
                payments[same] += terms.pay(facts)
                supported, any_paid = supported + float(facts.production_mwh.sum()), True
    terms, penalties = program.standing.terms, program.collect_penalties()
    payments = program.roll.pay(payments, terms)
    paid = float(payments.sum())
    if market := world.economy.market_of(program):
        # The buyers' side: what the market paid for our certificates, day by day.
        rows = world.clock.calendar.rows(year)
        paid = float((world.plants.fleet.certified[rows] * market.price[rows]).sum())
    if any_paid or penalties:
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
    world: World,
    program: Program,
    terms: Scheme,
    band: float,
    year: int,
    spot: Floats,
    sites: Ints,
    first: Ints,
    stop: Ints,
) -> SchemeYear:
    plants, rows, market = world.plants, world.clock.calendar.rows(year), world.economy.certificates
    days, online = world.clock.calendar.days[rows], plants.online_day[sites]
    admitted = plants.supported_share(sites)
    return SchemeYear(
        earned=lambda prices: admitted * plants.fleet.earnings(sites, first, stop, prices),
        spot_price=spot.copy(),
        certificate_price=market.price[rows].copy() if market else np.zeros(len(days)),
        price_index=np.exp(world.settings.inflation * (days - day_of(terms.starts)) / YEAR),
        month=_months(days),
        capacity_mw=plants.capacity_mw[sites],
        award_price=program.award_price[sites],
        first_year=program.roll.paid_from[sites] == first,
        from_age=(first - online) / YEAR,
        to_age=(stop - online) / YEAR,
        books=books(world, sites, year),
        band=band,
    )


def taxes(
    world: World, sites: Ints, year: int, rules: Taxes, base: TaxBase
) -> tuple[TaxBill, Floats]:
    """The year's bill, and any tax on high prices. A reform that applies to a part of the year
    changes that share of the bill."""
    plants, first, stop = world.plants, new_year(year), new_year(year + 1)
    mw, technology = plants.total_mw(sites), world.licenses.table.technology[sites]
    bill, on_price = tax_bill(rules, mw, base), np.zeros(len(sites))
    for reform in world.economy.reforms:
        before = rules
        for begins, ends, terms in reform.in_force(first, stop):
            hit = terms.reaches(technology, mw)
            hit &= plants.decided_day[sites] >= day_of(terms.decided_from, -NEVER)
            rules, share = terms.applied(before, hit), (ends - begins) / (stop - first)
            old, new = (vars(tax_bill(each, mw, base)) for each in (before, rules))
            bill = TaxBill(**{k: own + share * (new[k] - old[k]) for k, own in vars(bill).items()})
            if terms.price_rate:
                on_price += hit * _price_tax(world, terms, sites, year, begins, ends)
    return bill, on_price


def _price_tax(world: World, terms: ReformTerms, sites: Ints, year: int, *days: int) -> Floats:
    calendar, owed = world.clock.calendar, np.zeros(len(sites))
    months = _months(calendar.days[calendar.rows(year)])
    for same, spot in world.markets(sites, year):
        excess = np.maximum(monthly_means(months, spot) - terms.price_threshold, 0.0)
        own = sites[same]
        first = np.maximum(world.plants.online_day[own], days[0])
        stop = np.minimum(world.plants.retired_day[own], days[1])
        owed[same] = terms.price_rate * world.plants.fleet.earnings(own, first, stop, excess)
    return owed


def _months(days: Ints) -> Ints:
    return np.asarray((month_start(days) == days).cumsum() - 1)
