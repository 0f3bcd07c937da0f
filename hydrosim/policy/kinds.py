"""The built-in kinds of scheme. Each states its terms for valuation, and makes its payments."""

import datetime
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from hydrosim.keys.base import Date, NonNegative, Positive, Share
from hydrosim.keys.registry import Registry
from hydrosim.policy.scheme import Band, Scheme
from hydrosim.policy.tax import Books
from hydrosim.policy.terms import Outlook, SchemeYear, Terms
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.tariff import portuguese_tariff
from hydrosim.valuation.taxes import tax_bill


class BandedScheme(Scheme):
    """A scheme whose support per MWh can differ among plants."""

    bands: list[Band] = Field(default_factory=list)
    """With bands, a plant that fits none gets nothing."""

    def banding(self) -> list[Band]:
        return self.bands

    def size_limits(self) -> list[float]:
        limits = (band.max_capacity_mw for band in self.bands)
        return [*super().size_limits(), *sorted({limit for limit in limits if limit})]


class Certificates(BandedScheme):
    """Tradable certificates for each MWh. The table `[certificates]` describes the market."""

    is_fixed: ClassVar[bool] = False

    def terms(self, outlook: Outlook) -> Terms:
        return Terms(certificates=outlook.band * outlook.annuity(outlook.certificate_drift))

    def pay(self, year: SchemeYear) -> Floats:
        return year.band * year.earned(year.certificate_price)

    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if self.ends is None:
            raise ValueError("the market looks ahead to the scheme's last day. Add ends")
        return self


class PricedScheme(BandedScheme):
    """A scheme that names a price per MWh."""

    indexed: bool = False
    """The price follows inflation from the day that the scheme starts."""

    def _fixed(self, price: Numbers, outlook: Outlook, replaces_power: bool) -> Terms:
        growth, index = (outlook.inflation, outlook.price_index) if self.indexed else (0.0, 1.0)
        return Terms(
            certain=price * outlook.band * index * outlook.annuity(growth),
            growth=growth,
            power_replaced=outlook.market_revenue() if replaces_power else 0.0,
        )

    def _index(self, year: SchemeYear) -> Floats:
        return year.band * (year.price_index if self.indexed else np.ones(len(year.price_index)))


class Tariff(PricedScheme):
    """A feed-in tariff: a fixed price in place of the spot price."""

    price: NonNegative
    """Per MWh."""

    def terms(self, outlook: Outlook) -> Terms:
        return self._fixed(self.price, outlook, replaces_power=True)

    def pay(self, year: SchemeYear) -> Floats:
        return year.earned(self.price * self._index(year) - year.spot_price)

    def sets_the_price(self) -> bool:
        return True


class PortugueseTariff(PricedScheme):
    """A tariff by Portugal's formula, at the price that it gives the plant's average month."""

    indexed: bool = True
    """The price follows inflation from the day that the scheme starts."""
    technology_factor: NonNegative = 4.5
    """Z, which weighs the environmental part (Santos and Soares)."""

    def terms(self, outlook: Outlook) -> Terms:
        price = self._price(outlook.production_mwh, outlook.capacity_mw)
        return self._fixed(price, outlook, replaces_power=True)

    def pay(self, year: SchemeYear) -> Floats:
        price = self._price(year.books.production_mwh, year.capacity_mw)
        return price * year.earned(self._index(year)) - year.earned(year.spot_price)

    def sets_the_price(self) -> bool:
        return True

    def _price(self, production_mwh: Floats, capacity_mw: Floats) -> Floats:
        mwh = np.minimum(production_mwh, 8760 * capacity_mw)
        tariff = portuguese_tariff(mwh, capacity_mw, technology_factor=self.technology_factor)
        return tariff.yearly / mwh


