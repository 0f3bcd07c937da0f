"""Charts as plain data. `hydrosim.answers.page` draws them, and is the part that loads Plotly."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Series:
    """Points of a chart. A `None` among them breaks a line."""

    name: str
    x: Any
    y: Any
    style: Literal["line", "dashed", "points", "bars", "branches"] = "line"
    labels: Sequence[str] = ()
    """Text beside each point."""
    band: tuple[Any, Any] | None = None
    """The lower and the upper edge of a shaded area around a line."""


@dataclass(frozen=True)
class Chart:
    """One panel of a plot. The axis labels carry the units."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_y: bool = False
