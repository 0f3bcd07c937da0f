"""Named streams of random numbers, and the mean reversion that rivers and prices share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrosim.numerics.strata import BATCH, Stratified, with_even_swings
from hydrosim.valuation.numbers import Floats


@dataclass(frozen=True)
class Streams:
    """The randomness of one replication.

    Each name has a stream of its own, so a variant that draws more or less from one stream
    leaves the others as they were. Series are drawn in the order of time, so a longer run only
    adds to a shorter one.
    """

    seed: int
    replication: int
    stratified: bool = False
    """Whether the replications of a batch share out the good and the bad luck between them."""

    @property
    def batch(self) -> int:
        """Replications of different batches are independent."""
        return self.replication // BATCH if self.stratified else self.replication

    def __call__(self, name: str) -> np.random.Generator:
        """The stream `name`, from its beginning."""
        own = self._stream(self.replication, name)
        if not self.stratified:
            return own
        return Stratified(own, self._stream(self.batch, f"strata {name}"), self.replication % BATCH)

    def walk(self, name: str, days: int, first: int) -> Floats:
        """Standard normal shocks by day, which a random walk sums from the day `first` on."""
        if not self.stratified:
            return self(name).standard_normal(days)
        shared = self._stream(self.batch, f"swings {name}")
        return with_even_swings(self(name), days, first, shared, self.replication % BATCH)

    def _stream(self, number: int, name: str) -> np.random.Generator:
        key = (number, *name.encode())
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


def fading_mean(series: Floats, half_life_days: float) -> Floats:
    """The mean of a series by day (axis 0) so far, in which older days count for less."""
    means = pd.DataFrame(series).ewm(halflife=half_life_days, adjust=False).mean()
    return means.to_numpy(dtype=np.float64).reshape(series.shape)


def mean_reverting(shocks: Floats, half_life_days: float) -> Floats:
    """A stationary AR(1) series with unit variance, from standard normal shocks by day (axis 0)."""
    kept = 0.5 ** (1 / half_life_days)
    scaled = shocks * np.sqrt((1 + kept) / (1 - kept))
    scaled[0] = shocks[0]
    return fading_mean(scaled, half_life_days)
