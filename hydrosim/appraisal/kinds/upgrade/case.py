"""Cases of kind "upgrade": refurbish a reservoir plant, or replace it with a larger one."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from hydrosim.answers.answer import Answer
from hydrosim.answers.figures import Column, Figure, Table
from hydrosim.answers.text import number
from hydrosim.appraisal.kinds.base import WholeYears
from hydrosim.appraisal.kinds.reservoir import ScheduledCase
from hydrosim.appraisal.kinds.upgrade.solution import (
    KEEP,
    Solution,
    frequency_tables,
    level_table,
    policy_table,
    upgrade_charts,
)
from hydrosim.appraisal.yearly_revenue import Revenues, yearly_revenues
from hydrosim.keys.base import NonNegative, Positive, Rate, Settings, Share
from hydrosim.markets.reverting import RevertingPrices
from hydrosim.numerics.streams import Streams
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.upgrade import level_paths, level_transitions, upgrade_gains, upgrade_policy

Changes = Annotated[list[Annotated[float, Field(gt=-1, le=10)]], Field(max_length=20)]


class NewPlant(Settings):
    """One alternative to the plant as it is."""

    capacity_mw: Positive
    """In all."""
    cost: NonNegative
    """The investment."""
    efficiency_gain: Share = 0
    """It gets this much more from the same water."""


class Sensitivity(Settings):
    """The values for which to tabulate how often each alternative is best (Tables 2 to 5)."""

    hourly_swing: Changes = Field(default_factory=list)
    """Changes in the swing within the day, such as -0.3 for 30% less."""
    long_term_price: Changes = Field(default_factory=list)
    """Changes in the long-term price and in this year's."""
    discount_rate: Annotated[list[Rate], Field(max_length=20)] = Field(default_factory=list)
    """Rates."""
    cost: Changes = Field(default_factory=list)
    """Changes in every alternative's cost."""
    years: WholeYears = 9
    """How many years the tables show."""


@dataclass(frozen=True)
class _Setting:
    """The inputs that a sensitivity table changes."""

    discount_rate: float
    hourly_swing: float = 0.0
    long_term_price: float = 0.0
    cost: float = 0.0


