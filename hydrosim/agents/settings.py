"""The scenario's keys for licenses and investors."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hydrosim.agents.rules import RULES
from hydrosim.keys.base import (
    NonNegative,
    Positive,
    Rate,
    Schedule,
    Settings,
    Share,
    Year,
    always,
    in_year,
)

InvestorType = Literal["professional", "non_professional"]
INVESTOR_TYPES: tuple[InvestorType, ...] = ("professional", "non_professional")
MOST_LICENSES = 200_000


def _add_up_to_one(shares: dict[str, float]) -> dict[str, float]:
    if not math.isclose(total := sum(shares.values()), 1, abs_tol=1e-6):
        raise ValueError(f"the shares add up to {total:g}. Make them add up to 1")
    return shares


Shares = Annotated[dict[str, Share], AfterValidator(_add_up_to_one)]
Years = Annotated[float, Field(gt=0, le=200)]


class Obstacle(Settings):
    """Something outside the owner's control that holds up a new license."""

    share: Share
    """Of all licenses."""
    mean_years: Years
    """How long it lasts, on average. The time is exponential."""


class Population(Settings):
    """The licenses: how they are drawn if no file gives them, and the rules of their life."""

    count: Annotated[int, Field(ge=1, le=MOST_LICENSES)] = 200
    """How many are drawn, over all the years of granting, however long the run is."""
    arrivals: Schedule[NonNegative] = always(1)
    """How the grants are spread over the years, as weights."""
    last_grant_year: Year | None = None
    """The last year of granting. Default: the run's twentieth."""
    waiting_at_start: Share = 0
    """The share of the licenses that were granted in the `term_years` before the run."""
    mean_capacity_mw: Schedule[Positive] = always(2.15)
    """By year of the grant. Default: NVE's register of small plants, 2001 to 2019."""
    max_capacity_mw: Positive = 10
    """Sizes follow a beta distribution from 0 to this."""
    size_concentration: Annotated[float, Field(ge=0.1, le=1e6)] = 2.9
    """The sum of that distribution's parameters: the higher, the more alike. From the register."""
    full_load_hours: Annotated[float, Field(ge=500, le=8000)] = 3550
    """Mean yearly production over capacity. From the register."""
    hours_spread: Share = 0.24
    """Standard deviation of its logarithm. From the register."""
    area_shares: Shares = Field({"NO1": 0.06, "NO2": 0.29, "NO3": 0.34, "NO4": 0.15, "NO5": 0.16})
    """Licenses by price area. From the register."""
    professional_share: Share = 0.472
    """Of the licenses: 101 of 214 in Nygård, Section 4.3. Theirs are the larger sites."""
    per_professional: Annotated[float, Field(ge=2)] = 4.6
    """Mean number of licenses that a professional holds. From the register."""
    professional_cost: Positive = 490
    """Mean investment per MWh of yearly production, in the prices of `price_year`. Nygård's 405,
    raised to 2012 prices as her whole sample rises from 347 to 421 (Section 4.3)."""
    non_professional_cost: Positive = 357
    """Mean investment of the others. Nygård's 294, raised in the same way."""
    cost_spread: Share = 0.25
    """Standard deviation of the logarithm of the investment. Assumption."""
    cost_growth: Schedule[Rate] = always(0.025)
    """Yearly growth of building costs, for any license. Assumption."""
    site_cost_growth: Annotated[Rate, Field(ge=-0.2, le=0.2)] = 0
    """The best sites are licensed first: drawn costs rise this much more with each year of the
    grant, from no change in `price_year`."""
    term_years: Years = 5
    """A license lapses unless the plant is ordered within this time (Nygård, Section 3.1)."""
    extensions: Annotated[int, Field(ge=0, le=100)] = 1
    """How often it can be extended by another term (Nygård, Section 3.1)."""
    extension_chance: Share = 0.9
    """That an extension is granted. Owners count on it if it is 0.5 or more. Assumption."""
    grid: Obstacle = Obstacle(share=0.15, mean_years=3)
    """Waiting for the grid. With `appeal` it gives the 140 years of delay in Nygård's 214
    licenses (Section 5.2.2); the split is an assumption."""
    appeal: Obstacle = Obstacle(share=0.2, mean_years=1)
    """Waiting for the outcome of an appeal."""

    @model_validator(mode="after")
    def _sizes_fit(self) -> Self:
        if max(self.mean_capacity_mw.values()) >= self.max_capacity_mw:
            raise ValueError("mean_capacity_mw must stay below max_capacity_mw")
        return self

    def expected_extensions(self) -> int:
        """How many extensions an owner counts on."""
        return self.extensions if self.extension_chance >= 0.5 else 0

    def grant_years(self, start_year: int) -> range:
        """The years in which drawn licenses are granted."""
        return range(start_year, (self.last_grant_year or start_year + 19) + 1)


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
        "capital_limit": 40e6,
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

    required_return: Schedule[Annotated[Rate, Field(gt=0)]] = always(0.05)
    """After tax, on total capital, nominal. Default: 2012 in Nygård, Table 4.3."""
    anchoring: Share = 0
    """How far investors hold on to habit. This share of their required return is `usual_return`,
    and this share of the growth that they expect in the power price is inflation, whatever the
    year's rate and the forward curve's slope."""
    usual_return: Annotated[Rate, Field(gt=0)] = 0.06
    """The return that they ask out of habit. Default: about the mean of Nygård, Table 4.3."""
    expected_cost_growth: Rate = 0.025
    """How fast investors expect a project's cost to rise while they wait. The thesis takes 0."""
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

    def discount_rates(self, year: int) -> tuple[float, ...]:
        """Each type's required return, in the order of `INVESTOR_TYPES`."""
        required = self._anchored(in_year(self.required_return, year), self.usual_return)
        return tuple(required + each.return_premium for each in self.behaviors())

    def expected_drift(self, curve_slope: float, inflation: float) -> float:
        """The growth that investors expect in the power price."""
        return self._anchored(curve_slope, inflation)

    def _anchored(self, today: float, habit: float) -> float:
        return today + self.anchoring * (habit - today)

    def behaviors(self) -> tuple[Behavior, Behavior]:
        """In the order of `INVESTOR_TYPES`."""
        return self.professional, self.non_professional
