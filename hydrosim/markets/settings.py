"""The scenario's keys for the power market and the certificate market."""

import datetime
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hydrosim.keys.base import (
    ByYear,
    Correlation,
    Date,
    NonNegative,
    Positive,
    Rate,
    Schedule,
    Settings,
    Share,
    Volatility,
    Year,
    always,
)

Hours = Annotated[list[NonNegative], Field(min_length=24, max_length=24)]


class HourlyProfile(Settings):
    """Each hour's price over its day's mean, from midnight on. Only reservoir plants feel it.

    The defaults are fitted to Nord Pool's system price in 2016, 2017 and 2019.
    """

    winter_weekday: Hours = Field([
        0.88, 0.86, 0.85, 0.85, 0.88, 0.92, 0.98, 1.10, 1.15, 1.12, 1.08, 1.05,
        1.04, 1.04, 1.03, 1.04, 1.08, 1.13, 1.11, 1.04, 0.99, 0.96, 0.93, 0.90,
    ])  # fmt: skip
    """Monday to Friday, October to March."""
    winter_weekend: Hours = Field([
        0.97, 0.95, 0.94, 0.93, 0.93, 0.94, 0.96, 0.97, 0.99, 1.02, 1.03, 1.03,
        1.02, 1.01, 1.00, 1.01, 1.04, 1.08, 1.09, 1.07, 1.04, 1.02, 1.00, 0.97,
    ])  # fmt: skip
    """Saturday and Sunday, October to March."""
    summer_weekday: Hours = Field([
        0.91, 0.88, 0.86, 0.84, 0.85, 0.92, 1.01, 1.08, 1.12, 1.11, 1.09, 1.07,
        1.05, 1.04, 1.02, 1.01, 1.01, 1.03, 1.04, 1.05, 1.03, 1.02, 0.99, 0.95,
    ])  # fmt: skip
    """Monday to Friday, April to September."""
    summer_weekend: Hours = Field([
        1.02, 0.97, 0.93, 0.90, 0.87, 0.87, 0.89, 0.96, 1.01, 1.05, 1.05, 1.04,
        1.02, 0.99, 0.98, 0.97, 0.99, 1.03, 1.07, 1.09, 1.09, 1.08, 1.07, 1.03,
    ])  # fmt: skip
    """Saturday and Sunday, April to September."""
    swing: Annotated[float, Field(ge=0, le=20)] = 1
    """Multiplies each hour's distance from the day's mean."""

    def days(self) -> list[list[float]]:
        """The four kinds of day, in the order of their keys."""
        return [self.winter_weekday, self.winter_weekend, self.summer_weekday, self.summer_weekend]

    @model_validator(mode="after")
    def _has_prices(self) -> Self:
        if not all(map(any, self.days())):
            raise ValueError("each day needs an hour with a price above zero")
        return self


class AreaPrice(Settings):
    """An area's price is the system price times a factor. There is no model of the grid."""

    factor: Schedule[Positive] = always(1)
    """A table by year is replayed. Investors expect each year's entry to last."""
    spread: Annotated[float, Field(ge=0, le=2)] = 0
    """From the last entry on, the factor wanders around it. This is the standard deviation of its
    logarithm."""
    half_life_years: Annotated[float, Field(gt=0, le=100)] = 2
    """How fast a deviation from the factor fades, as investors know. Assumption."""