class UpgradeCase(ScheduledCase):
    """When to upgrade a reservoir plant, and to what (Andersson et al., Sections 2.3 and 2.4)."""

    alternatives: Annotated[dict[str, NewPlant], Field(min_length=1, max_length=10)]
    """By name. At most one is ever built, and it runs from the year in which it is chosen."""
    refurbishment: dict[str, NonNegative] = Field(default_factory=dict)
    """What the plant as it is needs, by year from 1."""
    variable_cost: NonNegative = 0
    """Per MWh."""
    discount_rate: Rate
    """Real, and compounded yearly."""
    life_years: WholeYears = 50
    """The horizon, and the years over which a cost is spread."""
    levels: Annotated[int, Field(ge=2, le=1000)] = 164
    """How many price levels there are (Table 7)."""
    level_step: Positive = 0.625
    """The lowest level, and the distance between levels."""
    tuned_levels: Annotated[int, Field(ge=2, le=1000)] = 5
    """The water value is tuned at so many levels, and interpolated between them."""
    paths: Annotated[int, Field(ge=1, le=100_000)] = 5000
    """Drawn paths of the price level, for the frequencies."""
    sensitivity: Sensitivity = Field(default_factory=Sensitivity)

    @model_validator(mode="after")
    def _fits_the_grid(self) -> Self:
        for year in self.refurbishment:
            if not (year.isdecimal() and 1 <= int(year) <= self.life_years):
                raise ValueError(f"refurbishment.{year}: the keys are years from 1 to life_years")
        if KEEP in self.alternatives:
            raise ValueError('"keep" means building none. Give alternatives.keep another name')
        highest = max(self.level, self.prices.long_term)
        highest *= 1 + max([0, *self.sensitivity.long_term_price])
        if highest > (top := self.levels * self.level_step):
            raise ValueError(
                f"the price levels end at {top:g}, below {highest:g}. Raise level_step"
            )
        return self

    @property
    def _levels(self) -> Floats:
        return np.linspace(self.level_step, self.level_step * self.levels, self.levels)

    @property
    def _efficiency(self) -> Floats:
        return np.array([1.0, *(1 + new.efficiency_gain for new in self.alternatives.values())])

    @property
    def _capacity_mw(self) -> list[float]:
        return [self.capacity_mw, *(new.capacity_mw for new in self.alternatives.values())]

    def appraise(self) -> Answer:
        river = self.flow()
        loads = self.daily_mwh * self._efficiency / (24 * np.array(self._capacity_mw))

        @cache
        def revenues(hourly_swing: float, long_term_price: float) -> Revenues:
            years = self.years(river, self._prices(hourly_swing, long_term_price))
            return yearly_revenues(self.reservoir, loads, self._levels, *years, self.tuned_levels)

        def solve(setting: _Setting) -> Solution:
            return self._solve(setting, revenues(setting.hourly_swing, setting.long_term_price))

        base = _Setting(self.discount_rate)
        found, shown = solve(base), max([self.sensitivity.years, *map(int, self.refurbishment)])
        tables = [self._plants(found), policy_table(found, shown, self.per_mwh), level_table(found)]
        for key, values in self.sensitivity:
            if isinstance(values, list) and values:
                solutions = [solve(replace(base, **{key: value})) for value in values]
                tables += frequency_tables(key, values, solutions, self.sensitivity.years)
        today, money = found.today, self.currency
        choice, worth = found.names[found.policy.choice[0, today]], found.policy.value[0, today]
        npv = found.gains[0, :, today].max()
        return Answer(
            f"wait: keep the plant this year; the right to upgrade is worth {number(worth)} {money}"
            if choice == KEEP
            else f"invest: build the {choice} plant now, which adds {number(worth)} {money}",
            [
                Figure("decision", "Decision", "wait" if choice == KEEP else "invest", main=True),
                Figure("choice", "This year's choice", choice, main=True),
                Figure("npv", "NPV of the best upgrade now", npv, money, main=True),
                Figure("option_value", "Option value", worth, money, main=True),
                Figure("price", "Price level now", found.levels[today], self.per_mwh),
            ],
            tables,
            river.notes,
            lambda: upgrade_charts(found, shown, money, self.per_mwh),
        )

    def _prices(self, hourly_swing: float, long_term_price: float) -> RevertingPrices:
        prices, hourly = self.prices, self.prices.hourly
        hourly = hourly.model_copy(update={"swing": hourly.swing * (1 + hourly_swing)})
        long_term = prices.long_term * (1 + long_term_price)
        return prices.model_copy(update={"hourly": hourly, "long_term": long_term})

    def _solve(self, setting: _Setting, revenues: Revenues) -> Solution:
        rate, levels = setting.discount_rate, self._levels
        prices = self._prices(setting.hourly_swing, setting.long_term_price)
        margin = revenues.present_value(rate, self.variable_cost)
        yearly = self.daily_mwh * self._efficiency[:, None] * margin
        costs = (1 + setting.cost) * np.array([new.cost for new in self.alternatives.values()])
        outlays = np.zeros(self.life_years)
        outlays[[int(year) - 1 for year in self.refurbishment]] = list(self.refurbishment.values())
        moves = level_transitions(levels, prices.expected_level(levels), prices.yearly_spread)
        gains = upgrade_gains(yearly[1:] - yearly[0], costs, outlays, moves, rate)
        today = int(np.abs(levels - self.level * (1 + setting.long_term_price)).argmin())
        draws = Streams(self.seed, 0)("price level").random((self.life_years - 1, self.paths))
        policy = upgrade_policy(gains, moves, 1 / (1 + rate))
        paths = level_paths(moves, today, draws)
        return Solution(list(self.alternatives), levels, revenues, yearly, gains, policy, paths)

    def _plants(self, found: Solution) -> Table:
        today = found.today
        released = found.revenues.released[:, today].sum(axis=1)
        earned = found.revenues.revenue[:, today].sum(axis=1) / np.maximum(released, 1e-300)
        gwh = released * self._efficiency * self.daily_mwh / 1000
        columns = [
            Column("plant", "Plant", found.names),
            Column("capacity_mw", "Capacity", self._capacity_mw, "MW"),
            Column("production_gwh", "Production", gwh, "GWh"),
            Column("captured_price", "Price earned", earned, self.per_mwh),
            Column("revenue", "A year's value", found.yearly[:, today], self.currency),
            Column("npv", "NPV added now", [0.0, *found.gains[0, :, today]], self.currency),
        ]
        return Table(columns, "The plants at today's level", "plants")