class Premium(PricedScheme):
    """A fixed premium on top of the spot price."""

    premium: NonNegative
    """Per MWh."""
    first_mw: Positive | None = None
    """It is paid only on the share of production that this much of the capacity stands for."""

    def terms(self, outlook: Outlook) -> Terms:
        return self._fixed(self._per_mwh(outlook.capacity_mw), outlook, replaces_power=False)

    def pay(self, year: SchemeYear) -> Floats:
        return self._per_mwh(year.capacity_mw) * year.earned(self._index(year))

    def _per_mwh(self, capacity_mw: Floats) -> Floats:
        return self.premium * np.minimum((self.first_mw or np.inf) / capacity_mw, 1.0)


class ContractForDifference(PricedScheme):
    """The strike less the month's mean spot price. The plant pays when that is negative."""

    strike: NonNegative
    """Per MWh."""

    def terms(self, outlook: Outlook) -> Terms:
        return self._fixed(self.strike, outlook, replaces_power=True)

    def pay(self, year: SchemeYear) -> Floats:
        return year.earned(self.strike * self._index(year) - year.monthly_spot())

    def sets_the_price(self) -> bool:
        return True


class SlidingPremium(ContractForDifference):
    """The same one way: the plant keeps what the market pays above the strike."""

    def terms(self, outlook: Outlook) -> Terms:
        """A strip of put options on the long-term price, in the two parts of Black's formula."""
        from scipy.special import ndtr

        growth, index = (outlook.inflation, outlook.price_index) if self.indexed else (0.0, 1.0)
        years, weight = _slices(outlook, 30)
        strike = np.maximum(self.strike * outlook.band * index, 1e-300) * np.exp(growth * years)
        forward = outlook.power_price * outlook.capture * np.exp(outlook.power_drift * years)
        weight = weight * _output(outlook, years)
        spread = np.maximum(outlook.power_volatility * np.sqrt(years), 1e-9)
        depth = np.log(strike / forward) / spread
        return Terms(
            certain=(weight * strike * ndtr(depth + spread / 2)).sum(axis=0),
            growth=growth,
            power_replaced=(weight * forward * ndtr(depth - spread / 2)).sum(axis=0),
        )

    def pay(self, year: SchemeYear) -> Floats:
        return year.earned(np.maximum(self.strike * self._index(year) - year.monthly_spot(), 0.0))


class Auction(PricedScheme):
    """Rounds in which the lowest bidders win a contract, if they build in time."""

    rounds: Annotated[list[Date], Field(min_length=1)]
    """The dates of the rounds."""
    volume_gwh: NonNegative | None = None
    """The yearly production that a round buys at most."""
    round_budget: NonNegative | None = None
    """The expected payments that a round commits at most."""
    max_price: NonNegative
    """Higher bids are refused."""
    pricing: Literal["pay_as_bid", "uniform"] = "pay_as_bid"
    """Each winner gets its own bid, or all get the highest winning one."""
    award: Literal["cfd", "premium"] = "cfd"
    """Whether the price is the strike of a contract for difference, or a fixed premium."""
    build_within_years: Annotated[float, Field(gt=0, le=50)] = 4
    """A winner must be online this long after the round. Assumption."""
    penalty: NonNegative = 0
    """What a winner pays if it is not, per MWh of yearly production."""

    def terms(self, outlook: Outlook) -> Terms:
        return self._fixed(outlook.award_price, outlook, replaces_power=self.sets_the_price())

    def pay(self, year: SchemeYear) -> Floats:
        paid = year.award_price * year.earned(self._index(year))
        return paid - year.earned(year.monthly_spot()) if self.sets_the_price() else paid

    def sets_the_price(self) -> bool:
        return self.award == "cfd"

    def first_online_date(self) -> datetime.date | None:
        """A winner may come online before `starts`: the award is what makes it eligible."""
        return self.online_from

    @model_validator(mode="after")
    def _rounds_make_sense(self) -> Self:
        if self.volume_gwh is None and self.round_budget is None:
            raise ValueError("an auction needs volume_gwh or round_budget. Add one")
        for earlier, later in pairwise(self.rounds):
            if later <= earlier:
                raise ValueError(f"the round of {later} stands after {earlier}. Sort the rounds")
        if any("rounds" in step.terms for step in self.timeline):
            raise ValueError("an announcement cannot change the rounds. List them all in rounds")
        return self


