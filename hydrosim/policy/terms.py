"""What a scheme is told when it values a project or pays a plant, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrosim.numerics.days import Ints, Mask
from hydrosim.policy.tax import Books
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.numbers import Floats, Numbers


@dataclass(frozen=True)
class Outlook:
    """Some projects that could be ordered today, and what is known today. Arrays are by project."""

    start: Floats
    """Years from today until the scheme would first pay."""
    end: Floats
    """Years from today until it would stop."""
    discount_rate: Numbers
    inflation: float
    price_index: float
    """Today's prices against those on the day that the scheme starts."""
    power_price: float
    power_drift: float
    power_volatility: float
    certificate_drift: float
    capacity_mw: Floats
    production_mwh: Floats
    investment_cost: Floats
    """Per MWh of yearly production."""
    build_years: Floats
    award_price: Floats
    """What the project won at auction, if it did."""
    books: Books
    """For one MWh of yearly production."""
    first_year_ahead: Mask
    """False for a plant that is already being paid, so that a lump sum is not counted again."""
    capture: Numbers = 1.0
    """The price that a plant's output is expected to fetch, over the mean price."""
    output: Numbers = 1.0
    output_growth: Numbers = 0.0
    """Expected output in today's climate over `production_mwh`, and its yearly growth."""
    band: Numbers = 1.0
    """The multiple that a built-in kind's `bands` give the plant."""

    def annuity(self, growth: float = 0.0) -> Numbers:
        """The present value of 1 a MWh in today's money while the scheme pays, if it grows so."""
        growing = growth + self.output_growth
        return self.output * annuity_factor(self.discount_rate, growing, self.start, self.end)

    def market_revenue(self) -> Numbers:
        """The present value of selling at the power price while the scheme pays."""
        return self.power_price * self.capture * self.annuity(self.power_drift)

    def slices(self, count: int) -> tuple[Floats, Floats]:
        """The paid years in equal slices (axis 0): their middles, and their discounted lengths."""
        length = (self.end - self.start) / count
        years = self.start + (np.arange(count)[:, None] + 0.5) * length
        return years, length * np.exp(-self.discount_rate * years)

    def output_in(self, years: Floats) -> Floats:
        """The expected output over `production_mwh`, some years from today."""
        return np.asarray(self.output * np.exp(self.output_growth * years))


@dataclass(frozen=True)
class Terms:
    """What a scheme adds to a project: present values before tax, per MWh of yearly production."""

    certain: Numbers = 0.0
    """Payments that no market price moves."""
    growth: float = 0.0
    """How fast `certain` is expected to grow while the project waits."""
    power_replaced: Numbers = 0.0
    """Market revenue that the plant gives up in return."""
    certificates: Numbers = 0.0
    """The value of its certificates, if today's certificate price were 1."""
    power_added: Numbers = 0.0
    """Payments that move with the power price."""

    def gross(self, certificate_price: float) -> Numbers:
        """All that the scheme pays."""
        return self.certain + self.power_added + self.certificates * certificate_price

    def net(self, certificate_price: float) -> Numbers:
        """What the project gains."""
        return self.gross(certificate_price) - self.power_replaced


@dataclass(frozen=True)
class SchemeYear:
    """A year of the plants in a scheme. Prices are by day, and the other arrays by plant."""

    earned: Callable[[Floats], Floats]
    """Each plant's production on the days that the scheme pays it, times a price for each day."""
    spot_price: Floats
    certificate_price: Floats
    price_index: Floats
    """Each day's prices against those on the day that the scheme started."""
    month: Ints
    """Each day's month, from 0 to 11."""
    capacity_mw: Floats
    award_price: Floats
    first_year: Mask
    """Whether the scheme's first day for the plant fell in this year."""
    from_age: Floats
    to_age: Floats
    """The plant's age in years at both ends of the time that it is paid for."""
    books: Books
    band: float = 1.0
    """The multiple that a built-in kind's `bands` give all these plants."""

    @cached_property
    def production_mwh(self) -> Floats:
        """Each plant's production on the days that the scheme pays it."""
        return self.earned(np.ones(len(self.spot_price)))

    def monthly_spot(self) -> Floats:
        """For each day, the mean spot price of its month."""
        return monthly_means(self.month, self.spot_price)


def monthly_means(month: Ints, prices: Floats) -> Floats:
    """For each day, the mean price of its month."""
    means = np.bincount(month, prices) / np.bincount(month)
    return np.asarray(means[month], dtype=np.float64)
