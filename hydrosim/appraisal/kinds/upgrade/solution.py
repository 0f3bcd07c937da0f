"""A solved upgrade case as tables and charts (Andersson et al., Figure 3 and Tables 2 to 5)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import PERCENT, Column, Table
from hydrosim.appraisal.yearly_revenue import Revenues
from hydrosim.numerics.days import Ints
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.upgrade import UpgradePolicy

KEEP = "keep"
"""The name of the choice to build nothing."""


@dataclass(frozen=True)
class Solution:
    """The best policy, and paths of the price level along which it is followed."""

    alternatives: list[str]
    levels: Floats
    revenues: Revenues
    yearly: Floats
    """Eq. 11 by plant and level, with the plant as it is first."""
    gains: Floats
    """The NPV of upgrading, by year, alternative and level."""
    policy: UpgradePolicy
    paths: Ints
    """The level's place, by year and path."""

    @property
    def names(self) -> list[str]:
        """Of the plants, as `policy.choice` numbers them."""
        return [KEEP, *self.alternatives]

    @property
    def today(self) -> int:
        """The place of this year's level."""
        return int(self.paths[0, 0])

    @property
    def choices(self) -> Ints:
        """By year and path, what an owner does who has not yet upgraded."""
        return np.take_along_axis(self.policy.choice, self.paths, axis=1)

    def frequencies(self, years: int) -> Floats:
        """The share of paths on which each alternative is best, by alternative and year."""
        choices, places = self.choices[:years], range(1, len(self.names))
        return np.array([(choices == place).mean(axis=1) for place in places])


def policy_table(found: Solution, years: int, per_mwh: str) -> Table:
    """From which level each alternative is best in each of the first `years`, and how often."""

    def lowest(chosen: NDArray[np.bool_]) -> Floats:
        return np.asarray(np.where(chosen, found.levels, np.inf).min(axis=1))

    choice, builds = found.policy.choice[:years], found.choices[:years] > 0
    first, often = builds & (builds.cumsum(axis=0) == 1), found.frequencies(years)
    columns = [Column("year", "Year", range(1, len(choice) + 1))]
    columns.append(Column("trigger_price", "Trigger", lowest(choice > 0), per_mwh))
    for place, name in enumerate(found.alternatives, start=1):
        columns.append(Column(f"{name}_from", f"{name} from", lowest(choice == place), per_mwh))
        columns.append(Column(f"{name}_frequency", f"{name} is best", often[place - 1], PERCENT))
    columns.append(Column("built", "Built this year", first.mean(axis=1), PERCENT))
    return Table(columns, "The best policy for an owner who still has the old plant", "policy")


def level_table(found: Solution) -> Table:
    """The whole policy map, for the JSON."""
    columns = [
        Column("price", "", found.levels),
        Column("revenue", "", found.yearly.T),
        Column("choice_by_year", "", np.array(found.names)[found.policy.choice.T]),
    ]
    return Table(columns, key="levels")


def frequency_tables(
    key: str, values: Sequence[float], solutions: Sequence[Solution], years: int
) -> Iterator[Table]:
    """A compact table to read, and a long one for the JSON, with a solution for each value."""
    often = np.array([solution.frequencies(years) for solution in solutions])
    alternatives = solutions[0].alternatives
    columns = [Column("year", "Year", range(1, often.shape[-1] + 1))]
    for index, (value, shares) in enumerate(zip(values, often, strict=True)):
        label = f"{100 * value:{'' if key == 'discount_rate' else '+'}g}%"
        cells = [" ".join(f"{100 * share:3.0f}" for share in year) for year in shares.T]
        columns.append(Column(str(index), label, cells))
    yield Table(
        columns, f"Percent of paths on which {' and '.join(alternatives)} are best, by {key}"
    )
    place, alternative, year = np.indices(often.shape).reshape(3, -1)
    long = {
        key: np.array(values)[place],
        "alternative": np.array(alternatives)[alternative],
        "year": year + 1,
        "frequency": often.ravel(),
    }
    yield Table([Column(name, "", cells) for name, cells in long.items()], key=f"by_{key}")


def upgrade_charts(found: Solution, years: int, currency: str, per_mwh: str) -> list[Chart]:
    """The policy map with three paths through it, and each plant's yearly value."""
    levels, price, policy = found.levels, f"Level ({per_mwh})", []
    for place, name in enumerate(found.alternatives, start=1):
        year, level = np.nonzero(found.policy.choice[:years] == place)
        policy.append(Series(f"Build {name}", year + 1, levels[level], "points"))
    for number, path in enumerate(found.paths[:years, :3].T, start=1):
        policy.append(Series(f"Path {number}", np.arange(len(path)) + 1, levels[path], "dashed"))
    revenue = [Series(n, levels, row) for n, row in zip(found.names, found.yearly, strict=True)]
    return [
        Chart("The best choice, if the old plant still stands", "Year", price, policy),
        Chart("A year's value of each plant", price, currency, revenue),
    ]
