"""A license's reviews as a table for the terminal, with its events between them."""

import math
import textwrap
from typing import Any

import pandas as pd

from hydrosim.answers.text import aligned
from hydrosim.report.wording import fixed

_GAUGE = 20
_LEGEND = (
    "Prices are in {currency} per MWh. The bar is the subsidy on offer, and | the trigger: the "
    "subsidy at which the owner builds. There is none while no scheme is open to the license. "
    "Return is what the owner requires. NPV is what building now is worth, and Option what the "
    "license is worth under the owner's rule, in thousand {currency}."
)
_VERDICTS = {
    "invest": "builds",
    "expire": "expires",
    "blocked": "blocked",
    "preparing": "not ready",
    "grid_stop": "grid stop",
    "unprofitable": "does not pay",
    "quote": "dear quote",
    "queue": "queues",
    "option": "better to wait",
    "capital": "no capital",
    "budget": "no budget",
}


def verdicts(reviews: pd.DataFrame) -> "pd.Series[str]":
    """Each review's reason for waiting, or else its action."""
    return reviews.reason.where(reviews.reason.notna(), reviews.action)


def timeline(reviews: pd.DataFrame, events: pd.DataFrame, currency: str) -> list[str]:
    """The lines of the table and its legend. `events` has a `date` and a `text`."""
    # The rare huge trigger would squeeze all others into a corner.
    scale = max(reviews.subsidy_price.max() * 1.5, reviews.subsidy_trigger.fillna(0).quantile(0.8))
    rows = [["Date", "Power", "Subsidy", "Trigger", "", "Return", "NPV", "Option", "Decision"]]
    for (_, row), why in zip(reviews.iterrows(), verdicts(reviews), strict=True):
        prices = [
            fixed(row[key], ",.1f") for key in ("power_price", "subsidy_price", "subsidy_trigger")
        ]
        values = [
            fixed(row.discount_rate, ".1%"),
            fixed(row.npv / 1e3),
            fixed(row.option_value / 1e3),
        ]
        figures = [*prices, _gauge(row, float(scale)), *values] if why != "expire" else [""] * 7
        rows.append([f"{row.date:%Y-%m-%d}", *figures, _VERDICTS.get(why, why)])
    header, *lines = aligned(rows, [True, False, False, False, True, False, False, False, True])
    dated = [(date, f"{date:%Y-%m-%d}  * {text}") for date, text in events.itertuples(index=False)]
    dated += zip(reviews.date, lines, strict=True)
    return [
        header,
        *(line for _, line in sorted(dated, key=lambda entry: entry[0])),
        "",
        *textwrap.wrap(_LEGEND.format(currency=currency), 100),
    ]


def _gauge(row: Any, scale: float) -> str:
    """The subsidy as a bar, and the trigger as a stroke; `>` if it is off the scale."""
    if pd.isna(row.subsidy_trigger) or scale <= 0:
        return ""
    length = math.ceil(_GAUGE * row.subsidy_price / scale)
    cells = list(("=" * length).ljust(_GAUGE + 1))
    place = math.ceil(min(_GAUGE * row.subsidy_trigger / scale, _GAUGE + 1))
    cells[min(place, _GAUGE)] = "|" if place <= _GAUGE else ">"
    return "".join(cells)
