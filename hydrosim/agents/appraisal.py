"""A review of many licenses at once: each becomes three present values, and meets its rule.

The scheme that is worth most to a license leads: its value is y, and its deadline and risks shape
the option. Any others are added to x and K at their expected value.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hydrosim.agents.beliefs import WAITS, Support, believed_support, credibility
from hydrosim.agents.costing import Costing
from hydrosim.agents.rules import RULES, Prospect
from hydrosim.agents.settings import InvestorSettings
from hydrosim.agents.sizes import Menu
from hydrosim.days import NEVER, YEAR, Ints, Mask, date_of, month_start
from hydrosim.policy.program import Program, Projects, Published
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.exact.risk import NO_RISK
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.project import Beliefs, PresentValues

# The share of power revenue that a tariff leaves is rounded down to twentieths, so that licenses
# share a solution of the rule. The remainder moves into y, and the NPV stays exact.
_KEPT_STEPS = 20


@dataclass(frozen=True)
class Appraisal:
    """A review's results by license. Money is after tax, per MWh of yearly production."""

    invest: Mask
    option_value: Floats
    power_value: Floats
    support_value: Floats
    net_cost: Floats
    """These three are as expected for an order today."""
    subsidy_price: Floats
    subsidy_trigger: Floats
    """These two are per MWh of the leading scheme; the trigger is NaN where there is none."""
    counted_on: dict[str, Floats]
    """By scheme, what it is expected to add."""
    offered: dict[str, Mask]
    """By scheme, whether it is open to the project, now or later."""

    def where(self, chosen: Ints) -> "Appraisal":
        """Some of these."""
        parts: dict[str, Any] = {
            name: {k: v[chosen] for k, v in part.items()} if type(part) is dict else part[chosen]
            for name, part in vars(self).items()
        }
        return Appraisal(**parts)

    @property
    def npv(self) -> Floats:
        """x + y - K."""
        return self.power_value + self.support_value - self.net_cost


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
        appraisal = self.appraise(menu.projects, now, programs)
        worth = appraisal.option_value * menu.projects.production_mwh
        # A size beyond the owner's yearly capital ranks below all others, but keeps its order.
        worth = np.where(self._affordable(menu.projects, now), worth, -1 / (1 + np.abs(worth)))
        worth[menu.idle(appraisal.offered)] = -np.inf
        best = menu.best(worth, appraisal.npv)
        return menu.projects.where(best), appraisal.where(best)

    def _affordable(self, projects: Projects, now: Published) -> Mask:
        year = date_of(now.today).year
        limits = np.array([each.capital_in(year) for each in self.settings.behaviors()])
        capex = projects.investment_cost * projects.production_mwh
        return np.asarray(capex <= limits[self.investor_type[projects.sites]])

    def appraise(self, projects: Projects, now: Published, programs: list[Program]) -> Appraisal:
        """Value the projects, and ask each holder's rule."""
        kept_share = now.taxes.kept_share(projects.capacity_mw)
        types = self.investor_type[projects.sites]
        supports = [
            believed_support(program, projects, now, self._beliefs_in(program)[types], kept_share)
            for program in programs
            if program.takes_orders(now.today)
        ]
        stack = _Stack.of(supports, *self._unsupported(projects, now, kept_share))
        return self._decide(projects, now, supports, stack)

    def breakeven_income(self, projects: Projects, now: Published, program: Program) -> Floats:
        """The power price plus the certificate price of Nygård's Eq. 5.1; NaN if not eligible."""
        offer = program.offer(projects, replace(now, certificate_price=1.0))
        kept_share = now.taxes.kept_share(projects.capacity_mw)
        power, cost = self._unsupported(projects, now, kept_share)
        unit = kept_share * offer.terms.certificates
        return now.power_price + (cost - power) / np.where(offer.open, unit, np.nan)

    def _unsupported(
        self, projects: Projects, now: Published, kept: Numbers
    ) -> tuple[Floats, Floats]:
        """x and K without any scheme."""
        rate, build_years = projects.discount_rate, projects.build_days / YEAR
        life = annuity_factor(rate, now.power_drift, build_years, build_years + self.life_years)
        rates = self.settings.discount_rates(date_of(now.today).year)
        cost = self.costing.net_cost(projects, now, rates)
        if self.refurbishment:
            cost = cost + kept * self.refurbishment(projects)
        return np.asarray(kept * now.power_price * life), cost

    def _beliefs_in(self, program: Program) -> Floats:
        return np.array([credibility(program.standing, b) for b in self.settings.behaviors()])

    def _decide(
        self, projects: Projects, now: Published, supports: list[Support], stack: "_Stack"
    ) -> Appraisal:
        sites = projects.sites
        kept = np.maximum(1 - stack.replaced / stack.power, 0.0)
        steps = (kept * _KEPT_STEPS + 1e-9).astype(int)
        remainder = stack.power * (1 - steps / _KEPT_STEPS) - stack.replaced
        subsidy = np.maximum(stack.paid + remainder, 0.0)
        license_years = np.maximum(self.last_review_day[sites] - now.today, 0) / YEAR
        deadline_years = _years_to_deadline(stack.last_order_day(supports), now.today)
        shape = (2, len(self.rules), len(supports) + 1, WAITS, _KEPT_STEPS + 1)
        group = np.ravel_multi_index(
            (self.investor_type[sites], self.rule[sites], stack.lead, stack.wait, steps), shape
        )
        invest = np.zeros(len(sites), dtype=bool)
        option_value, trigger = np.zeros((2, len(sites)))
        for key in set(group.tolist()):
            (same,) = (group == key).nonzero()
            first = same[0]
            support = supports[stack.lead[first] - 1] if stack.lead[first] else None
            behavior = self.settings.behaviors()[self.investor_type[sites[first]]]
            decision = RULES[self.rules[self.rule[sites[first]]]](
                Prospect(
                    PresentValues(stack.power[same], subsidy[same], stack.cost[same]),
                    int(steps[first]) / _KEPT_STEPS,
                    self.beliefs(float(projects.discount_rate[first]), now, support),
                    support.risk(behavior, int(stack.wait[first])) if support else NO_RISK,
                    license_years[same],
                    deadline_years[same],
                )
            )
            invest[same], option_value[same] = decision.invest, decision.option_value
            trigger[same] = decision.subsidy_trigger
        with np.errstate(divide="ignore", invalid="ignore"):
            needed = np.where(trigger > 0, np.maximum(trigger / stack.share - remainder, 0.0), 0.0)
            per_mwh = np.where(stack.unit > 0, 1 / stack.unit, np.nan)
        return Appraisal(
            invest=invest,
            option_value=option_value,
            power_value=stack.power - stack.share * stack.replaced,
            support_value=stack.share * stack.paid,
            net_cost=stack.cost,
            subsidy_price=np.where(stack.unit > 0, stack.paid * per_mwh, 0.0),
            subsidy_trigger=needed * per_mwh,
            counted_on={s.program.name: s.share * (s.paid - s.replaced) for s in supports},
            offered={s.program.name: s.open for s in supports},
        )

    def beliefs(self, rate: float, now: Published, support: Support | None = None) -> Beliefs:
        """Measured in a cost that grows, every rate is lower by that growth."""
        growth = self.settings.expected_cost_growth
        uncertain = support is not None and support.uncertain
        return Beliefs(
            discount_rate=rate - growth,
            power_drift=now.power_drift - growth,
            power_volatility=now.power_volatility,
            subsidy_drift=(support.drift if support else 0.0) - growth,
            subsidy_volatility=self.certificate_volatility if uncertain else 0.0,
            correlation=self.correlation if uncertain else 0.0,
        )


