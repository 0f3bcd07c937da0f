"""The report's tables."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrosim.answers.estimates import half_width
from hydrosim.report.evidence import Evidence
from hydrosim.report.wording import fixed, investors, percent
from hydrosim.results.groups import by_group
from hydrosim.results.overview import CASE

_MOST_ROWS, _PRICE = 60, "discounted_support_per_added_mwh"
RULES = {
    "npv": "net present value",
    "quasi_analytic": "Nygård's formula",
    "real_options": "real options",
}


@dataclass(frozen=True)
class Cell:
    """A value, and in smaller print what qualifies it."""

    text: str
    aside: str = ""


@dataclass(frozen=True)
class Listing:
    """A table on the page. The first `words` columns are text, and the rest are numbers."""

    title: str
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    words: int = 1


Column = tuple[Cell, Callable[[Any], Cell]]


def _listing(
    title: str, frame: pd.DataFrame, columns: list[Column], caption: str, words: int = 1
) -> Listing:
    """A table without the columns that have nothing to show."""
    rows = [row for _, row in frame.head(_MOST_ROWS).iterrows()]
    filled = [[heading, *map(cell, rows)] for heading, cell in columns]
    kept = [column for column in filled if {cell.text for cell in column[1:]} - {"–", ""}]
    if len(frame) > _MOST_ROWS:
        caption += f" These are the first {_MOST_ROWS} of {len(frame):,} rows; export has them all."
    header, *body = list(zip(*kept, strict=True)) or [()]
    return Listing(title, header, body, caption, sum(each in kept for each in filled[:words]))


def _mean(column: str, scale: float = 1, style: str = ",.0f") -> Callable[[Any], Cell]:
    def cell(row: Any) -> Cell:
        half = half_width(row.get(f"{column}_se", 0) / scale, row.batches)
        return Cell(
            fixed(row[column] / scale, style), f"± {fixed(half, style)}" if half > 0 else ""
        )

    return cell


def _case(evidence: Evidence) -> Column:
    several = len(evidence.study.measures) > 1
    heading = Cell("Case" if evidence.study.swept else "Variant")
    return heading, lambda row: Cell(row.label if several else "")


def _margins(evidence: Evidence) -> str:
    return "Means over the runs; ± gives the 95% interval of the mean. " * evidence.has_spread


def outcomes(evidence: Evidence) -> Listing:
    """What each case builds, pays and earns."""
    study, target = evidence.study, evidence["target_chance"]
    cases = study.measures.merge(target[[*CASE, "reached"]], on=CASE, how="left")
    millions = f"million {study.currency}"
    columns: list[Column] = [
        _case(evidence),
        (Cell("Plants", f"by {study.end_year}"), _mean("plants")),
        (Cell("Production", "GWh a year"), _mean("gwh")),
        (
            Cell("Target reached", "runs"),
            lambda row: Cell("–" if pd.isna(row.reached) else f"{row.reached:.0f} of {row.runs}"),
        ),
        (Cell("Support", millions), _mean("support", 1e6)),
        (Cell("Discounted", millions), _mean("discounted_support", 1e6)),
        (Cell("Tax", millions), _mean("tax", 1e6)),
        (Cell("Return", "% a year"), _mean("realized_return", 0.01, ".1f")),
        (Cell("In distress", "plants"), lambda r: Cell(fixed(r.plants_short_of_debt_service))),
    ]
    caption = (
        "A plant counts once it has come online, even if it retires later. Money is summed over "
        "the years and not adjusted for inflation. Discounted is the support's present value in "
        f"{study.start_year}. The return is the investors', after tax. A plant in distress cannot "
        "service its loan."
    )
    return _listing("What is built, paid and earned", cases, columns, _margins(evidence) + caption)


def _against_baseline(evidence: Evidence) -> pd.DataFrame:
    """A ratio means nothing if what it divides by could be zero, nor support that is unchanged."""
    cases = evidence.compared.copy()
    cases.loc[(cases.added_gwh_low <= 0) | (cases.added_support == 0), [_PRICE, f"{_PRICE}_se"]] = (
        np.nan
    )
    return cases


def brief(evidence: Evidence, on_support: bool, on_tax: bool) -> Listing:
    """The figures of the first page."""
    currency, base = evidence.study.currency, evidence.baseline.label
    millions = f"million {currency}"
    columns: list[Column] = [_case(evidence), (Cell("Added", "GWh a year"), _mean("added_gwh"))]
    if on_support:
        columns += [
            (Cell("Per added MWh", currency), _mean(_PRICE)),
            (Cell("Support", millions), _mean("discounted_support", 1e6)),
            (Cell("Worst tenth", millions), _mean("discounted_support_tail", 1e6)),
        ]
    if on_tax:
        columns += [(Cell("Added tax", millions), _mean("added_tax", 1e6))]
    caption = f"{_margins(evidence)}Added is against {base}. " + on_support * (
        f"Support is discounted to {evidence.study.start_year}, and a negative amount is paid back."
    )
    return _listing("", _against_baseline(evidence), columns, caption)


def effects(evidence: Evidence) -> Listing:
    """What each case changes against the baseline."""
    currency = evidence.study.currency
    columns: list[Column] = [
        _case(evidence),
        (Cell("Added", "GWh a year"), _mean("added_gwh")),
        (Cell("In time", "for the target"), _mean("added_gwh_by_target")),
        (Cell("Added support", f"million {currency}"), _mean("added_discounted_support", 1e6)),
        (Cell("Added tax", f"million {currency}"), _mean("added_tax", 1e6)),
        (Cell("Built sooner", "plants"), lambda row: Cell(fixed(row.brought_forward_plants))),
        (Cell("Windfall", "of the support"), lambda row: Cell(percent(row.windfall_share))),
    ]
    caption = (
        "Each run is set against a baseline run with the same weather, price shocks and licenses, "
        "so differences are surer than levels. In time is what is added by the target's year. "
        "Support is discounted. Windfall is support to plants that the baseline builds too."
    )
    return _listing("Against the baseline", evidence.compared, columns, caption)


def waits(evidence: Evidence) -> Listing:
    """How long licenses wait."""
    columns: list[Column] = [
        _case(evidence),
        (Cell("Investors"), lambda row: Cell(investors(row.investor_type))),
        (Cell("Rule"), lambda row: Cell(RULES.get(row.rule, row.rule))),
        (Cell("Licenses"), lambda row: Cell(fixed(row.licenses))),
        (Cell("Used", "in 1 year"), lambda row: Cell(percent(row.within_1_year))),
        (Cell("Used", "in 5 years"), lambda row: Cell(percent(row.within_5_years))),
        (Cell("Median wait", "years"), lambda row: Cell(fixed(row.median_years, ".1f"))),
    ]
    caption = (
        "Licenses that are never used count as still waiting. There is no median where fewer than "
        "half are used."
    )
    return _listing("From license to order", evidence.shown("waiting_times"), columns, caption, 3)


def events(evidence: Evidence) -> Listing:
    """The policy's events. Auction rounds and changes of quota get one row for each scheme."""
    rows = evidence.events.assign(when=lambda rows: rows.day.dt.strftime("%Y-%m-%d"))
    chance = ~rows.dated | (rows.share < 1)
    rows.loc[~rows.dated, "when"] = "about " + rows.day.dt.strftime("%Y")
    rows.loc[chance, "detail"] += rows.share.map(lambda share: f" (in {share:.0%} of the runs)")
    routine = rows.kind.str.match("auction|quota_")
    repeats = rows[routine].drop_duplicates(["scheme", "kind", "day"])
    rounds = repeats.groupby(["scheme", "kind"], as_index=False).agg(
        day=("day", "min"), when=("when", "first"), times=("day", "size"), last=("day", "max")
    )
    rounds["detail"] = [
        f"{times} times, up to {last:%Y}" * (times > 1)
        for times, last in zip(rounds.times, rounds["last"], strict=True)
    ]
    rows = pd.concat([rows[~routine], rounds]).sort_values("day", kind="stable")
    merged = rows.groupby(["when", "kind", "detail"], sort=False, as_index=False).agg(
        scheme=("scheme", lambda names: ", ".join(dict.fromkeys(names)))
    )
    columns: list[Column] = [
        (Cell("Date"), lambda row: Cell(row.when)),
        (Cell("Scheme"), lambda row: Cell(row.scheme)),
        (Cell("Event"), lambda row: Cell(row.kind.replace("_", " "))),
        (Cell("Detail"), lambda row: Cell(row.detail)),
    ]
    return _listing("Policy events", merged, columns, "", words=4)


def groups(evidence: Evidence) -> Iterator[Listing]:
    """What was built and earned by technology, and by area, where those differ."""
    study, results = evidence.study, evidence.results
    for group, sums in by_group(evidence.sql, study, results.manifest):
        name, money = group.replace("_", " "), study.currency
        labels = "Variant", name.capitalize(), "Plants", "MW", "GWh a year"
        header = [*labels, f"Captured price, {money}/MWh", f"Support, million {money}"]
        rows = [
            [
                row.label,
                row[group],
                *map(fixed, (row.plants, row.mw, row.gwh)),
                fixed(row.captured_price, ".1f"),
                fixed(row.support / 1e6),
            ]
            for _, row in sums.iterrows()
        ]
        cells = [[Cell(text) for text in row] for row in (header, *rows)]
        yield Listing(f"By {name}", cells[0], cells[1:], "Means over the runs.", words=2)
