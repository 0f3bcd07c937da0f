"""The sizes that an investor weighs: the licensed one, smaller ones, and those that the law names.

Nothing here prefers a size. A plant ends up just below a limit only if it is worth most there.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hydrosim.agents.licenses import Licenses
from hydrosim.numerics.compiled import kernel
from hydrosim.numerics.days import Ints, Mask
from hydrosim.plant.settings import SizeChoice
from hydrosim.policy.program import Program, Projects
from hydrosim.valuation.curves import cost_of_smaller
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.taxes import Taxes

# Rent tax falls on a plant at the threshold, so the largest free one is a rating step below it.
_RATING_STEP_MW = 0.01

_Limits = list[tuple[str | None, Numbers]]


@dataclass(frozen=True)
class Menu:
    """Some licenses, each at several sizes."""

    projects: Projects
    license: Ints
    """For each project, the place of its license among those reviewed. It never falls."""
    made_for: dict[str, Mask]
    """By scheme, the projects whose size is on the menu only because that scheme names it."""

    def best(self, worth: Floats, tie_break: Floats) -> Ints:
        """For each license, the place of its project of most `worth`."""
        return _best(self.license, worth, np.ascontiguousarray(tie_break))

    def idle(self, offered: dict[str, Mask]) -> Mask:
        """The projects made for a scheme that offers them nothing. It must not sway the size."""
        idle = np.zeros(len(self.license), dtype=bool)
        for name, made in self.made_for.items():
            idle |= made & ~offered[name] if name in offered else made
        return idle


@kernel
def _best(license: Ints, worth: Floats, tie_break: Floats) -> Ints:
    best = np.full(license[-1] + 1 if len(license) else 0, -1)
    for n, owner in enumerate(license):
        rival = best[owner]
        if rival < 0 or (worth[n], tie_break[n]) > (worth[rival], tie_break[rival]):
            best[owner] = n
    return best


@dataclass(frozen=True)
class _Sizes:
    """Every site at every size that is on some menu. Arrays are by site and size."""

    allowed: Mask
    capacity_mw: Floats
    production_mwh: Floats
    cost_factor: Floats
    """The cost per MWh, against that of the licensed size."""
    made_for: dict[str, Mask]
    """By scheme and size, whether the size is one that the scheme names."""


class Sizer:
    """Draws up menus. The river is given, so a smaller turbine spills more and runs fuller.

    `production_at` gives the long-run MWh a year of some sites, with turbines of given capacities.
    `licensed` gives some sites as they would be ordered today, at their licensed size.
    """

    def __init__(
        self,
        settings: SizeChoice,
        licenses: Licenses,
        production_at: Callable[[Ints, Floats], Floats],
        licensed: Callable[[Ints], Projects],
    ) -> None:
        self._settings, self._licenses, self._production_at = settings, licenses, production_at
        self._licensed = licensed
        self._limits: list[tuple[str | None, float | bytes]] = []
        self._sizes = self._tabulate([])

    def menu(self, sites: Ints, taxes: Taxes, programs: list[Program]) -> Menu:
        """The sizes that are worth a look, given the law as it is published today."""
        if not self._settings.enabled:
            return Menu(self._licensed(sites), np.arange(len(sites)), {})
        sizes = self._sizes_under(_limits(taxes, programs))
        license, size = sizes.allowed.take(sites, axis=0).nonzero()
        repeated = sites[license]
        cells = repeated * sizes.allowed.shape[1] + size
        projects = self._licensed(repeated).resized(
            sizes.capacity_mw.take(cells),
            sizes.production_mwh.take(cells),
            sizes.cost_factor.take(cells),
        )
        made_for = {name: named[size] for name, named in sizes.made_for.items()}
        return Menu(projects, np.ascontiguousarray(license), made_for)

    def _sizes_under(self, limits: _Limits) -> _Sizes:
        """The table lasts until the law names other sizes."""
        key = [(name, mw.tobytes() if isinstance(mw, np.ndarray) else mw) for name, mw in limits]
        if key != self._limits:
            self._limits, self._sizes = key, self._tabulate(limits)
        return self._sizes

    def _tabulate(self, limits: _Limits) -> _Sizes:
        settings, largest = self._settings, self._licenses.capacity_mw[:, None]
        named = [np.broadcast_to(limit, len(largest)) for _, limit in limits]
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
        makers = np.array([None] * (1 + len(settings.shares)) + [name for name, _ in limits])
        made_for = {name: makers == name for name, _ in limits if name is not None}
        production = share * self._licenses.production_mwh[:, None]
        return _Sizes(allowed, capacity, production, cost, made_for)


def _limits(taxes: Taxes, programs: list[Program]) -> _Limits:
    """The largest sizes on the good side of each rule, with the scheme that makes the rule."""
    limits: _Limits = []
    if taxes.rent_rate:
        limits.append((None, taxes.rent_threshold_mva - _RATING_STEP_MW))
    for program in programs:
        if program.standing.status != "none":
            limits += [(program.name, limit) for limit in program.size_limits()]
    return limits
