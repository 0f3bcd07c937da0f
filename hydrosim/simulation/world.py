"""The parts of one run, which the SimPy processes of this package move."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hydrosim.agents.investors import Investors
from hydrosim.agents.licenses import Licenses
from hydrosim.agents.plants import Plants
from hydrosim.numerics.clock import Clock
from hydrosim.numerics.days import Ints
from hydrosim.plant.technologies import SOLAR
from hydrosim.policy.offers import Projects, Published
from hydrosim.policy.program import Program
from hydrosim.results.recorder import Recorder
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.simulation.economy import Economy
from hydrosim.valuation.numbers import Floats


@dataclass(frozen=True)
class World:
    """Each part owns its state."""

    settings: ScenarioSettings
    clock: Clock
    economy: Economy
    licenses: Licenses
    plants: Plants
    investors: Investors
    recorder: Recorder

    def published(self) -> Published:
        """All that agents may know today."""
        return self.economy.published(self.clock.today)

    def admit(self, program: Program, orders: Projects, now: Published) -> None:
        """Let a scheme take in those of the ordered plants that qualify."""
        program.admit(orders, now)
        if self.economy.market_of(program):
            roll = program.roll
            self.plants.fleet.certify(roll.paid_from, roll.paid_until, roll.band)

    def markets(self, sites: Ints, year: int) -> Iterator[tuple[Ints, Floats]]:
        """The places among `sites` of the plants that sell at one price, and that price by day."""
        prices, rows = self.economy.prices, self.clock.calendar.rows(year)
        if prices.is_uniform:
            yield np.arange(len(sites)), prices.system(rows)
            return
        market = 2 * self.licenses.area[sites] + (self.licenses.table.technology[sites] == SOLAR)
        for each in sorted(set(market.tolist())):
            yield np.flatnonzero(market == each), prices.spot(rows, each // 2, each % 2)
