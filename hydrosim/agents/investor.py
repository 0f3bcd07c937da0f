"""The investor: a Mesa agent that holds licenses, keeps a review calendar and rations capital."""

from collections import defaultdict
from dataclasses import dataclass

import mesa

from hydrosim.agents.licenses import Licenses
from hydrosim.agents.population import split
from hydrosim.agents.settings import Behavior, InvestorSettings
from hydrosim.numerics.streams import Streams


@dataclass(frozen=True)
class Wish:
    """A project that the investor's rule says to build."""

    site: int
    capex: float
    npv: float


class Investor(mesa.Agent):  # type: ignore[misc]
    """Its type sets when it looks, what it asks and what it can spend; its rule, when it builds."""

    def __init__(
        self, model: mesa.Model, name: str, behavior: Behavior, rule: str, first_review: int
    ) -> None:
        super().__init__(model)
        self.name, self.behavior, self.rule = name, behavior, rule
        self.licenses: list[int] = []
        """The sites of all its licenses, whether they are granted, unused or built on."""
        self._first_review = first_review
        self._committed: defaultdict[int, float] = defaultdict(float)

    def review_months(self, months: int) -> range:
        """Those of a run's first `months` in which it takes up all its licenses."""
        return range(self._first_review, months, self.behavior.review_months)

    def finance(self, wishes: list[Wish], year: int) -> list[int]:
        """The sites that it builds now: the most NPV for the money first, up to its limit."""
        room, chosen = self.behavior.capital_in(year), []
        for wish in sorted(wishes, key=lambda wish: -wish.npv / wish.capex):
            if self._committed[year] + wish.capex <= room:
                self._committed[year] += wish.capex
                chosen.append(wish.site)
        return chosen


def financed(wishes: list[Wish], owners: list[Investor], year: int) -> list[int]:
    """The sites whose wishes fit in their owners' capital. `owners` is by site."""
    by_owner: defaultdict[Investor, list[Wish]] = defaultdict(list)
    for wish in wishes:
        by_owner[owners[wish.site]].append(wish)
    return [site for owner, own in by_owner.items() for site in owner.finance(own, year)]


def create_investors(
    model: mesa.Model, licenses: Licenses, settings: InvestorSettings, streams: Streams
) -> list[Investor]:
    """Add an investor for each owner to the model. Returns the owner of each site."""
    investors = {}
    for number, behavior in enumerate(settings.behaviors()):
        names = list(dict.fromkeys(licenses.owner[licenses.investor_type == number]))
        rules, shares = zip(*sorted(behavior.rule.items()), strict=True)
        rule = split(streams(f"investor rule {number}"), len(names), shares)
        month = streams(f"investor calendar {number}").random(len(names)) * behavior.review_months
        for name, its_rule, its_month in zip(names, rule.tolist(), month.tolist(), strict=True):
            investors[name] = Investor(model, name, behavior, rules[its_rule], int(its_month))
    for site, name in enumerate(licenses.owner):
        investors[name].licenses.append(site)
    return [investors[name] for name in licenses.owner]
