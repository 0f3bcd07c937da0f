"""A cheap stand-in for the simulator: a Gaussian process through the runs so far."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

from hydrosim.valuation.numbers import Floats

# The length scales are learned from so many runs at most, and from so many patterns in them.
_RUNS_FOR_SCALES, _PATTERNS_FOR_SCALES = 170, 5
_SIGNAL_TO_NOISE = np.append(0, np.geomspace(0.01, 1e4, 25))


class Emulator:
    """The mean of the runs' outputs, as a function of positions between 0 and 1.

    Each principal component of the outputs gets its own ratio of signal to noise, so that one that
    is all noise is not taken to say something about the keys.
    """

    def __init__(self, positions: Floats, outputs: Floats) -> None:
        self._positions, self._center, scale = positions, outputs.mean(axis=0), _scale(outputs)
        patterns, sizes, shapes = np.linalg.svd((outputs - self._center) / scale, False)
        varies = sizes > 1e-9
        patterns, shapes = patterns[:, varies], (sizes[:, None] * shapes * scale)[varies]
        self._kernel = RBF(_length_scales(positions, patterns[:, :_PATTERNS_FOR_SCALES]))
        spectrum, basis = np.linalg.eigh(self._kernel(positions))
        spectrum, rotated = np.maximum(spectrum, 0), basis.T @ patterns
        variances = 1 + np.outer(_SIGNAL_TO_NOISE, spectrum)
        deviance = len(spectrum) * np.log((1 / variances) @ rotated**2)
        best = (deviance + np.log(variances).sum(axis=1, keepdims=True)).argmin(axis=0)
        weights = basis @ (rotated / variances[best].T)
        self._weights = (weights * _SIGNAL_TO_NOISE[best]) @ shapes
        self.errors: Floats = (weights / (basis**2 @ (1 / variances[best].T))) @ shapes
        """What each run gave, less what the others predict of it: noise and ignorance together."""

    def __call__(self, positions: Floats) -> Floats:
        """The mean output at each row."""
        return np.asarray(self._center + self._kernel(positions, self._positions) @ self._weights)


def _scale(outputs: Floats) -> Floats:
    spread = outputs.std(axis=0)
    return np.asarray(spread + 0.1 * spread.mean() + 1e-9)


def _length_scales(positions: Floats, patterns: Floats) -> Floats:
    """How far each key must move to matter. One that does not gets a very long scale."""
    start = np.ones(positions.shape[1])
    if not patterns.size:
        return start
    some = np.unique(np.linspace(0, len(positions) - 1, _RUNS_FOR_SCALES).astype(int))
    kernel = ConstantKernel(1, (0.01, 100)) * RBF(start, (0.1, 100)) + WhiteKernel(0.3, (1e-3, 2))
    process = GaussianProcessRegressor(kernel, normalize_y=True)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        process.fit(positions[some], patterns[some])
    return np.asarray(process.kernel_.k1.k2.length_scale)
