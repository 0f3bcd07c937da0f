"""The tables of a cash-flow case."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hydrosim.appraisal.kinds.base import Delay, WholeYears, one_of
from hydrosim.keys.base import NonNegative, Positive, Rate, Settings, Share, Volatility
from hydrosim.valuation.estimation import lognormal_between
from hydrosim.valuation.financing import Grant, Loan


class ComponentSettings(Settings):
    """A part of the investment."""

    cost: NonNegative
    """At today's prices."""
    depreciation_years: WholeYears | None = None
    """Left out, as for land, it is never written off."""
    life_years: WholeYears | None = None
    """It is bought anew at this interval. Left out, it lasts as long as the plant."""
    replacement_cost: NonNegative | None = None
    """At today's prices. Left out, it is `cost`."""

    @model_validator(mode="after")
    def _is_replaced(self) -> Self:
        if self.replacement_cost is not None and self.life_years is None:
            raise ValueError("replacement_cost needs life_years, which says when it is paid")
        return self


class Overhaul(Settings):
    """Maintenance that comes at intervals, and counts as an operating cost."""

    cost: NonNegative
    """At today's prices."""
    every_years: WholeYears
    """There is none in the plant's last year."""


class LoanSettings(Settings):
    """A loan, drawn as the plant is paid for."""

    share: Share
    """Of the investment."""
    rate: Rate
    """Nominal interest."""
    years: WholeYears
    """The year of operation by which it is repaid."""
    grace_years: Delay = 0
    """The first years of operation, in which interest alone is paid."""
    repayment: Literal["annuity", "equal_parts"] = "annuity"
    """Which is constant: interest and repayment together, or the repayment."""

    @model_validator(mode="after")
    def _is_repaid(self) -> Self:
        self.of(1.0)
        return self

    def of(self, investment: float) -> Loan:
        """The loan for this investment."""
        annuity = self.repayment == "annuity"
        return Loan(self.share * investment, self.rate, self.years, self.grace_years, annuity)


class GrantSettings(Settings):
    """Investment support, free of tax."""

    share: Share
    """Of the investment."""
    max_amount: NonNegative | None = None
    """A ceiling on the grant."""
    free_amount: NonNegative | None = None
    """The rest is repaid in equal parts, without interest. Left out, nothing is repaid."""
    years: WholeYears | None = None
    """The year of operation by which the rest is repaid."""
    grace_years: Delay = 0
    """The first years of operation, in which nothing is repaid."""

    @model_validator(mode="after")
    def _is_repaid(self) -> Self:
        if (self.free_amount is None) != (self.years is None):
            raise ValueError("a grant that is partly repaid needs both free_amount and years")
        if self.grace_years >= (self.years or 1):
            raise ValueError("grace_years needs free_amount, and years greater than itself")
        return self

    def of(self, investment: float) -> Grant:
        """The grant for this investment."""
        amount = self.share * investment
        if self.max_amount is not None:
            amount = min(amount, self.max_amount)
        repayable = 0.0 if self.free_amount is None else max(amount - self.free_amount, 0.0)
        return Grant(amount, repayable, self.years or 1, self.grace_years)


class TariffSettings(Settings):
    """Portugal's feed-in tariff, in euros."""

    capacity_mw: Positive
    """The plant's rating."""
    years: WholeYears | None = None
    """How long it is paid, after which the plant sells at `price`. Left out, for life."""
    technology_factor: NonNegative = 4.5
    """Z, which is 4.5 for small hydropower."""
    peak_share: Share | None = None
    """The share of production in peak and full hours. Left out, the time of day has no weight."""
    avoided_losses: Share = 0.035
    """LEV, which is 0.035 below 5 MW."""


class Capital(Settings):
    """The owners' required return by the CAPM. With the loans it gives the discount rate (WACC)."""

    risk_free_rate: Rate
    """Nominal."""
    beta: float
    """Of the equity."""
    market_premium: Rate
    """The market's expected return above the risk-free rate."""


class PriceRisk(Settings):
    """Uncertainty in `price`, from which Monte Carlo finds the project's volatility."""

    volatility: Volatility | None = None
    """Of the price."""
    range: Annotated[list[Positive], Field(min_length=2, max_length=2)] | None = None
    """The 5% and 95% points of next year's price, in place of `volatility` and `price`."""
    paths: Annotated[int, Field(ge=100, le=1_000_000)] = 50_000
    """The number of price paths."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Of the random numbers."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        one_of(self, "volatility", "range")
        self.price_volatility()
        return self

    def price_volatility(self) -> float:
        """As given, or as the range implies."""
        return lognormal_between(*self.range).volatility if self.range else self.volatility or 0.0

    def mean_price(self) -> float | None:
        """The price that the range implies, if there is a range."""
        return lognormal_between(*self.range).mean if self.range else None
