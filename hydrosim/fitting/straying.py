"""How far a history may stray from the mean of the runs: their noise, and the model's own error.

All is on the scale of square roots, on which the noise of what is built hardly grows with it.
"""

import numpy as np
import pandas as pd
from scipy.linalg import eigh
from scipy.special import chdtri, ndtri, softmax
from sklearn.covariance import ledoit_wolf

from hydrosim.numerics.days import Mask
from hydrosim.valuation.numbers import Floats

# Assumptions: how much of the model's error lasts to the next year, in what is built and in a
# stock, and how much of it capacity and production have in common.
_LASTS_IN_FLOW, _LASTS_IN_STOCK, _IN_COMMON = 0.5, 0.85, 0.9
# The error's size in allowances is not known. These are equally likely, from a half-normal curve.
_SIZES = ndtri(0.5 + (np.arange(12) + 0.5) / 24)
_ODD_IN_SD, _TOO_RARE = 2.5, 0.001


class Straying:
    """Normal, with covariance noise + size² × own, and with the size learned from the history."""

    def __init__(
        self, history: "pd.Series[float]", runs: Floats, noise: Floats, allowance: float
    ) -> None:
        """`history` is blank in the years to forecast, and `runs` are the latest, a row each."""
        self._known: Mask = history.notna().to_numpy()
        self._roots = np.sqrt(history.dropna().to_numpy())
        self._own = _own_error(history, runs, allowance)
        self._noise = noise + np.diag(_least_noise(runs) + oddness(history, runs, allowance))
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

    def _misses(self, means: Floats) -> Floats:
        return np.asarray(self._roots - means[:, self._known])

    def _by_size(self, means: Floats) -> Floats:
        distances = (self._misses(means) @ self._basis) ** 2 @ (1 / self._variances.T)
        return np.asarray(-(distances + np.log(self._variances).sum(axis=1)) / 2)


def oddness(history: "pd.Series[float]", runs: Floats, allowance: float) -> Floats:
    """More variance for a year that is far from all runs, so that it cannot decide the fit."""
    roots, own = np.sqrt(runs), np.diag(_own_error(history, runs, allowance))
    misses = np.sqrt(history.to_numpy()) - roots.mean(axis=0)
    return np.asarray(np.fmax((misses / _ODD_IN_SD) ** 2 - roots.var(axis=0) - own, 0))


def is_out_of_reach(history: "pd.Series[float]", runs: Floats, allowance: float) -> bool:
    """Whether a history lies above or below the runs, or takes another course, beyond chance."""
    roots, own = np.sqrt(runs), _own_error(history, runs, allowance)
    misses = np.sqrt(history.to_numpy()) - roots.mean(axis=0)
    noise = covariance(roots - roots.mean(axis=0)) + np.diag(_least_noise(runs))
    for rows in pd.get_dummies(history.index.get_level_values("series")).to_numpy(float).T:
        if (rows @ misses) ** 2 > chdtri(1, _TOO_RARE) * (rows @ (noise + own) @ rows):
            return True
    distance = misses @ np.linalg.solve(noise + _SIZES[-1] ** 2 * own, misses)
    return bool(distance > chdtri(len(misses), _TOO_RARE))


def covariance(errors: Floats) -> Floats:
    """Of errors around zero, with the correlations shrunk as far as their number calls for."""
    scale = np.sqrt((errors**2).mean(axis=0)) + 1e-9
    correlation, _ = ledoit_wolf(errors / scale, assume_centered=True)
    return np.asarray(correlation * np.outer(scale, scale))


def _least_noise(runs: Floats) -> Floats:
    """Runs may agree to the last digit, but no history is right to more than 2%."""
    return np.asarray(1e-4 * runs.mean(axis=0) + 1e-6)


def _own_error(history: "pd.Series[float]", runs: Floats, allowance: float) -> Floats:
    # A year in which little is built can be wrong by more than a share of that little.
    usual, level = history.groupby("series").transform("mean").to_numpy(), runs.mean(axis=0)
    spread = allowance / 2 * np.sqrt(np.where(np.isnan(usual), level, (level + usual) / 2))
    return np.asarray(_correlation(history.index) * np.outer(spread, spread))


def _correlation(index: pd.Index) -> Floats:
    names, years = (index.get_level_values(level).to_numpy() for level in ("series", "year"))
    is_stock = names == "unused_mw"
    lasting = np.where(is_stock, _LASTS_IN_STOCK, _LASTS_IN_FLOW) ** abs(years[:, None] - years)
    between = np.where(names[:, None] == names, 1, _IN_COMMON * (is_stock[:, None] == is_stock))
    return np.asarray(lasting * between)
