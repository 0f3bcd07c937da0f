"""The statistics of a search for a target. Nothing here knows of scenarios."""

import math
from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from scipy import stats

from hydrosim.answers.estimates import Estimate
from hydrosim.numerics.days import Ints, Mask

_TAIL = 0.025


class Thresholds:
    """For each replication, the lowest step of a ladder at which it reaches the target.

    A replication that reaches the target on one step is taken to reach it on all higher ones.
    So each trial narrows a bracket, and a replication is tried only on steps within its own.
    """

    def __init__(self, steps: int, replications: int, trial: Callable[[int, Ints], Mask]) -> None:
        self._steps, self._trial = steps, trial
        self._missed, self._reached = np.full(replications, -1), np.full(replications, steps)

    def reaching(self, step: int) -> int:
        """How many replications reach the target on a step."""
        if len(unknown := np.flatnonzero((self._missed < step) & (step < self._reached))):
            reached = self._trial(step, unknown)
            self._reached[unknown[reached]], self._missed[unknown[~reached]] = step, step
        return int((self._reached <= step).sum())

    def lowest(self, count: int) -> int | None:
        """The lowest step on which `count` replications reach the target, if there is one."""
        if count < 1 or count > len(self._missed) or self.reaching(self._steps - 1) < count:
            return None
        return bisect_left(range(self._steps), count, key=self.reaching)


def quantile_ranks(count: int, probability: float) -> tuple[int, int, int]:
    """The ranks, from 1, of a quantile among `count` draws and of the ends of its 95% interval.

    How many draws fall below the quantile is binomial, whatever their distribution.

    >>> quantile_ranks(100, 0.5)
    (50, 40, 61)
    """
    low, high = (stats.binom.ppf(tail, count, probability) for tail in (_TAIL, 1 - _TAIL))
    return max(math.ceil(round(probability * count, 9)), 1), int(low), int(high) + 1


def share_of(hits: Mask) -> Estimate:
    """A share with Clopper and Pearson's exact interval."""
    interval = stats.binomtest(int(hits.sum()), len(hits)).proportion_ci(1 - 2 * _TAIL)
    return Estimate(float(hits.mean()), float(interval.low), float(interval.high))
