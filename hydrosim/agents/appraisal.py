"""A review of many licenses at once: each becomes three present values, and meets its rule."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from hydrosim.agents.beliefs import Support, believed_support, credibility
from hydrosim.agents.cases import KEPT_STEPS, Cases, add_scheme, conclude, pose, unsupported_cases
from hydrosim.agents.costing import Costing
from hydrosim.agents.rules import RULES, Prospect
from hydrosim.agents.settings import INVESTOR_TYPES, InvestorSettings
from hydrosim.agents.sizes import Menu
from hydrosim.numerics.days import YEAR, Ints, Mask
from hydrosim.policy.program import Program, Projects, Published
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.exact.risk import NO_RISK
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.project import Beliefs, Decision, PresentValues

# Beliefs recur from review to review, and it is quicker to find them than to check them again.
_beliefs = lru_cache(maxsize=256)(Beliefs)


@dataclass(frozen=True)
class Appraisal:
    """A review's results by license. Money is after tax, per MWh of yearly production."""

    invest: Mask
    option_value: Floats
    power_value: Floats
    support_value: Floats
    net_cost: Floats
    npv: Floats
    """These four are x, y, K and x + y - K, as expected for an order today."""
    subsidy_price: Floats
    subsidy_trigger: Floats
    """These two are per MWh of the leading scheme; the trigger is NaN where there is none."""
    counted_on: dict[str, Floats]
    """By scheme, what it is expected to add."""


@dataclass(frozen=True)
class Appraiser:
    """What stays the same from review to review. Arrays are by licensed site."""

    settings: InvestorSettings
    investor_type: Ints
    rules: list[str]
    rule: Ints
    """A place in `rules`."""
    last_review_day: Ints
    """The last review before the license expires, as its holder expects."""
    life_years: float
    costing: Costing
    certificate_volatility: float
    correlation: float
    refurbishment: Callable[[Projects], Floats] | None = None
    """The present value of a project's later outlays before tax, per MWh of yearly production."""

    def choose(
        self, menu: Menu, now: Published, programs: list[Program]
    ) -> tuple[Projects, Appraisal]:
        """Each license at the size at which its holder's rule values it most.

        So a real-options investor waits if waiting to build one size beats building another now.
        """
        projects = menu.projects
        cases, supports = self._decide(projects, now, programs)
        worth = cases["option_value"] * projects.production_mwh
        if len(dear := self._beyond_capital(projects, now)):
            worth[dear] = -1 / (1 + np.abs(worth[dear]))  # below all others, but in their order
        worth[menu.idle({each.program.name: each.open for each in supports})] = -np.inf
        best = menu.best(worth, cases["npv"])
        cases = cases.take(best)
        return projects.where(best), Appraisal(
            invest=cases["invest"],
            option_value=cases["option_value"],
            power_value=cases["power_value"],
            support_value=cases["support_value"],
            net_cost=cases["cost"],
            npv=cases["npv"],
            subsidy_price=cases["subsidy_price"],
            subsidy_trigger=cases["subsidy_trigger"],
            counted_on={s.program.name: (s.share * (s.paid - s.replaced))[best] for s in supports},
        )

    def option_values(self, projects: Projects, now: Published, programs: list[Program]) -> Floats:
        """What each project is worth under its holder's rule."""
        return np.asarray(self._decide(projects, now, programs)[0]["option_value"])

    def breakeven_income(self, projects: Projects, now: Published, program: Program) -> Floats:
        """The power price plus the certificate price of Nygård's Eq. 5.1; NaN if not eligible."""
        offer = program.offer(projects, replace(now, certificate_price=1.0))
        kept_share = now.taxes.kept_share(projects.capacity_mw)
        power, cost = self._unsupported(projects, now, kept_share)
        unit = kept_share * offer.terms.certificates
        return now.power_price + (cost - power) / np.where(offer.open, unit, np.nan)

    def beliefs(self, rate: float, now: Published, support: Support | None = None) -> Beliefs:
        """Measured in a cost that grows, every rate is lower by that growth."""
        growth = self.settings.expected_cost_growth
        uncertain = support is not None and support.uncertain
        return _beliefs(
            discount_rate=rate - growth,
            power_drift=now.power_drift - growth,
            power_volatility=now.power_volatility,
            subsidy_drift=float(support.drift if support else 0.0) - growth,
            subsidy_volatility=self.certificate_volatility if uncertain else 0.0,
            correlation=self.correlation if uncertain else 0.0,
        )

    @cached_property
    def _holder(self) -> Ints:
        """One number for each pair of rule and type."""
        return self.rule * len(INVESTOR_TYPES) + self.investor_type

    def _trust(self, program: Program, sites: Ints) -> Floats:
        by_type = [credibility(program.standing, each) for each in self.settings.behaviors()]
        return np.array(by_type)[self.investor_type[sites]]

    def _beyond_capital(self, projects: Projects, now: Published) -> Ints:
        limits = np.array([each.capital_in(now.year) for each in self.settings.behaviors()])
        capex = projects.investment_cost * projects.production_mwh
        return (capex > limits[self.investor_type[projects.sites]]).nonzero()[0]

    def _unsupported(
        self, projects: Projects, now: Published, kept: Numbers
    ) -> tuple[Floats, Floats]:
        """x and K without any scheme."""
        rate, build_years = projects.discount_rate, projects.build_days / YEAR
        life = annuity_factor(rate, now.power_drift, build_years, build_years + self.life_years)
        cost = self.costing.net_cost(projects, now)
        if self.refurbishment:
            cost = cost + kept * self.refurbishment(projects)
        return np.asarray(kept * now.power_price * life), cost

    def _decide(
        self, projects: Projects, now: Published, programs: list[Program]
    ) -> tuple[Cases, list[Support]]:
        """Value the projects under the schemes that take orders, and ask each holder's rule."""
        sites, kept_share = projects.sites, now.taxes.kept_share(projects.capacity_mw)
        cases, supports = unsupported_cases(*self._unsupported(projects, now, kept_share)), []
        for program in programs:
            if program.takes_orders(now.today):
                s = believed_support(
                    program, projects, now, self._trust(program, sites), kept_share
                )
                supports.append(s)
                offer = s.open, s.paid, s.replaced, s.share, s.unit, s.wait, s.deadline_years
                add_scheme(cases, len(supports), *offer)
        pose(cases, self._holder[sites], self.last_review_day[sites], now.today, len(supports))
        groups = cases["group"]
        for group in set(groups.tolist()):
            (same,) = (groups == group).nonzero()
            decision = self._ask(cases.take(same), sites.item(same[0]), now, supports)
            cases["invest"][same] = decision.invest
            cases["option_value"][same] = decision.option_value
            cases["subsidy_trigger"][same] = decision.subsidy_trigger
        conclude(cases)
        return cases, supports

    def _ask(self, alike: Cases, site: int, now: Published, supports: list[Support]) -> Decision:
        """Put one group to its rule. `site` is any of theirs."""
        rule, investor_type = self.rule.item(site), self.investor_type.item(site)
        first, behavior = alike[0], self.settings.behaviors()[investor_type]
        support = supports[first["lead"] - 1] if first["lead"] else None
        return RULES[self.rules[rule]](
            Prospect(
                PresentValues(alike["power"], alike["subsidy"], alike["cost"]),
                int(first["kept_steps"]) / KEPT_STEPS,
                self.beliefs(now.discount_rates[investor_type], now, support),
                support.risk(behavior, int(first["wait"])) if support else NO_RISK,
                alike["license_years"],
                alike["deadline_years"],
            )
        )
