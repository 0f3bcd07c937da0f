"""What all support schemes share: who is eligible, for how long, and how it became law."""

import datetime
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from hydrosim.keys.base import Date, NonNegative, Positive, Settings, Share
from hydrosim.plant.technologies import TechnologyName
from hydrosim.policy.law import Law
from hydrosim.policy.terms import Outlook, SchemeYear, Terms
from hydrosim.valuation.numbers import Floats

Follows = Literal["nothing", "cost", "power", "certificates"]


def is_fixed(follows: Follows) -> bool:
    """Whether no market price moves such payments, so that lenders count on them."""
    return follows in ("nothing", "cost")


class Risk(Settings):
    """Chance events, whose yearly rates investors know."""

    introduction_rate: Positive | None = None
    """The scheme is enacted at a random time, on average after 1/rate years."""
    withdrawal_rate: NonNegative = 0
    """Once enacted, it is withdrawn at a random time, on average after 1/rate years."""
    retroactive: bool = False
    """That withdrawal also stops the payments to plants that are already in the scheme."""

    @model_validator(mode="after")
    def _something_to_withdraw(self) -> Self:
        if self.retroactive and not self.withdrawal_rate:
            raise ValueError("retroactive needs a withdrawal_rate above 0")
        return self


class SmallPlants(Settings):
    """A transitional rule that lets small plants in from an earlier date."""

    max_capacity_mw: Positive
    """Plants up to this size."""
    decided_from: Date
    """Replaces the scheme's `decided_from` for them."""


class Band(Settings):
    """What some plants get, as a multiple. A plant keeps the first band that it fits."""

    number: NonNegative
    """Certificates for each MWh, or the multiple of the scheme's price."""
    technology: TechnologyName | None = None
    """Only for this technology."""
    max_capacity_mw: Positive | None = None
    """Only up to this size."""
    online_by: Date | None = None
    """Only for plants that come online by this day."""
    granted_by: Date | None = None
    """Only for licenses that were granted by this day."""


class Degression(Settings):
    """The level falls in steps. A plant keeps that of its own day."""

    step: Annotated[Share, Field(gt=0, lt=1)]
    """The share of the level that each step takes off."""
    every_gwh: Positive | None = None
    """A step comes each time that the scheme has admitted this much yearly production. Default:
    each 1 January after it starts, for the plants that come online from then on."""


class Grace(Settings):
    """A later deadline for the licenses that were granted in time."""

    granted_by: Date
    """The last day of granting that it applies to."""
    online_by: Date
    """Replaces the scheme's `online_by` for them."""


class Scheme(Law):
    """A support scheme, as enacted. A kind of scheme adds its own keys, `terms` and `pay`."""

    taxable: ClassVar[bool] = True
    """Whether its payments are taxed like any other revenue."""
    payer: ClassVar[str] = "consumers"
    follows: ClassVar[Follows] = "nothing"
    """What the value of its offer moves with, while a project waits."""

    kind: str
    """Which kind of scheme this is."""
    duration_years: Annotated[float, Field(ge=0.01, le=200)] = 15
    """For how long it pays a plant (Norway's certificate act)."""
    deduct_years_run: bool = True
    """A plant that ran before `starts` loses those years of its duration."""
    min_capacity_mw: NonNegative = 0
    """The smallest eligible plant."""
    max_capacity_mw: Positive | None = None
    """The largest eligible plant."""
    technologies: Annotated[list[TechnologyName], Field(min_length=1)] | None = None
    """The eligible technologies. Default: all."""
    areas: Annotated[list[str], Field(min_length=1)] | None = None
    """The eligible price areas. Default: all."""
    granted_by: Date | None = None
    """The last day on which an eligible license may be granted."""
    decided_from: Date | None = None
    """The first day on which an eligible plant may be ordered."""
    decided_by: Date | None = None
    """The last such day."""
    online_from: Date | None = None
    """The first day on which an eligible plant may come online. Default: `starts`, unless
    `decided_from` is given."""
    online_by: Date | None = None
    """The last such day."""
    grace: Grace | None = None
    """A later `online_by` for earlier licenses, as when a scheme closes early."""
    small_plants: SmallPlants | None = None
    """An earlier `decided_from` for small plants."""
    paid_by: str | None = None
    """Who pays, for the `support_years` table. Default: `state` for grants and tax relief, else
    `consumers`."""
    budget: NonNegative | None = None
    """The most that it pays our plants over all years. A plant is admitted while its expected
    payments fit in what is left."""
    risk: Risk = Field(default_factory=Risk)
    """Random introduction and withdrawal."""

    def terms(self, outlook: Outlook) -> Terms:
        """What the scheme is worth to projects that are ordered today."""
        raise NotImplementedError

    def secured(self, outlook: Outlook, price_risk: float) -> Outlook:
        """The outlook at the rate for its certain payments, which bear no price risk."""
        if not (price_risk and is_fixed(self.follows)):
            return outlook
        return replace(outlook, discount_rate=outlook.discount_rate - price_risk)

    def value(self, outlook: Outlook, price_risk: float) -> Terms:
        """Its `terms`, with each payment discounted for its own risk."""
        terms, secured = self.terms(outlook), self.secured(outlook, price_risk)
        return terms if secured is outlook else replace(terms, certain=self.terms(secured).certain)

    def pay(self, year: SchemeYear) -> Floats:
        """What it pays each plant for a year, on top of the plant's sales at the spot price."""
        raise NotImplementedError

    def sets_the_price(self) -> bool:
        """Whether it replaces the power price, which only one scheme can do for a plant."""
        return False

    def size_limits(self) -> list[float]:
        """The capacities above which a plant is treated worse."""
        limits = (self.max_capacity_mw, self.small_plants and self.small_plants.max_capacity_mw)
        return [limit for limit in limits if limit]

    def banding(self) -> list[Band]:
        """The bands, for a kind of scheme that has them."""
        return []

    def steps(self) -> Degression | None:
        """Its degression, likewise."""
        return None

    def first_online_date(self) -> datetime.date | None:
        """`online_from`, or its default."""
        return self.online_from or (None if self.decided_from else self.starts)

    @model_validator(mode="after")
    def _windows_are_open(self) -> Self:
        for first, last in (
            ("decided_from", "decided_by"),
            ("online_from", "online_by"),
            ("decided_from", "online_by"),
            ("min_capacity_mw", "max_capacity_mw"),
        ):
            low, high = getattr(self, first), getattr(self, last)
            if low is not None and high is not None and high < low:
                raise ValueError(f"{last} ({high}) comes before {first} ({low}). Correct one")
        if (online_from := self.first_online_date()) and online_from > (
            self.online_by or online_from
        ):
            raise ValueError(
                f"online_by ({self.online_by}) comes before starts ({online_from}), so no plant is "
                "eligible. Correct one, or let earlier plants in with online_from"
            )
        if self.risk.introduction_rate and self.enacted_on():
            raise ValueError("it has both an enactment and a risk.introduction_rate. Remove one")
        if self.grace and not (self.online_by and self.online_by < self.grace.online_by):
            raise ValueError("grace.online_by is an exception to online_by. Set an earlier one")
        if self.small_plants and not self.decided_from:
            raise ValueError("small_plants is an exception to decided_from, which is missing")
        return self
