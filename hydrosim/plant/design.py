"""A run-of-river plant from its site and its river (Bøckman et al., Sections 2 and 6)."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from hydrosim.keys.base import NonNegative, Positive, Settings, Share
from hydrosim.numerics.days import YEAR
from hydrosim.plant.turbines import Turbine
from hydrosim.valuation.curves import pipe_diameter_m
from hydrosim.valuation.numbers import Floats, Numbers

_GRAVITY = 9.81
_WATER_KG_PER_M3 = 1000

Efficiency = Annotated[Share, Field(gt=0)]


class Site(Settings):
    """Where the plant would stand, and the losses on the way from the intake to the grid."""

    head_m: Positive
    """The gross head."""
    penstock_m: NonNegative
    """The pipe's length."""
    grid_km: NonNegative
    """The distance to the grid."""
    environmental_flow: Annotated[Share, Field(lt=1)] = 0.08
    """Share of the river's mean flow that must stay in its bed. Assumption."""
    pipe_speed: Annotated[float, Field(gt=0, le=20)] = 3
    """In m/s at the design flow (Bøckman et al., Section 6)."""
    friction_factor: Share = 0.012
    """Darcy's f. Assumption, for a smooth pipe."""
    fitting_losses: NonNegative = 1.5
    """In the intake, bends and valves, as a multiple of v²/2g. Assumption."""
    generator_efficiency: Efficiency = 0.95
    """Santos and Soares, Table 4."""
    transformer_efficiency: Efficiency = 0.99
    """Assumption."""


def water_power_mw(flow_m3s: Numbers, head_m: Numbers) -> Numbers:
    """ρ·g·Q·H, which no plant reaches.

    >>> round(water_power_mw(3.07, 200), 2)
    6.02
    """
    return _WATER_KG_PER_M3 * _GRAVITY * flow_m3s * head_m / 1e6


def flow_duration(flow_m3s: Floats, shares: Floats) -> Floats:
    """The flow that is exceeded on each of these shares of the days.

    >>> flow_duration(np.arange(101.0), np.array([0.05, 0.5])).tolist()
    [95.0, 50.0]
    """
    return np.asarray(np.quantile(flow_m3s, 1 - shares))


@dataclass(frozen=True)
class Operation:
    """What a design makes of a river, by day. Flows are in m³/s."""

    turbined: Floats
    spilled: Floats
    environmental: Floats
    power_mw: Floats

    @property
    def production_mwh(self) -> float:
        """In a mean year."""
        return float(self.power_mw.mean()) * 24 * YEAR


@dataclass(frozen=True)
class Design:
    """One turbine at a site, with a pipe that is sized for its largest flow."""

    site: Site
    turbine: Turbine
    flow_m3s: float

    @property
    def pipe_m(self) -> float:
        """The diameter."""
        return float(pipe_diameter_m(self.flow_m3s, self.site.pipe_speed))

    @property
    def head_loss_m(self) -> float:
        """(f·L/D + K)·v²/2g at the design flow, after Darcy and Weisbach."""
        site = self.site
        resistance = site.friction_factor * site.penstock_m / self.pipe_m + site.fitting_losses
        return resistance * site.pipe_speed**2 / (2 * _GRAVITY)

    @property
    def is_choked(self) -> bool:
        """Whether friction takes over a third of the head, so that more flow gives less power."""
        return self.head_loss_m > self.site.head_m / 3

    @property
    def capacity_mw(self) -> float:
        """What reaches the grid at the design flow."""
        return float(self.power_mw(np.ones(1))[0])

    def power_mw(self, load: Floats) -> Floats:
        """What reaches the grid at these shares of the design flow."""
        site = self.site
        water = water_power_mw(load * self.flow_m3s, site.head_m - self.head_loss_m * load**2)
        electrical = site.generator_efficiency * site.transformer_efficiency
        return water * self.turbine.efficiency(load) * electrical

    def operate(self, river_m3s: Floats) -> Operation:
        """The river's bed is served first. The turbine takes what it can of the rest."""
        environmental = np.minimum(river_m3s, self.site.environmental_flow * river_m3s.mean())
        load = np.minimum((river_m3s - environmental) / self.flow_m3s, 1.0)
        load[load < self.turbine.loads[0]] = 0.0
        turbined = load * self.flow_m3s
        spilled = river_m3s - environmental - turbined
        return Operation(turbined, spilled, environmental, self.power_mw(load))
