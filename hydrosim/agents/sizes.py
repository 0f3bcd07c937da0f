"""The sizes that an investor weighs: the licensed one, smaller ones, and those that the law names.

Nothing here prefers a size. A plant ends up just below a limit only if it is worth most there.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hydrosim.days import Ints, Mask
from hydrosim.plant.settings import SizeChoice
from hydrosim.policy.program import Program, Projects
from hydrosim.valuation.curves import cost_of_smaller
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.taxes import Taxes

# Rent tax falls on a plant at the threshold, so the largest free one is a rating step below it.
_RATING_STEP_MW = 0.01


@dataclass(frozen=True)
class Menu:
    """Some licenses, each at several sizes."""

    projects: Projects
    license: Ints
    """For each project, the place of its license among those reviewed."""
    made_for: dict[str, Mask]
    """By scheme, the projects whose size is on the menu only because that scheme names it."""

    def best(self, worth: Floats, tie_break: Floats) -> Ints:
        """For each license, the place of its project of most `worth`."""
        order = np.lexsort((-tie_break, -worth, self.license))
        return order[np.flatnonzero(np.diff(self.license[order], prepend=-1))]

    def idle(self, offered: dict[str, Mask]) -> Mask:
        """The projects made for a scheme that offers them nothing. It must not sway the size."""
        idle = np.zeros(len(self.license), dtype=bool)
        for name, made in self.made_for.items():
            idle |= made & ~offered[name]
        return idle


@dataclass(frozen=True)
class Sizer:
    """Draws up menus. The river is given, so a smaller turbine spills more and runs fuller."""

    settings: SizeChoice
    production_at: Callable[[Ints, Floats], Floats]
    """The long-run MWh a year of some sites, with turbines of these capacities."""

    def menu(self, licensed: Projects, taxes: Taxes, programs: list[Program]) -> Menu:
        """The sizes that are worth a look, given the law as it is published today."""
        largest, count = licensed.capacity_mw, len(licensed.sites)
        if not self.settings.enabled:
            return Menu(licensed, np.arange(count), {})
        limits = _limits(licensed.sites, taxes, programs)
        steps = 1 + len(self.settings.shares)
        capacity = np.empty((steps + len(limits), count))
        capacity[:steps] = np.multiply.outer([1.0, *self.settings.shares], largest)
        for row, (_, limit) in enumerate(limits, start=steps):
            capacity[row] = limit
        allowed = (self.settings.smallest_share * largest <= capacity) & (capacity < largest)
        allowed[0] = True
        rows, license = np.nonzero(allowed)
        made_for: dict[str, Mask] = {}
        for row, (name, _) in enumerate(limits, start=steps):
            if name is not None:
                made_for[name] = (rows == row) | made_for.get(name, False)
        return Menu(self._resized(licensed.where(license), capacity[allowed]), license, made_for)

    def _resized(self, licensed: Projects, capacity_mw: Floats) -> Projects:
        production = self.production_at(licensed.sites, capacity_mw)
        share = production / licensed.production_mwh
        cost = cost_of_smaller(share, self.settings.cost_elasticity) / share
        return replace(
            licensed,
            capacity_mw=capacity_mw,
            production_mwh=production,
            investment_cost=licensed.investment_cost * cost,
        )


def _limits(sites: Ints, taxes: Taxes, programs: list[Program]) -> list[tuple[str | None, Numbers]]:
    """The largest sizes on the good side of each rule, with the scheme that makes the rule."""
    limits: list[tuple[str | None, Numbers]] = []
    if taxes.rent_rate:
        limits.append((None, taxes.rent_threshold_mva - _RATING_STEP_MW))
    for program in programs:
        if program.standing.status != "none":
            limits += [(program.name, limit) for limit in program.size_limits(sites)]
    return limits
