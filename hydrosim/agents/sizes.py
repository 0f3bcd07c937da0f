"""The sizes that an investor weighs: the licensed one, smaller ones, and those that the law names.

Nothing here prefers a size. A plant ends up just below a limit only if it is worth most there.
"""

from dataclasses import dataclass

import numpy as np

from hydrosim.agents.beliefs import expect_yields
from hydrosim.agents.licenses import Licenses
from hydrosim.numerics.compiled import kernel
from hydrosim.numerics.days import Ints, Mask
from hydrosim.plant.settings import SizeChoice
from hydrosim.plant.sites import Sites
from hydrosim.policy.offers import Projects, Published
from hydrosim.policy.program import Program
from hydrosim.policy.reform import Reform
from hydrosim.policy.tax import TaxCode
from hydrosim.valuation.curves import cost_of_smaller
from hydrosim.valuation.numbers import Floats, Numbers, plain

# Rent tax falls on a plant at the threshold, so the largest free one is a rating step below it.
_RATING_STEP_MW = 0.01

_Limits = list[tuple[int, Numbers]]


@kernel
def best_of_each(sites: Ints, worth: Floats, tie_break: Floats) -> Ints:
    """The place of each site's project of most `worth`. A site's projects stand together."""
    best, count = np.empty_like(sites), 0
    for n, site in enumerate(sites):
        if n == 0 or site != sites[n - 1]:
            best[count] = n
            count += 1
        elif (worth[n], tie_break[n]) > (worth[best[count - 1]], tie_break[best[count - 1]]):
            best[count - 1] = n
    return best[:count]


@dataclass(frozen=True)
class _Sizes:
    """Every site at every size that may be weighed. Arrays are by site and size."""

    allowed: Mask
    capacity_mw: Floats
    production_mwh: Floats
    cost_factor: Floats
    """The cost per MWh, against that of the licensed size."""
    yields: tuple[Floats, Floats] | None
    """The capture and the growth of output, if investors reckon with them."""
    made_for: Ints
    """By size, the number of the scheme that names it; 0 if none does."""


class Sizer:
    """The river is given, so a smaller turbine spills more and runs fuller."""

    def __init__(self, settings: SizeChoice, licenses: Licenses, sites: Sites) -> None:
        self._settings, self._licenses, self._sites = settings, licenses, sites
        self._limits: list[tuple[int, float | bytes]] = []
        self._sizes = self._tabulate([])
        self._taxes: TaxCode | None = None

    def projects(
        self, sites: Ints, now: Published, programs: list[Program], reforms: list[Reform]
    ) -> Projects:
        """Each site at the sizes that are worth a look, given the law as it is published today."""
        if not self._settings.enabled:
            return expect_yields(self._licenses.quote(sites, now), self._sites, now.today)
        if now.taxes is not self._taxes:
            self._taxes, taxes = now.taxes, now.taxes.of(self._licenses.table.technology)
            free = plain((taxes.rent_threshold_mva - _RATING_STEP_MW) * (taxes.rent_rate > 0))
            self._tax_free: _Limits = [(0, free)] if np.any(free) else []
        sizes = self._sizes_under(
            [*self._tax_free, *_limits(programs), *_spared(reforms, now.today)]
        )
        license, size = sizes.allowed.take(sites, axis=0).nonzero()
        repeated = sites[license]
        cells = repeated * sizes.allowed.shape[1] + size
        licensed = self._licenses.quote(repeated, now)
        projects = licensed._replace(
            capacity_mw=sizes.capacity_mw.take(cells),
            production_mwh=sizes.production_mwh.take(cells),
            investment_cost=licensed.investment_cost * sizes.cost_factor.take(cells),
            made_for=sizes.made_for[size],
        )
        known = sizes.yields and (sizes.yields[0].take(cells), sizes.yields[1].take(cells))
        return expect_yields(projects, self._sites, now.today, known)

    def _sizes_under(self, limits: _Limits) -> _Sizes:
        """The table lasts until the law names other sizes."""
        key = [(n, mw.tobytes() if isinstance(mw, np.ndarray) else mw) for n, mw in limits]
        if key != self._limits:
            self._limits, self._sizes = key, self._tabulate(limits)
        return self._sizes

    def _tabulate(self, limits: _Limits) -> _Sizes:
        settings, largest = self._settings, self._licenses.table.capacity_mw[:, None]
        named = [np.broadcast_to(limit, len(largest)) for _, limit in limits]
        capacity = np.column_stack([largest, largest * settings.shares, *named])
        allowed = (settings.smallest_share * largest <= capacity) & (capacity < largest)
        modular = self._sites.modular[:, None]  # a smaller farm costs the same for each MWh
        allowed[:, : 1 + len(settings.shares)] &= ~modular
        allowed[:, 0] = True
        capacity = np.where(allowed, capacity, largest)
        production = self._sites.production_at(np.arange(len(largest))[:, None], capacity)
        share = production / self._licenses.table.production_mwh[:, None]
        # A smaller turbine runs fuller, and so can give more than one too large for its river. The
        # license does not allow that, beyond a percent that nobody counts on.
        allowed &= share <= 1.01
        share = np.minimum(share, 1.0)
        cost = np.where(modular, 1.0, cost_of_smaller(share, settings.cost_elasticity) / share)
        made_for = np.array([0] * (1 + len(settings.shares)) + [number for number, _ in limits])
        production = share * self._licenses.table.production_mwh[:, None]
        every = np.arange(len(largest))[:, None]
        yields = self._sites.yields_at(every, capacity) if self._sites.yields else None
        return _Sizes(allowed, capacity, production, cost, yields, made_for)


def _limits(programs: list[Program]) -> _Limits:
    """The largest sizes on the good side of each scheme's rules, with its number."""
    limits: _Limits = []
    for number, program in enumerate(programs, start=1):
        if program.standing.status != "none":
            limits += [(number, limit) for limit in program.size_limits()]
    return limits


def _spared(reforms: list[Reform], today: int) -> _Limits:
    """The largest sizes that the reforms leave alone."""
    terms = [reform.standing.terms for reform in reforms if reform.matters(today)]
    limits = [mw for each in terms for mw in (each.rent_threshold_mva, each.min_capacity_mw) if mw]
    return [(0, mw - _RATING_STEP_MW) for mw in limits]
