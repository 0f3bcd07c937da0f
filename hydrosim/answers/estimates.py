"""A number with its 95% interval, and how the mean of some runs gets one."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

_FEWEST_FOR_BATCHES = 32


@dataclass(frozen=True)
class Estimate:
    """A number with its 95% interval. An end that the runs cannot give is None."""

    value: float
    low: float | None = None
    high: float | None = None
    standard_error: float | None = None


def half_width(error: float, batches: int) -> float:
    """Half the 95% interval of a mean with this standard error, by Student's t."""
    return float(error * special.stdtrit(batches - 1, 0.975)) if batches > 1 else math.nan


def mean_of(values: Any, batches: Any = None) -> Estimate:
    """A mean with its standard error and interval, as in `variant_measures`.

    Stratified runs are independent only between their `batches`. Under four batches say too little
    of the error, so it is then taken from single runs, which overstates it.

    >>> mean_of([1, 3] * 16, np.arange(32) // 8).standard_error
    0.0
    """
    values = np.asarray(values, dtype=float)
    mean = float(values.mean())
    if len(values) < 2:
        return Estimate(mean)
    if batches is None or len(values) < _FEWEST_FOR_BATCHES:
        batches = np.arange(len(values))
    sums = np.bincount(np.unique(batches, return_inverse=True)[1], values - mean)
    error = float(sums.std(ddof=1) * math.sqrt(len(sums)) / len(values))
    half = half_width(error, len(sums))
    return Estimate(mean, mean - half, mean + half, error)
