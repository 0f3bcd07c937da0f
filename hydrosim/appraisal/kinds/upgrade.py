"""Cases of kind "upgrade": refurbish a reservoir plant, or replace it with a larger one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from hydrosim.appraisal.answer import PERCENT, Appraisal, Chart, Column, Figure, Series, Table
from hydrosim.appraisal.kinds.base import WholeYears
from hydrosim.appraisal.kinds.reservoir import ScheduledCase
from hydrosim.appraisal.text import number
from hydrosim.appraisal.yearly_revenue import Revenues, yearly_revenues
from hydrosim.days import Ints
from hydrosim.markets.reverting import RevertingPrices
from hydrosim.settings import NonNegative, Positive, Rate, Settings, Share
from hydrosim.streams import Streams
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.upgrade import (
    UpgradePolicy,
    level_paths,
    level_transitions,
    upgrade_gains,
    upgrade_policy,
)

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


@dataclass(frozen=True)
class _Solution:
    revenues: Revenues
    yearly: Floats
    """Eq. 11 by plant and level, with the plant as it is first."""
    gains: Floats
    policy: UpgradePolicy
    paths: Ints
    """The level's place, by year and path."""

    @property
    def choices(self) -> Ints:
        """By year and path, what an owner does who has not yet upgraded."""
        return np.take_along_axis(self.policy.choice, self.paths, axis=1)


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
        if "keep" in self.alternatives:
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

    def appraise(self) -> Appraisal:
        river = self.flow()
        capacity = [self.capacity_mw, *(new.capacity_mw for new in self.alternatives.values())]
        loads = self.daily_mwh * self._efficiency / (24 * np.array(capacity))

        @cache
        def revenues(hourly_swing: float, long_term_price: float) -> Revenues:
            years = self.years(river, self._prices(hourly_swing, long_term_price))
            return yearly_revenues(self.reservoir, loads, self._levels, *years, self.tuned_levels)

        def solve(setting: _Setting) -> _Solution:
            return self._solve(setting, revenues(setting.hourly_swing, setting.long_term_price))

        base = _Setting(self.discount_rate)
        found = solve(base)
        tables = [self._plants(found), self._policy_table(found), self._map(found)]
        for key, values in self.sensitivity:
            if isinstance(values, list) and values:
                solutions = [solve(replace(base, **{key: value})) for value in values]
                tables += self._frequencies(key, values, solutions)
        today = found.paths[0, 0]
        choice, worth = self._names[found.policy.choice[0, today]], found.policy.value[0, today]
        adds = f"{number(worth)} {self.currency}"
        return Appraisal(
            f"wait: keep the plant this year; the right to upgrade is worth {adds}"
            if choice == "keep"
            else f"invest: build the {choice} plant now, which adds {adds}",
            [
                Figure("decision", "Decision", "wait" if choice == "keep" else "invest", main=True),
                Figure("choice", "This year's choice", choice, main=True),
                Figure(
                    "npv",
                    "NPV of the best upgrade now",
                    found.gains[0, :, today].max(),
                    self.currency,
                    main=True,
                ),
                Figure("option_value", "Option value", worth, self.currency, main=True),
                Figure("price", "Price level now", self._levels[today], self.per_mwh),
            ],
            tables,
            river.notes,
            lambda: self._charts(found),
        )

    @property
    def _names(self) -> list[str]:
        return ["keep", *self.alternatives]

    def _prices(self, hourly_swing: float, long_term_price: float) -> RevertingPrices:
        prices, hourly = self.prices, self.prices.hourly
        hourly = hourly.model_copy(update={"swing": hourly.swing * (1 + hourly_swing)})
        long_term = prices.long_term * (1 + long_term_price)
        return prices.model_copy(update={"hourly": hourly, "long_term": long_term})

    def _solve(self, setting: _Setting, revenues: Revenues) -> _Solution:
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
        return _Solution(revenues, yearly, gains, policy, level_paths(moves, today, draws))

    def _plants(self, found: _Solution) -> Table:
        today, new = found.paths[0, 0], self.alternatives.values()
        released = found.revenues.released[:, today].sum(axis=1)
        earned = found.revenues.revenue[:, today].sum(axis=1) / np.maximum(released, 1e-300)
        columns = [
            Column("plant", "Plant", self._names),
            Column(
                "capacity_mw", "Capacity", [self.capacity_mw, *(n.capacity_mw for n in new)], "MW"
            ),
            Column(
                "production_gwh",
                "Production",
                released * self._efficiency * self.daily_mwh / 1000,
                "GWh",
            ),
            Column("captured_price", "Price earned", earned, self.per_mwh),
            Column("revenue", "A year's value", found.yearly[:, today], self.currency),
            Column("npv", "NPV added now", [0.0, *found.gains[0, :, today]], self.currency),
        ]
        return Table(columns, "The plants at today's level", "plants")

    def _policy_table(self, found: _Solution) -> Table:
        shown = max([self.sensitivity.years, *map(int, self.refurbishment)])
        choice, choices = found.policy.choice[:shown], found.choices[:shown]
        builds = choices > 0
        first = builds & (builds.cumsum(axis=0) == 1)
        columns = [Column("year", "Year", range(1, len(choice) + 1))]
        columns.append(Column("trigger_price", "Trigger", self._lowest(choice > 0), self.per_mwh))
        for place, name in enumerate(self.alternatives, start=1):
            lowest, often = self._lowest(choice == place), (choices == place).mean(axis=1)
            columns.append(Column(f"{name}_from", f"{name} from", lowest, self.per_mwh))
            columns.append(Column(f"{name}_frequency", f"{name} is best", often, PERCENT))
        columns.append(Column("built", "Built this year", first.mean(axis=1), PERCENT))
        return Table(columns, "The best policy for an owner who still has the old plant", "policy")

    def _lowest(self, chosen: np.ndarray) -> Floats:
        return np.asarray(np.where(chosen, self._levels, np.inf).min(axis=1))

    def _map(self, found: _Solution) -> Table:
        columns = [
            Column("price", "", self._levels),
            Column("revenue", "", found.yearly.T),
            Column("choice_by_year", "", np.array(self._names)[found.policy.choice.T]),
        ]
        return Table(columns, key="levels")

    def _frequencies(
        self, key: str, values: list[float], solutions: list[_Solution]
    ) -> Iterator[Table]:
        """A compact table to read, and a long one for the JSON."""
        years = range(min(self.sensitivity.years, self.life_years))
        places = range(1, len(self._names))
        often = np.array(
            [[(each.choices == p).mean(axis=1) for p in places] for each in solutions]
        )[..., : len(years)]
        columns = [Column("year", "Year", [year + 1 for year in years])]
        for index, (value, shares) in enumerate(zip(values, often, strict=True)):
            label = f"{100 * value:{'' if key == 'discount_rate' else '+'}g}%"
            cells = [" ".join(f"{100 * share:3.0f}" for share in year) for year in shares.T]
            columns.append(Column(str(index), label, cells))
        names = " and ".join(self.alternatives)
        yield Table(columns, f"Percent of paths on which {names} are best, by {key}")
        place, alternative, year = np.indices(often.shape).reshape(3, -1)
        long = {
            key: np.array(values)[place],
            "alternative": np.array(list(self.alternatives))[alternative],
            "year": year + 1,
            "frequency": often.ravel(),
        }
        yield Table([Column(name, "", cells) for name, cells in long.items()], key=f"by_{key}")

    def _charts(self, found: _Solution) -> Sequence[Chart]:
        shown = max([self.sensitivity.years, *map(int, self.refurbishment)])
        levels, choice, price = self._levels, found.policy.choice[:shown], f"Level ({self.per_mwh})"
        policy = []
        for place, name in enumerate(self.alternatives, start=1):
            year, level = np.nonzero(choice == place)
            policy.append(Series(f"Build {name}", year + 1, levels[level], "points"))
        for number_, path in enumerate(found.paths[:shown, :3].T, start=1):
            policy.append(
                Series(f"Path {number_}", np.arange(len(path)) + 1, levels[path], "dashed")
            )
        revenue = [Series(n, levels, row) for n, row in zip(self._names, found.yearly, strict=True)]
        return [
            Chart("The best choice, if the old plant still stands", "Year", price, policy),
            Chart("A year's value of each plant", price, self.currency, revenue),
        ]
