"""Cases of kind "design": from a river and a site to the turbine, the size and the trigger."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from hydrosim.answers.answer import Answer
from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import PERCENT, Column, Figure, Table
from hydrosim.appraisal.designs import Sweep
from hydrosim.appraisal.kinds.base import Case
from hydrosim.appraisal.kinds.river_table import River
from hydrosim.appraisal.timing import SIZE_UNIT, choice_figures, season_figures, waiting_notes
from hydrosim.keys.base import NonNegative, Positive, Rate, Volatility
from hydrosim.markets.power import season
from hydrosim.markets.settings import PowerModel
from hydrosim.numerics.days import YEAR, days_of
from hydrosim.plant.costs import Costs
from hydrosim.plant.design import Design, Site, flow_duration, water_power_mw
from hydrosim.plant.turbines import TURBINES, TurbineName
from hydrosim.valuation.capacity import CapacityChoice, Margin
from hydrosim.valuation.curves import Quadratic, price_correction
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Beliefs

_FLOW = "m³/s"
_DESIGNS = 16
_EXCEEDED = np.array([0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.95])


class DesignCase(Case):
    """Design a run-of-river plant, and say when and how large to build (Bøckman et al. 2006)."""

    river: River
    site: Site
    costs: Costs = Field(default_factory=Costs)
    turbine: TurbineName | None = None
    """Left out, it is the one whose license is worth most, of those that suit the head."""
    design_flows: Annotated[list[Positive], Field(min_length=2, max_length=2)] = Field([0.6, 3.5])
    """The smallest and the largest to sweep, as multiples of the mean flow."""
    design_flow_m3s: Positive | None = None
    """Describe this design, in place of today's best."""
    price: NonNegative
    """Today's long-term price."""
    seasonal_prices: Annotated[list[Positive], Field(min_length=12, max_length=12)] | None = None
    """From January to December; only the shape matters. Default: the Nordic system price's."""
    drift: Rate
    """The margin's growth a year."""
    volatility: Volatility
    """The margin's volatility."""
    variable_cost: NonNegative = 0.0
    """Per MWh. The margin is the price less this."""
    discount_rate: Rate
    """Continuous."""
    life_years: Positive
    """How long the plant runs."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if not self._turbines():
            kinds = [self.turbine] if self.turbine else list(TURBINES)
            heads = ", ".join("{} {:g} to {:g} m".format(k, *TURBINES[k].heads_m) for k in kinds)
            raise ValueError(
                f"site.head_m is {self.site.head_m:g}, outside the turbines' range ({heads}). "
                "Correct it" + (", or remove turbine" if self.turbine else "")
            )
        if self.design_flows[0] >= self.design_flows[1]:
            raise ValueError("design_flows must give the smallest and then the largest")
        if self.river.file is None and self.river.mean_flow_m3s is None:
            raise ValueError("a modeled river has no size. Add river.mean_flow_m3s")
        return self

    def _turbines(self) -> list[TurbineName]:
        suited = [name for name, kind in TURBINES.items() if kind.suits(self.site.head_m)]
        return [name for name in suited if self.turbine in (None, name)]

    def appraise(self) -> Answer:
        river = self.river.flow()
        flow = np.asarray(river.m3s, np.float64)
        beliefs = Beliefs(self.discount_rate, self.drift, self.volatility)
        margin = Margin(self.price, self.variable_cost, self.life_years, beliefs)
        sweeps = self._sweeps(flow, self._prices(pd.DatetimeIndex(river.m3s.index)))
        choices = [sweep.best(margin) for sweep in sweeps]
        # At a price that never recovers, every turbine's license is worth 0.
        sweep, choice = max(
            zip(sweeps, choices, strict=True),
            key=lambda pair: (pair[1].option_value, -pair[1].trigger_price),
        )
        size = choice.production_now_mwh if choice.invest else choice.production_at_trigger_mwh
        best = design = sweep.design_for(float(size))
        if self.design_flow_m3s:
            design = self._checked(Design(self.site, best.turbine, self.design_flow_m3s))
        plant = f"a {sweep.turbine.capitalize()} of {best.capacity_mw:.2f} MW"
        trigger = f"{choice.trigger_price:,.1f} {self.per_mwh}"
        return Answer(
            f"invest: build {plant}; the price is above the trigger of {trigger}"
            if choice.invest
            else f"wait: build {plant} when the price reaches {trigger}",
            [
                *self._decision(sweep, margin, choice),
                *self._fit(sweep, margin),
                *self._plant(design, sweep.turbine, flow),
                Figure("filled_days", "Days filled in gaps", river.filled_days),
            ],
            [
                self._turbine_table(sweeps, choices),
                self._cost_table(design, sweep.turbine),
                self._design_table(sweep),
                _duration_table(flow),
            ],
            [*river.notes, *waiting_notes(margin, choice), *_notes(sweep, float(size))],
            lambda: self._charts(sweep, sweep.around_best(margin), design, flow),
        )

    def _prices(self, days: pd.DatetimeIndex) -> Floats:
        if self.seasonal_prices:
            return np.asarray(np.array(self.seasonal_prices)[days.month - 1])
        return season(PowerModel(), days_of(days))

    def _sweeps(self, flow: Floats, prices: Floats) -> list[Sweep]:
        flows = np.geomspace(self.design_flows[0], self.design_flows[1], _DESIGNS) * flow.mean()
        upkeep = self.costs.upkeep * annuity_factor(self.discount_rate, 0, 0, self.life_years)
        sweeps = []
        for name in self._turbines():
            designs = [Design(self.site, TURBINES[name], each) for each in flows.tolist()]
            self._checked(designs[-1])
            designs = [design for design in designs if not design.is_choked]
            runs = [design.operate(flow) for design in designs]
            mwh = np.array([run.production_mwh for run in runs])
            # A turbine that stands still too often makes less than a smaller one.
            rising = np.flatnonzero(mwh > np.maximum.accumulate(np.append(0.0, mwh[:-1])))
            if len(rising) >= 3:
                designs = [designs[index] for index in rising]
                cost = np.array([sum(self.costs.of(each, name).values()) for each in designs])
                captured = np.array([price_correction(prices, runs[i].power_mw) for i in rising])
                sweeps.append(Sweep(name, designs, mwh[rising], cost * (1 + upkeep), captured))
        if not sweeps:
            raise ValueError("production does not rise over design_flows. Sweep smaller ones")
        return sweeps

    def _checked(self, design: Design) -> Design:
        if design.is_choked:
            raise ValueError(
                f"friction takes {design.head_loss_m:.3g} m of the {self.site.head_m:g} m head at "
                f"{design.flow_m3s:.3g} {_FLOW}. Lower site.pipe_speed or site.penstock_m"
            )
        return design

    def _decision(self, sweep: Sweep, margin: Margin, choice: CapacityChoice) -> list[Figure]:
        flat = sweep.choose(margin, sweep.through(sweep.cost), Quadratic(1.0))
        captured = sweep.through(sweep.captured)(choice.production_now_mwh)
        decision, *worth = choice_figures(self, choice)
        turbine = Figure("turbine", "Turbine", sweep.turbine, main=True)
        return [decision, turbine, *worth, *season_figures(self, captured, flat)]

    def _fit(self, sweep: Sweep, margin: Margin) -> list[Figure]:
        near = sweep.around_best(margin)
        cost, fitted = near.cost_curve, sweep.choose(margin, near.cost_curve, near.correction)
        return [
            Figure("cost_scale", "A in the cost A·exp(b·m)", cost.scale, self.currency),
            Figure("cost_growth_per_gwh", "b", 1000 * cost.growth_per_mwh, "per GWh"),
            Figure("cost_growth_per_mwh", "", cost.growth_per_mwh),
            Figure("cost_fit", "R² of that curve", near.fit),
            Figure("price_correction_terms", "", list(vars(near.correction).values())),
            Figure(
                "fitted_trigger_price",
                "Trigger by the fitted curves",
                fitted.trigger_price,
                self.per_mwh,
            ),
            Figure(
                "fitted_production_mwh",
                "Best size by the fitted curves",
                fitted.production_now_mwh,
                SIZE_UNIT,
            ),
        ]

    def _plant(self, design: Design, turbine: TurbineName, flow: Floats) -> list[Figure]:
        run, mean = design.operate(flow), float(flow.mean())
        investment = sum(self.costs.of(design, turbine).values())
        potential = water_power_mw(mean, self.site.head_m) * 24 * YEAR
        return [
            Figure("mean_flow_m3s", "Mean flow", mean, _FLOW),
            Figure("design_flow_m3s", "Design flow", design.flow_m3s, _FLOW),
            Figure("capacity_mw", "Capacity", design.capacity_mw, "MW", main=True),
            Figure("production_mwh", "Production", run.production_mwh, SIZE_UNIT),
            Figure("potential_mwh", "The river's ρ·g·Q·H", potential, SIZE_UNIT),
            Figure("pipe_diameter_m", "Pipe diameter", design.pipe_m, "m"),
            Figure("head_loss_m", "Head lost at the design flow", design.head_loss_m, "m"),
            Figure("investment", "Investment", investment, self.currency),
            Figure("turbined_share", "Water turbined", run.turbined.mean() / mean, PERCENT),
            Figure("spilled_share", "Water spilled", run.spilled.mean() / mean, PERCENT),
            Figure(
                "environmental_share",
                "Water left in the river",
                run.environmental.mean() / mean,
                PERCENT,
            ),
        ]

    def _turbine_table(self, sweeps: list[Sweep], choices: list[CapacityChoice]) -> Table:
        triggers, values = [c.trigger_price for c in choices], [c.option_value for c in choices]
        columns = [
            Column("turbine", "Turbine", [sweep.turbine for sweep in sweeps]),
            Column("trigger_price", "Trigger", triggers, self.per_mwh),
            Column("option_value", "Option value", values, self.currency),
        ]
        return Table(columns, "The turbines that suit the head", "turbines")

    def _cost_table(self, design: Design, turbine: TurbineName) -> Table:
        parts = self.costs.of(design, turbine)
        cost = Column("cost", "Cost", list(parts.values()), self.currency)
        return Table(
            [Column("component", "Component", list(parts)), cost], "The investment", "costs"
        )

    def _design_table(self, sweep: Sweep) -> Table:
        columns = [
            Column("design_flow_m3s", "Flow", [each.flow_m3s for each in sweep.designs], _FLOW),
            Column("capacity_mw", "Capacity", [each.capacity_mw for each in sweep.designs], "MW"),
            Column("production_mwh", "Production", sweep.production_mwh, SIZE_UNIT),
            Column("cost", "Cost with upkeep", sweep.cost, self.currency),
            Column("price_correction", "Price captured", sweep.captured, PERCENT),
        ]
        return Table(columns, "The designs", "designs")

    def _charts(self, sweep: Sweep, near: Sweep, design: Design, flow: Floats) -> Sequence[Chart]:
        shares, loads = np.linspace(0.01, 1, 100), np.linspace(0, 1, 101)
        duration = [
            Series("River", 100 * shares, flow_duration(flow, shares)),
            Series("Design flow", [0, 100], [design.flow_m3s] * 2, "dashed"),
        ]
        curves = [
            Series(n, 100 * loads, 100 * TURBINES[n].efficiency(loads)) for n in self._turbines()
        ]
        mwh, size = sweep.production_mwh, f"Size ({SIZE_UNIT})"
        cost = [
            Series("Designs", mwh, sweep.cost, "points"),
            Series("A·exp(b·m)", mwh, near.cost_curve(mwh)),
        ]
        captured = [
            Series("Designs", mwh, 100 * sweep.captured, "points"),
            Series("Fitted", mwh, 100 * near.correction(mwh)),
        ]
        return [
            Chart("Flow duration", "Days on which it is exceeded (%)", _FLOW, duration),
            Chart("Turbine efficiency", "Share of the design flow (%)", "%", curves),
            Chart("Cost against size", size, self.currency, cost),
            Chart("Share of the mean price captured", size, "%", captured),
        ]


def _duration_table(flow: Floats) -> Table:
    exceeded = Column("exceeded", "Share of days", _EXCEEDED, PERCENT)
    flows = Column("flow_m3s", "Flow exceeded", flow_duration(flow, _EXCEEDED), _FLOW)
    return Table([exceeded, flows], "Flow duration", "flow_duration")


def _notes(sweep: Sweep, size: float) -> list[str]:
    if np.isclose(size, sweep.production_mwh[[0, -1]]).any():
        return ["The best size is at an end of the sweep. Widen design_flows to look beyond it."]
    return []
