"""Investors, and the story of their decision to build."""

from collections import defaultdict
from dataclasses import dataclass

import mesa
import numpy as np

from hydrosim.agents import beliefs
from hydrosim.agents.licenses import License, Licenses
from hydrosim.agents.population import split
from hydrosim.agents.rules import RULES
from hydrosim.agents.settings import INVESTOR_TYPES, InvestorSettings
from hydrosim.agents.sizes import Sizer, best_of_each
from hydrosim.agents.worth import Valuer, Worth, conclude
from hydrosim.numerics.days import Ints, Mask
from hydrosim.numerics.streams import Streams
from hydrosim.policy.program import Offer, Program, Projects, Published
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Decision

OUTCOMES = "invest", "blocked", "unprofitable", "option", "budget", "capital"
"""What comes of a review: an order, or the reason why there is none."""
INVEST, BLOCKED, UNPROFITABLE, OPTION, BUDGET, CAPITAL = range(len(OUTCOMES))


@dataclass(frozen=True)
class Review:
    """Some licenses on one day, each at the size that its holder prefers."""

    projects: Projects
    worth: Worth
    outcome: Ints


class Investors:
    """All the investors. Those who meet on one day are valued in one vectorized call."""

    def __init__(
        self,
        holders: list["Investor"],
        licenses: Licenses,
        programs: list[Program],
        sizer: Sizer,
        valuer: Valuer,
    ) -> None:
        self.holders, self.valuer = holders, valuer
        """The holder of each site's license, and the arithmetic that all of them use."""
        self._licenses, self._programs, self._sizer = licenses, programs, sizer
        self._settings, self._type = holders[0].settings, licenses.table.investor_type
        rule = np.unique([holder.rule for holder in holders], return_inverse=True)[1]
        self._mind = rule * len(INVESTOR_TYPES) + self._type
        """By site. Holders with the same number think alike."""

    def review(self, sites: Ints, now: Published) -> Review:
        """What the holders of some unused licenses do with them today."""
        projects = self.projects(sites, now)  # each license at each size worth weighing
        worth = self.weigh(projects, now)
        best = self.best_sizes(projects, worth, now)
        projects, worth = projects.where(best), worth.where(best)
        outcome = np.where(worth["npv"] > 0, OPTION, UNPROFITABLE)
        outcome[worth["invest"]] = INVEST
        outcome[self._licenses.blocked_until[sites] > now.today] = BLOCKED
        return self._ration(Review(projects, worth, outcome), now)

    def weigh(self, projects: Projects, now: Published) -> Worth:
        """What projects are worth, as their holders believe, and what each holder's rule says."""
        sites = projects.sites
        offers = beliefs.offers(self._programs, projects, now, self._settings, self._type[sites])
        worth = self.valuer.worth(projects, offers, now)  # x, y and K
        for same in worth.groups(self._mind[sites], self._licenses.last_review_day[sites], now):
            holder = self.holders[sites.item(same[0])]
            worth.take_down(same, holder.decide(worth.where(same), offers, now))
        conclude(worth.rows)
        return worth

    def projects(self, sites: Ints, now: Published) -> Projects:
        """What could be built on some sites today."""
        return self._sizer.projects(sites, now, self._programs)

    def best_sizes(self, projects: Projects, worth: Worth, now: Published) -> Ints:
        """For each license, the place of the size that its holder's rule values most.

        So a real-options investor waits if waiting to build one size beats building another now.
        """
        value = worth["option_value"] * projects.production_mwh
        limits = np.array([each.capital_in(now.year) for each in self._settings.behaviors()])
        if len(dear := (projects.capex > limits[self._type[projects.sites]]).nonzero()[0]):
            value[dear] = -1 / (1 + np.abs(value[dear]))  # below all others, but in their order
        value[worth["in_vain"]] = -np.inf
        return best_of_each(projects.sites, value, worth["npv"].copy())

    def _ration(self, review: Review, now: Published) -> Review:
        """Hold back the orders that a scheme's budget or an owner's capital does not reach to."""
        projects, outcome = review.projects, review.outcome
        for program in filter(Program.has_budget, self._programs):
            if len(eager := (outcome == INVEST).nonzero()[0]):
                outcome[eager[program.crowded_out(projects.where(eager), now)]] = BUDGET
        if len(eager := (outcome == INVEST).nonzero()[0]):
            capex, npv = projects.capex, review.worth["npv"] * projects.production_mwh
            financed = self.finance(projects.sites[eager], capex[eager], npv[eager], now.year)
            outcome[eager[~financed]] = CAPITAL
        return review

    def finance(self, sites: Ints, capex: Floats, npv: Floats, year: int) -> Mask:
        """Which outlays their owners commit to. The most NPV for the money comes first."""
        financed = np.zeros(len(sites), dtype=bool)
        for n in np.argsort(-npv / capex, kind="stable").tolist():
            financed[n] = self.holders[sites[n]].commit(capex[n], year)
        return financed


class Investor(mesa.Agent):  # type: ignore[misc]
    """Its type sets when it looks, what it asks and what it can spend; its rule, when it builds."""

    def __init__(
        self,
        model: mesa.Model,
        licenses: Licenses,
        sites: list[int],
        settings: InvestorSettings,
        rule: str,
        first_review: int,
    ) -> None:
        super().__init__(model)
        self._licenses, self._sites, self.settings = licenses, sites, settings
        self._type = licenses.table.investor_type.item(sites[0])
        self.behavior, self._rule = settings.behaviors()[self._type], rule
        self.name, self.investor_type = licenses.table.owner[sites[0]], INVESTOR_TYPES[self._type]
        self.first_review = first_review  # the month of the run, from 0
        self._committed: defaultdict[int, float] = defaultdict(float)

    @property
    def rule(self) -> str:
        """The name of its decision rule."""
        return self._rule

    @property
    def licenses(self) -> list[License]:
        """Those that it has been granted so far, as they stand today."""
        return self._licenses.granted(self._sites)

    def decide(self, worth: Worth, offers: dict[int, Offer], now: Published) -> Decision:
        """Put projects with one outlook to its rule: its own, and those of all who think alike."""
        offer = offers.get(worth["lead"].item(0))
        prices = beliefs.prices(now.discount_rates[self._type], now, self.settings, offer)
        risk = beliefs.policy_risk(offer, self.behavior, worth["wait"].item(0))
        return RULES[self._rule](worth.prospect(prices, risk))

    def commit(self, capex: float, year: int) -> bool:
        """Set capital aside for an outlay, if the year's limit has room for it."""
        if fits := self._committed[year] + capex <= self.behavior.capital_in(year):
            self._committed[year] += capex
        return bool(fits)


def create_investors(
    model: mesa.Model, licenses: Licenses, settings: InvestorSettings, streams: Streams
) -> list[Investor]:
    """Add an investor for each owner to the model. Returns the holder of each site."""
    table, sites, investors = licenses.table, defaultdict(list), {}
    for site, name in enumerate(table.owner):
        sites[name].append(site)
    for number, behavior in enumerate(settings.behaviors()):
        names = list(dict.fromkeys(table.owner[table.investor_type == number]))
        rules, shares = zip(*sorted(behavior.rule.items()), strict=True)
        rule = split(streams(f"investor rule {number}"), len(names), shares)
        month = streams(f"investor calendar {number}").random(len(names)) * behavior.review_months
        for name, its_rule, its_month in zip(names, rule.tolist(), month.tolist(), strict=True):
            habits = rules[its_rule], int(its_month)
            investors[name] = Investor(model, licenses, sites[name], settings, *habits)
    return [investors[name] for name in table.owner]