@dataclass(frozen=True)
class _Stack:
    """Projects with all schemes but the leading one folded in, and what that one offers."""

    power: Floats
    cost: Floats
    lead: Ints
    """A place in the list of supports, plus 1; 0 where no scheme is open."""
    paid: Floats
    replaced: Floats
    share: Floats
    unit: Floats
    wait: Ints

    @classmethod
    def of(cls, supports: list[Support], power: Floats, cost: Floats) -> "_Stack":
        lead, wait = np.zeros((2, len(power)), dtype=np.int64)
        best, paid, replaced, share, unit = np.zeros((5, len(power)))
        for number, support in enumerate(supports, start=1):
            gain = support.paid - support.replaced
            leads = support.open & (gain > best)
            power = power - np.where(leads, share * replaced, support.share * support.replaced)
            cost = cost - np.where(leads, share * paid, support.share * support.paid)
            lead[leads] = number
            offered = (
                gain,
                support.paid,
                support.replaced,
                support.share,
                support.unit,
                support.wait,
            )
            for kept, new in zip((best, paid, replaced, share, unit, wait), offered, strict=True):
                np.copyto(kept, new, where=leads)
        return cls(power, cost, lead, paid, replaced, share, unit, wait)

    def last_order_day(self, supports: list[Support]) -> Ints:
        last = np.full(len(self.lead), -NEVER)
        for number, support in enumerate(supports, start=1):
            np.copyto(last, support.last_order_day, where=self.lead == number)
        return last


def _years_to_deadline(last_order_day: Ints, today: int) -> Floats:
    """Until the last review in time, which is today's if no later one is; -1 if it has passed."""
    days = np.maximum(month_start(last_order_day) - today, 0)
    years = np.where(last_order_day > NEVER / 2, np.inf, days / YEAR)
    return np.where(last_order_day < today, -1.0, years)
