"""How this package's kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Without checks for division by zero, and with fused multiply-adds, loops vectorize well.
_OPTIONS = {"cache": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile on first use."""
    return cast(Function, njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile into each kernel that calls it: in an inner loop, a call costs too much."""
    return cast(Function, njit(forceinline=True, **_OPTIONS)(function))
