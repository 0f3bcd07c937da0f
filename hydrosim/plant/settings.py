"""The scenario's keys for plants and rivers."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from hydrosim.keys.base import NonNegative, Positive, Rate, Settings, Share

Trend = Annotated[Rate, Field(ge=-0.05, le=0.05)]


class SizeChoice(Settings):
    """An investor picks the plant's size when it invests, up to the licensed size and after tax."""

    enabled: bool = True
    """With `false`, every plant has its licensed size."""
    shares: Annotated[list[Annotated[Share, Field(gt=0, lt=1)]], Field(max_length=20)] = Field(
        [0.8, 0.6]
    )
    """The smaller turbines that it weighs, as shares of the licensed capacity. It also weighs the
    largest that is free of rent tax, and the largest that each scheme admits."""
    smallest_share: Annotated[Share, Field(ge=0.01)] = 0.25
    """The license allows no less than this share of its capacity. Assumption."""
    cost_elasticity: Annotated[float, Field(ge=0, le=10)] = 1.2
    """b·m at the licensed size, in Bøckman's cost A·exp(b·m) of a yearly production m. At 1 or
    less, only a tax or a scheme makes a smaller plant better. Assumption: their three plants have
    1.6 to 2.0, but were sized for prices well above their break-even."""

    @model_validator(mode="after")
    def _shares_are_allowed(self) -> Self:
        if self.shares and min(self.shares) < self.smallest_share:
            raise ValueError(
                f"shares has {min(self.shares):g}, which is below smallest_share "
                f"({self.smallest_share:g}). Change one of them"
            )
        return self


class PlantSettings(Settings):
    """What all plants have in common."""

    life_years: Annotated[float, Field(ge=1, le=200)] = 40
    """Years in operation (Nygård, Table 3.2)."""
    build_years: Annotated[float, Field(ge=0, le=20)] = 1.5
    """Mean time from the decision to the first production (Nygård, Section 4.2)."""
    build_spread: Share = 0.2
    """A plant's building time is within this share of the mean, and known to its owner.
    Assumption."""
    build_risk: Annotated[Share, Field(lt=1)] = 0
    """The true building time is within this share of the planned one, and is known only once the
    plant is ordered."""
    hurry_share: Annotated[Share, Field(lt=1)] = 0
    """The share of the planned time that an owner can save to meet a deadline."""
    hurry_cost: Positive = 0.05
    """What that costs, as a share of the investment for each year saved. Assumption."""
    maintenance_cost: NonNegative = 9
    """Per MWh of expected production, in the prices of `price_year` (Nygård, Section 4.2)."""
    environmental_flow: Annotated[Share, Field(lt=1)] = 0.08
    """Share of the river's mean flow that must stay in its bed. Assumption."""
    minimum_load: Annotated[Share, Field(lt=1)] = 0.08
    """The turbine stops below this share of its largest flow. Assumption."""
    part_load_loss: Annotated[Share, Field(lt=1)] = 0.15
    """Efficiency against full load is 1 - part_load_loss × (1 - load)². Assumption."""
    size_choice: SizeChoice = Field(default_factory=SizeChoice)

    @model_validator(mode="after")
    def _building_takes_time(self) -> Self:
        if self.build_risk + self.hurry_share >= 1:
            raise ValueError("build_risk and hurry_share together must stay below 1")
        return self

    def quickest_share(self) -> float:
        """No plant is built in less than this share of the mean time."""
        return (1 - self.build_spread) * (1 - self.build_risk - self.hurry_share)


class Storage(Settings):
    """A reservoir and the limits on its level, which are shares of a full one."""

    regulation: Annotated[float, Field(ge=0.01, le=10)] = 0.7
    """What it holds, over the river's yearly flow (Andersson et al., Section 3)."""
    minimum_levels: Annotated[
        list[Annotated[Share, Field(lt=1)]], Field(min_length=12, max_length=12)
    ] = Field([0.05, 0.05, 0.05, 0.05, 0.05, 0.2, 0.4, 0.4, 0.4, 0.05, 0.05, 0.05])
    """From January to December. The plant stands still rather than go below. Assumption."""
    year_end_level: Annotated[Share, Field(lt=1)] = 0.9
    """The minimum rises to this toward the operating year's end (their Section 2.2)."""
    first_month: Annotated[int, Field(ge=1, le=12)] = 10
    """The operating year starts on the first of this month, when reservoirs are fullest."""


class Alternative(Settings):
    """One way to upgrade a reservoir plant."""

    capacity: Annotated[float, Field(gt=1, le=10)]
    """The new capacity, over the old."""
    cost: Positive
    """Over what the old plant would cost to build that day."""


