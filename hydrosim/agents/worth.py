"""What projects are worth after tax, per MWh of yearly production: x, y and K.

The scheme that is worth most to a project leads: its value is y, and its deadline and risks shape
the option. One that is just like it adds to y. Any others are added to x and K at their expected
value, and so is an offer that moves with the power price and has no deadline or risk.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from hydrosim.agents.beliefs import Burden, waits
from hydrosim.agents.costing import Costing
from hydrosim.agents.rules import Prospect
from hydrosim.agents.worth_rows import KEPT_STEPS, ROW, Rows, add_offer, pose, take
from hydrosim.numerics.days import NEVER, YEAR, Ints, month_start
from hydrosim.policy.offers import Offer, Projects, Published
from hydrosim.policy.program import Program
from hydrosim.policy.scheme import is_fixed
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.exact import PolicyRisk
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Beliefs, Decision, PresentValues


@dataclass(slots=True)
class Worth:
    """A row for each project, whose fields are read by name: `worth["npv"]`."""

    rows: Rows
    by_scheme: Floats
    """By project and scheme's number, what the scheme is expected to add."""

    def __getitem__(self, field: str) -> NDArray[Any]:
        return self.rows[field]

    def where(self, places: Ints) -> Self:
        """Some of these."""
        return type(self)(*take(self.rows, self.by_scheme, places))

    def add(self, number: int, offer: Offer, kept: Floats, made_for: Ints, today: int) -> None:
        """Count an offer, of which tax leaves the share `kept`."""
        after_tax = offer.open * (kept if offer.is_taxed else 1.0)
        money = np.empty((4, len(kept)))
        money[0], money[1] = offer.paid, offer.replaced
        money[2], money[3] = offer.moving, offer.unit
        money *= after_tax
        money[0] += offer.at_stake
        timing = waits(offer), _years_to_deadline(offer.last_order_day, today)
        # Offers with the same number here move alike, and have the same risks.
        is_plain = offer.standing.status == "law" and not offer.risk.withdrawal_rate
        outlook = hash((offer.follows, offer.drift)) if is_plain else number
        kind = outlook, is_fixed(offer.follows), is_plain and offer.follows == "power"
        sizes = made_for, offer.open
        add_offer(
            self.rows, self.by_scheme, number, *kind, *sizes, money, offer.credibility, *timing
        )

    def groups(self, mind: Ints, last_review_day: Ints, now: Published) -> Iterator[Ints]:
        """The places of projects that a rule can take together: one mind, and one outlook."""
        groups = pose(self.rows, mind, last_review_day, now.today, self.by_scheme.shape[1])
        return ((groups == group).nonzero()[0] for group in set(groups.tolist()))

    def prospect(self, prices: Beliefs, risk: PolicyRisk) -> Prospect:
        """A group as its rule sees it."""
        values = PresentValues(self["power"], self["subsidy"], self["cost"])
        kept = self["kept_steps"].item(0) / KEPT_STEPS
        return Prospect(values, kept, prices, risk, self["license_years"], self["deadline_years"])

    def take_down(self, group: Ints, decision: Decision) -> None:
        """Note what a rule said of a group."""
        self["invest"][group] = decision.invest
        self["option_value"][group] = decision.option_value
        self["subsidy_trigger"][group] = decision.subsidy_trigger

    def or_later(self, later: "Worth") -> None:
        """Wait where the right to build on later terms is worth more than building on these."""
        waits = self["invest"] & ~later["invest"] & (later["option_value"] > self["npv"])
        self["invest"][waits], self["subsidy_trigger"][waits] = False, np.nan
        np.maximum(self["option_value"], later["option_value"], out=self["option_value"])


@dataclass(frozen=True)
class Valuer:
    """Turns projects into their worth."""

    life_years: Floats
    """By site."""
    costing: Costing
    laws: int
    """How many schemes and reforms there are."""
    refurbishment: Callable[[Projects], Floats] | None = None
    """The present value of a project's later outlays before tax, per MWh of yearly production."""

    def worth(
        self, projects: Projects, offers: dict[int, Offer], taxes: list[Burden], now: Published
    ) -> Worth:
        """Their three present values under these offers, and these taxes to come."""
        rows = np.zeros(len(projects.sites), ROW)
        rows["in_vain"], rows["deadline_years"] = projects.made_for, -1.0
        kept, power, cost = self._unsupported(projects, now)
        for tax in taxes:
            kept, power, cost = kept - tax.on_support, power - tax.moving, cost + tax.rest
        rows["revenue"] = rows["power"] = np.maximum(power, 1e-9) if taxes else power
        rows["cost"] = cost
        worth = Worth(rows, np.zeros((len(rows), self.laws + 1)))
        for number, offer in offers.items():
            worth.add(number, offer, kept, projects.made_for, now.today)
        if now.extra_debt and rows["secured"].any():
            debt = now.extra_debt * rows["secured"] * projects.investment_cost
            rows["cost"] -= debt * self.costing.interest_relief(projects)
        return worth

    def breakeven_income(self, projects: Projects, now: Published, program: Program) -> Floats:
        """The power price plus the certificate price of Nygård's Eq. 5.1; NaN if not eligible."""
        offer = program.offer(projects, now._replace(certificate_price=1.0))
        kept, power, cost = self._unsupported(projects, now)
        return now.power_price + (cost - power) / np.where(offer.open, kept * offer.unit, np.nan)

    def _unsupported(self, projects: Projects, now: Published) -> tuple[Floats, Floats, Floats]:
        """The share of revenue that tax leaves, x and K."""
        rate, build_years = projects.discount_rate, projects.build_days / YEAR
        growth = now.power_drift + projects.output_growth
        life = annuity_factor(
            rate, growth, build_years, build_years + self.life_years[projects.sites]
        )
        kept, cost = self.costing.after_tax(projects, now)
        if self.refurbishment:
            cost = cost + kept * self.refurbishment(projects)
        return kept, kept * now.power_price * life * projects.capture * projects.output, cost


def _years_to_deadline(last_order_day: Ints, today: int) -> Floats:
    """Until the last review at which an order qualifies, which may be today's; -1 if none does."""
    years = np.maximum(month_start(last_order_day) - today, 0) / YEAR
    years[last_order_day > NEVER // 2] = np.inf
    years[last_order_day < today] = -1.0
    return years
