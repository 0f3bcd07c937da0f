"""The tables of a two-factor case."""

from typing import Self

from pydantic import model_validator

from hydrosim.keys.base import NonNegative, Positive, Rate, Settings, Share, Volatility
from hydrosim.valuation.taxes import Taxes


class Price(Settings):
    """A price that follows a geometric Brownian motion."""

    price: NonNegative
    """Today's, per MWh."""
    drift: Rate
    """Its expected growth a year."""
    volatility: Volatility
    """A year."""


class Subsidy(Price):
    """The subsidy's price, and when it is paid."""

    first_year: NonNegative = 0.0
    """When payments begin, in years from the first production."""
    last_year: NonNegative = 15.0
    """When they end."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last_year < self.first_year:
            raise ValueError("last_year cannot be before first_year")
        return self


class TaxSettings(Settings):
    """Norway's taxes on hydropower. Each is zero unless it is given."""

    profit_rate: Share = 0.0
    """On earnings less depreciation and interest."""
    property_rate: Share = 0.0
    """On `property_base`."""
    property_base: NonNegative = 0.0
    """The assessed value, per MWh of yearly production."""
    rent_rate: Share = 0.0
    """Resource rent tax, on a plant at or above the threshold."""
    rent_threshold_mva: NonNegative = 0.0
    """Compared with `capacity_mw`."""
    norm_rate: Rate = 0.0
    """The return on book value that is free of rent tax."""
    natural_resource_per_mwh: NonNegative = 0.0
    """Paid at or above the threshold. It is credited in full against profit tax."""
    depreciation_years: Positive = 40.0
    """In equal parts."""
    debt_share: Share = 0.0
    """Of the investment. Its interest is deducted from profit."""
    debt_rate: Rate = 0.0
    """The loan's interest."""
    loan_years: Positive = 20.0
    """The loan is repaid in equal parts over these years."""
    loan_as_printed: bool = False
    """Follow the thesis's Eq. 3.27, which runs the loan on after it is repaid."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for key, needed in (("property_rate", "property_base"), ("debt_share", "debt_rate")):
            if getattr(self, key) and needed not in self.model_fields_set:
                raise ValueError(f"{key} has no effect without {needed}. Add it")
        self.taxes()
        return self

    def taxes(self) -> Taxes:
        """The rates as the valuation takes them."""
        return Taxes(**self.model_dump(exclude={"loan_as_printed"}))


class Risk(Settings):
    """What may happen to the scheme. A rate is a hazard: the expected events a year."""

    withdrawal_rate: NonNegative = 0.0
    """That the scheme, or the promise of it, is dropped for good."""
    retroactive: bool = False
    """Whether a withdrawal also stops the payments to plants already built."""
    arrival_rate: NonNegative | None = None
    """That a promised scheme is enacted. Left out, the scheme is in force."""
    early_share: Share = 0.0
    """The share of the support that a plant ordered before enactment can expect."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.retroactive and self.arrival_rate is not None:
            raise ValueError("retroactive is for a scheme in force. Remove it, or arrival_rate")
        if self.early_share and self.arrival_rate is None:
            raise ValueError("early_share is for a promised scheme. Add arrival_rate")
        return self
