"""Cases of kind "capacity": when to build, and how large."""

import datetime
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from hydrosim.answers.answer import Answer
from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import PERCENT, Figure
from hydrosim.appraisal.kinds.base import Case, one_of
from hydrosim.appraisal.timing import SIZE_UNIT, choice_figures, season_figures, waiting_notes
from hydrosim.keys.base import ByYear, NonNegative, Positive, Rate, Settings, Volatility, Year
from hydrosim.numerics.days import YEAR
from hydrosim.valuation.capacity import (
    CapacityChoice,
    Margin,
    choose_capacity,
    choose_seasonal_capacity,
    fixed_size_trigger,
)
from hydrosim.valuation.curves import Exponential, Quadratic, price_correction
from hydrosim.valuation.estimation import Trend, trend_from_forwards, volatility_from_quotes
from hydrosim.valuation.project import Beliefs


class Forwards(Settings):
    """A forward curve, which gives today's long-term price and its drift."""

    year: Year
    """The year in which the prices were quoted."""
    prices: ByYear[Positive]
    """The forward price for each year of delivery."""


class Design(Settings):
    """One way to build the plant."""

    cost: Positive
    """The investment, with the present value of fixed operating costs."""
    production_mwh: Annotated[list[NonNegative], Field(min_length=1)]
    """Mean production in each period of the year."""


