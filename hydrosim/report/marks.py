"""The policy's events, as marks along the top of a chart."""

from dataclasses import dataclass

import pandas as pd

from hydrosim.report.drawing import BLACK, GRAY, GREEN, RED, Grid, inert


@dataclass(frozen=True)
class _Mark:
    legend: str
    symbol: str
    color: str
    lane: int
    """Counted from the top, so that marks of the same day do not hide each other."""


_TALK = _Mark("Proposal or promise", "diamond-open", BLACK, lane=0)
_SETBACK = _Mark("Delay or reversal", "x-thin-open", RED, lane=1)
_LAW = _Mark("Law", "square", GREEN, lane=1)
_ROUTINE = _Mark("Auction or new quotas", "line-ns-open", GRAY, lane=0)
_MARKS = (
    dict.fromkeys(("proposal", "promise"), _TALK)
    | dict.fromkeys(("delay", "reversal", "withdrawal"), _SETBACK)
    | dict.fromkeys(("enactment", "amendment"), _LAW)
    | {"deadline": _Mark("Deadline", "triangle-down", RED, lane=0)}
)


def mark_events(grid: Grid, label: str, events: pd.DataFrame, top: float) -> None:
    """Draw the events in the panel `label`, above the height `top`."""
    marks = [_MARKS.get(kind, _ROUTINE) for kind in events.kind]
    for mark in dict.fromkeys(marks):
        own = events[[each == mark for each in marks]]
        years = own.day.dt.year + own.day.dt.day_of_year / 366
        texts = own.day.dt.strftime("%Y-%m-%d ") + own.kind.str.replace("_", " ") + " " + own.detail
        grid.add(
            *(label, mark.legend, years, [top * (1.15 - 0.07 * mark.lane)] * len(own)),
            mode="markers",
            marker={"symbol": mark.symbol, "color": mark.color, "size": 7, "line": {"width": 1.3}},
            hovertext=[inert(text, 50) for text in texts],
            hoverinfo="text",
        )
        for year in years[own.kind.isin(["enactment", "withdrawal", "deadline"])]:
            grid.rule(label, year, mark.color)
