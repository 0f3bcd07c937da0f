"""What all support schemes share: who is eligible, for how long, and how it became law."""

import datetime
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidationError, model_validator

from hydrosim.errors import suggestion
from hydrosim.keys.base import Date, NonNegative, Positive, Settings
from hydrosim.plant.technologies import TechnologyName
from hydrosim.policy.terms import Outlook, SchemeYear, Terms
from hydrosim.valuation.numbers import Floats

Step = Literal["proposal", "promise", "delay", "reversal", "enactment", "amendment", "withdrawal"]

_MAY_FOLLOW: dict[Step | None, tuple[Step, ...]] = {
    None: ("proposal", "promise", "enactment"),
    "proposal": ("proposal", "promise", "delay", "reversal", "enactment"),
    "promise": ("proposal", "promise", "delay", "reversal", "enactment"),
    "delay": ("proposal", "promise", "delay", "reversal", "enactment"),
    "reversal": ("proposal", "promise", "enactment"),
    "enactment": ("amendment", "withdrawal"),
    "amendment": ("amendment", "withdrawal"),
    "withdrawal": (),
}
_NOT_TERMS = {"kind", "enabled", "timeline", "risk"}


class Announcement(Settings):
    """One step on a scheme's way into law, or out of it."""

    date: Date
    """When it became public."""
    kind: Step
    """`proposal`, `promise`, `delay` and `reversal` come before the `enactment`; `amendment` and
    `withdrawal` after it."""
    detail: str = ""
    """Words for the `events` table."""
    terms: dict[str, Any] = Field(default_factory=dict)
    """Keys of the scheme. A proposal or promise names those that differ from the scheme's own; a
    delay or amendment names those that it changes."""
    retroactive: bool = False
    """A withdrawal also stops the payments to plants that are already in the scheme."""

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        if self.retroactive and self.kind != "withdrawal":
            raise ValueError("only a withdrawal can be retroactive")
        if self.terms and self.kind in ("reversal", "enactment", "withdrawal"):
            raise ValueError(f"a step of kind {self.kind} has no terms. Set them on the scheme")
        return self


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


class Grace(Settings):
    """A later deadline for the licenses that were granted in time."""

    granted_by: Date
    """The last day of granting that it applies to."""
    online_by: Date
    """Replaces the scheme's `online_by` for them."""


class Scheme(Settings):
    """A support scheme, as enacted. A kind of scheme adds its own keys, `terms` and `pay`."""

    taxable: ClassVar[bool] = True
    """Whether its payments are taxed like any other revenue."""
    payer: ClassVar[str] = "consumers"
    is_fixed: ClassVar[bool] = True
    """Whether no market price moves what `terms` calls certain, so that lenders count on it."""

    kind: str
    """Which kind of scheme this is."""
    enabled: bool = True
    """`false` leaves the scheme out, so that a variant can switch it on."""
    starts: Date | None = None
    """The first day that it pays for. Default: the day of its enactment."""
    ends: Date | None = None
    """The last day that it pays any plant for."""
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
    timeline: list[Announcement] = Field(default_factory=list)
    """Its history. With none it is law from the start; with one it is law once enacted."""
    risk: Risk = Field(default_factory=Risk)
    """Random introduction and withdrawal."""

    def terms(self, outlook: Outlook) -> Terms:
        """What the scheme is worth to projects that are ordered today."""
        raise NotImplementedError

    def secured(self, outlook: Outlook, price_risk: float) -> Outlook:
        """The outlook at the rate for its certain payments, which bear no price risk."""
        if not (price_risk and self.is_fixed):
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

    def amended(self, changes: dict[str, Any]) -> Self:
        """The same scheme with some terms changed, and without its history."""
        known = [name for name in type(self).model_fields if name not in _NOT_TERMS]
        for name in changes.keys() - known:
            raise ValueError(f"{name} is not one of the terms. {suggestion(name, known)}")
        kept = self.model_dump(exclude={"timeline"}, exclude_unset=True)
        return self.model_validate(kept | changes)

    def terms_after_each_step(self) -> list[Self]:
        """The scheme as it was described at each step of its timeline."""
        versions, changes = [], dict[str, Any]()
        for number, step in enumerate(self.timeline, start=1):
            changes = (
                changes if step.kind in ("delay", "amendment", "withdrawal") else {}
            ) | step.terms
            try:
                versions.append(self.amended(changes))
            except ValidationError as failure:
                error = failure.errors()[0]
                key = "".join(f".{part}" for part in error["loc"])
                problem = error["msg"].removeprefix("Value error, ")
                raise ValueError(f"timeline[{number}].terms{key}: {problem}") from None
            except ValueError as error:
                raise ValueError(f"timeline[{number}].terms: {error}") from None
        return versions

    def size_limits(self) -> list[float]:
        """The capacities above which a plant is treated worse."""
        limits = (self.max_capacity_mw, self.small_plants and self.small_plants.max_capacity_mw)
        return [limit for limit in limits if limit]

    def banding(self) -> list[Band]:
        """The bands, for a kind of scheme that has them."""
        return []

    def first_online_date(self) -> datetime.date | None:
        """`online_from`, or its default."""
        return self.online_from or (None if self.decided_from else self.starts)

    @model_validator(mode="after")
    def _windows_are_open(self) -> Self:
        for first, last in (
            ("starts", "ends"),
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
        if self.grace and not (self.online_by and self.online_by < self.grace.online_by):
            raise ValueError("grace.online_by is an exception to online_by. Set an earlier one")
        if self.small_plants and not self.decided_from:
            raise ValueError("small_plants is an exception to decided_from, which is missing")
        return self

    @model_validator(mode="after")
    def _history_is_in_order(self) -> Self:
        steps = list(enumerate(self.timeline, start=1))
        for (_, earlier), (number, later) in pairwise(steps):
            if later.date < earlier.date:
                raise ValueError(
                    f"timeline[{number}] ({later.kind}, {later.date}) is dated before "
                    f"timeline[{number - 1}] ({earlier.kind}, {earlier.date}). Sort them by date"
                )
        before: Step | None = None
        for number, step in steps:
            if step.kind not in _MAY_FOLLOW[before]:
                place = f"follow the {before}" if before else "come first"
                choices = ", ".join(_MAY_FOLLOW[before]) or "nothing"
                raise ValueError(
                    f"timeline[{number}] ({step.kind}, {step.date}) cannot {place}. "
                    f"What can is: {choices}"
                )
            before = step.kind
        if self.risk.introduction_rate and self.enacted_on():
            raise ValueError("it has both an enactment and a risk.introduction_rate. Remove one")
        self.terms_after_each_step()
        return self

    def enacted_on(self) -> datetime.date | None:
        """The date of the timeline's enactment, if it has one."""
        return next((step.date for step in self.timeline if step.kind == "enactment"), None)
