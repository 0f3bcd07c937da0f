"""A scenario's `[sweep]`: which keys vary, and over what. Nothing here expands it."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import numpy as np

from hydrosim.errors import InputError, suggestion
from hydrosim.scenario.documents import Document, override

MOST_POINTS = 1_000_000
MOST_KEYS = 50
MOST_VALUES = 1_000

_METHODS = ("latin_hypercube", "sobol")
_CORNERS_CHECKED, _NUMBERS_CHECKED = 128, 16

Point = dict[str, Any]
"""A value for each swept key."""


@dataclass(frozen=True)
class Axis:
    """One swept key: a list of `values`, or a range between the two that it holds."""

    key: str
    values: tuple[Any, ...]
    is_range: bool = False
    whole: bool = False
    """The range is of a key that takes whole numbers alone."""

    @property
    def column(self) -> str:
        """Its column in the table `runs`."""
        return re.sub(r"\W", "_", self.key)

    @property
    def probes(self) -> list[Any]:
        """The values to validate. Of many numbers the extremes will do, as keys take intervals."""
        values = self.values
        if len(values) <= _NUMBERS_CHECKED or any(type(v) not in (int, float) for v in values):
            return list(values)
        odd = [v for v in values if isinstance(v, float) and not math.isfinite(v)]
        fractions = [v for v in values if isinstance(v, float)]
        return [values[0], min(values), max(values), *odd[:1], *fractions[:1]]

    def at(self, share: float) -> float:
        """The value `share` of the way along a range. Whole numbers get equal parts of it."""
        low, high = self.values
        if self.whole:
            return int(min(low + math.floor(share * (high - low + 1)), high))
        return float(min(low + share * (high - low), high))


@dataclass(frozen=True)
class Sweep:
    """Every combination of the lists, at each point of a sample from the ranges."""

    axes: tuple[Axis, ...] = ()
    samples: int = 64
    method: str = _METHODS[0]
    """Also `morris` or `saltelli`, the designs of a sensitivity analysis."""

    @property
    def lists(self) -> list[Axis]:
        """The keys that make the grid."""
        return [axis for axis in self.axes if not axis.is_range]

    @property
    def ranges(self) -> list[Axis]:
        """The keys that are sampled."""
        return [axis for axis in self.axes if axis.is_range]

    @property
    def sample_size(self) -> int:
        """How many points are drawn from the ranges."""
        keys = len(self.ranges)
        each = {"morris": keys + 1, "saltelli": keys + 2}.get(self.method, 1)
        return self.samples * each if keys else 1

    @property
    def size(self) -> int:
        """How many points it has in all."""
        return self.sample_size * math.prod(len(axis.values) for axis in self.lists)

    def probes(self) -> Iterator[Point]:
        """The points to validate: all corners of a small sweep, and each value of a large one."""
        keys, values = [axis.key for axis in self.axes], [axis.probes for axis in self.axes]
        if math.prod(map(len, values)) <= _CORNERS_CHECKED:
            yield from (dict(zip(keys, corner, strict=True)) for corner in product(*values))
            return
        first, last = ({axis.key: axis.values[end] for axis in self.axes} for end in (0, -1))
        yield from (first, last)
        for axis in self.axes:
            yield from (first | {axis.key: value} for value in axis.probes[1:])
            yield last | {axis.key: axis.values[0]}


def nested(table: Any) -> Any:
    """A `[sweep]` with its quoted keys, such as "power.noise", written out as tables."""
    if not isinstance(table, dict):
        return table
    return override({}, {key: nested(value) for key, value in table.items()})


def parse_sweep(table: Any, label: str) -> Sweep:
    """Read a `[sweep]` table. `label` says where it stands.

    >>> parse_sweep({"inflation": {"from": 0, "to": 0.04, "steps": 3}}, "mine.toml").axes[0].values
    (0, 0.02, 0.04)
    """
    if not isinstance(table, dict):
        raise InputError(f"{label}: sweep is a table. Write [sweep] above its keys.")
    options = {name: table[name] for name in ("samples", "method") if name in table}
    keys = {key: value for key, value in table.items() if key not in options}
    sweep = Sweep(tuple(_axes(keys, "", label)), **options)
    if options and not sweep.ranges:
        raise InputError(
            f"{label}: sweep.{next(iter(options))} has no effect without a range. Remove it, or "
            "add one, such as power.volatility = { from = 0.1, to = 0.2 }."
        )
    if type(sweep.samples) is not int or sweep.samples < 2:
        raise InputError(f"{label}: sweep.samples = {sweep.samples!r}: give a whole number from 2.")
    if sweep.method not in _METHODS:
        fix = suggestion(str(sweep.method), _METHODS)
        raise InputError(f"{label}: sweep.method = {sweep.method!r} is not known. {fix}")
    return checked(sweep, f"{label}: sweep")


def checked(sweep: Sweep, place: str) -> Sweep:
    """The same sweep, if it is within the limits and its keys do not collide."""
    if len(sweep.axes) > MOST_KEYS:
        raise InputError(f"{place} has {len(sweep.axes)} keys. Vary at most {MOST_KEYS}.")
    if sweep.size > MOST_POINTS:
        raise InputError(
            f"{place} has {sweep.size:,} points, and the limit is {MOST_POINTS:,}. "
            "Give fewer values, or take fewer samples of ranges."
        )
    if sweep.method in ("sobol", "saltelli") and sweep.samples.bit_count() != 1:
        raise InputError(
            f"{place}: a Sobol sample is even only at a power of 2. "
            f"Take {2 ** sweep.samples.bit_length()} samples, not {sweep.samples}."
        )
    for one, other in combinations(sweep.axes, 2):
        if one.column.lower() == other.column.lower():
            raise InputError(f"{place}: {one.key} and {other.key} share a column. Rename one.")
    return sweep


def range_axis(key: str, low: Any, high: Any, place: str) -> Axis:
    """A range, if its ends are numbers in order."""
    low, high = (end.item() if isinstance(end, np.generic) else end for end in (low, high))
    if not all(type(end) in (int, float) and abs(end) < 1e300 for end in (low, high)):
        raise InputError(f"{place}: a range runs between two numbers, not {low!r} and {high!r}.")
    if low >= high:
        raise InputError(f"{place}: {low} is not below {high}. Give the lower end first.")
    return Axis(key, (low, high), is_range=True)


def _axes(table: Document, prefix: str, label: str) -> Iterator[Axis]:
    for name, value in table.items():
        key = prefix + name
        place = f"{label}: sweep.{key}"
        if isinstance(value, list):
            yield _list_axis(key, value, place)
        elif isinstance(value, dict) and value.keys() & {"from", "to"}:
            yield _range_or_steps(key, value, place)
        elif isinstance(value, dict) and value:
            yield from _axes(value, f"{key}.", label)
        else:
            raise InputError(
                f"{place} must be a list, such as [1, 2], or a range, such as "
                "{ from = 1, to = 2 }. Beside such keys, [sweep] takes samples and method."
            )


def _list_axis(key: str, values: list[Any], place: str) -> Axis:
    if not 1 <= len(values) <= MOST_VALUES:
        raise InputError(f"{place} has {len(values):,} values. Give 1 to {MOST_VALUES:,}.")
    for one, other in combinations(values, 2):
        if one == other and isinstance(one, bool) == isinstance(other, bool):
            raise InputError(f"{place} has {one!r} twice. Remove one; --runs repeats a point.")
    return Axis(key, tuple(values))


def _range_or_steps(key: str, table: Document, place: str) -> Axis:
    if table.keys() - {"steps"} != {"from", "to"}:
        raise InputError(f"{place}: a range has from and to, and may have steps. Correct its keys.")
    axis = range_axis(key, table["from"], table["to"], place)
    if (steps := table.get("steps")) is None:
        return axis
    if type(steps) is not int or not 2 <= steps <= MOST_VALUES:
        raise InputError(f"{place}.steps = {steps!r}: give a whole number, 2 to {MOST_VALUES:,}.")
    return _list_axis(key, rounded(axis.at(step / (steps - 1)) for step in range(steps)), place)


def rounded(spaced: Iterable[float]) -> list[float]:
    """Evenly spaced values as one would write them, which suits keys for whole numbers too."""
    values = (float(f"{value:.12g}") for value in spaced)
    return [int(value) if value.is_integer() else value for value in values]