class ReservoirSettings(Storage):
    """Plants with a reservoir, and their upgrades. The amounts are assumptions."""

    share: Share = 0
    """Of the licenses. The others are run-of-river."""
    refurbishment_years: list[Annotated[int, Field(ge=1, le=200)]] = Field([9, 19])
    """A plant that is not upgraded is refurbished on 1 January, so many calendar years after the
    one in which it came online (Andersson et al., Table 1)."""
    refurbishment_cost: NonNegative = 0.1
    """Each time, over what the plant would cost to build that day."""
    upgrades: dict[str, Alternative] = Field(
        {
            "medium": Alternative(capacity=1.4, cost=0.55),
            "large": Alternative(capacity=1.8, cost=0.7),
        }
    )
    """The alternatives by name, of which a plant can have one, once. Default: `medium` (1.4 times
    the capacity at a cost of 0.55) and `large` (1.8 at 0.7)."""
    efficiency_gain: Annotated[Share, Field(ge=0.001)] = 0.05
    """An upgraded plant gets this much more from the same water."""


class RiverSeason(Settings):
    """One price area's flow through the year."""

    monthly_flow: Annotated[list[Positive], Field(min_length=12, max_length=12)]
    """Mean flow from January to December, in any unit."""
    monthly_spread: Annotated[
        list[Annotated[float, Field(ge=0, le=2)]], Field(min_length=12, max_length=12)
    ]
    """Standard deviation of the logarithm of a day's flow, from January to December."""
    year_spread: Share | None = None
    """The most that a calendar year's flow varies: its standard deviation over its mean. Days
    alone overstate it where snow that melts early cannot melt again."""


# From `hydrosim calibrate river` on two NVE stations in each area, 1985 to 2014.
_NORWAY = {
    "NO1": (
        [0.31, 0.29, 0.32, 1.64, 2.70, 1.35, 0.90, 0.93, 0.92, 1.13, 1.08, 0.41],
        [0.78, 0.98, 1.03, 0.66, 0.65, 0.67, 0.86, 0.83, 0.84, 0.89, 0.96, 0.80],
    ),
    "NO2": (
        [0.25, 0.24, 0.13, 0.42, 3.68, 2.50, 0.78, 0.70, 0.83, 1.24, 0.76, 0.45],
        [1.09, 1.36, 1.16, 1.07, 0.63, 0.58, 0.78, 0.99, 0.95, 0.96, 1.12, 1.13],
    ),
    "NO3": (
        [0.41, 0.46, 0.40, 0.78, 2.38, 2.38, 1.15, 0.91, 1.18, 0.78, 0.64, 0.53],
        [1.07, 1.13, 1.14, 0.94, 0.65, 0.51, 0.60, 0.87, 1.00, 0.89, 0.93, 0.98],
    ),
    "NO4": (
        [0.44, 0.45, 0.37, 0.45, 1.73, 2.29, 1.73, 0.88, 1.25, 1.19, 0.63, 0.58],
        [1.12, 0.99, 0.93, 0.92, 0.68, 0.55, 0.45, 0.67, 0.74, 0.75, 0.81, 0.91],
    ),
    "NO5": (
        [0.64, 0.57, 0.58, 0.62, 1.51, 2.27, 1.17, 0.71, 1.07, 1.15, 0.90, 0.81],
        [1.00, 1.13, 1.06, 0.81, 0.59, 0.54, 0.60, 0.87, 0.90, 0.93, 0.96, 0.94],
    ),
}
_NORWAY_YEAR_SPREAD = {"NO1": 0.2, "NO2": 0.17, "NO3": 0.17, "NO4": 0.15, "NO5": 0.21}


class RiverModel(Settings):
    """Daily flow in each price area: a season times a lognormal weather factor."""

    areas: dict[str, RiverSeason] = Field(default_factory=dict)
    """Seasons by price area, added to or replacing the built-in NO1 to NO5 (fitted to NVE's
    stations)."""
    built_in: bool = True
    """With `false`, only `areas` have rivers, and only theirs move the price."""
    correlation: Share = 0.39
    """Between the weather of any two areas. Fitted to NVE's stations."""
    slow_share: Share = 0.26
    """Share of the weather's variance in slow spells, which make wet and dry years. Fitted."""
    fast_half_life_days: Annotated[float, Field(gt=0, le=3650)] = 4.3
    """How fast a flood or a dry spell fades. Fitted."""
    slow_half_life_days: Annotated[float, Field(gt=0, le=3650)] = 48
    """How fast a slow spell fades. Fitted."""
    trend: Trend = 0
    """Yearly growth of all flow from the start of the run, for measured rivers too."""
    winter_trend: Trend = 0
    """Further growth in midwinter, fading to none in midsummer: rain in place of snow."""

    @model_validator(mode="after")
    def _fast_is_faster(self) -> Self:
        if self.fast_half_life_days > self.slow_half_life_days:
            raise ValueError("fast_half_life_days must not be above slow_half_life_days")
        return self

    def seasons(self) -> dict[str, RiverSeason]:
        """Every area that has a river."""
        built_in = {
            area: RiverSeason(
                monthly_flow=flow, monthly_spread=spread, year_spread=_NORWAY_YEAR_SPREAD[area]
            )
            for area, (flow, spread) in _NORWAY.items()
        }
        return built_in | self.areas if self.built_in else self.areas