class PowerModel(Settings):
    """The spot price: a long-term level, a season, mean-reverting noise and the weather."""

    level: Schedule[Positive] = always(40.4)
    """The long-term price on 1 January. A table by year is replayed, with a smooth path between
    its entries; after the last the level is random. Default: 2012 in Nygård, Table 4.2."""
    drift: Schedule[Rate] = always(0.02)
    """Expected growth of the level, which is the slope of the forward curve (Nygård, Table 4.2)."""
    volatility: Volatility = 0.155
    """Of the level (Nygård, Section 4.2)."""
    mean_spot: ByYear[Positive] = Field(default_factory=dict)
    """Years whose mean spot price is replayed. The days within them stay random."""
    season: Annotated[Share, Field(lt=1)] = 0.116
    """The winter peak above the yearly mean. Fitted to Nord Pool's system price, 2013 to 2018."""
    peak_day: Annotated[int, Field(ge=1, le=366)] = 346
    """The day of the year on which the season peaks. Fitted likewise."""
    noise: Volatility = 0.2
    """Standard deviation of the log price around level and season. The fit gives 0.22, of which
    the weather explains a part."""
    noise_half_life_days: Annotated[float, Field(gt=0, le=3650)] = 18
    """How fast the noise fades. Fitted likewise."""
    wet_effect: Annotated[float, Field(ge=0, le=2)] = 0.6
    """The price falls by this share of the rivers' recent excess over normal flow. Assumption."""
    supply_effect: Annotated[float, Field(ge=0, le=0.2)] = 0.003
    """The level falls by this share for each TWh a year that comes online after the replayed
    years. Assumption."""
    hourly: HourlyProfile = Field(default_factory=HourlyProfile)


class ContractSettings(Settings):
    """Fixed-price contracts, which owners weigh against the spot market (Caporal and Brandão)."""

    price: Schedule[NonNegative]
    """Per MWh, by the year of signing. A contract takes all of a plant's output."""
    years: Annotated[float, Field(ge=0.25, le=200)] = 5
    """For how long a choice of either kind binds (their Section 4)."""
    indexed: bool = False
    """A contract's price follows inflation from the day that it is signed."""
    risk_premium: Rate = 0
    """Owners take this off the spot price's yearly growth, for its risk (their Eq. 2)."""


def _by_date(tables: Any) -> Any:
    """A single table by year is one that has always been in force."""
    if isinstance(tables, dict) and not any(isinstance(t, dict) for t in tables.values()):
        return {datetime.date(1900, 1, 1): tables}
    return tables


def _in_order_without_gaps(tables: dict[datetime.date, dict[int, float]]) -> Any:
    for earlier, later in pairwise(tables):
        if later < earlier:
            raise ValueError(f"the table of {later} stands after that of {earlier}. Sort them")
    years: set[int] = set()
    for table in tables.values():
        if not table:
            raise ValueError("a quota table needs at least one year")
        years |= table.keys()
        if missing := set(range(min(years), max(years))) - years:
            raise ValueError(f"there is no entry for {min(missing)}. Add it; 0 is allowed")
    return tables


QuotaTables = Annotated[
    dict[Date, ByYear[Share]], BeforeValidator(_by_date), AfterValidator(_in_order_without_gaps)
]


class Buyer(Settings):
    """Consumers who must cancel certificates: one country, say."""

    consumption_twh: Schedule[NonNegative]
    """Expected yearly consumption under quota."""
    quota: QuotaTables
    """Certificates owed for each MWh, by year. Or several such tables by the date on which each
    became law: a later one replaces the years that it names."""


class Competitor(Settings):
    """A technology that also earns certificates, and enters along a linear cost curve."""

    potential_twh: Schedule[NonNegative]
    """Yearly production if all of it were built."""
    lowest_cost: NonNegative
    """Long-run marginal cost per MWh of the best site, in `cost_year`."""
    highest_cost: NonNegative
    """The same for the last site."""
    cost_year: Year
    """The year to which the two costs belong."""
    cost_decline: Schedule[Rate] = always(0.0)
    """Yearly fall of the whole curve from `cost_year` on."""
    build_years: Annotated[float, Field(gt=0, le=20)] = 2
    """From order to production. Assumption."""
    fastest_entry: Annotated[Share, Field(gt=0)] = 0.15
    """The largest share of the potential that can be ordered in a year. Assumption."""
    pipeline_twh: NonNegative = 0
    """Already ordered when the market opens; it comes online evenly over `build_years`."""

    @model_validator(mode="after")
    def _rising_curve(self) -> Self:
        if self.highest_cost <= self.lowest_cost:
            raise ValueError("highest_cost must be above lowest_cost")
        return self


