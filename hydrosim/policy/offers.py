"""What schemes and investors tell each other: the day's facts, the projects, and an offer."""

from typing import NamedTuple

import numpy as np

from hydrosim.numerics.days import NEVER, YEAR, Ints, Mask, day_of
from hydrosim.policy.law import Law
from hydrosim.policy.scheme import Follows, Risk, Scheme
from hydrosim.policy.tax import Books, TaxCode
from hydrosim.policy.terms import Outlook
from hydrosim.policy.timeline import Standing
from hydrosim.valuation.numbers import Floats, Numbers

_NO_CHANCE = Risk()


class Published(NamedTuple):
    """All that anybody knows of the economy on one day."""

    today: int
    year: int
    inflation: float
    discount_rates: tuple[float, ...]
    """What each type of investor requires of revenue that moves with a market price."""
    price_risk: float
    """How much less they require of revenue that is fixed."""
    extra_debt: float
    """The further share of the investment that such revenue can borrow."""
    cost_index: Floats
    """By technology, as are the next two: the cost of building against that in `price_year`."""
    cost_growth: tuple[float, ...]
    maintenance_cost: Floats
    taxes: TaxCode
    price_factor: Floats | None
    """By price area and technology, the expected price over the system's; None if all are 1."""
    power_price: float
    power_drift: float
    power_volatility: float
    certificate_price: float
    certificate_drift: float
    certificate_volatility: float
    correlation: float
    """Of the two prices."""


class Projects(NamedTuple):
    """Some of the licensed sites, with the day on which each is, or would be, ordered."""

    sites: Ints
    technology: Ints
    capacity_mw: Floats
    production_mwh: Floats
    capture: Floats
    """The price that its output is expected to fetch, over the mean price."""
    output: Floats
    output_growth: Floats
    """Expected output in today's climate over `production_mwh`, and its yearly growth."""
    investment_cost: Floats
    discount_rate: Floats
    decided_day: Ints
    build_days: Ints
    life_days: Ints
    made_for: Ints
    """The number of the scheme that alone gives a reason for this size; else 0."""

    @property
    def capex(self) -> Floats:
        """What each costs to build."""
        return self.investment_cost * self.production_mwh

    def where(self, chosen: Mask | Ints) -> "Projects":
        """Some of these."""
        return Projects._make([column[chosen] for column in self])


class Offer(NamedTuple):
    """What a law holds out to some projects: present values before tax, per MWh a year."""

    standing: Standing[Law]
    follows: Follows
    """What its value moves with."""
    credibility: Floats
    """The chance that each holder gives it of coming true."""
    open: Mask
    """Whether the project can still qualify, and would gain by it."""
    wait_days: Ints
    """Until an order would qualify."""
    last_order_day: Ints
    """The last day on which one safely does."""
    paid: Numbers = 0.0
    drift: float = 0.0
    """How fast `paid` is expected to grow while the project waits."""
    moving: Numbers = 0.0
    """The part of `paid` that moves with the power price. The rest may then be negative."""
    replaced: Numbers = 0.0
    """The market revenue that the plant gives up for what it is paid."""
    unit: Numbers = 0.0
    """What `paid` would be at a price of 1 a MWh."""
    at_stake: Numbers = 0.0
    """A penalty that building avoids."""
    online_by: Ints | int = NEVER
    """The plant's deadline: the scheme's, or that of its band."""
    later: "Offer | None" = None
    """What is left of it after that day, if that only ends a band."""

    @property
    def gain(self) -> Numbers:
        """What a plant that meets the deadline is better off by than one that does not."""
        later = self.later.open * self.later.gain if self.later else 0.0
        return self.paid - self.replaced + self.at_stake - later

    @property
    def risk(self) -> Risk:
        """The chance events that its law has."""
        terms = self.standing.terms
        return terms.risk if isinstance(terms, Scheme) else _NO_CHANCE

    @property
    def is_taxed(self) -> bool:
        """Whether its payments are taxed as revenue."""
        return isinstance(terms := self.standing.terms, Scheme) and terms.taxable

    def at_odds(self, share: Floats) -> "Offer":
        """The same, if only this share of the `gain` can be expected."""
        later = self.later or self._replace(open=share < 0)
        mixed = {
            name: share * getattr(self, name) + (1 - share) * later.open * getattr(later, name)
            for name in ("paid", "moving", "replaced", "at_stake")
        }
        unit = self.unit * mixed["paid"] / np.maximum(self.paid, 1e-300)
        return self._replace(open=self.open & (mixed["paid"] > 0), unit=unit, **mixed)


def outlook_of(
    scheme: Scheme,
    paid: tuple[Ints, Ints],
    projects: Projects,
    now: Published,
    seen_from: Ints | int,
    award_price: Floats,
    band: Numbers,
) -> Outlook:
    """What a scheme is told of projects that it would pay between two days."""
    start = np.maximum(paid[0] - seen_from, 0) / YEAR
    build_years = (projects.decided_day + projects.build_days - seen_from) / YEAR
    scheme_age = (now.today - day_of(scheme.starts, now.today)) / YEAR
    maintenance = now.maintenance_cost[projects.technology] * np.exp(now.inflation * build_years)
    taxes, ones = now.taxes.of(projects.technology), np.ones(len(start))
    return Outlook(
        start=start,
        end=np.maximum((paid[1] - seen_from) / YEAR, start),
        discount_rate=projects.discount_rate,
        inflation=now.inflation,
        price_index=float(np.exp(now.inflation * scheme_age)),
        power_price=now.power_price,
        power_drift=now.power_drift,
        power_volatility=now.power_volatility,
        certificate_drift=now.certificate_drift,
        capacity_mw=projects.capacity_mw,
        production_mwh=projects.production_mwh,
        investment_cost=projects.investment_cost,
        build_years=build_years,
        award_price=award_price,
        first_year_ahead=paid[0] >= now.today,
        books=Books(taxes, projects.investment_cost, ones, maintenance, now.inflation),
        capture=projects.capture,
        output=projects.output,
        output_growth=projects.output_growth,
        band=band,
    )
