"""The points of a sweep, each found from its number: a grid, times a sample from the ranges."""

import base64
import datetime
import json
import zlib
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np
import pyarrow as pa

from hydrosim.errors import InputError
from hydrosim.numerics.streams import Streams
from hydrosim.scenario.sweep import Axis, Point, Sweep
from hydrosim.valuation.numbers import Floats


class Points:
    """The last list changes fastest, and every cell of the grid has the same sample.

    The sample is drawn from the seed, unless the `design` of an earlier one is given.
    """

    def __init__(self, sweep: Sweep, seed: int, design: str | None = None) -> None:
        self._sweep = sweep
        self.shares = _unpacked(design, sweep) if design else _sample(sweep, seed)
        """For each point of the sample, how far along each range it lies."""

    @property
    def design(self) -> str | None:
        """A sample of SALib's, as text to store. Its next release may draw another."""
        if self._sweep.method not in ("morris", "saltelli"):
            return None
        return base64.b64encode(zlib.compress(self.shares.astype("<f8").tobytes())).decode()

    def __len__(self) -> int:
        return self._sweep.size

    def __getitem__(self, number: int) -> Point:
        if not 0 <= number < len(self):
            raise IndexError(number)
        cell, row = divmod(number, len(self.shares))
        shares = zip(self._sweep.ranges, self.shares[row], strict=True)
        point: Point = {axis.key: axis.at(share) for axis, share in shares}
        for axis in reversed(self._sweep.lists):
            cell, place = divmod(cell, len(axis.values))
            point[axis.key] = axis.values[place]
        return {axis.key: point[axis.key] for axis in self._sweep.axes}


def column_type(axis: Axis) -> pa.DataType:
    """The narrowest type that holds a key's values. Among others, `false` is stored as empty."""
    if axis.is_range:
        return pa.int64() if axis.whole else pa.float64()
    types = {type(_dated(value)) for value in axis.values if value is not False}
    for allowed, column in (
        ({bool}, pa.bool_()),
        ({int}, pa.int64()),
        ({int, float}, pa.float64()),
        ({datetime.date}, pa.date32()),
    ):
        if types <= allowed:
            return column
    return pa.string()


def cell(value: Any, column: pa.DataType) -> pa.Array:
    """One swept value as a column of one row. A table or list is stored as JSON."""
    if value is False and column != pa.bool_():
        value = None
    elif column == pa.string():
        is_plain = isinstance(value, str | datetime.date)
        value = str(value) if is_plain else json.dumps(value, default=str, ensure_ascii=False)
    elif column == pa.date32():
        value = _dated(value)
    return pa.array([value], column)


def salib(module: str) -> ModuleType:
    """A module of SALib, which is an extra."""
    try:
        return import_module(f"SALib.{module}")
    except ImportError:
        raise InputError(
            "a sensitivity analysis needs SALib. Install it with: pip install SALib"
        ) from None


def unit_problem(sweep: Sweep) -> dict[str, Any]:
    """The ranges as SALib takes them, each scaled to run from 0 to 1."""
    names = [axis.key for axis in sweep.ranges]
    return {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0] for _ in names]}


def _dated(value: Any) -> Any:
    """A date in quotes is a date too, and a manifest holds no others."""
    with suppress(TypeError, ValueError):
        return datetime.date.fromisoformat(value)
    return value


def _unpacked(design: str, sweep: Sweep) -> Floats:
    shares = np.frombuffer(zlib.decompress(base64.b64decode(design)), "<f8")
    return shares.reshape(-1, len(sweep.ranges)).astype(np.float64)


def _sample(sweep: Sweep, study_seed: int) -> Floats:
    if not sweep.ranges:
        return np.empty((1, 0))
    rng = Streams(study_seed, 0)("sweep")
    problem, count, seed = unit_problem(sweep), sweep.samples, int(rng.integers(1, 2**31))
    if sweep.method == "morris":
        return np.asarray(salib("sample.morris").sample(problem, count, seed=seed))
    if sweep.method == "saltelli":
        sample = salib("sample.sobol").sample
        return np.asarray(sample(problem, count, calc_second_order=False, seed=seed))
    from scipy.stats import qmc

    engine: Any = qmc.Sobol if sweep.method == "sobol" else qmc.LatinHypercube
    return np.asarray(engine(len(sweep.ranges), seed=seed).random(count))
