"""One kind of turbine at many design flows, and the curves through them (Bøckman et al.)."""

from dataclasses import dataclass, replace

import numpy as np

from hydrosim.plant.design import Design
from hydrosim.plant.turbines import TurbineName
from hydrosim.valuation.capacity import CapacityChoice, Curve, Margin, choose_seasonal_capacity
from hydrosim.valuation.curves import Exponential, Quadratic
from hydrosim.valuation.numbers import Floats, plain

_MARGIN_DESIGNS = 2


@dataclass(frozen=True)
class Sweep:
    """Designs in order of size, each of which produces more than the one before."""

    turbine: TurbineName
    designs: list[Design]
    production_mwh: Floats
    cost: Floats
    """The investment, with the present value of fixed operating costs (Section 4.1)."""
    captured: Floats
    """ρ of Eq. 24."""

    def around_best(self, margin: Margin) -> "Sweep":
        """The designs from just below to just above the best ones, today and at the trigger.

        Cost soars as production nears what the river holds, which no exponential follows. So the
        curves are fitted where the choice lies, as Section 7.4 advises.
        """
        sales = self.captured * self.production_mwh
        now = np.argmax(margin.value * sales - self.cost)
        later = np.argmax(sales / self.cost ** (1 - 1 / margin.beta))
        best = int(now), int(later)
        near = slice(max(min(best) - _MARGIN_DESIGNS, 0), max(best) + _MARGIN_DESIGNS + 1)
        columns = {name: column[near] for name, column in vars(self).items() if name != "turbine"}
        return replace(self, **columns)

    @property
    def cost_curve(self) -> Exponential:
        """I(m) of Eq. 6."""
        return Exponential.fit(self.production_mwh, self.cost)

    @property
    def correction(self) -> Quadratic:
        """ρ(m) of Eq. 25."""
        return Quadratic.fit(self.production_mwh, self.captured)

    @property
    def fit(self) -> float:
        """R² of the logarithm of the cost curve."""
        errors = np.log(self.cost / self.cost_curve(self.production_mwh))
        return float(1 - errors.var() / max(np.log(self.cost).var(), 1e-300))

    def through(self, values: Floats) -> Curve:
        """The smooth curve that has these values at the designs' sizes."""
        from scipy.interpolate import PchipInterpolator

        curve = PchipInterpolator(self.production_mwh, values)
        return lambda production_mwh: plain(curve(production_mwh))

    def choose(self, margin: Margin, cost: Curve, correction: Curve) -> CapacityChoice:
        """When and how large to build, within the sizes that were swept."""
        sizes = self.production_mwh[0], self.production_mwh[-1]
        return choose_seasonal_capacity(margin, cost, sizes, correction)

    def best(self, margin: Margin) -> CapacityChoice:
        """The same on curves that pass through every design, which a fit only comes near."""
        return self.choose(margin, self.through(self.cost), self.through(self.captured))

    def design_for(self, production_mwh: float) -> Design:
        """The design that produces this much."""
        flows = [design.flow_m3s for design in self.designs]
        flow = np.exp(np.interp(production_mwh, self.production_mwh, np.log(flows)))
        return Design(self.designs[0].site, self.designs[0].turbine, float(flow))
