"""One license's story, review by review."""

import math
import os
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hydrosim.charts import Chart, Series
from hydrosim.charts.page import write_page
from hydrosim.errors import InputError
from hydrosim.report.wording import fixed
from hydrosim.results.reading import Results, Source, detailed_run, opened
from hydrosim.results.text import aligned

_GAUGE = 20
_LEGEND = (
    "Prices are in {currency} per MWh. The bar is the subsidy on offer, and | the trigger: the "
    "subsidy at which the owner builds. There is none while no scheme is open to the license. "
    "Return is what the owner requires. NPV is what building now is worth, and Option what the "
    "license is worth under the owner's rule, in thousand {currency}."
)
_RULES = {
    "npv": "builds as soon as the NPV is above zero",
    "real_options": "builds when that is worth more than waiting",
    "quasi_analytic": "builds at the trigger of Nygård's formula",
}
# By action, or by the reason for waiting: the word in the table, and the phrase in the text.
_WHY = {
    "invest": ("builds", "it was ordered"),
    "expire": ("expires", "it expired"),
    "blocked": ("blocked", "the grid or an appeal blocked it"),
    "unprofitable": ("does not pay", "building did not pay"),
    "option": ("better to wait", "building paid, but the owner's rule valued waiting more"),
    "capital": ("no capital", "it cost more than the owner had left of the year's capital"),
    "budget": ("no budget", "the scheme's budget was used up"),
}


@dataclass(frozen=True, eq=False)
class Story:
    """Printing it gives the text of `hydrosim explain`."""

    headline: str
    reviews: pd.DataFrame
    """The license's rows of `decisions`."""
    _currency: str
    _paragraphs: list[str]
    _events: pd.DataFrame

    def __str__(self) -> str:
        return f"{self.headline}\n\n{self._text()}"

    def plot(self, file: str | os.PathLike[str]) -> None:
        """Write the story to an HTML file, with charts of the prices against the trigger."""
        write_page(Path(file), self.headline, self._charts, self._text())

    def _text(self) -> str:
        paragraphs = [textwrap.fill(paragraph, 100) for paragraph in self._paragraphs]
        if not self.reviews.empty:
            paragraphs.append("\n".join(_timeline(self.reviews, self._events, self._currency)))
        return "\n\n".join(paragraphs)

    def _charts(self) -> list[Chart]:
        rows = self.reviews[self.reviews.action != "expire"]
        order = rows[rows.action == "invest"]
        # A line needs two points.
        line: Any = "line" if len(rows) > 1 else "points"
        dashed: Any = "dashed" if len(rows) > 1 else "points"
        prices = [
            Series("Subsidy on offer", rows.date, rows.subsidy_price, line),
            Series("Subsidy at which it builds", rows.date, rows.subsidy_trigger, dashed),
            Series("Long-term power price", rows.date, rows.power_price, line),
            Series("Ordered", order.date, order.subsidy_price, "points"),
        ]
        values = [
            Series("NPV of building now", rows.date, rows.npv / 1e3, line),
            Series("Value of the license", rows.date, rows.option_value / 1e3, dashed),
            Series("Ordered", order.date, order.npv / 1e3, "points"),
        ]
        return [
            Chart("Prices against the trigger", "Review", f"{self._currency} per MWh", prices),
            Chart("Building against waiting", "Review", f"Thousand {self._currency}", values),
        ]


def explain(results: Source, license_id: str, *, run: int | None = None) -> Story:
    """Why a license waited or was used, in one run. The default is the first."""
    results = opened(results)
    chosen = detailed_run(results, run)
    run_id = int(chosen.run_id)

    def rows(table: str, order: str) -> pd.DataFrame:
        query = f"from {table} where run_id = ? and license_id = ? order by {order}"
        return results.sql(query, run_id, str(license_id))

    if (found := rows("licenses", "all")).empty:
        raise InputError(f"--license {license_id}: {_hint(results, run_id, str(license_id))}")
    license_row, reviews = found.iloc[0], rows("decisions", "date")
    settings = results.manifest["variants"][chosen.variant]
    paragraphs = [
        _introduction(license_row, chosen.currency),
        _beliefs(license_row, settings),
        " ".join(
            _outcome(reviews, rows("investments", "decided_date"), rows("returns", "all"), chosen)
        ),
    ]
    steps = rows("license_events", "date")
    news = results.sql("from events where run_id = ?", run_id)
    held = news.date.between(steps.date.min(), reviews.date.max())
    own = _own_events(steps, rows("bids", "date"), rows("upgrade_reviews", "date"))
    told = [
        (row.date, f"{row.scheme}, {row.kind}: {row.detail}") for _, row in news[held].iterrows()
    ]
    events = pd.DataFrame([*own, *told], columns=["date", "text"])
    headline = f"License {license_id} in run {run_id} of {results.manifest['scenario']}"
    variant = f", variant {chosen.variant}" * (len(results.manifest["variants"]) > 1)
    return Story(headline + variant, reviews, chosen.currency, paragraphs, events)


