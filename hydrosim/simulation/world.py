"""The parts of one run, which the SimPy processes of this package move."""

from dataclasses import dataclass

from hydrosim.agents.investors import Investors
from hydrosim.agents.licenses import Licenses
from hydrosim.agents.plants import Plants
from hydrosim.numerics.clock import Clock
from hydrosim.policy.offers import Projects, Published
from hydrosim.policy.program import Program
from hydrosim.results.recorder import Recorder
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.simulation.economy import Economy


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
            self.plants.fleet.certify(program.paid_from, program.paid_until)
