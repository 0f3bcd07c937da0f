"""The built-in kinds of scheme. Each states its terms for valuation, and makes its payments."""

import datetime
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from hydrosim.keys.base import Date, NonNegative, Positive
from hydrosim.keys.registry import Registry
from hydrosim.policy.scheme import Band, Degression, Follows, Scheme
from hydrosim.policy.state_aid import Grant, Loan, TaxRelief
from hydrosim.policy.terms import Outlook, SchemeYear, Terms
from hydrosim.valuation.european import exchange_strip
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.tariff import portuguese_tariff


class BandedScheme(Scheme):
    """A scheme whose support per MWh can differ among plants."""

    bands: list[Band] = Field(default_factory=list)
    """With bands, a plant that fits none gets nothing."""
    degression: Degression | None = None
    """Steps down by year, or by the volume built."""

    def banding(self) -> list[Band]:
        return self.bands

    def steps(self) -> Degression | None:
        return self.degression

    def size_limits(self) -> list[float]:
        limits = (band.max_capacity_mw for band in self.bands)
        return [*super().size_limits(), *sorted({limit for limit in limits if limit})]


class Certificates(BandedScheme):
    """Tradable certificates for each MWh. The table `[certificates]` describes the market."""

    follows: ClassVar[Follows] = "certificates"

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
        """A strip of put options on the long-term price."""
        growth, index = (outlook.inflation, outlook.price_index) if self.indexed else (0.0, 1.0)
        years, weight = outlook.slices(30)
        strike = np.maximum(self.strike * outlook.band * index, 1e-300) * np.exp(growth * years)
        forward = outlook.power_price * outlook.capture * np.exp(outlook.power_drift * years)
        weight = weight * outlook.output_in(years)
        spread = np.maximum(outlook.power_volatility * np.sqrt(years), 1e-9)
        certain, replaced = exchange_strip(strike, forward, spread, weight)
        return Terms(certain=certain, growth=growth, power_replaced=replaced)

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
        "loan": Loan,
        "tax_relief": TaxRelief,
    },
)
