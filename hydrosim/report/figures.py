"""The report's charts, each with its caption and the data that it offers as CSV."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import pandas as pd

from hydrosim.answers.estimates import half_width
from hydrosim.answers.page import COLORS
from hydrosim.report.drawing import (
    BLACK,
    BLUE,
    ORANGE,
    RED,
    SKY,
    Grid,
    Spec,
    inert,
    whiskers,
)
from hydrosim.report.evidence import Evidence, labels
from hydrosim.report.marks import mark_events
from hydrosim.report.wording import investors
from hydrosim.results.overview import short_keys

_MOST_NAMED_POINTS, _MOST_SWEPT_KEYS = 12, 6
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star", "triangle-down")


@dataclass(frozen=True)
class Figure:
    """A chart on the page."""

    key: str
    """Its id on the page, and the name of the files that it is saved as."""
    title: str
    caption: str
    plot: Spec
    data: pd.DataFrame


def _panels(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return [(str(label), own) for label, own in rows.groupby("label", sort=False)]


def _grid(rows: pd.DataFrame, y_label: str) -> Grid:
    return Grid(list(rows.label.unique()), y_label)


def _columns(rows: pd.DataFrame, pattern: str) -> pd.DataFrame:
    columns = ["label", *rows.filter(regex=f"^(year|{pattern})$")]
    return rows[columns].rename(columns={"label": "case"})


def build_out(evidence: Evidence) -> Figure:
    """A fan of the production that is online, with the policy's events above it."""
    rows, events = evidence.shown("investment_waves"), evidence.events
    grid, targets = _grid(rows, "GWh a year"), evidence.shown("target_chance")
    base = rows[rows.variant == evidence.study.baseline]
    top = max([rows.total_gwh_p90.max(), *targets.target_gwh, 1])
    for label, own in _panels(rows):
        grid.fan(label, own.year + 1, own, "total_gwh", evidence.has_spread)
        twin = base[(base.point == own.point.iloc[0]) & (base.label != label)]
        if len(twin):
            grid.line(label, "Baseline", twin.year + 1, twin.total_gwh_p50, BLACK, "dot")
        if len(goal := targets[targets.label == label]):
            marker = {"symbol": "star", "size": 11, "color": ORANGE}
            x, y = goal.target_year + 1, goal.target_gwh
            grid.add(label, "Target", x, y, mode="markers", marker=marker)
        mark_events(grid, label, events[(events.label == label) & events.dated], top)
    return Figure(
        "build-out",
        "Production built so far",
        "The marks along the top are the policy's events, which are listed below. A year's label "
        "stands at its first day."
        if events.dated.any()
        else "",
        grid.figure(y_axis={"range": [0, 1.2 * top]}),
        _columns(rows, "total_gwh.*"),
    )


def bars(evidence: Evidence, column: str, title: str, unit: str, scale: float = 1) -> Figure:
    """A bar for each case that is set against the baseline, with its interval."""
    rows = evidence.compared
    if "per_added" in column:
        rows = rows[~(rows.added_gwh_low <= 0)]
    mean, places = rows[column] / scale, list(range(len(rows)))
    half = np.array(list(map(half_width, rows[f"{column}_se"] / scale, rows.batches)))
    grid = Grid([""], "", unit)
    style: Spec = {"type": "bar", "orientation": "h", "marker": {"color": SKY}, "width": 0.6}
    style |= {"error_x": whiskers(BLACK, mean - half, mean, mean + half), "hoverinfo": "x"}
    grid.add("", "", mean, places, **style)
    names = [inert(label, 24) for label in rows.label]
    lines = max(each.count("<br>") for each in names)
    grid.layout = {"height": 75 + (26 + 14 * lines) * len(rows)}
    y_axis = {"tickvals": places, "ticktext": names, "autorange": "reversed"}
    return Figure(
        "answer",
        title,
        "The lines are 95% intervals of the means." * evidence.has_spread,
        grid.figure(
            x_axis={"tickformat": ",~r", "showgrid": True, "zeroline": True},
            y_axis=y_axis | {"showgrid": False, "zeroline": False},
        ),
        _columns(rows, f"{column}(_se)?"),
    )


def waves(evidence: Evidence) -> Figure:
    """What comes online in each year."""
    rows = evidence.shown("investment_waves")
    grid = _grid(rows, "GWh a year, added in the year")
    for label, own in _panels(rows):
        name = "Mean" if evidence.has_spread else "This run"
        grid.add(label, name, own.year, own.gwh, type="bar", marker={"color": SKY})
        if evidence.has_spread:
            grid.add(
                *(label, "Median, and 8 in 10 runs", own.year, own.gwh_p50),
                mode="markers",
                marker={"color": BLACK, "size": 3},
                error_y=whiskers(BLACK, own.gwh_p10, own.gwh_p50, own.gwh_p90),
            )
    caption = (
        "Where the mean lies well above the median, a few runs build much and the rest little."
    )
    return Figure(
        "waves",
        "Production that comes online each year",
        caption if evidence.has_spread else "",
        grid.figure(),
        _columns(rows, "plants|gwh.*"),
    )


def _fans(evidence: Evidence, rows: pd.DataFrame, column: str, unit: str) -> Grid:
    grid = _grid(rows, unit)
    for label, own in _panels(rows):
        grid.fan(label, own.year, own, column, evidence.has_spread)
    return grid


