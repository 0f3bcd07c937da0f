"""What schemes and investors tell each other: the day's facts, the projects, and an offer."""

from typing import NamedTuple

from hydrosim.numerics.days import Ints, Mask
from hydrosim.policy.kinds import Certificates
from hydrosim.policy.tax import TaxCode
from hydrosim.policy.timeline import Standing
from hydrosim.valuation.numbers import Floats, Numbers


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
    """What a scheme holds out to some projects: present values before tax, per MWh a year."""

    standing: Standing
    credibility: Floats
    """The chance that each holder gives it of being law in the end."""
    open: Mask
    """Whether the project can still qualify, and would gain by it."""
    wait_days: Ints
    """Until an order would qualify."""
    last_order_day: Ints
    paid: Numbers
    replaced: Numbers
    """The market revenue that the plant gives up for what it is paid."""
    unit: Numbers
    """What `paid` would be at a price of 1 a MWh."""
    drift: float
    """How fast `paid` is expected to grow while the project waits."""
    at_stake: Numbers
    """A penalty that building avoids."""
    online_by: Ints
    """The plant's deadline: the scheme's, or that of its band."""
    lasting: Numbers
    """The part of `paid` that a plant would still gain by the next band, if it missed its own."""

    @property
    def gain(self) -> Numbers:
        """What a plant that meets the deadline is better off by."""
        return self.paid - self.replaced + self.at_stake - self.lasting

    @property
    def uncertain(self) -> bool:
        """Whether its value moves with the certificate price."""
        return isinstance(self.standing.terms, Certificates)
