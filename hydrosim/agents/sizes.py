"""The sizes that an investor weighs: the licensed one, smaller ones, and those that the law names.

Nothing here prefers a size. A plant ends up just below a limit only if it is worth most there.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hydrosim.agents.licenses import Licenses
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
    first: Ints
    """For each license, the place of its first project. The others follow it."""
    made_for: dict[str, Mask]
    """By scheme, the projects whose size is on the menu only because that scheme names it."""

    def best(self, worth: Floats, tie_break: Floats) -> Ints:
        """For each license, the place of its project of most `worth`."""
        most = worth == np.maximum.reduceat(worth, self.first)[self.license]
        rank = np.where(most, tie_break, -np.inf)
        (best,) = (rank == np.maximum.reduceat(rank, self.first)[self.license]).nonzero()
        return np.asarray(best[best.searchsorted(self.first)])

    def idle(self, offered: dict[str, Mask]) -> Mask:
        """The projects made for a scheme that offers them nothing. It must not sway the size."""
        idle = np.zeros(len(self.license), dtype=bool)
        for name, made in self.made_for.items():
            idle |= made & ~offered[name] if name in offered else made
        return idle


@dataclass(frozen=True)
class _Sizes:
    """Every site at every size that is on some menu. Arrays are by site and size."""

    allowed: Mask
    capacity_mw: Floats
    production_mwh: Floats
    cost_factor: Floats
    """The cost per MWh, against that of the licensed size."""


class Sizer:
    """Draws up menus. The river is given, so a smaller turbine spills more and runs fuller.

    `production_at` gives the long-run MWh a year of some sites, with turbines of given capacities.
    """

    def __init__(
        self,
        settings: SizeChoice,
        licenses: Licenses,
        production_at: Callable[[Ints, Floats], Floats],
    ) -> None:
        self._settings, self._licenses, self._production_at = settings, licenses, production_at
        self._limits: list[bytes] = []
        self._sizes = self._tabulate([])

    def menu(self, licensed: Projects, taxes: Taxes, programs: list[Program]) -> Menu:
        """The sizes that are worth a look, given the law as it is published today."""
        places = np.arange(len(licensed.sites))
        if not self._settings.enabled:
            return Menu(licensed, places, places, {})
        limits = _limits(taxes, programs)
        sizes = self._sizes_under([limit for _, limit in limits])
        license, size = sizes.allowed[licensed.sites].nonzero()
        made_for: dict[str, Mask] = {}
        for column, (name, _) in enumerate(limits, start=1 + len(self._settings.shares)):
            if name is not None:
                made_for[name] = (size == column) | made_for.get(name, False)
        repeated = licensed.where(license)
        cells = repeated.sites * sizes.allowed.shape[1] + size
        projects = replace(
            repeated,
            capacity_mw=sizes.capacity_mw.take(cells),
            production_mwh=sizes.production_mwh.take(cells),
            investment_cost=repeated.investment_cost * sizes.cost_factor.take(cells),
        )
        return Menu(projects, license, license.searchsorted(places), made_for)

    def _sizes_under(self, limits: list[Numbers]) -> _Sizes:
        """The table lasts until the law names other sizes."""
        if (key := [np.asarray(limit, float).tobytes() for limit in limits]) != self._limits:
            self._limits, self._sizes = key, self._tabulate(limits)
        return self._sizes

    def _tabulate(self, limits: list[Numbers]) -> _Sizes:
        settings, largest = self._settings, self._licenses.capacity_mw[:, None]
        named = [np.broadcast_to(limit, len(largest)) for limit in limits]
        capacity = np.column_stack([largest, largest * settings.shares, *named])
        allowed = (settings.smallest_share * largest <= capacity) & (capacity < largest)
        allowed[:, 0] = True
        capacity = np.where(allowed, capacity, largest)
        production = self._production_at(np.arange(len(largest))[:, None], capacity)
        share = production / self._licenses.production_mwh[:, None]
        # A smaller turbine runs fuller, and so can give more than one too large for its river. The
        # license does not allow that, beyond a percent that nobody counts on.
        allowed &= share <= 1.01
        share = np.minimum(share, 1.0)
        cost = cost_of_smaller(share, settings.cost_elasticity) / share
        return _Sizes(allowed, capacity, share * self._licenses.production_mwh[:, None], cost)


def _limits(taxes: Taxes, programs: list[Program]) -> list[tuple[str | None, Numbers]]:
    """The largest sizes on the good side of each rule, with the scheme that makes the rule."""
    limits: list[tuple[str | None, Numbers]] = []
    if taxes.rent_rate:
        limits.append((None, taxes.rent_threshold_mva - _RATING_STEP_MW))
    for program in programs:
        if program.standing.status != "none":
            limits += [(program.name, limit) for limit in program.size_limits()]
    return limits
