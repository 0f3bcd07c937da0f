"""Compiling kernels, and telling whether the code behind a result has changed."""
