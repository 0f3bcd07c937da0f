"""The plants that a scheme has admitted, on which terms, and what it has promised and paid them."""

from collections.abc import Iterator

import numpy as np

from hydrosim.numerics.days import NEVER, Ints, Mask
from hydrosim.policy.kinds import Certificates
from hydrosim.policy.scheme import Scheme
from hydrosim.valuation.numbers import Floats, Numbers


class Roll:
    """Arrays are by site. A plant keeps its terms, unless a later law is retroactive."""

    def __init__(self, count: int) -> None:
        self.paid_from, self.paid_until = np.full((2, count), NEVER)
        self.version = np.full(count, -1)
        """The place in the scheme's history of the terms that a plant has; -1 if it has none."""
        self.band, self.admitted_before = np.ones(count), np.zeros(count)
        """Its multiple of the scheme's level, and the MWh a year that were admitted before it."""
        self.admitted_mwh = self.committed = self.paid = 0.0
        self._former: list[tuple[int, Ints, Floats]] = []
        self._hurt, self._relied = np.zeros((2, count), dtype=bool)

    def enter(
        self, sites: Ints, mwh: Floats, days: tuple[Ints, Ints], version: int, band: Numbers
    ) -> None:
        """Some plants are admitted, to be paid between two days."""
        (self.paid_from[sites], self.paid_until[sites]), self.version[sites] = days, version
        self.band[sites], self.admitted_before[sites] = band, self.admitted_mwh
        self.admitted_mwh += float(mwh.sum())

    def amend(self, day: int, sites: Ints, until: Ints, version: int, band: Numbers) -> None:
        """From a day on, some plants have other terms than they were admitted on."""
        self._former.append((day, self.version.copy(), self.band.copy()))
        self.version[sites], self.band[sites] = version, band
        self.paid_until[sites] = np.maximum(until, np.maximum(self.paid_from[sites], day))

    def stop(self, day: int) -> None:
        """Nobody is paid from a day on."""
        self.hurt(np.flatnonzero((self.version >= 0) & (self.paid_until > day)))
        self.paid_until = np.minimum(self.paid_until, np.maximum(self.paid_from, day))

    def periods(self, first: int, stop: int) -> Iterator[tuple[Ints, Ints, Ints, Floats]]:
        """The stretches between two days in which no plant's terms changed: by site, the first day
        that it is paid for, the day after the last, its version and its band."""
        for day, version, band in [*self._former, (NEVER, self.version, self.band)]:
            if (end := min(day, stop)) > first:
                days = np.maximum(self.paid_from, first), np.minimum(self.paid_until, end)
                yield *days, version, band
                first = end

    def rely(self, sites: Ints) -> None:
        """These plants were ordered in the belief that they would get its support."""
        self._relied[sites] = True

    def hurt(self, sites: Ints) -> None:
        """These plants will get less than they were admitted to."""
        self._hurt[sites] = True

    def let_down(self, is_settled: bool) -> Mask:
        """Whether a plant that relied on the scheme was hurt, or left out in the end."""
        return np.asarray(self._relied & (self._hurt | ((self.version < 0) & is_settled)))

    def commit(self, amount: float) -> None:
        """Set a part of the budget aside, or free it."""
        self.committed += amount

    def pay(self, payments: Floats, terms: Scheme) -> Floats:
        """A year's payments, cut in proportion if they would break the budget."""
        due = np.maximum(payments, 0.0)
        # Certificates are bought in the market, where no budget can stop a payment.
        if terms.budget is not None and not isinstance(terms, Certificates):
            excess = self.paid + payments.sum() - terms.budget
            if excess > 0 and due.any():
                payments = payments - due * min(excess / due.sum(), 1.0)
        self.paid += float(payments.sum())
        return payments