class QuotaReview(Settings):
    """A regulator who changes the coming quotas so that the scheme is expected to end in balance.

    While plants can still be ordered a gap is as intended, and it only corrects a surplus.
    """

    dates: Annotated[list[Date], Field(min_length=1)]
    """When the quotas are reviewed."""
    margin_twh: NonNegative = 0
    """The bank that it wants to be left in the end."""
    correction: Share = 1
    """The share of the expected imbalance that a review corrects."""
    over_years: Annotated[int, Field(ge=1, le=50)] = 4
    """The correction is spread over this many years after the review's, and adds no more than
    is expected to be in the bank by their end."""

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        for earlier, later in pairwise(self.dates):
            if later <= earlier:
                raise ValueError(f"the date {later} stands after {earlier}. Sort the dates")
        return self


class CertificateSettings(Settings):
    """The market for the certificates of a `certificates` scheme. Without one it is not used."""

    pricing: Literal["market", "replay"] = "replay"
    """`market` sets the price from supply and demand once the scheme has started. `replay`
    takes it from `price`."""
    price: Schedule[NonNegative] = always(20.0)
    """Per MWh, in the middle of each year. A table by year is replayed; after its last entry the
    price is random. Before the market opens it is what investors expect. Default: Nygård,
    Eq. 2.1."""
    drift: Schedule[Rate] = always(0.0)
    """Expected growth of the price, which is the slope of its forward curve. Assumption."""
    volatility: Volatility = 0.153
    """Of the random price, and what investors believe of any price (Nygård, Section 4.2)."""
    correlation: Correlation = -0.5
    """With the power price's level, likewise (Nygård, Section 4.2)."""
    buyers: dict[str, Buyer] = Field(default_factory=dict)
    """Who must cancel certificates, by name."""
    quota_scale: Annotated[float, Field(ge=0, le=100)] = 1
    """Multiplies every quota."""
    review: QuotaReview | None = None
    """Revision of the quotas by a rule, on top of the tables."""
    consumption_spread: Share = 0.03
    """Standard deviation of a year's consumption against its expectation. Assumption."""
    competitors: dict[str, Competitor] = Field(default_factory=dict)
    """Other technologies in the scheme, by name."""
    other_supply_twh: Schedule[NonNegative] = always(0.0)
    """Yearly certificates of plants that were there before the scheme."""
    supply_spread: Share = 0.06
    """Standard deviation of a year's certificates from all but our plants. Assumption."""
    opening_bank_twh: NonNegative = 0
    """Certificates in the bank when the market opens."""
    penalty_factor: Annotated[float, Field(ge=1, le=100)] = 1.5
    """The penalty for a missing certificate, over the year's mean price (Norway's regulation)."""
    lowest_penalty: Positive = 5
    """A floor under the penalty, which lets a price of zero rise again. Assumption."""
    highest_penalty: Positive = 100
    """A ceiling on it: by law, price and penalty could chase each other up. Assumption."""
    bank_sensitivity: Annotated[float, Field(ge=0, le=20)] = 0.3
    """The log price falls by this much when the bank grows by a year's mean obligation."""
    normal_bank_years: Annotated[float, Field(ge=0, le=10)] = 0.5
    """The bank that neither raises nor lowers the price, in years' mean obligation. Assumption."""
    forecast_error: Annotated[Share, Field(gt=0)] = 0.05
    """Standard deviation of the market's forecast of the balance, as a share of the demand that
    the forecast covers. Assumption."""

    @model_validator(mode="after")
    def _penalties_in_order(self) -> Self:
        if self.highest_penalty < self.lowest_penalty:
            raise ValueError("highest_penalty must not be below lowest_penalty")
        return self
