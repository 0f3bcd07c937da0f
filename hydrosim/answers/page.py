"""Charts as one HTML page, with Plotly embedded."""

import html
import os
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from hydrosim.answers.charts import Chart, Series
from hydrosim.destination import replacing
from hydrosim.errors import InputError

# Okabe and Ito's palette, which stays distinct in the common kinds of color blindness.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
_SYMBOLS = ("circle", "square", "diamond", "x", "triangle-up", "triangle-down", "star")
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{headline}</title></head>
<body style="font-family: sans-serif; max-width: 1000px; margin: 2em auto; color: #222">
<h2>{headline}</h2>
{charts}
<pre style="overflow-x: auto">{text}</pre>
</body></html>
"""


def plot(
    path: str | os.PathLike[str] | None,
    headline: str,
    charts: Callable[[], Sequence[Chart]],
    text: str,
) -> go.Figure | None:
    """Write the charts and a printed answer to `path`. Without one, return them as one figure."""
    if path is None:
        return _stacked(charts())
    _write_page(Path(path), headline, charts, text)
    return None


def _stacked(charts: Sequence[Chart]) -> go.Figure:
    if len(charts) < 2:
        return _figure(charts[0]) if charts else go.Figure()
    whole = make_subplots(len(charts), subplot_titles=[chart.title for chart in charts])
    for row, part in enumerate(map(_figure, charts), start=1):
        legend = "legend" if row == 1 else f"legend{row}"
        whole.add_traces(part.update_traces(legend=legend).data, rows=row, cols=1)
        whole.update_xaxes(part.layout.xaxis, row=row).update_yaxes(part.layout.yaxis, row=row)
        top = whole.get_subplot(row, 1).yaxis.domain[1]
        whole.update_layout({legend: {"y": top, "yanchor": "top"}})
    return whole.update_layout(template="plotly_white", height=420 * len(charts))


def _write_page(
    path: Path, headline: str, charts: Callable[[], Sequence[Chart]], text: str
) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{path}: plots are written as HTML. Name the file {path.stem or 'plot'}.html; "
            "the camera button on that page saves a chart as a picture."
        )
    drawn = [
        _figure(chart).to_html(
            full_html=False,
            include_plotlyjs=index == 0,
            div_id=f"chart-{index + 1}",
            default_height="520px",
            config={"displaylogo": False, "showSendToCloud": False},
        )
        for index, chart in enumerate(charts())
    ]
    page = _PAGE.format(
        headline=html.escape(headline),
        charts="\n".join(drawn),
        text=html.escape(text),
    )
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")


def _figure(chart: Chart) -> go.Figure:
    branches = [series for series in chart.series if series.style == "branches"]
    others = [series for series in chart.series if series.style != "branches"]
    markers = sum(len(series.y) for series in chart.series if series.style == "points")
    size = 11 if markers < 100 else 7 if markers < 500 else 4
    figure = go.Figure(
        [_trace(s, index, size) for group in (branches, others) for index, s in enumerate(group)]
    )
    figure.add_traces([_shade(s, index) for index, s in enumerate(others) if s.band])
    figure.update_layout(
        template="plotly_white",
        title=chart.title,
        font_size=14,
        showlegend=len(chart.series) > 1,
        legend={"orientation": "h", "y": -0.18},
        margin={"t": 60},
        xaxis={"title": chart.x_label},
        yaxis={"title": chart.y_label},
    )
    if chart.log_y:
        figure.update_yaxes(type="log", tickvals=_log_ticks(chart), tickformat=",.12~g")
    return figure


def _log_ticks(chart: Chart) -> list[float] | None:
    """Ticks at 1, 2 and 5 for a short axis, where Plotly would label them with a bare digit."""
    values = np.concatenate([np.asarray(series.y, dtype=float) for series in chart.series])
    decades = np.floor(np.log10(values[np.isfinite(values) & (values > 0)]))
    if np.ptp(decades) > 5:
        return None
    powers = np.arange(decades.min(), decades.max() + 2).tolist()
    return [digit * 10.0**power for power in powers for digit in (1, 2, 5)]


def _shade(series: Series, index: int) -> go.Scatter:
    x, (low, high) = list(series.x), map(list, series.band or ())
    fill = {"fill": "toself", "fillcolor": COLORS[index % len(COLORS)], "opacity": 0.2}
    return go.Scatter(
        x=x + x[::-1], y=low + high[::-1], **fill, mode="none", showlegend=False, hoverinfo="skip"
    )


def _trace(series: Series, index: int, size: int) -> go.Scatter | go.Bar:
    color, y = COLORS[index % len(COLORS)], np.asarray(series.y, dtype=float)
    points = {"name": series.name, "x": series.x, "y": np.where(np.isfinite(y), y, np.nan)}
    if series.style == "bars":
        return go.Bar(**points, marker_color=color)
    if series.style == "branches":
        line = {"color": "#cccccc", "width": 1}
        return go.Scatter(**points, mode="lines", line=line, showlegend=False, hoverinfo="skip")
    if series.style == "points":
        return go.Scatter(
            **points,
            mode="markers+text" if series.labels else "markers",
            marker={"color": color, "size": size, "symbol": _SYMBOLS[index % len(_SYMBOLS)]},
            text=list(series.labels),
            textposition="top center",
            textfont_size=11,
        )
    dash = "dash" if series.style == "dashed" else "solid"
    return go.Scatter(**points, line={"color": color, "dash": dash})
