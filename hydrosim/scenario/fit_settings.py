"""A scenario's `[fit]`: its history, and the keys to fit with their priors."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from hydrosim.inputs.format import FileFormat
from hydrosim.keys.base import ByYear, NonNegative, Positive, Settings, Share
from hydrosim.scenario.documents import Document
from hydrosim.scenario.draft import Draft
from hydrosim.scenario.layers import Layers, leave_alone
from hydrosim.scenario.validation import validate

_PRIOR_KEYS = {"from", "to", "mean", "sd"}
_REACH_IN_SD = 3


class Prior(Settings):
    """What is believed of a key before the fit: a range, or a normal curve within one."""

    low: Annotated[float, Field(alias="from")]
    """The lowest value. With `mean`, the default is three `sd` below it."""
    high: Annotated[float, Field(alias="to")]
    """The highest value. With `mean`, the default is three `sd` above it."""
    mean: float | None = None
    """The likeliest value. Without it, all in the range are as likely."""
    sd: Positive | None = None
    """The standard deviation around `mean`."""

    @model_validator(mode="before")
    @classmethod
    def _default_ends(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            raise ValueError("must be a range, such as { from = 0, to = 1 }")
        if ("mean" in table) != ("sd" in table):
            raise ValueError("needs both mean and sd, or neither")
        if not all(type(table.get(name)) in (int, float) for name in ("mean", "sd")):
            return table
        reach = _REACH_IN_SD * table["sd"]
        return {"from": table["mean"] - reach, "to": table["mean"] + reach} | table

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low >= self.high:
            raise ValueError(f"{self.low:g} is not below {self.high:g}. Give the lower end first")
        if self.mean is not None and not self.low <= self.mean <= self.high:
            raise ValueError(f"its mean, {self.mean:g}, lies outside its range. Correct one")
        return self


def _path_or_series(history: Any) -> Any:
    return {"file": history} if isinstance(history, str) else history


class History(Settings):
    """What happened, by year. `history = "PATH"` is short for `file` alone."""

    file: str | None = None
    """A table with `year` and one or more of the three series below, in place of them."""
    format: FileFormat = Field(default_factory=FileFormat)
    """How to read it, where that cannot be told from the file."""
    built_mw: ByYear[NonNegative] = Field(default_factory=dict)
    """The capacity that came online in the year."""
    built_gwh: ByYear[NonNegative] = Field(default_factory=dict)
    """Its expected yearly production."""
    unused_mw: ByYear[NonNegative] = Field(default_factory=dict)
    """The capacity of the licenses that were neither used nor lapsed at the year's end."""


class FitSettings(Settings):
    """What [`hydrosim fit`](fit.md) does with the scenario. No run reads it."""

    history: Annotated[History, BeforeValidator(_path_or_series)] = Field(default_factory=History)
    vary: dict[str, Prior] = Field(default_factory=dict)
    """The keys to fit, each with its prior."""
    allowance: Share = 0.25
    """The error that the model itself may make in a year, as a share of the level. Assumption."""
    set: dict[str, Any] = Field(default_factory=dict)
    """Keys that hold only while fitting, such as `certificates.pricing = "replay"`."""


class HasFit(Settings):
    """The table of a scenario file that holds it."""

    fit: FitSettings | None = None


def fit_settings(table: Any, baseline: Draft, written: Layers) -> FitSettings | None:
    """A checked `[fit]`. Of `vary` and `set`, it keeps the keys that nothing later sets."""
    if table is None:
        return None
    for name in ("vary", "set"):
        if isinstance(table, dict) and isinstance(table.get(name), dict):
            kept = {
                key: value
                for key, value in _dotted(table[name], "")
                if leave_alone(baseline.later_layers(written, f"fit.{name}.{key}"), key)
            }
            table = table | {name: kept}
    label = next(label for label, layer in reversed(written) if "fit" in layer)
    return validate(HasFit, {"fit": table}, lambda _: label).fit


def _dotted(table: Document, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict) and value and not _is_one_value(name, value):
            yield from _dotted(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _is_one_value(name: str, table: Document) -> bool:
    """A prior is, and so is a table by year or of shares that holds no prior."""
    if any(isinstance(entry, dict) for entry in table.values()):
        return False
    return name == "rule" or any(key in _PRIOR_KEYS or key[:1].isdigit() for key in table)
