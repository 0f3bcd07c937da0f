"""Cases of kind "reservoir": a year's dispatch by water value, and what such cases share."""

from typing import Annotated

import numpy as np
from pydantic import Field

from hydrosim.answers.answer import Answer
from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import PERCENT, Column, Figure, Table
from hydrosim.answers.text import number
from hydrosim.appraisal.kinds.base import Case
from hydrosim.appraisal.kinds.river_table import River
from hydrosim.appraisal.yearly_revenue import PriceYears
from hydrosim.inputs.gauge import Hydrograph
from hydrosim.keys.base import NonNegative, Positive
from hydrosim.markets.reverting import RevertingPrices
from hydrosim.numerics.days import YEAR
from hydrosim.numerics.streams import Streams
from hydrosim.plant.reservoir import Reservoir, Schedule
from hydrosim.plant.scheduling import HIGHEST, LOWEST
from hydrosim.plant.settings import Storage
from hydrosim.valuation.numbers import Floats

Years = Annotated[int, Field(ge=2, le=2000)]


class ScheduledCase(Case):
    """A plant with a reservoir, on a river and a power market (Andersson et al.)."""

    capacity_mw: Positive
    """Of the plant as it is."""
    inflow_gwh: Positive
    """What it would make of all of a mean year's water."""
    river: River
    """Only its shape through the years matters."""
    reservoir: Storage = Field(default_factory=Storage)
    prices: RevertingPrices = Field(default_factory=RevertingPrices)
    price: NonNegative | None = None
    """This year's price level. Default: `prices.long_term`."""
    tuning_years: Years = 20
    """Drawn years on which the water value is tuned."""
    measuring_years: Years = 40
    """Other drawn years, on which revenue is measured."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Of all random draws."""

    @property
    def level(self) -> float:
        """This year's price level."""
        return self.prices.long_term if self.price is None else self.price

    @property
    def daily_mwh(self) -> float:
        """What the plant as it is makes of a mean day's water."""
        return 1000 * self.inflow_gwh / YEAR

    def flow(self) -> Hydrograph:
        """The river."""
        if self.river.mean_flow_m3s:
            raise ValueError("inflow_gwh sets the river's size. Remove river.mean_flow_m3s")
        return self.river.flow()

    def years(self, river: Hydrograph, prices: RevertingPrices) -> tuple[PriceYears, PriceYears]:
        """The years for tuning, and those for measuring."""
        month = self.reservoir.first_month
        return (
            PriceYears.draw(prices, river.m3s, month, self.tuning_years, Streams(self.seed, 0)),
            PriceYears.draw(prices, river.m3s, month, self.measuring_years, Streams(self.seed, 1)),
        )


class ReservoirCase(ScheduledCase):
    """A year's dispatch by water value (Andersson et al., Section 2.2)."""

    def appraise(self) -> Answer:
        river, load = self.flow(), self.daily_mwh / (24 * self.capacity_mw)
        tuning, paths = (years.at(self.level) for years in self.years(river, self.prices))
        reservoir = Reservoir.on(self.reservoir, tuning.inflow, tuning.day_of_year)
        weights = reservoir.best_weights(tuning, load)
        run = reservoir.schedule(paths, load, weights)
        mwh, revenue = (self.daily_mwh * a.sum(axis=1).mean() for a in (run.released, run.revenue))
        if not mwh:
            raise ValueError("the plant never runs. Check capacity_mw, inflow_gwh and the levels")
        full, water = reservoir.guide[0, HIGHEST], paths.inflow.sum()
        captured, mean = revenue / mwh, paths.spot.mean()
        return Answer(
            f"dispatch: earn {number(captured, self.per_mwh)} {self.per_mwh} "
            f"where the mean price is {number(mean, self.per_mwh)}",
            [
                Figure("decision", "", "dispatch"),
                Figure("revenue", "Revenue", revenue, f"{self.currency} a year", main=True),
                Figure("production_mwh", "Production", mwh, "MWh a year", main=True),
                Figure("captured_price", "Price earned", captured, self.per_mwh, main=True),
                Figure("mean_price", "Mean price", mean, self.per_mwh),
                Figure(
                    "capacity_factor", "Capacity factor", mwh / (8760 * self.capacity_mw), PERCENT
                ),
                Figure(
                    "spilled_share", "Water spilled", run.spilled.sum() / water, PERCENT, main=True
                ),
                Figure(
                    "closing_level",
                    "Median level at year's end",
                    np.median(run.level[:, -1]) / full,
                    PERCENT,
                ),
                Figure("forward_weight", "Water value: α of the forward price", weights[0]),
                Figure("level_weight", "Water value: α of the level", weights[1]),
                Figure("inflow_weight", "Water value: α of the inflow", weights[2]),
            ],
            [self._months(run, paths.inflow, full)],
            river.notes,
            lambda: [_level_chart(run, reservoir.guide[paths.day_of_year[0], LOWEST], full)],
        )

    def _months(self, run: Schedule, inflow: Floats, full: float) -> Table:
        first = np.datetime64(f"2001-{self.reservoir.first_month:02}-01")
        months = (first + np.arange(inflow.shape[1]).astype("timedelta64[D]")).astype(
            "datetime64[M]"
        )
        names, starts = np.unique(months, return_index=True)

        def gwh(water: Floats) -> Floats:
            return np.add.reduceat(water.mean(axis=0), starts) * self.daily_mwh / 1000

        levels = np.median(run.level, axis=0)[np.append(starts[1:], 0) - 1] / full
        columns = [
            Column("month", "Month", [f"{month:%b}" for month in names.tolist()]),
            Column("inflow_gwh", "Inflow", gwh(inflow), "GWh"),
            Column("production_gwh", "Production", gwh(run.released), "GWh"),
            Column("spilled_gwh", "Spilled", gwh(run.spilled), "GWh"),
            Column("level", "Median level at its end", levels, PERCENT),
        ]
        return Table(columns, "A mean year", "months")


def _level_chart(run: Schedule, lowest: Floats, full: float) -> Chart:
    days, shares = np.arange(1, len(lowest) + 1), {"Wet": 0.9, "Median": 0.5, "Dry": 0.1}
    series = [
        Series(name, days, 100 * np.quantile(run.level, share, axis=0) / full)
        for name, share in shares.items()
    ]
    series.append(Series("Lowest allowed", days, 100 * lowest / full, "dashed"))
    return Chart("The reservoir's level", "Day of the operating year", "% of full", series)
