"""How the model's hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, and keep the result on the disk. Division works as in NumPy."""
    return cast(_Function, njit(cache=True, error_model="numpy")(function))
