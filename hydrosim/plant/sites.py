"""How much river each licensed site has, and what a turbine of any size would make of it."""

from dataclasses import dataclass

import numpy as np

from hydrosim.numerics.days import YEAR, Ints, Mask
from hydrosim.valuation.numbers import Floats

TRIAL_FLOWS = np.geomspace(0.005, 5000, 160)
"""Mean flows, in units of the turbine's largest flow, at which long-run output is tabulated."""

_HOURS = 24 * YEAR


class Curves:
    """Several functions of the mean flow, each tabulated at the `TRIAL_FLOWS`."""

    def __init__(self, values: Floats) -> None:
        # Laid end to end, so that one interpolation serves plants on different curves.
        self._flows = (TRIAL_FLOWS + TRIAL_FLOWS[-1] * np.arange(len(values))[:, None]).ravel()
        self._values = values.ravel()

    def __call__(self, curve: Ints, mean_flow: Floats) -> Floats:
        """Each plant's curve at its mean flow."""
        within = np.minimum(np.maximum(mean_flow, TRIAL_FLOWS[0]), TRIAL_FLOWS[-1])
        return np.asarray(np.interp(within + TRIAL_FLOWS[-1] * curve, self._flows, self._values))


@dataclass(frozen=True)
class Yields:
    """What owners expect of a plant beyond its licensed production, by river and mean flow."""

    capture: Curves
    """The price that its output fetches, over the mean price."""
    growth: Curves
    """The yearly growth of its output, from `first_day`."""
    first_day: int


class Sites:
    """Each site's river is scaled so that its licensed turbine gives its licensed production.

    A `modular` site, of wind or solar, has a resource in proportion to what is built on it.
    """

    def __init__(
        self,
        capacity_factors: Floats,
        curve: Ints,
        capacity_mw: Floats,
        production_mwh: Floats,
        modular: Mask,
        yields: Yields | None = None,
    ) -> None:
        self._factor, self._curve, self.yields = Curves(capacity_factors), curve, yields
        self._capacity_mw, self._production_mwh, self.modular = capacity_mw, production_mwh, modular
        wanted, self._mean_flow = production_mwh / (_HOURS * capacity_mw), np.empty(len(curve))
        for index in np.unique(curve):
            here = curve == index
            self._mean_flow[here] = np.interp(wanted[here], capacity_factors[index], TRIAL_FLOWS)
        self._licensed_factor = self._factor(curve, self._mean_flow)

    def mean_flow(self, sites: Ints, capacity_mw: Floats) -> Floats:
        """The river's mean flow, in units of the largest flow of a turbine of this capacity."""
        fuller = np.where(self.modular[sites], 1.0, self._capacity_mw[sites] / capacity_mw)
        return np.asarray(self._mean_flow[sites] * fuller)

    def production_at(self, sites: Ints, capacity_mw: Floats) -> Floats:
        """Long-run MWh a year with turbines of these capacities."""
        factor = self._factor(self._curve[sites], self.mean_flow(sites, capacity_mw))
        share = capacity_mw / self._capacity_mw[sites] * (factor / self._licensed_factor[sites])
        return self._production_mwh[sites] * share

    def yields_at(self, sites: Ints, capacity_mw: Floats) -> tuple[Floats, Floats]:
        """The capture and the growth of plants with turbines of these capacities."""
        assert self.yields is not None
        where = self._curve[sites], self.mean_flow(sites, capacity_mw)
        return self.yields.capture(*where), self.yields.growth(*where)
