"""What projects are worth after tax, per MWh of yearly production: x, y and K.

The scheme that is worth most to a project leads: its value is y, and its deadline and risks shape
the option. Any others are added to x and K at their expected value. So is what outlasts the
leader's deadline, where that only cuts a band.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hydrosim.agents.beliefs import WAITS, waits
from hydrosim.agents.costing import Costing
from hydrosim.agents.rules import Prospect
from hydrosim.numerics.compiled import kernel
from hydrosim.numerics.days import NEVER, YEAR, Ints, Mask, month_start
from hydrosim.policy.offers import Offer, Projects, Published
from hydrosim.policy.program import Program
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.exact import PolicyRisk
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Beliefs, Decision, PresentValues

KEPT_STEPS = 20
"""The share of power revenue that a tariff leaves is rounded down to twentieths, so that licenses
share a solution of the rule. The remainder moves into y, and the NPV stays exact."""

_ROW = np.dtype(
    [
        # x and K, with all schemes but the leading one folded in.
        ("power", float),
        ("cost", float),
        # The leading scheme's number and offer, and the share of it that an order today can expect.
        ("lead", np.int64),
        ("paid", float),
        ("replaced", float),
        ("lasting", float),
        ("unit", float),
        ("wait", np.int64),
        ("share", float),
        # What else the rule is told.
        ("deadline_years", float),
        ("license_years", float),
        ("kept_steps", np.int64),
        ("remainder", float),
        ("subsidy", float),
        ("net_of_lasting", float),
        # All the revenue that an order today can expect, and the share of it that is fixed.
        ("revenue", float),
        ("secured", float),
        # x, y and x + y - K as expected for an order today; then two prices per MWh of support.
        ("power_value", float),
        ("support_value", float),
        ("npv", float),
        ("subsidy_price", float),
        ("subsidy_trigger", float),
        ("option_value", float),
        ("invest", bool),
        # The size was made for a scheme that offers it nothing, and so must not be chosen.
        ("in_vain", bool),
    ],
    align=True,
)

_Rows: TypeAlias = NDArray[Any]


@dataclass(slots=True)
class Worth:
    """A row for each project, whose fields are read by name: `worth["npv"]`."""

    rows: _Rows
    by_scheme: Floats
    """By project and scheme's number, what the scheme is expected to add."""

    def __getitem__(self, field: str) -> NDArray[Any]:
        return self.rows[field]

    def where(self, places: Ints) -> Self:
        """Some of these."""
        return type(self)(*_take(self.rows, self.by_scheme, places))

    def add(self, number: int, offer: Offer, kept: Floats, made_for: Ints, today: int) -> None:
        """Count a scheme's offer, of which tax leaves the share `kept`."""
        after_tax = offer.open * (kept if offer.standing.terms.taxable else 1.0)
        money = after_tax * offer.paid + offer.at_stake, after_tax * offer.replaced
        worth = *money, after_tax * offer.lasting, after_tax * offer.unit
        timing = waits(offer), _years_to_deadline(offer.last_order_day, today)
        terms = offer.open, *worth, offer.credibility, *timing
        _add(self.rows, self.by_scheme, number, offer.standing.terms.is_fixed, made_for, *terms)

    def groups(self, mind: Ints, last_review_day: Ints, now: Published) -> Iterator[Ints]:
        """The places of projects that a rule can take together: one mind, and one outlook."""
        groups = _pose(self.rows, mind, last_review_day, now.today, self.by_scheme.shape[1])
        return ((groups == group).nonzero()[0] for group in set(groups.tolist()))

    def prospect(self, prices: Beliefs, risk: PolicyRisk) -> Prospect:
        """A group as its rule sees it."""
        values = PresentValues(self["power"], self["subsidy"], self["net_of_lasting"])
        kept = self["kept_steps"].item(0) / KEPT_STEPS
        return Prospect(values, kept, prices, risk, self["license_years"], self["deadline_years"])

    def take_down(self, group: Ints, decision: Decision) -> None:
        """Note what a rule said of a group."""
        self["invest"][group] = decision.invest
        self["option_value"][group] = decision.option_value
        self["subsidy_trigger"][group] = decision.subsidy_trigger


