"""How this package's kernels are compiled."""

from hydrosim.compilation.kernels import Function, compiler

# Without checks for division by zero, and with fused multiply-adds, loops vectorize well.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile on first use."""
    return compiler(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Compile into each kernel that calls it: in an inner loop, a call costs too much."""
    return compiler(forceinline=True, **_OPTIONS)(function)
