"""How far a history may stray from the mean of the runs: their noise, and the model's own error.

All is on the scale of square roots, on which the noise of what is built hardly grows with it.
"""

import numpy as np
import pandas as pd
from scipy.linalg import eigh
from scipy.special import chdtri, ndtri, softmax

from hydrosim.numerics.days import Mask
from hydrosim.valuation.numbers import Floats

# Assumptions: how much of the model's error lasts to the next year, in what is built and in a
# stock, and how much of it capacity and production have in common.
_LASTS_IN_FLOW, _LASTS_IN_STOCK, _IN_COMMON = 0.5, 0.85, 0.9
# The error's size in allowances is not known. These are equally likely, from a half-normal curve.
_SIZES = ndtri(0.5 + (np.arange(12) + 0.5) / 24)
_TOO_RARE = 0.001


class Straying:
    """Normal, with covariance noise + size² × own, and with the size learned from the history."""

    def __init__(
        self, history: "pd.Series[float]", level: Floats, noise: Floats, allowance: float
    ) -> None:
        """`history` is blank in the years to forecast, and `level` is the mean of the runs."""
        self._known: Mask = history.notna().to_numpy()
        self._roots = np.sqrt(history.dropna().to_numpy())
        self._series = history.dropna().index.get_level_values("series")
        # A year in which little is built can be wrong by more than a share of that little.
        usual = history.groupby("series").transform("mean").to_numpy()
        level = np.where(np.isnan(usual), level, (level + usual) / 2)
        spread = allowance / 2 * np.sqrt(level)
        self._own = _correlation(history.index) * np.outer(spread, spread)
        self._noise = noise + np.diag(1e-4 * level + 1e-6)
        past = np.ix_(self._known, self._known)
        ratios, self._basis = eigh(self._own[past], self._noise[past])
        self._variances = 1 + np.outer(_SIZES**2, np.maximum(ratios, 0))

    def log_likelihood(self, means: Floats) -> Floats:
        """Of the history, for each row of mean roots."""
        by_size = self._by_size(means)
        most = by_size.max(axis=1)
        return np.asarray(most + np.log(np.exp(by_size - most[:, None]).mean(axis=1)))

    def forecast(self, means: Floats, rng: np.random.Generator) -> Floats:
        """For each row of mean roots, a draw of the blank years, given how the others erred."""
        known, blank = self._known, ~self._known
        chances = softmax(self._by_size(means), axis=1).cumsum(axis=1)
        sizes = (chances[:, :-1] < rng.random((len(means), 1))).sum(axis=1)
        roots = means[:, blank]
        for size in np.unique(sizes):
            total, rows = self._noise + _SIZES[size] ** 2 * self._own, sizes == size
            errors = rng.standard_normal((rows.sum(), len(total))) @ np.linalg.cholesky(total).T
            gain = np.linalg.solve(total[np.ix_(known, known)], total[np.ix_(known, blank)])
            roots[rows] += errors[:, blank] + (self._misses(means[rows]) - errors[:, known]) @ gain
        return np.maximum(roots, 0) ** 2

    def is_out_of_reach(self, mean: Floats) -> bool:
        """Whether the history lies too high or too low, or has another course, beyond chance."""
        misses, past = self._misses(mean[None])[0], np.ix_(self._known, self._known)
        total = (self._noise + self._own)[past]
        for name in self._series.unique():
            rows = (self._series == name).astype(float)
            if (rows @ misses) ** 2 > chdtri(1, _TOO_RARE) * (rows @ total @ rows):
                return True
        distance = ((misses @ self._basis) ** 2 / self._variances[-1]).sum()
        return bool(distance > chdtri(len(misses), _TOO_RARE))

    def _misses(self, means: Floats) -> Floats:
        return np.asarray(self._roots - means[:, self._known])

    def _by_size(self, means: Floats) -> Floats:
        distances = (self._misses(means) @ self._basis) ** 2 @ (1 / self._variances.T)
        return np.asarray(-(distances + np.log(self._variances).sum(axis=1)) / 2)


def _correlation(index: pd.Index) -> Floats:
    names, years = (index.get_level_values(level).to_numpy() for level in ("series", "year"))
    is_stock = names == "unused_mw"
    lasting = np.where(is_stock, _LASTS_IN_STOCK, _LASTS_IN_FLOW) ** abs(years[:, None] - years)
    between = np.where(names[:, None] == names, 1, _IN_COMMON * (is_stock[:, None] == is_stock))
    return np.asarray(lasting * between)
