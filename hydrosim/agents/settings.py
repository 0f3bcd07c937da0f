"""The scenario's keys for investors."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from hydrosim.agents.rules import RULES
from hydrosim.keys.base import (
    Positive,
    Rate,
    Schedule,
    Settings,
    Share,
    Shares,
    always,
    in_year,
)

InvestorType = Literal["professional", "non_professional"]
INVESTOR_TYPES: tuple[InvestorType, ...] = ("professional", "non_professional")
REQUIRED_RETURN, CAPITAL_LIMIT = 0.05, 40e6


def _one_or_shares(rule: Any) -> Any:
    if not isinstance(rule, str | dict):
        raise ValueError('must be a rule, such as "npv", or a table of shares by rule')
    shares = {rule: 1.0} if isinstance(rule, str) else rule
    for name in shares:
        RULES[name]
    return shares


Rules = Annotated[Shares, BeforeValidator(_one_or_shares)]
ReviewMonths = Annotated[int, Field(ge=1, le=120)]


class Behavior(Settings):
    """How one type of investor acts. The defaults are assumptions, after Nygård, Section 4.3."""

    rule: Rules
    """`npv`, `real_options`, `quasi_analytic` or your own; or a table of investors' shares by
    rule."""
    review_months: ReviewMonths
    """Months between the regular reviews of its licenses."""
    return_premium: Rate
    """What it asks above the required return. Assumption."""
    capital_limit: Schedule[Positive] | None
    """The most that one investor commits in a calendar year; `false` for no limit. A plant that
    costs more is built smaller, or not at all."""
    reacts_to_announcements: bool
    """It reviews a license on the day of an announcement that bears on it."""
    credibility: Share
    """The chance that it gives a promise of being kept."""
    proposal_credibility: Share
    """The same for a mere proposal."""

    def capital_in(self, year: int) -> float:
        """The most that one investor commits in a year."""
        return math.inf if self.capital_limit is None else in_year(self.capital_limit, year)


_DEFAULTS: dict[InvestorType, dict[str, Any]] = {
    "professional": {
        "rule": "real_options",
        "review_months": 3,
        "return_premium": 0.0,
        "capital_limit": CAPITAL_LIMIT,
        "reacts_to_announcements": True,
        "credibility": 0.6,
        "proposal_credibility": 0.3,
    },
    "non_professional": {
        "rule": "npv",
        "review_months": 12,
        "return_premium": 0.01,
        "capital_limit": None,
        "reacts_to_announcements": False,
        "credibility": 0.6,
        "proposal_credibility": 0.3,
    },
}


class InvestorSettings(Settings):
    """The two types of investor, and what they share."""

    required_return: Schedule[Annotated[Rate, Field(gt=0)]] | None = always(REQUIRED_RETURN)
    """After tax, on total capital, nominal. Default: 2012 in Nygård, Table 4.3. With `[financing]`
    it is on the owners' own capital in a plant that sells at market prices, and its default follows
    the safe rate."""
    anchoring: Share = 0
    """How far investors hold on to habit. This share of their required return is `usual_return`,
    and this share of the growth that they expect in the power price is inflation, whatever the
    year's rate and the forward curve's slope."""
    usual_return: Annotated[Rate, Field(gt=0)] = 0.06
    """The return that they ask out of habit. Default: about the mean of Nygård, Table 4.3."""
    expected_cost_growth: Rate = 0.025
    """How fast investors expect a project's cost to rise while they wait. The thesis takes 0."""
    expect_capture: bool = False
    """They expect the price that a plant captures on the days when it produces, and the output that
    the climate's trend gives. Otherwise they expect the mean price and the licensed output."""
    professional: Behavior
    """Owners of more than one license."""
    non_professional: Behavior
    """Owners of one."""

    @model_validator(mode="before")
    @classmethod
    def _complete_types(cls, table: Any) -> Any:
        for name, defaults in _DEFAULTS.items():
            if isinstance(table, dict) and isinstance(given := table.get(name, {}), dict):
                table = table | {name: defaults | given}
        return table

    def asked(self, required_return: float) -> float:
        """The return that they ask, when the year's is this."""
        return self._anchored(required_return, self.usual_return)

    def discount_rates(self, shared: float) -> tuple[float, ...]:
        """Each type's premium on a rate, in the order of `INVESTOR_TYPES`."""
        return tuple(shared + each.return_premium for each in self.behaviors())

    def expected_drift(self, curve_slope: float, inflation: float) -> float:
        """The growth that investors expect in the power price."""
        return self._anchored(curve_slope, inflation)

    def _anchored(self, today: float, habit: float) -> float:
        return today + self.anchoring * (habit - today)

    def behaviors(self) -> tuple[Behavior, Behavior]:
        """In the order of `INVESTOR_TYPES`."""
        return self.professional, self.non_professional
