"""A change of the taxes that is debated and enacted as a scheme is, and what it costs a plant."""

from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from hydrosim.keys.base import Date, NonNegative, Share
from hydrosim.numerics.days import NEVER, YEAR, Ints, Mask, day_of
from hydrosim.plant.technologies import TECHNOLOGIES, TechnologyName
from hydrosim.policy.law import Law
from hydrosim.policy.offers import Projects, Published
from hydrosim.policy.timeline import Standing
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.european import exchange_strip
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.taxes import Plant, Taxes, net_cost

_RULES = (
    "profit_rate",
    "property_rate",
    "rent_rate",
    "rent_threshold_mva",
    "natural_resource_per_mwh",
)
_SLICES = 30


class ReformTerms(Law):
    """A change of the taxes. Investors weigh it while it is debated, and see it once it is law."""

    profit_rate: Share | None = None
    """In place of `tax.profit_rate`."""
    property_rate: Share | None = None
    """In place of `tax.property_rate`."""
    rent_rate: Share | None = None
    """In place of `tax.rent_rate`."""
    rent_threshold_mva: NonNegative | None = None
    """In place of `tax.rent_threshold_mva`."""
    natural_resource_per_mwh: NonNegative | None = None
    """In place of `tax.natural_resource_per_mwh`."""
    price_rate: Share = 0
    """A tax on the part of each month's mean spot price that is above `price_threshold`, for each
    MWh. It is not deductible."""
    price_threshold: NonNegative = 0
    """Per MWh."""
    decided_from: Date | None = None
    """Plants that were ordered before this day are spared. Default: it hits all."""
    min_capacity_mw: NonNegative = 0
    """Smaller plants are spared."""
    technologies: Annotated[list[TechnologyName], Field(min_length=1)] | None = None
    """Those that it hits. Default: all."""

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not (self.changes() or self.model_fields_set & {"price_rate"}):
            raise ValueError(f"a reform needs one of {', '.join(_RULES)} or price_rate. Add one")
        if any(step.retroactive for step in self.timeline):
            raise ValueError("a tax applies to all plants from `starts`. Remove retroactive")
        return self

    def changes(self) -> dict[str, float]:
        """The rules that it replaces."""
        return self.model_dump(include=set(_RULES), exclude_none=True)

    def reaches(self, technology: Ints, capacity_mw: Floats) -> Mask:
        """Which plants are of a kind and a size that it hits."""
        kinds = np.isin(TECHNOLOGIES, self.technologies or TECHNOLOGIES)
        return np.asarray(kinds[technology] & (capacity_mw >= self.min_capacity_mw))

    def applied(self, taxes: Taxes, hit: Mask) -> Taxes:
        """The rules of some plants, changed for those that it hits."""
        rules = {k: np.where(hit, new, getattr(taxes, k)) for k, new in self.changes().items()}
        return replace(taxes, **rules)  # type: ignore[arg-type]


class Reform:
    """A reform during a run. `noise` is the spread of a month's log price around its level."""

    def __init__(self, name: str, history: list[Standing[ReformTerms]], noise: float) -> None:
        self.name, self.history, self.standing, self._noise = name, history, history[0], noise

    def announce(self, step: int) -> None:
        """Make a step of its history public."""
        self.standing = self.history[step]

    def matters(self, today: int) -> bool:
        """Whether it is law or under debate, and has not ended."""
        return self.standing.status != "none" and today <= day_of(self.standing.terms.ends)

    def in_force(self, first: int, stop: int) -> list[tuple[int, int, ReformTerms]]:
        """The stretches between two days in which it has applied so far, each with its terms."""
        known = [each for each in self.history if each.day <= self.standing.day]
        spans = []
        for each, until in zip(known, [*(later.day for later in known[1:]), NEVER], strict=True):
            begins = max(first, each.day, day_of(each.terms.starts))
            ends = min(stop, until, day_of(each.terms.ends) + 1)
            if each.status == "law" and begins < ends:
                spans.append((begins, ends, each.terms))
        return spans

    def burden(self, projects: Projects, now: Published, taxes: Taxes) -> tuple[Floats, Floats]:
        """What it would yet cost projects, if it applied as it stands and spared none for their
        date: the part that moves with the power price, and the rest. Per MWh a year."""
        terms, rate, mw = self.standing.terms, projects.discount_rate, projects.capacity_mw
        hit = terms.reaches(projects.technology, mw)
        online = projects.decided_day + projects.build_days
        days = max(day_of(terms.starts, now.today), now.today), day_of(terms.ends) + 1
        first, stop = (np.clip(day - online, 0, projects.life_days) / YEAR for day in days)
        ahead, reformed = (online - now.today) / YEAR, terms.applied(taxes, hit)
        price = now.power_price * projects.capture
        growth = now.power_drift + projects.output_growth
        sales = price * projects.output * annuity_factor(rate, growth, ahead + first, ahead + stop)
        moving, rest = (taxes.kept_share(mw) - reformed.kept_share(mw)) * sales, np.zeros(len(mw))
        if terms.changes():
            upkeep, ages = now.maintenance_cost[projects.technology], np.array([first, stop])
            plants = Plant(projects.investment_cost, upkeep, now.inflation, ages, ahead, mw)
            so_far = np.asarray(net_cost(plants, rate, reformed) - net_cost(plants, rate, taxes))
            rest = so_far[1] - so_far[0]
        if terms.price_rate:
            calls = self._calls(projects, now, ahead + first, ahead + stop)
            moving, rest = moving + hit * calls[0], rest - hit * calls[1]
        return np.asarray(moving), rest

    def on_support(self, projects: Projects, now: Published, taxes: Taxes) -> Floats:
        """The share that it would take of a level support, paid for a plant's first 15 years."""
        terms, rate, mw = self.standing.terms, projects.discount_rate, projects.capacity_mw
        online = projects.decided_day + projects.build_days
        days = day_of(terms.starts, now.today), day_of(terms.ends) + 1
        ages = (np.clip((day - online) / YEAR, 0, 15) for day in days)
        share = annuity_factor(rate, 0.0, *ages) / annuity_factor(rate, 0.0, 0.0, 15)
        reformed = terms.applied(taxes, terms.reaches(projects.technology, mw))
        return np.asarray(share * (taxes.kept_share(mw) - reformed.kept_share(mw)))

    def _calls(
        self, projects: Projects, now: Published, first: Floats, stop: Floats
    ) -> tuple[Floats, Floats]:
        """The price tax is a strip of call options: the sales that it takes, and gives back."""
        terms, length = self.standing.terms, (stop - first) / _SLICES
        years = first + (np.arange(_SLICES)[:, None] + 0.5) * length
        net_growth = projects.output_growth - projects.discount_rate
        weight = terms.price_rate * projects.output * length * np.exp(net_growth * years)
        forward = now.power_price * projects.capture * np.exp(now.power_drift * years)
        spread = np.sqrt(now.power_volatility**2 * np.maximum(years, 0) + self._noise**2) + 1e-9
        return exchange_strip(forward, max(terms.price_threshold, 1e-300), spread, weight)