class CapacityCase(Case):
    """When to build and how large, under one uncertain price (Bøckman et al. 2006)."""

    cost_scale: Positive | None = None
    """A in the cost A·exp(b·m) of a plant that produces m MWh a year."""
    cost_growth_per_mwh: Positive | None = None
    """b in that cost."""
    designs: dict[str, Design] | None = None
    """Three or more named designs, to which a quadratic cost is fitted in place of A and b."""
    seasonal_prices: list[float] | None = None
    """The mean price in each period of the designs' year. Only its shape matters."""
    price: NonNegative | None = None
    """Today's long-term price."""
    drift: Rate | None = None
    """The margin's growth a year."""
    forwards: Forwards | None = None
    """In place of `price` and `drift`."""
    volatility: Volatility | None = None
    """The margin's volatility."""
    quotes: dict[str, Positive] | None = None
    """Past prices of a long forward by date, in place of `volatility`."""
    variable_cost: NonNegative = 0.0
    """Per MWh. The margin is the price less this."""
    discount_rate: Rate
    """Continuous."""
    life_years: Positive
    """How long the plant runs."""
    fixed_production_mwh: Positive | None = None
    """The size for the fixed-size trigger. Left out, it is today's best size."""

    @field_validator("quotes")
    @classmethod
    def _dated(cls, quotes: dict[str, float] | None) -> dict[str, float] | None:
        for day in quotes or ():
            try:
                datetime.date.fromisoformat(day)
            except ValueError:
                raise ValueError(
                    f"the keys are dates like 2004-01-02, and {day!r} is not"
                ) from None
        return quotes

    @model_validator(mode="after")
    def _complete(self) -> Self:
        one_of(self, "cost_scale", "designs")
        one_of(self, "cost_growth_per_mwh", "designs")
        one_of(self, "price", "forwards")
        one_of(self, "drift", "forwards")
        one_of(self, "volatility", "quotes")
        if self.seasonal_prices is not None and self.designs is None:
            raise ValueError("seasonal_prices needs [designs], with production in each period")
        for name, design in (self.designs or {}).items():
            periods = self.seasonal_prices
            if periods is not None and len(design.production_mwh) != len(periods):
                raise ValueError(
                    f"designs.{name}.production_mwh needs {len(periods)} values, "
                    "one for each of seasonal_prices"
                )
        return self

    def appraise(self) -> Answer:
        margin = self._margin()
        choice = self._choose(margin, self._correction())
        trigger = f"{choice.trigger_price:,.1f} {self.per_mwh}"
        headline = (
            f"invest: build for {choice.production_now_mwh:,.0f} {SIZE_UNIT}; "
            f"the price is above the trigger of {trigger}"
            if choice.invest
            else f"wait: build when the price reaches {trigger}, "
            f"for {choice.production_at_trigger_mwh:,.0f} {SIZE_UNIT}"
        )
        return Answer(
            headline,
            [
                *choice_figures(self, choice),
                self._fixed_size_trigger(margin, choice),
                *self._seasons(margin, choice),
                *self._inputs(margin),
            ],
            notes=self._notes(margin, choice),
            charts=lambda: [self._value_chart(margin, choice), self._size_chart(margin, choice)],
        )

    def _margin(self) -> Margin:
        trend = self._trend()
        beliefs = Beliefs(self.discount_rate, trend.drift, self._volatility())
        return Margin(
            trend.level + self.variable_cost, self.variable_cost, self.life_years, beliefs
        )

    def _trend(self) -> Trend:
        if self.forwards is None:
            return Trend((self.price or 0.0) - self.variable_cost, self.drift or 0.0)
        years = [year - self.forwards.year for year in self.forwards.prices]
        margins = self._margins("forwards.prices", list(self.forwards.prices.values()), 2)
        return trend_from_forwards(years, margins)

    def _volatility(self) -> float:
        if self.quotes is None:
            return self.volatility or 0.0
        years = [datetime.date.fromisoformat(day).toordinal() / YEAR for day in self.quotes]
        return volatility_from_quotes(years, self._margins("quotes", list(self.quotes.values()), 3))

    def _margins(self, key: str, prices: list[float], at_least: int) -> list[float]:
        if len(prices) < at_least or min(prices) <= self.variable_cost:
            raise ValueError(f"{key} needs at least {at_least} prices, all above variable_cost")
        return [price - self.variable_cost for price in prices]

    def _sizes(self) -> list[float]:
        return [sum(design.production_mwh) for design in (self.designs or {}).values()]

    def _cost(self) -> Exponential | Quadratic:
        if self.designs is None:
            return Exponential(self.cost_scale or 0.0, self.cost_growth_per_mwh or 0.0)
        return Quadratic.fit(self._sizes(), [design.cost for design in self.designs.values()])

    def _correction(self) -> Quadratic:
        if not self.designs or self.seasonal_prices is None:
            return Quadratic(1.0)
        production = [design.production_mwh for design in self.designs.values()]
        return Quadratic.fit(self._sizes(), price_correction(self.seasonal_prices, production))

    def _choose(self, margin: Margin, correction: Quadratic) -> CapacityChoice:
        cost, sizes = self._cost(), self._sizes()
        if isinstance(cost, Exponential):
            return choose_capacity(margin, cost)
        return choose_seasonal_capacity(margin, cost, (min(sizes), max(sizes)), correction)

    def _fixed_size_trigger(self, margin: Margin, choice: CapacityChoice) -> Figure:
        size, sizes = self.fixed_production_mwh or choice.production_now_mwh, self._sizes()
        if sizes and self.fixed_production_mwh and not min(sizes) <= size <= max(sizes):
            raise ValueError(
                f"fixed_production_mwh must lie among the designs, {min(sizes):g} to {max(sizes):g}"
            )
        label, trigger = "", None
        if size:
            label = f"Trigger if the size is fixed at {size:,.0f}"
            sold = self._correction()(size) * size
            trigger = fixed_size_trigger(margin, self._cost()(size), sold)
        return Figure("fixed_size_trigger_price", label, trigger, self.per_mwh)

    def _seasons(self, margin: Margin, choice: CapacityChoice) -> list[Figure]:
        if self.seasonal_prices is None:
            return []
        captured = self._correction()(choice.production_now_mwh)
        return season_figures(self, captured, self._choose(margin, Quadratic(1.0)))

    def _inputs(self, margin: Margin) -> list[Figure]:
        return [
            Figure("price", "Price now", margin.price, self.per_mwh),
            Figure("margin", "Margin now", margin.price - margin.variable_cost, self.per_mwh),
            Figure("drift", "Drift", margin.beliefs.power_drift, PERCENT),
            Figure("volatility", "Volatility", margin.beliefs.power_volatility, PERCENT),
            Figure("annuity_factor", "Annuity factor", margin.annuity),
            Figure("beta", "Beta", margin.beta),
        ]

    def _notes(self, margin: Margin, choice: CapacityChoice) -> list[str]:
        notes, sizes = waiting_notes(margin, choice), self._sizes()
        chosen = np.array([choice.production_now_mwh, choice.production_at_trigger_mwh])
        if sizes and np.isclose(chosen[:, np.newaxis], [min(sizes), max(sizes)]).any():
            notes.append(
                "A best size is that of the smallest or the largest design. Add one beyond it."
            )
        return notes

    def _value_chart(self, margin: Margin, choice: CapacityChoice) -> Chart:
        prices = np.linspace(self.variable_cost, 1.4 * max(margin.price, choice.trigger_price), 200)
        along = self._choose(replace(margin, price=prices), self._correction())
        there = self._choose(replace(margin, price=choice.trigger_price), self._correction())
        series = [
            Series("Option value", prices, along.option_value),
            Series("NPV at the best size", prices, along.npv, "dashed"),
            Series("Trigger", [choice.trigger_price], [there.npv], "points"),
            Series("Today", [margin.price], [choice.option_value], "points"),
        ]
        return Chart("Value against price", f"Price ({self.per_mwh})", self.currency, series)

    def _size_chart(self, margin: Margin, choice: CapacityChoice) -> Chart:
        best, cost = choice.production_now_mwh, self._cost()
        span = self._sizes() or [0.0, 1.4 * float(max(best, choice.production_at_trigger_mwh))]
        sizes = np.linspace(min(span), max(span), 200)
        series = [
            Series("Value of production", sizes, margin.value * self._correction()(sizes) * sizes),
            Series("Investment", sizes, cost(sizes), "dashed"),
        ]
        if best:
            gap = [cost(best), cost(best) + choice.npv]
            series.append(Series("Best size: the widest gap", [best, best], gap, "points"))
        return Chart(
            "Value and cost at today's price", f"Size ({SIZE_UNIT})", self.currency, series
        )
