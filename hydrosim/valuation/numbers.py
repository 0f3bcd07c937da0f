"""One project is a float and many are an array; every function here takes either."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = float | Floats
Flags: TypeAlias = bool | NDArray[np.bool_]


def plain(value: Any) -> Any:
    """A NumPy result as callers expect it: a Python scalar for one project, else the array."""
    array = np.asarray(value)
    return array if array.ndim else array.item()
