"""Numba's compiler, with a cache that never goes stale and is never in the way.

Numba's own looks only at a kernel's file, though the kernels and constants that it takes from
other files are compiled into it.
"""

import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

from hydrosim.compilation.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


def compiler(**options: Any) -> Callable[[Function], Function]:
    """A decorator that compiles on first use, with these options of Numba's `njit`."""

    def compiled(function: Function) -> Function:
        kernel = njit(**options)(function)
        kernel._cache = _Cache(kernel)
        return cast(Function, kernel)

    return compiled


class _Cache(NullCache):  # type: ignore[misc]
    """The key is in the files' names, so that a write that fails halfway pairs nothing wrongly."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (cache := self._on_disk(signature)) is None:
            return None
        try:
            return cache.load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                cache.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if (cache := self._on_disk(signature)) is None:
            return
        with suppress(Exception):  # a full disk, or damage that could not be flushed
            for path in Path(cache.cache_path).glob(f"{self._name}-*"):
                if self._key not in path.name:
                    path.unlink(missing_ok=True)
            cache.save_overload(signature, compiled)

    def _on_disk(self, signature: Any) -> Any:
        try:
            cache = FunctionCache(self._kernel.py_func)
        except (RuntimeError, OSError):  # no folder can be written
            return None
        name = f"{self._name}-{self._key}-{zlib.crc32(str(signature).encode()):08x}"
        cache._cache_file = IndexDataCacheFile(cache.cache_path, name, np.__version__)
        return cache

    @property
    def _name(self) -> str:
        module = self._kernel.__module__.rpartition(".")[2]
        return f"{module}.{self._kernel.__name__}.{sys.implementation.cache_tag}"

    @cached_property
    def _key(self) -> str:
        return fingerprint(self._kernel)
