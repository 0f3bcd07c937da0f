"""The multiple of a scheme's level that a plant gets, by its band and by degression."""

import numpy as np

from hydrosim.numerics.days import NEVER, Ints, Mask, day_of, new_years, years_of
from hydrosim.plant.technologies import TECHNOLOGIES
from hydrosim.policy.eligibility import Applicants
from hydrosim.policy.scheme import Band, Scheme
from hydrosim.valuation.numbers import Floats


class Bands:
    """A scheme's bands as arrays. The last is that of a plant that fits no other: nothing."""

    def __init__(self, scheme: Scheme, sites: Applicants) -> None:
        bands, self._steps = scheme.banding() or [Band(number=1.0)], scheme.steps()
        self._first_year = scheme.starts.year if scheme.starts else NEVER
        self._number = np.array([*(band.number for band in bands), 0.0])
        self._largest = np.array([*(band.max_capacity_mw or np.inf for band in bands), np.inf])
        self._deadlines = np.full((len(sites.granted_day), len(bands) + 1), NEVER)
        """By site and band, the last day to come online in it."""
        for place, band in enumerate(bands):
            fits = sites.granted_day <= day_of(band.granted_by)
            if band.technology:
                fits &= sites.technology == TECHNOLOGIES.index(band.technology)
            self._deadlines[:, place] = np.where(fits, day_of(band.online_by), -NEVER)

    def of(
        self, sites: Ints, capacity_mw: Floats, online_day: Ints, admitted_mwh: Floats | float
    ) -> tuple[Floats, Ints]:
        """Each plant's multiple, and the last day on which it could come online and keep it.

        `admitted_mwh` is what the scheme had taken in before it.
        """
        deadlines = self._deadlines[sites]
        fits = (capacity_mw[:, None] <= self._largest) & (online_day[:, None] <= deadlines)
        fits[:, -1] = True
        first = fits.argmax(axis=1)
        number, last_day = self._number[first], deadlines[np.arange(len(sites)), first]
        if not (steps := self._steps):
            return number, last_day
        if steps.every_gwh:
            return number * (1 - steps.step) ** (admitted_mwh // (1000 * steps.every_gwh)), last_day
        year = years_of(online_day)
        year_end = new_years(year + 1) - 1
        taken = np.maximum(year - self._first_year, 0)
        return number * (1 - steps.step) ** taken, np.minimum(last_day, year_end)

    def changes(self, online_day: Ints, later_day: Ints) -> Mask:
        """By site, whether coming online on the later day may give another multiple."""
        passed = (online_day[:, None] <= self._deadlines) & (self._deadlines < later_day[:, None])
        yearly = self._steps is not None and self._steps.every_gwh is None
        another_year = years_of(online_day) < years_of(later_day)
        return np.asarray(passed.any(axis=1) | (yearly & another_year))
