"""A hash of what a function or class does, for telling whether it has changed."""

import dis
import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from datetime import date, timedelta
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_NUMBERS = bool, int, float, complex, np.generic
_PLAIN = *_NUMBERS, str, bytes, np.dtype, slice, range, date, timedelta, type(None)


def fingerprint(code: object) -> str:
    """It covers the constants that `code` names, and all that it calls in its own package.

    Comments and line numbers do not count. Nor does what a call may change: a list, a dict, an
    object other than a frozen dataclass, or a variable that it assigns.

    >>> def hurdle(rate):
    ...     return lambda value: value > rate
    >>> [fingerprint(hurdle(rate)) == fingerprint(hurdle(0.1)) for rate in (0.1, 0.2)]
    [True, False]
    """
    home = _package(code.func if isinstance(code, partial) else code)
    return hashlib.sha256(repr(list(_Walk(home).facts(code))).encode()).hexdigest()[:16]


class _Walk:
    def __init__(self, home: str) -> None:
        self._home, self._seen = home, set[int]()

    def facts(self, thing: Any) -> Iterator[object]:
        if isinstance(thing, _PLAIN):
            yield repr(thing)
        elif isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
            yield str(thing.dtype), thing.shape, hashlib.sha256(thing.tobytes()).digest()
        elif isinstance(thing, tuple):
            yield [fact for each in thing for fact in self.facts(each)]
        elif isinstance(thing, frozenset):
            yield sorted(repr(list(self.facts(each))) for each in thing)
        elif isinstance(thing, CodeType):
            yield thing.co_code, thing.co_names, list(self.facts(thing.co_consts))
        elif isinstance(thing, ModuleType):
            yield thing.__name__
        elif isinstance(thing, FunctionType | type):
            yield thing.__qualname__
            if _package(thing) == self._home and id(thing) not in self._seen:
                self._seen.add(id(thing))
                parts = _of_class(thing) if isinstance(thing, type) else self._of_function(thing)
                yield from self.facts(parts)
        elif isinstance(thing, np.ufunc) or type(thing) is type(len):
            yield thing.__name__
        else:
            for each in _within(thing):
                yield from self.facts(each)

    def _of_function(self, function: FunctionType) -> tuple[object, ...]:
        code, names = function.__code__, dict(function.__globals__)
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # not assigned yet
                names[name] = cell.cell_contents
        read = _names(code, "LOAD_GLOBAL") | set(code.co_freevars)
        read -= _names(code, "STORE_GLOBAL", "STORE_DEREF")
        used = [names.get(name) for name in sorted(read)]
        for module in used:  # grows, so that package.module.name is reached
            if isinstance(module, ModuleType) and _package(module) == self._home:
                attributes = sorted(_names(code, "LOAD_ATTR", "LOAD_METHOD") & vars(module).keys())
                found = (vars(module)[name] for name in attributes)
                used += [each for each in found if not any(each is other for other in used)]
        return code, function.__defaults__, _items(function.__kwdefaults__ or {}), *used


def _of_class(cls: type) -> tuple[object, ...]:
    """Python and libraries keep their own books in a class, under names such as `__this__`."""
    # From Python 3.14 a function holds the annotations, and it does not travel to a worker.
    own = sorted(item for item in vars(cls).items() if not item[0].startswith("__annotate"))
    return cls.__bases__, *(each for name, each in own if name[:2] != "__" or callable(each))


def _within(thing: Any) -> tuple[object, ...]:
    """The code and the fixed values that an object stands for, if any."""
    if getattr(getattr(type(thing), "__dataclass_params__", None), "frozen", False):
        return type(thing), *(getattr(thing, field.name) for field in fields(thing) if field.init)
    if hasattr(thing, "py_func"):  # compiled by Numba
        return thing.py_func, _items(thing.targetoptions)
    if isinstance(thing, partial):
        return thing.func, thing.args, _items(thing.keywords)
    if isinstance(thing, MethodType):
        return thing.__func__, type(thing.__self__)
    for wrapped in ("__wrapped__", "fget", "func"):
        if hasattr(type(thing), wrapped) or wrapped in getattr(thing, "__dict__", ()):
            return (getattr(thing, wrapped),)
    return (type(thing),) if callable(thing) else ()


def _items(mapping: dict[str, Any]) -> tuple[object, ...]:
    frozen = {k: frozenset(v) if isinstance(v, set) else v for k, v in mapping.items()}
    return tuple(sorted(frozen.items()))


def _names(code: CodeType, *operations: str) -> set[str]:
    inner = (_names(each, *operations) for each in code.co_consts if isinstance(each, CodeType))
    steps = dis.get_instructions(code)
    return {step.argval for step in steps if step.opname in operations}.union(*inner)


def _package(thing: Any) -> str:
    module = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
    return str(module).partition(".")[0]