def _hint(results: Results, run_id: int, wanted: str) -> str:
    query = (
        "select license_id from licenses where run_id = ? order by levenshtein(license_id, ?), 1"
    )
    closest = results.sql(f"{query} limit 3", run_id, wanted).license_id
    return f"run {run_id} has no such license. The closest are {', '.join(closest)}."


def _introduction(row: Any, currency: str) -> str:
    rule = _RULES.get(row.rule, "follows a rule of your own")
    return (
        f"It is for {row.capacity_mw:.1f} MW and {row.production_gwh:.1f} GWh a year in "
        f"{row.price_area}, and is granted on {row.granted_date:%Y-%m-%d}, when building costs "
        f"{row.investment_cost:,.0f} {currency} per MWh a year. Its owner, {row.investor_id}, is "
        f"a {row.investor_type.replace('_', '-')} who {rule} ({row.rule})."
    )


def _beliefs(row: Any, settings: dict[str, Any]) -> str:
    investors = settings["investors"]
    own = investors[row.investor_type]
    return (
        f"The owner reviews it every {own['review_months']} months, expects costs to grow by "
        f"{investors['expected_cost_growth']:.1%} a year and the power price to have a volatility "
        f"of {settings['power']['volatility']:.1%}, and gives a promise of support a chance of "
        f"{own['credibility']:.0%} and a proposal {own['proposal_credibility']:.0%}."
    )


def _outcome(
    reviews: pd.DataFrame, plants: pd.DataFrame, returns: pd.DataFrame, run: Any
) -> Iterator[str]:
    if reviews.empty:
        yield f"It has not come up for review when the run ends in {run.end_year}."
        return
    why = _why(reviews)
    for reason, count in why[~why.isin(["invest", "expire"])].value_counts().items():
        phrase = _WHY.get(str(reason), ("", f"it waited ({reason})"))[1]
        yield f"At {count} {'review' if count == 1 else 'reviews'} {phrase}."
    for _, plant in plants.iterrows():
        yield (
            f"On {plant.decided_date:%Y-%m-%d} the owner ordered "
            f"{'an upgrade of ' * (plant.kind == 'upgrade')}{plant.capacity_mw:.1f} MW for "
            f"{plant.capex / 1e6:,.2f} million {run.currency}, expecting an NPV of "
            f"{plant.npv / 1e6:,.2f} million with {plant.expected_support / 1e6:,.2f} million of "
            f"support, and production from {plant.online_date:%Y-%m-%d}."
        )
    if plants.empty:
        expired = (why == "expire").any()
        yield (
            "It expired unused." if expired else f"It is still unused at the end of {run.end_year}."
        )
    for _, row in returns.dropna(subset="realized_return").iterrows():
        yield f"Its return is put at {fixed(row.realized_return, '.1%')} a year when the run ends."
        if row.promise_broken:
            yield "It did not get the support that it counted on."


def _why(reviews: pd.DataFrame) -> "pd.Series[str]":
    return reviews.reason.where(reviews.reason.notna(), reviews.action)


def _own_events(
    steps: pd.DataFrame, bids: pd.DataFrame, upgrades: pd.DataFrame
) -> Iterator[tuple[pd.Timestamp, str]]:
    """What happened to the license besides its reviews."""
    steps = steps[~steps.event.isin(["ordered", "expired"])]
    yield from zip(steps.date, steps.event.str.replace("_", " "), strict=True)
    for _, bid in bids.iterrows():
        result = "loses" if pd.isna(bid.award) else f"wins {bid.award:.1f}"
        yield bid.date, f"bids {bid.bid:.1f} in {bid.scheme}, and {result}"
    for _, row in upgrades.iterrows():
        values = f"NPV {fixed(row.npv / 1e3)}, option {fixed(row.option_value / 1e3)}"
        yield row.date, f"weighs the upgrade {row.alternative} ({values}): {row.choice}"


def _timeline(reviews: pd.DataFrame, events: pd.DataFrame, currency: str) -> list[str]:
    # The rare huge trigger would squeeze all others into a corner.
    scale = max(reviews.subsidy_price.max() * 1.5, reviews.subsidy_trigger.fillna(0).quantile(0.8))
    rows = [["Date", "Power", "Subsidy", "Trigger", "", "Return", "NPV", "Option", "Decision"]]
    for (_, row), why in zip(reviews.iterrows(), _why(reviews), strict=True):
        prices = [
            fixed(row[key], ",.1f") for key in ("power_price", "subsidy_price", "subsidy_trigger")
        ]
        values = [
            fixed(row.discount_rate, ".1%"),
            fixed(row.npv / 1e3),
            fixed(row.option_value / 1e3),
        ]
        figures = [*prices, _gauge(row, float(scale)), *values] if why != "expire" else [""] * 7
        rows.append([f"{row.date:%Y-%m-%d}", *figures, _WHY.get(why, (why,))[0]])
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
