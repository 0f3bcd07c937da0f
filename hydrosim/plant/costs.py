"""What a design costs, component by component."""

from typing import Annotated

from pydantic import Field

from hydrosim.keys.base import NonNegative, Settings, Share
from hydrosim.plant.design import Design
from hydrosim.plant.turbines import TurbineName

Exponent = Annotated[float, Field(ge=-3, le=3)]


class CostCurve(Settings):
    """What one part of a plant costs."""

    fixed: NonNegative = 0
    """What any size costs."""
    scale: NonNegative
    """The rest, at a size and a head of 1."""
    exponent: Exponent = 1
    """Below 1, a larger one is cheaper for its size."""
    head_exponent: Exponent = 0
    """Below 0, a higher head makes it cheaper."""

    def at(self, size: float, head_m: float) -> float:
        """The cost of one size."""
        return float(self.fixed + self.scale * size**self.exponent * head_m**self.head_exponent)


class Costs(Settings):
    """Each part costs fixed + scale × size^exponent × (head in m)^head_exponent.

    Every curve is an assumption, in euros of 2005. Together they are scaled to the 3.5 million that
    Bøckman et al.'s project 1 costs. They publish no curves, so put in quotes for a real site.
    """

    intake: CostCurve = CostCurve(fixed=100e3, scale=70e3, exponent=0.8)
    """Dam and intake, by the design flow in m³/s."""
    penstock: CostCurve = CostCurve(fixed=100, scale=330, exponent=1.5)
    """For each meter laid, by its diameter in m."""
    pelton: CostCurve = CostCurve(scale=12_000, exponent=0.7, head_exponent=-0.28)
    """Turbine, generator and controls, by the capacity in kW."""
    francis: CostCurve = CostCurve(scale=9_500, exponent=0.65, head_exponent=-0.18)
    """The same."""
    kaplan: CostCurve = CostCurve(scale=11_000, exponent=0.65, head_exponent=-0.18)
    """The same."""
    powerhouse: CostCurve = CostCurve(fixed=60e3, scale=1_000, exponent=0.7)
    """By the capacity in kW."""
    transformer: CostCurve = CostCurve(fixed=15e3, scale=100, exponent=0.85)
    """With the switchgear, by the capacity in kW."""
    line: CostCurve = CostCurve(fixed=20e3, scale=40e3)
    """By the distance to the grid in km."""
    overhead: Share = 0.15
    """Planning, management and the unforeseen, on top of all components."""
    upkeep: Share = 0.01
    """The fixed operating cost a year, as a share of the investment."""

    def of(self, design: Design, turbine: TurbineName) -> dict[str, float]:
        """The investment, by component."""
        site, kw, machine = design.site, 1000 * design.capacity_mw, getattr(self, turbine)
        parts = {
            "intake": self.intake.at(design.flow_m3s, site.head_m),
            "penstock": self.penstock.at(design.pipe_m, site.head_m) * site.penstock_m,
            "turbine and generator": machine.at(kw, site.head_m),
            "powerhouse": self.powerhouse.at(kw, site.head_m),
            "transformer": self.transformer.at(kw, site.head_m),
            "line": self.line.at(site.grid_km, site.head_m),
        }
        return parts | {"overhead": self.overhead * sum(parts.values())}