def certificates(evidence: Evidence) -> Iterator[Figure]:
    """The certificate price and the bank, if there is a market."""
    rows = evidence.shown("certificate_balance")
    if rows.empty:
        return
    lone = rows.label.nunique() == 1 < len(evidence.study.measures)
    where = f", under {rows.label.iloc[0]}" if lone else ""
    price = _fans(evidence, rows, "price", f"{evidence.study.currency} per MWh")
    caption = "The mean of each year in which the market is open."
    data = _columns(rows, "price.*")
    yield Figure("certificate-price", f"Certificate price{where}", caption, price.figure(), data)
    bank = _fans(evidence, rows, "bank_twh", "TWh").figure()
    caption = (
        "Left over when the year is settled. A bank that demand cannot use up sinks the price."
    )
    data = _columns(rows, ".*_twh.*")
    yield Figure("certificate-bank", f"Bank of certificates{where}", caption, bank, data)


def power_price(evidence: Evidence) -> Figure:
    """The spot price, in the baseline if there is one."""
    rows = evidence.shown("captured_prices")
    if len(base := rows[rows.variant == evidence.study.baseline]):
        rows = base
    grid = _fans(evidence, rows, "spot_price", f"{evidence.study.currency} per MWh")
    return Figure(
        "power-price",
        "Power price" + ", in the baseline" * bool(len(base)),
        "The mean spot price of each year, not adjusted for inflation. It follows from the "
        "scenario's assumptions, and is not a forecast.",
        grid.figure(),
        _columns(rows, "spot_price.*"),
    )


def cost_against_production(evidence: Evidence) -> Figure:
    """Each case's added support against its added production."""
    rows, currency = evidence.compared, evidence.study.currency
    grid = Grid(
        [""], f"Added support, discounted, million {currency}", "Added production, GWh a year"
    )
    named = len(rows) <= _MOST_NAMED_POINTS
    groups = rows.groupby("label" if named else "variant", sort=False)
    for (name, own), color, symbol in zip(groups, cycle(COLORS), cycle(_SYMBOLS)):
        cost = [own[f"added_discounted_support{end}"] / 1e6 for end in ("_low", "", "_high")]
        gwh = [own[f"added_gwh{end}"] for end in ("_low", "", "_high")]
        marks: Spec = {"mode": "markers", "hovertext": [inert(label) for label in own.label]}
        if named:
            marks |= {"error_x": whiskers(color, *gwh), "error_y": whiskers(color, *cost)}
        marker = {"color": color, "symbol": symbol, "size": 11 if named else 6}
        grid.add("", str(name), gwh[1], cost[1], marker=marker, **marks)
    lines = " The lines are 95% intervals of the means." * (named and evidence.has_spread)
    return Figure(
        "cost",
        "What each adds to the baseline",
        f"Lower and further right is better value.{lines}",
        grid.figure(x_axis={"rangemode": "tozero", "tickformat": ",~r"}),
        _columns(rows, "added_.*"),
    )


def support_and_tax(evidence: Evidence) -> Figure:
    """The money that goes to the plants and comes from them."""
    rows = evidence.shown("tax_revenue")
    grid = _grid(rows, f"Million {evidence.study.currency} a year")
    for label, own in _panels(rows):
        support = own.support / 1e6
        grid.add(label, "Support received", own.year, support, type="bar", marker={"color": SKY})
        grid.line(label, "Tax paid", own.year, own.tax / 1e6, RED)
    return Figure(
        "support-and-tax",
        "Support and tax, year by year",
        "Means over the runs. " * evidence.has_spread + "A loss earns a tax credit.",
        grid.figure(),
        _columns(rows, "support|tax.*"),
    )


def orders(evidence: Evidence) -> Figure:
    """Each year's orders by type of investor."""
    rows = evidence.shown("who_orders_when")
    grid = _grid(rows, "GWh a year, ordered in the year")
    grid.layout = {"barmode": "stack"}
    for label, both in _panels(rows):
        for kind, color in (("non_professional", ORANGE), ("professional", BLUE)):
            own, name = both[both.investor_type == kind], investors(kind).capitalize()
            grid.add(label, name, own.year, own.gwh, type="bar", marker={"color": color})
    return Figure(
        "orders",
        "Orders by type of investor",
        "Means over the runs. "
        * evidence.has_spread
        + "Professionals hold several licenses; the others hold one. An order comes before the "
        "plant, by the time that it takes to build.",
        grid.figure(),
        _columns(rows, "investor_type|orders|gwh.*"),
    )


def responses(evidence: Evidence) -> Iterator[Figure]:
    """The build-out against each swept key that is a number."""
    cases, swept = evidence.study.measures, evidence.study.swept
    short = short_keys(evidence.results.manifest)
    keys = list(cases[swept].select_dtypes("number"))[:_MOST_SWEPT_KEYS]
    for number, key in enumerate(map(str, keys), start=1):
        grid = Grid([""], "GWh a year", short[key])
        variants = cases.sort_values(key, kind="stable").groupby("variant", sort=False)
        for (name, own), color, symbol in zip(variants, cycle(COLORS), cycle(_SYMBOLS)):
            style: Spec = {
                "mode": "markers",
                "marker": {"color": color, "symbol": symbol},
            }
            if len(swept) == 1 and len(own) <= 2 * _MOST_NAMED_POINTS:
                reach = whiskers(color, own.gwh - own.gwh_se, own.gwh, own.gwh + own.gwh_se)
                style |= {"mode": "lines+markers", "error_y": reach}
            grid.add("", labels(evidence.results.manifest)[str(name)], own[key], own.gwh, **style)
        yield Figure(
            f"sweep-{number}",
            f"Production built by {evidence.study.end_year}, against {short[key]}",
            "Each point is the mean of a case. Upright lines, if any, reach one standard error.",
            grid.figure(x_axis={"tickformat": "~r"}),
            cases[["variant", key, "gwh", "gwh_se"]],
        )