@dataclass(frozen=True)
class Valuer:
    """Turns projects into their worth."""

    life_years: Floats
    """By site."""
    costing: Costing
    schemes: int
    refurbishment: Callable[[Projects], Floats] | None = None
    """The present value of a project's later outlays before tax, per MWh of yearly production."""

    def worth(self, projects: Projects, offers: dict[int, Offer], now: Published) -> Worth:
        """Their three present values under these offers."""
        rows = np.zeros(len(projects.sites), _ROW)
        rows["in_vain"], rows["deadline_years"] = projects.made_for, -1.0
        kept, rows["power"], rows["cost"] = self._unsupported(projects, now)
        rows["revenue"] = rows["power"]
        worth = Worth(rows, np.zeros((len(rows), self.schemes + 1)))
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


@kernel
def _take(rows: _Rows, by_scheme: Floats, places: Ints) -> tuple[_Rows, Floats]:
    return rows[places], by_scheme[places]  # NumPy would copy records a field at a time


@kernel
def _add(
    rows: _Rows,
    by_scheme: Floats,
    number: int,
    is_fixed: bool,
    made_for: Ints,
    is_open: Mask,
    paid: Floats,
    replaced: Floats,
    lasting: Floats,
    unit: Floats,
    credibility: Floats,
    wait: Ints,
    deadline_years: Floats,
) -> None:
    """Let a scheme lead where it gives more than the leader so far, and fold in the loser."""
    for n, row in enumerate(rows):
        if not is_open[n]:
            continue
        share = credibility[n] * (wait[n] == 0)
        by_scheme[n, number] = share * (paid[n] - replaced[n])
        revenue = row.revenue + by_scheme[n, number]
        row.secured = (row.secured * row.revenue + is_fixed * share * paid[n]) / revenue
        row.revenue = revenue
        if made_for[n] == number:
            row.in_vain = False
        if paid[n] - replaced[n] > row.paid - row.replaced:
            row.power -= row.share * row.replaced
            row.cost -= row.share * row.paid
            row.lead, row.paid, row.replaced, row.unit = number, paid[n], replaced[n], unit[n]
            row.lasting = lasting[n]
            row.share, row.wait, row.deadline_years = share, wait[n], deadline_years[n]
        else:
            row.power -= share * replaced[n]
            row.cost -= share * paid[n]


@kernel
def _pose(rows: _Rows, mind: Ints, last_review_day: Ints, today: int, leads: int) -> Ints:
    """Complete what the rule is told, and give each row its group's number."""
    groups = np.empty_like(mind)
    for n, row in enumerate(rows):
        kept = max(1 - row.replaced / row.power, 0.0)
        row.kept_steps = int(kept * KEPT_STEPS + 1e-9)
        row.remainder = row.power * (1 - row.kept_steps / KEPT_STEPS) - row.replaced
        row.remainder -= row.lasting
        row.subsidy = max(row.paid + row.remainder, 0.0)
        row.net_of_lasting = row.cost - row.share * row.lasting
        row.license_years = max(last_review_day[n] - today, 0) / YEAR
        outlook = (mind[n] * leads + row.lead) * WAITS + row.wait
        groups[n] = outlook * (KEPT_STEPS + 1) + row.kept_steps
    return groups


@kernel
def conclude(rows: _Rows) -> None:
    """Add what an order today is expected to bring, and turn each trigger into a price."""
    for row in rows:
        row.power_value = row.power - row.share * row.replaced
        row.support_value = row.share * row.paid
        row.npv = row.power_value + row.support_value - row.cost
        needed = 0.0
        if row.subsidy_trigger > 0:
            needed = max(row.subsidy_trigger / row.share - row.remainder, 0.0)
        if row.unit > 0:
            per_mwh = 1 / row.unit
            row.subsidy_price, row.subsidy_trigger = row.paid * per_mwh, needed * per_mwh
        else:
            row.subsidy_trigger = np.nan
