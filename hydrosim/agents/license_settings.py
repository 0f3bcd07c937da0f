"""The scenario's keys for licenses, and for the plants that exist when a run starts."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hydrosim.keys.base import (
    Date,
    NonNegative,
    Positive,
    Rate,
    Schedule,
    Settings,
    Share,
    Shares,
    Year,
    add_up_to_one,
    always,
)
from hydrosim.plant.technologies import TechnologyName

MOST_LICENSES = 200_000
MOST_APPLICATIONS = 3
"""Times the usual number."""


def _one_or_mix(given: Any) -> Any:
    return {given: 1.0} if isinstance(given, str) else given


Years = Annotated[float, Field(gt=0, le=200)]
Technologies = Annotated[
    dict[TechnologyName, Share],
    BeforeValidator(_one_or_mix),
    AfterValidator(add_up_to_one),
]


class Obstacle(Settings):
    """Something outside the owner's control that holds up a new license."""

    share: Share
    """Of all licenses."""
    mean_years: Years
    """How long it lasts, on average. The time is exponential."""


class GridStop(Settings):
    """No plant that is licensed in a region between two dates can be connected before the later."""

    region: str
    """A price area, one of `region_shares`, a name in any column of the license file, or the
    heading of a column of true and false."""
    starts: Date
    """The first day of granting that it applies to."""
    ends: Date
    """The day on which the grid takes new plants again."""

    @model_validator(mode="after")
    def _ends_later(self) -> Self:
        if self.ends <= self.starts:
            raise ValueError(f"ends ({self.ends}) is not after starts ({self.starts}). Correct one")
        return self


class Applications(Settings):
    """Grants answer to profitability. `arrivals` are then those of sites that just break even."""

    elasticity: Annotated[float, Field(ge=0, le=20)] = 2
    """The number of applications goes as a site's revenue over its cost, to this power, and up to
    three times. An assumption: no history has tested it."""
    lag_years: Years = 4
    """From an application to its grant. Assumption."""


class Population(Settings):
    """The licenses: how they are drawn if no file gives them, and the rules of their life."""

    count: Annotated[int, Field(ge=1, le=MOST_LICENSES)] = 200
    """How many are drawn, over all the years of granting, however long the run is."""
    technology: Technologies = Field({"hydro": 1.0})
    """`hydro`, `wind` or `solar`, or a table of shares, for licenses that do not state theirs."""
    arrivals: Schedule[NonNegative] = always(1)
    """How the grants are spread over the years, as weights."""
    last_grant_year: Year | None = None
    """The last year of granting. Default: the run's twentieth."""
    applications: Applications | None = None
    """Without this table, licenses are granted whatever the policy is."""
    waiting_at_start: Share = 0
    """The share of the licenses that were granted in the `term_years` before the run."""
    mean_capacity_mw: Schedule[Positive] = always(2.15)
    """By year of the grant. Default: NVE's register of small plants, 2001 to 2019."""
    exact_mw: bool = False
    """Each year's licenses have just that mean size in every run, and not only on average."""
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
    region_shares: dict[str, Share] = Field(default_factory=dict)
    """The share of the licenses in each region that `grid_stop` may name, unless a file says."""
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
    scale_economy: Annotated[float, Field(ge=0, le=1)] = 0
    """Drawn costs per MWh go as the size to the power of minus this, from no change at the mean
    size: small sites cost more."""
    quote_spread: Share = 0
    """Each regular review brings a new quote for the site. This is the standard deviation of its
    logarithm around the site's usual cost."""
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
    ready_years: Annotated[float, Field(ge=0, le=50)] = 0
    """The mean time from the grant until plans, rights and offers are ready for an order."""
    grid_stop: GridStop | None = None
    """A dated stop on grid connections."""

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


class FleetTotals(Settings):
    """Plants that run or are being built on the first day, drawn to their totals.

    Their sizes, places and costs are spread like those of the licenses.
    """

    count: Annotated[int, Field(ge=0, le=MOST_LICENSES)] = 0
    """The plants that run."""
    capacity_mw: NonNegative = 0
    """Their capacity together."""
    production_gwh: Positive | None = None
    """Their yearly production together. Default: that of `licenses.full_load_hours`."""
    mean_age_years: Years = 15
    """Their ages are spread evenly from 0 to twice this. Assumption."""
    building_count: Annotated[int, Field(ge=0, le=MOST_LICENSES)] = 0
    """The plants that are being built."""
    building_mw: NonNegative = 0
    """Their capacity together."""

    @model_validator(mode="after")
    def _totals_fit(self) -> Self:
        for count, mw in (("count", "capacity_mw"), ("building_count", "building_mw")):
            if bool(getattr(self, count)) != bool(getattr(self, mw)):
                raise ValueError(f"{count} and {mw} go together. Set both")
        if self.production_gwh and not 0.5 <= self.production_gwh / (self.capacity_mw or 1e-9) <= 8:
            raise ValueError("production_gwh must be from 0.5 to 8 times capacity_mw")
        return self
