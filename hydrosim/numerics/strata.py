"""Draws that are spread evenly over a batch of replications.

Each replication by itself has just the distribution that it has under plain sampling. Only the
batch is more even than chance would make it, so its mean is unbiased and varies less.
"""

from typing import Any

import numpy as np

from hydrosim.valuation.numbers import Floats

BATCH = 8
# A fixed span keeps a run's early years the same, whenever it ends.
_SWING_DAYS, _SWINGS = 10 * 365, 4


class Stratified(np.random.Generator):
    """A Latin hypercube: of each draw, one replication of the batch gets each eighth.

    `shared` is the same stream in all of them, and deals out the eighths by `place`.
    """

    def __init__(self, own: np.random.Generator, shared: np.random.Generator, place: int) -> None:
        super().__init__(own.bit_generator)
        self._own, self._shared, self._place = own, shared, place

    def random(self, size: Any = None) -> Any:  # type: ignore[override]
        """Uniform between 0 and 1."""
        within = self._own.random(size)
        lots = self._shared.random((*np.shape(within), BATCH))
        return ((lots < lots[..., self._place, None]).sum(axis=-1) + within) / BATCH

    def standard_normal(self, size: Any = None) -> Any:  # type: ignore[override]
        """By inversion, which keeps the strata."""
        from scipy.special import ndtri  # here, so that checking a scenario needs no SciPy

        return ndtri(self.random(size))

    def beta(self, a: Any, b: Any) -> Any:  # type: ignore[override]
        """Likewise, one for each pair of shapes."""
        from scipy.special import betaincinv

        return betaincinv(a, b, self.random(np.broadcast(a, b).shape))


def with_even_swings(
    own: np.random.Generator, days: int, first: int, shared: np.random.Generator, place: int
) -> Floats:
    """A walk's shocks, whose slowest swings from the day `first` are one of the batch's points.

    The swings are the leading terms of the Karhunen-Loève series of Brownian motion. They are
    independent standard normals, so a scrambled Sobol' point can stand in for them.
    """
    from scipy.special import ndtri
    from scipy.stats import qmc

    shocks = own.standard_normal(max(days, first + _SWING_DAYS))
    time = (np.arange(_SWING_DAYS) + 0.5) / _SWING_DAYS
    waves = np.sqrt(2 / _SWING_DAYS) * np.cos(np.pi * np.outer(np.arange(_SWINGS) + 0.5, time))
    wanted = ndtri(qmc.Sobol(_SWINGS, bits=53, rng=shared).random(BATCH)[place])
    span = shocks[first : first + _SWING_DAYS]
    span += ((wanted - (waves * span).sum(axis=1))[:, None] * waves).sum(axis=0)
    return shocks[:days]
