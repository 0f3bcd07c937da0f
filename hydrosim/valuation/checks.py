"""Refusing arguments for which a formula has no meaning, by name."""

import numpy as np
from numpy.typing import ArrayLike


def require_finite(**arguments: ArrayLike) -> None:
    """Raise a ValueError that names the first argument with a NaN or an infinity in it."""
    for name, value in arguments.items():
        _require(name, value, True, "a finite number")


def require_positive(**arguments: ArrayLike) -> None:
    """As `require_finite`, and above zero."""
    for name, value in arguments.items():
        _require(name, value, np.greater(value, 0), "a finite number above zero")


def require_non_negative(**arguments: ArrayLike) -> None:
    """As `require_finite`, and zero or more."""
    for name, value in arguments.items():
        _require(name, value, np.greater_equal(value, 0), "a finite number, zero or more")


def _require(name: str, value: ArrayLike, holds: ArrayLike, wanted: str) -> None:
    good = np.isfinite(value) & np.asarray(holds)
    if not good.all():
        raise ValueError(f"{name} must be {wanted}, not {np.asarray(value)[~good].flat[0]:g}")
