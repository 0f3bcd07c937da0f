"""What a calibration found: what it read, its estimates, and the keys to paste into a scenario."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrosim.answers.answer import Answer
from hydrosim.answers.charts import Chart
from hydrosim.answers.figures import Column, Figure, Table
from hydrosim.inputs.flows import FlowFile
from hydrosim.inputs.prices import PriceFile


@dataclass(frozen=True)
class Reading:
    """The values in the files, before any averaging."""

    observations: int
    mean: float
    dates: "pd.Index[Any]"
    notes: Sequence[str]

    @classmethod
    def of(
        cls, files: Collection[FlowFile | PriceFile], dates: "pd.Index[Any]", notes: Sequence[str]
    ) -> "Reading":
        """The values of several files together."""
        count = sum(file.observations for file in files)
        mean = sum(file.mean * file.observations for file in files) / count
        return cls(count, mean, dates, notes)


@dataclass(frozen=True)
class Parameter:
    """One estimate, and the key that it is for."""

    key: str
    label: str
    value: float
    standard_error: float = math.nan


class Calibration(Answer):
    """Print it, look up a figure by its key, or take `to_dict()` or `plot(path)`."""

    def __repr__(self) -> str:
        block = f"\n\nFor a scenario:\n\n{self['toml']}" if self["toml"] else ""
        return super().__repr__() + block.rstrip()


def calibration(
    subject: str,
    reading: Reading,
    estimates: Sequence[Parameter],
    keys: dict[str, dict[str, Any]],
    charts: Callable[[], Sequence[Chart]],
    tables: Sequence[Table] = (),
) -> Calibration:
    """Put the parts together. `keys` are by TOML table."""
    dates = reading.dates.dropna()
    first, last = (
        (f"{date:%Y-%m-%d}" for date in (dates.min(), dates.max())) if len(dates) else (None, None)
    )
    figures = [
        Figure("observations", "Values read", reading.observations),
        Figure("mean", "Their mean, in the file's unit", reading.mean),
        Figure("first_date", "First date", first),
        Figure("last_date", "Last date", last),
        *(Figure(each.key, "", float(each.value)) for each in estimates),
        Figure("toml", "", _toml(keys)),
    ]
    table = Table(
        [
            Column("figure", "", [each.label for each in estimates]),
            Column("key", "Key", [each.key for each in estimates]),
            Column("estimate", "Estimate", [float(each.value) for each in estimates]),
            Column("standard_error", "Std. error", [float(e.standard_error) for e in estimates]),
        ],
        title="Estimates" if estimates else None,
        key="estimates",
    )
    headline = f"{subject}: {reading.observations:,} values" + f", {first} to {last}" * bool(first)
    return Calibration(headline, figures, [table, *tables], reading.notes, charts)


def _toml(tables: dict[str, dict[str, Any]]) -> str:
    return "\n".join(
        f"[{name}]\n" + "".join(f"{key} = {_value(value)}\n" for key, value in keys.items())
        for name, keys in tables.items()
        if keys
    )


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(entry)}" for key, entry in value.items()) + " }"
    if isinstance(value, list | np.ndarray):
        return "[" + ", ".join(map(_value, value)) + "]"
    return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"
