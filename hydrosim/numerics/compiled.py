"""How the model's hot loops are compiled."""

from hydrosim.compilation.kernels import Function, compiler


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on the disk. Division works as in NumPy."""
    return compiler(error_model="numpy")(function)