class Grant(Scheme):
    """A share of the investment, paid when the plant comes online, and taxed as revenue."""

    payer: ClassVar[str] = "state"

    share: Share
    """Of the investment."""

    def terms(self, outlook: Outlook) -> Terms:
        grant = self.share * outlook.investment_cost * (outlook.end > outlook.start)
        grant = grant * outlook.first_year_ahead
        return Terms(grant * np.exp(-outlook.discount_rate * outlook.start), outlook.inflation)

    def pay(self, year: SchemeYear) -> Floats:
        return self.share * year.books.capex * year.first_year

    @model_validator(mode="after")
    def _paid_once(self) -> Self:
        if "duration_years" in self.model_fields_set:
            raise ValueError("a grant is paid once. Remove duration_years")
        return self


class TaxRelief(Scheme):
    """Other tax rules for eligible plants. The state refunds the difference, on power sales."""

    taxable: ClassVar[bool] = False
    is_fixed: ClassVar[bool] = False
    payer: ClassVar[str] = "state"

    profit_rate: Share | None = None
    """In place of `tax.profit_rate`."""
    rent_rate: Share | None = None
    """In place of `tax.rent_rate`."""
    property_rate: Share | None = None
    """In place of `tax.property_rate`."""
    depreciation_years: Annotated[float, Field(ge=1, le=200)] | None = None
    """In place of `tax.depreciation_years`. `duration_years` must then cover the normal one."""

    def terms(self, outlook: Outlook) -> Terms:
        years, weight = _slices(outlook, 120)
        step = np.maximum(outlook.end - outlook.start, 1e-9) / len(years)
        revenue = outlook.power_price * outlook.capture * np.exp(outlook.power_drift * years) * step
        revenue = revenue * _output(outlook, years)
        age = years - outlook.build_years
        refund = self._refund(
            outlook.books, outlook.capacity_mw, revenue, age - step / 2, age + step / 2
        )
        return Terms((refund * weight / step).sum(axis=0), growth=outlook.inflation)

    def pay(self, year: SchemeYear) -> Floats:
        revenue = year.earned(year.spot_price)
        return self._refund(year.books, year.capacity_mw, revenue, year.from_age, year.to_age)

    def _changes(self) -> dict[str, Any]:
        rules = ("profit_rate", "rent_rate", "property_rate", "depreciation_years")
        return self.model_dump(include=set(rules), exclude_none=True)

    def _refund(
        self, books: Books, capacity_mw: Floats, revenue: Floats, from_age: Floats, to_age: Floats
    ) -> Floats:
        eased = replace(books, taxes=replace(books.taxes, **self._changes()))
        before, after = (
            tax_bill(each.taxes, capacity_mw, each.tax_base(revenue, from_age, to_age)).total()
            for each in (books, eased)
        )
        return np.asarray(before - after)

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self._changes():
            raise ValueError("tax relief needs a rate or depreciation_years. Add one")
        return self


def _output(outlook: Outlook, years: Floats) -> Floats:
    return np.asarray(outlook.output * np.exp(outlook.output_growth * years))


def _slices(outlook: Outlook, count: int) -> tuple[Floats, Floats]:
    """The paid years in equal slices (axis 0): their middles, and their discounted lengths."""
    length = (outlook.end - outlook.start) / count
    years = outlook.start + (np.arange(count)[:, None] + 0.5) * length
    return years, length * np.exp(-outlook.discount_rate * years)


KINDS: Registry[type[Scheme]] = Registry(
    "kind of scheme",
    "hydrosim.schemes",
    {
        "certificates": Certificates,
        "tariff": Tariff,
        "portuguese_tariff": PortugueseTariff,
        "premium": Premium,
        "sliding_premium": SlidingPremium,
        "cfd": ContractForDifference,
        "auction": Auction,
        "grant": Grant,
        "tax_relief": TaxRelief,
    },
)
