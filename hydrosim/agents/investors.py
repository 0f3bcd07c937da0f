"""Investors, and the story of their decision to build."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import product

import mesa
import numpy as np

from hydrosim.agents import beliefs
from hydrosim.agents.beliefs import Burden
from hydrosim.agents.industry import Industry
from hydrosim.agents.licenses import License, Licenses
from hydrosim.agents.population import split
from hydrosim.agents.rules import RULES
from hydrosim.agents.settings import INVESTOR_TYPES, InvestorSettings
from hydrosim.agents.sizes import Sizer, best_of_each
from hydrosim.agents.worth import Valuer, Worth
from hydrosim.agents.worth_rows import conclude
from hydrosim.numerics.days import Ints
from hydrosim.numerics.streams import Streams
from hydrosim.plant.technologies import TECHNOLOGIES
from hydrosim.policy.offers import Offer, Projects, Published
from hydrosim.policy.program import Program
from hydrosim.policy.reform import Reform
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Decision

OUTCOMES = (
    *("invest", "blocked", "preparing", "grid_stop"),
    *("unprofitable", "quote", "option", "budget", "queue", "capital"),
)
"""What comes of a review: an order, or the reason why there is none."""
INVEST, BLOCKED, PREPARING, GRID_STOP = range(4)
UNPROFITABLE, QUOTE, OPTION, BUDGET, QUEUE, CAPITAL = range(4, 10)
_OBSTACLES = np.array([BLOCKED, BLOCKED, PREPARING, GRID_STOP])  # in the order of `Fates`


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
        reforms: list[Reform],
        sizer: Sizer,
        valuer: Valuer,
        industry: Industry,
    ) -> None:
        self.holders = holders
        """The holder of each site's license."""
        self.valuer, self.industry = valuer, industry
        self._licenses, self._programs, self._sizer = licenses, programs, sizer
        self._reforms = reforms
        self._settings, self._type = holders[0].settings, licenses.table.investor_type
        rule = np.unique([holder.rule for holder in holders], return_inverse=True)[1]
        holder = rule * len(INVESTOR_TYPES) + self._type
        self._mind = holder * len(TECHNOLOGIES) + licenses.table.technology
        """By site. Holders with the same number think alike of their sites."""

    def review(self, sites: Ints, now: Published) -> Review:
        """What the holders of some unused licenses do with them today."""
        projects = self.projects(sites, now)  # each license at each size worth weighing
        worth = self.weigh(projects, now)
        best = self.best_sizes(projects, worth, now)
        projects, worth = projects.where(best), worth.where(best)
        review = Review(projects, worth, self._wishes(projects, worth, now))
        self._hold_up(review, now)  # obstacles outside the holder's control
        self._ration(review, now)  # budgets, contractors and capital
        return review

    def weigh(self, projects: Projects, now: Published) -> Worth:
        """What projects are worth, as their holders believe, and what each holder's rule says."""
        offers, taxes = self.believe(projects, now)
        worth = self.valuer.worth(projects, offers, taxes, now)  # x, y and K
        self._ask_rules(worth, projects, offers, now)
        if any(offer.later for offer in offers.values()):  # or wait, and make do with the next band
            offers = {number: offer.later or offer for number, offer in offers.items()}
            later = self.valuer.worth(projects, offers, taxes, now)
            self._ask_rules(later, projects, offers, now)
            worth.or_later(later)
        return worth

    def believe(self, projects: Projects, now: Published) -> tuple[dict[int, Offer], list[Burden]]:
        """The offers to some projects by their number, and the taxes to come."""
        minds = projects, now, self._settings, self._type[projects.sites]
        offers = beliefs.offers(self._programs, *minds)
        taxes = [*beliefs.taxes_ahead(self._reforms, *minds)]
        escapes = enumerate((tax.escape for tax in taxes), start=len(self._programs) + 1)
        return offers | dict(escapes), taxes

    def _ask_rules(
        self, worth: Worth, projects: Projects, offers: dict[int, Offer], now: Published
    ) -> None:
        sites = projects.sites
        for same in worth.groups(self._mind[sites], self._licenses.last_review_day[sites], now):
            holder, technology = self.holders[sites[same[0]]], projects.technology[same[0]]
            worth.take_down(same, holder.decide(worth.where(same), technology, offers, now))
        conclude(worth.rows, len(self._programs))

    def projects(self, sites: Ints, now: Published) -> Projects:
        """What could be built on some sites today."""
        return self._sizer.projects(sites, now, self._programs, self._reforms)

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

    def _wishes(self, projects: Projects, worth: Worth, now: Published) -> Ints:
        outcome = np.where(worth["npv"] > 0, OPTION, UNPROFITABLE)
        if ((quoted := self._licenses.quote_factor[projects.sites]) > 1).any():
            surcharge = projects.investment_cost * (1 - 1 / quoted)
            saving = self.valuer.costing.per_investment(projects) * surcharge
            outcome[(outcome == UNPROFITABLE) & (worth["npv"] + saving > 0)] = QUOTE
        outcome[worth["invest"]] = INVEST
        return outcome

    def _hold_up(self, review: Review, now: Published) -> None:
        sites = review.projects.sites
        if len(held := (self._licenses.blocked_until[sites] > now.today).nonzero()[0]):
            review.outcome[held] = _OBSTACLES[self._licenses.last_obstacle[sites[held]]]

    def _ration(self, review: Review, now: Published) -> None:
        projects, outcome = review.projects, review.outcome
        for program in filter(Program.has_budget, self._programs):
            if len(eager := (outcome == INVEST).nonzero()[0]):
                outcome[eager[program.crowded_out(projects.where(eager), now)]] = BUDGET
        if not len(eager := (outcome == INVEST).nonzero()[0]):
            return
        room, capex = self.industry.room_mw(now.today), projects.capex
        npv = review.worth["npv"] * projects.production_mwh
        in_turn = eager[by_merit(npv[eager], capex[eager])]
        for turn, n in enumerate(in_turn.tolist()):
            if room <= 0:
                outcome[in_turn[turn:]] = QUEUE
                self.industry.turn_away()
                self._licenses.queue(projects.sites[in_turn[turn:]])
                break
            if self.holders[projects.sites[n]].commit(capex[n], now.year):
                room -= projects.capacity_mw[n]
            else:
                outcome[n] = CAPITAL


def by_merit(npv: Floats, capex: Floats) -> Ints:
    """The order in which outlays get scarce means: the most NPV for the money first."""
    return np.argsort(-npv / capex, kind="stable")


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

    def decide(
        self, worth: Worth, technology: int, offers: dict[int, Offer], now: Published
    ) -> Decision:
        """Put projects with one outlook to its rule: its own, and those of all who think alike."""
        offer = offers.get(worth["lead"].item(0))
        prices = beliefs.prices(
            now.discount_rates[self._type], now.cost_growth[technology], now, offer
        )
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
    for part, (number, behavior) in product(table.unused_first(), enumerate(settings.behaviors())):
        owners = table.owner[part[table.investor_type[part] == number]]
        names = [name for name in dict.fromkeys(owners) if name not in investors]
        rules, shares = zip(*sorted(behavior.rule.items()), strict=True)
        rule = split(streams(f"investor rule {number}"), len(names), shares)
        month = streams(f"investor calendar {number}").random(len(names)) * behavior.review_months
        for name, its_rule, its_month in zip(names, rule.tolist(), month.tolist(), strict=True):
            habits = rules[its_rule], int(its_month)
            investors[name] = Investor(model, licenses, sites[name], settings, *habits)
    return [investors[name] for name in table.owner]
