"""Plotly figures as plain data: a grid of panels on shared axes, and the marks that go in them."""

import html
import math
import textwrap
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hydrosim.answers.page import COLORS

Spec = dict[str, Any]

BLUE, RED, GREEN, BLACK, _, ORANGE, SKY = COLORS
GRAY = "#6b7280"
_BAND = "rgba(0, 114, 178, 0.18)"  # BLUE, seen through
_PANEL_PIXELS, _GAP_PIXELS, _LONE_PIXELS = 165, 42, 260
_WIDE_LETTERS, _NARROW_LETTERS = 110, 42


def inert(text: object, width: int | None = None) -> str:
    """Text in which Plotly finds no markup, in lines of at most `width`."""
    lines = textwrap.wrap(str(text), width) if width else [str(text)]
    return "<br>".join(html.escape(line, quote=False) for line in lines)


def numbers(values: Any) -> list[float | None]:
    """Values for JSON, to the digits that a chart can show."""
    return [float(f"{v:.6g}") if math.isfinite(v) else None for v in np.asarray(values, float)]


@dataclass
class Grid:
    """Panels side by side, one for each title. A lone panel shows no title."""

    titles: list[str]
    y_label: str
    x_label: str = ""
    layout: Spec = field(default_factory=dict)
    _traces: list[Spec] = field(default_factory=list)
    _shapes: list[Spec] = field(default_factory=list)

    def add(self, title: str, name: str, x: Any, y: Any, **style: Any) -> None:
        """Draw a series in a panel. Series of one name share an entry in the legend."""
        name = inert(name)
        listed = any(each["name"] == name and each["showlegend"] for each in self._traces)
        x_axis, y_axis = self._axes(title)
        self._traces.append(
            {"name": name, "x": numbers(x), "y": numbers(y), "xaxis": x_axis, "yaxis": y_axis}
            | {"legendgroup": name, "showlegend": bool(name) and not listed}
            | style
        )

    def line(self, title: str, name: str, x: Any, y: Any, color: str, dash: str = "solid") -> None:
        """Draw a line, or a point if there is only one."""
        mode = "lines" if len(x) > 1 else "markers"
        line = {"color": color, "width": 2 if dash == "solid" else 1.5, "dash": dash}
        self.add(title, name, x, y, mode=mode, line=line, yhoverformat=",.4~r")

    def fan(self, title: str, x: Any, rows: pd.DataFrame, column: str, has_spread: bool) -> None:
        """Draw the median of `column`, in a band from its 10th to its 90th percentile."""
        if has_spread:
            edge = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
            band = {"fill": "tonexty", "fillcolor": _BAND}
            self.add(title, "8 in 10 runs", x, rows[f"{column}_p10"], showlegend=False, **edge)
            self.add(title, "8 in 10 runs", x, rows[f"{column}_p90"], **edge, **band)
        self.line(title, "Median" if has_spread else "This run", x, rows[f"{column}_p50"], BLUE)

    def rule(self, title: str, x: float, color: str) -> None:
        """Draw a vertical line through a panel."""
        x_axis, y_axis = self._axes(title)
        place = {"xref": x_axis, "yref": f"{y_axis} domain", "x0": x, "x1": x, "y0": 0, "y1": 1}
        line = {"color": color, "width": 1, "dash": "dot"}
        self._shapes.append({"type": "line", "line": line, "layer": "below"} | place)

    def figure(self, x_axis: Spec | None = None, y_axis: Spec | None = None) -> Spec:
        """The whole figure, with further settings for every panel's axes, and for a phone."""
        count = len(self.titles)
        columns = count if count < 4 else 2 if count == 4 else 4 if count in (7, 8) else 3
        return {
            "data": self._traces,
            "layout": self._layout(columns, _WIDE_LETTERS, x_axis, y_axis),
            "narrow": self._layout(min(columns, 2), _NARROW_LETTERS, x_axis, y_axis),
        }

    def _layout(self, columns: int, letters: int, x_axis: Spec | None, y_axis: Spec | None) -> Spec:
        """For a page that is so many `letters` wide."""
        count, ticks = len(self.titles), max(letters // columns // 9, 3)
        rows = math.ceil(count / columns)
        tall = _LONE_PIXELS if letters > 40 * columns else _PANEL_PIXELS
        headings = [inert(title, letters // columns - 1) for title in self.titles]
        heading = 15 * max(each.count("<br>") + 1 for each in headings) * (count > 1)
        gap = _GAP_PIXELS + heading
        height = rows * tall + (rows - 1) * gap
        entries = [len(each["name"]) + 9 for each in self._traces if each["showlegend"]]
        abreast = len(entries) if sum(entries) <= letters else letters // max(entries)
        legend = 8 + 22 * math.ceil(len(entries) / max(abreast, 1))
        margin = {
            "l": 52,
            "r": 20,
            "t": legend + heading + 20 * bool(self.y_label),
            "b": 30 + 22 * bool(self.x_label),
        }
        layout: Spec = {
            "height": height + margin["t"] + margin["b"],
            "margin": margin,
            "font": {"family": "system-ui, Helvetica, Arial, sans-serif", "size": 12},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"}
            | {"traceorder": "normal"},
            "hoverlabel": {"namelength": -1},
            "dragmode": False,
            "shapes": self._shapes,
            "annotations": [_caption(inert(self.y_label), 0, 1, xshift=-50, yshift=heading + 4)],
        }
        for index, title in enumerate(self.titles):
            row, column = divmod(index, columns)
            top, left = 1 - row * (tall + gap) / height, column / columns
            across = [left, left + 1 / columns - 5 / letters * (columns > 1)]
            x, y = self._axes(title)
            layout[f"xaxis{x[1:]}"] = (
                {"domain": across, "anchor": y, "showgrid": False, "zeroline": False}
                | {"ticks": "outside", "showline": True, "linecolor": GRAY, "tickangle": 0}
                | {"title": {"text": inert(self.x_label), "font": {"size": 12}}}
                | {"tickformat": "d", "nticks": ticks}
                | (x_axis or {})
                | ({"matches": "x"} if index else {})
            )
            layout[f"yaxis{y[1:]}"] = (
                {"domain": [max(top - tall / height, 0), top], "anchor": x, "rangemode": "tozero"}
                | {"gridcolor": "#e8eaed", "zerolinecolor": "#c4c8ce", "tickformat": ",~r"}
                | {"showticklabels": column == 0, "ticklabelstandoff": 5, "automargin": True}
                | (y_axis or {})
                | ({"matches": "y"} if index else {})
            )
            if count > 1:
                layout["annotations"].append(_caption(f"<b>{headings[index]}</b>", left, top))
        return layout | self.layout

    def _axes(self, title: str) -> tuple[str, str]:
        number = self.titles.index(title) + 1
        return ("x", "y") if number == 1 else (f"x{number}", f"y{number}")


def _caption(text: str, left: float, bottom: float, **shift: int) -> Spec:
    place = {"xref": "paper", "yref": "paper", "x": left, "y": bottom}
    style = {"xanchor": "left", "yanchor": "bottom", "align": "left", "showarrow": False}
    return {"text": text} | place | style | shift


def whiskers(color: str, low: Any, middle: Any, high: Any) -> Spec:
    """Error bars from `low` to `high`."""
    reach = {"array": numbers(high - middle), "arrayminus": numbers(middle - low)}
    return {"type": "data", "color": color, "thickness": 1, "width": 0} | reach
