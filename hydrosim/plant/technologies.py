"""Hydro, wind and solar. A technology is data: the same investors and schemes serve all three."""

from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field

from hydrosim.keys.base import NonNegative, Positive, Rate, Schedule, Settings, Share, always
from hydrosim.numerics.days import Ints
from hydrosim.valuation.numbers import Floats

TechnologyName = Literal["hydro", "wind", "solar"]
TECHNOLOGIES: tuple[TechnologyName, ...] = get_args(TechnologyName)
HYDRO, WIND, SOLAR = range(3)

Months = Annotated[list[Positive], Field(min_length=12, max_length=12)]


class OwnTaxes(Settings):
    """Rules that replace those of `[tax]`. By default, the two taxes on water are not paid."""

    profit_rate: Schedule[Share] | None = None
    """In place of `tax.profit_rate`."""
    property_rate: Schedule[Share] | None = None
    """In place of `tax.property_rate`."""
    rent_rate: Schedule[Share] = always(0)
    """In place of `tax.rent_rate`."""
    rent_threshold_mva: Schedule[NonNegative] | None = None
    """In place of `tax.rent_threshold_mva`."""
    natural_resource_per_mwh: Schedule[NonNegative] = always(0)
    """In place of `tax.natural_resource_per_mwh`."""
    depreciation_years: Annotated[float, Field(ge=1, le=200)] | None = None
    """In place of `tax.depreciation_years`. Default: the plant's life, if that is shorter."""


class Weather(Settings):
    """A day's output is a season times a lognormal factor, up to the capacity. All areas share it.

    The defaults are fitted to NTNU's OpenEMPIRE series for northern and western Europe.
    """

    monthly_output: Months
    """The mean from January to December, in any unit."""
    monthly_spread: Annotated[
        list[Annotated[float, Field(ge=0, le=2)]], Field(min_length=12, max_length=12)
    ]
    """Standard deviation of the logarithm of a day's output, from January to December."""
    half_life_days: Annotated[float, Field(gt=0, le=3650)]
    """How fast a calm or a cloudy spell fades."""


class Technology(Settings):
    """What sets a technology apart."""

    investment_cost: Schedule[Positive]
    """Per MWh of yearly production: in the middle of `price_year`, or of each year of a table."""
    cost_growth: Annotated[Rate, Field(ge=-0.5, le=0.5)]
    """What investors expect of that cost each year, and what it does beyond the table."""
    maintenance_cost: NonNegative
    """Per MWh of expected production, in the prices of `price_year`."""
    full_load_hours: Annotated[float, Field(ge=500, le=8000)]
    """Mean yearly production over capacity, where it is drawn."""
    size_factor: Positive = 1
    """Drawn licenses are this many times the size that `[licenses]` gives."""
    build_years: Annotated[float, Field(ge=0, le=20)]
    """Mean time from the decision to the first production."""
    life_years: Annotated[float, Field(ge=1, le=200)]
    """Years in operation."""
    term_years: Annotated[float, Field(gt=0, le=200)]
    """A license lapses unless the plant is ordered within this time."""
    price_effect: Annotated[float, Field(ge=0, le=0.2)] = 0.012
    """For each TWh a year of it that runs, the price falls by this share while its output is twice
    the mean, and rises as much while there is none."""
    tax: OwnTaxes = Field(default_factory=OwnTaxes)


def by_site(technologies: tuple[Technology, ...], key: str, technology: Ints) -> Floats:
    """One key of each site's technology."""
    return np.array([getattr(each, key) for each in technologies], dtype=float)[technology]


DEFAULTS = {
    "wind": {
        **{"investment_cost": 590.0, "cost_growth": -0.01, "maintenance_cost": 14.0},
        **{"full_load_hours": 2870.0, "build_years": 1.0, "life_years": 25.0, "term_years": 5.0},
    },
    "solar": {
        **{"investment_cost": 910.0, "cost_growth": -0.04, "maintenance_cost": 14.0},
        **{"full_load_hours": 1000.0, "build_years": 0.3, "life_years": 25.0, "term_years": 3.0},
    },
}
DEFAULT_WEATHER = {
    "wind": {
        "monthly_output": [1.33, 1.26, 1.22, 0.87, 0.79, 0.73, 0.69, 0.73, 0.9, 1.0, 1.18, 1.3],
        "monthly_spread": [0.53, 0.5, 0.54, 0.49, 0.5, 0.59, 0.51, 0.53, 0.55, 0.49, 0.48, 0.52],
        "half_life_days": 1.1,
    },
    "solar": {
        "monthly_output": [0.34, 0.63, 0.93, 1.32, 1.52, 1.58, 1.59, 1.41, 1.17, 0.79, 0.42, 0.29],
        "monthly_spread": [0.47, 0.4, 0.33, 0.25, 0.19, 0.18, 0.14, 0.17, 0.2, 0.31, 0.4, 0.44],
        "half_life_days": 0.8,
    },
}
