"""One license's story, review by review."""

import os
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.page import plot
from hydrosim.answers.words import counted
from hydrosim.errors import InputError
from hydrosim.report.timeline import timeline, verdicts
from hydrosim.report.wording import fixed
from hydrosim.results.detail import DetailedRun, detailed_run
from hydrosim.results.reading import Results, Source, opened
from hydrosim.scenario.documents import override

_RULES = {
    "npv": "builds as soon as the NPV is above zero",
    "real_options": "builds when that is worth more than waiting",
    "quasi_analytic": "builds at the trigger of Nygård's formula",
}
_WHY_IT_WAITS = {
    "blocked": "the grid or an appeal blocked it",
    "preparing": "its plans, rights and offers were not ready",
    "grid_stop": "the region's grid took no new plants",
    "unprofitable": "building did not pay",
    "quote": "building would have paid at the site's usual cost, but not at the latest quote",
    "queue": "the owner wanted to build, but the industry had no room",
    "option": "building paid, but the owner's rule valued waiting more",
    "capital": "it cost more than the owner had left of the year's capital",
    "budget": "the scheme's budget was used up",
}


@dataclass(frozen=True, eq=False, repr=False)
class Story:
    """Printing it gives the text of `hydrosim explain`."""

    reviews: pd.DataFrame
    """The license's rows of `decisions`; none if it had lapsed before the run."""
    _headline: str
    _currency: str
    _paragraphs: list[str]
    _events: pd.DataFrame

    def __repr__(self) -> str:
        return f"{self._headline}\n\n{self._text()}"

    def plot(self, file: str | os.PathLike[str] | None = None) -> go.Figure | None:
        """The prices against the trigger as a Plotly figure, or with the story in an HTML file."""
        return plot(file, self._headline, self._charts, self._text())

    def _text(self) -> str:
        paragraphs = [textwrap.fill(paragraph, 100) for paragraph in self._paragraphs]
        if not self.reviews.empty:
            paragraphs.append("\n".join(timeline(self.reviews, self._events, self._currency)))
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
    run_id = chosen.run_id

    def rows(table: str, order: str) -> pd.DataFrame:
        query = f"from {table} where run_id = ? and license_id = ? order by {order}"
        return results.sql(query, run_id, str(license_id))

    if (found := rows("licenses", "all")).empty:
        raise InputError(f"--license {license_id}: {_hint(results, run_id, str(license_id))}")
    license_row, reviews = found.iloc[0], rows("decisions", "date")
    steps = rows("license_events", "date")
    paragraphs = [_introduction(license_row, chosen.currency)]
    lapsed = steps.date[(steps.event == "expired") & (steps.date.dt.year < chosen.start_year)]
    if license_row.status != "unused":
        state = "runs" if license_row.status == "built" else "is being built"
        paragraphs.append(f"Its plant {state} when the run begins, so it is never reviewed.")
    elif len(lapsed):
        # `decisions` has the expiry on the run's first day, since it has no earlier days.
        reviews = reviews[:0]
        paragraphs.append(
            f"It had lapsed on {lapsed.iloc[0]:%Y-%m-%d}, before the run began in "
            f"{chosen.start_year}, and so is never reviewed."
        )
    else:
        plants, returns = rows("investments", "decided_date"), rows("returns", "all")
        paragraphs.append(_beliefs(license_row, override(chosen.variant_settings, chosen.swept)))
        paragraphs.append(" ".join(_outcome(reviews, plants, returns, chosen)))
    news = results.sql("from events where run_id = ?", run_id)
    news = news[news.date.between(steps.date.min(), reviews.date.max())]
    told = _events(steps, rows("bids", "date"), rows("upgrade_reviews", "date"), news)
    events = pd.DataFrame(told, columns=["date", "text"])
    headline = f"License {license_id} in run {run_id} of {results.manifest['scenario']}"
    variant = f", variant {chosen.variant}" * (len(results.manifest["variants"]) > 1)
    return Story(reviews, headline + variant, chosen.currency, paragraphs, events)


def _hint(results: Results, run_id: int, wanted: str) -> str:
    query = (
        "select license_id from licenses where run_id = ? order by levenshtein(license_id, ?), 1"
    )
    closest = results.sql(f"{query} limit 3", run_id, wanted).license_id
    return f"run {run_id} has no such license. The closest are {', '.join(closest)}."


def _introduction(row: Any, currency: str) -> str:
    rule = _RULES.get(row.rule, "follows a rule of your own")
    return (
        f"It is for {row.capacity_mw:.1f} MW of {row.technology} and {row.production_gwh:.1f} GWh "
        f"a year in {row.price_area}, and is granted on {row.granted_date:%Y-%m-%d}, when building "
        f"costs {row.investment_cost:,.0f} {currency} per MWh a year. Its owner, "
        f"{row.investor_id}, is a {row.investor_type.replace('_', '-')} who {rule} ({row.rule})."
    )


def _beliefs(row: Any, settings: dict[str, Any]) -> str:
    investors = settings["investors"]
    own, growth = investors[row.investor_type], investors["expected_cost_growth"]
    if row.technology != "hydro":
        growth = settings["technologies"][row.technology]["cost_growth"]
    return (
        f"The owner reviews it every {own['review_months']} months, expects costs to grow by "
        f"{growth:.1%} a year and the power price to have a volatility "
        f"of {settings['power']['volatility']:.1%}, and gives a promise of support a chance of "
        f"{own['credibility']:.0%} and a proposal {own['proposal_credibility']:.0%}."
    )


def _outcome(
    reviews: pd.DataFrame, plants: pd.DataFrame, returns: pd.DataFrame, run: DetailedRun
) -> Iterator[str]:
    if reviews.empty:
        yield f"It has not come up for review when the run ends in {run.end_year}."
        return
    why = verdicts(reviews)
    for reason, count in why[~why.isin(["invest", "expire"])].value_counts().items():
        phrase = _WHY_IT_WAITS.get(str(reason), f"it waited ({reason})")
        yield f"At {counted(count, 'review')} {phrase}."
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


def _events(
    steps: pd.DataFrame, bids: pd.DataFrame, upgrades: pd.DataFrame, news: pd.DataFrame
) -> Iterator[tuple[pd.Timestamp, str]]:
    """What happened to the license and to the policy, besides the reviews."""
    steps = steps[~steps.event.isin(["ordered", "expired"])]
    yield from zip(steps.date, steps.event.str.replace("_", " "), strict=True)
    for _, bid in bids.iterrows():
        result = "loses" if pd.isna(bid.award) else f"wins {bid.award:.1f}"
        yield bid.date, f"bids {bid.bid:.1f} in {bid.scheme}, and {result}"
    for _, row in upgrades.iterrows():
        values = f"NPV {fixed(row.npv / 1e3)}, option {fixed(row.option_value / 1e3)}"
        yield row.date, f"weighs the upgrade {row.alternative} ({values}): {row.choice}"
    for _, row in news.iterrows():
        yield row.date, f"{row.scheme}, {row.kind}: {row.detail}"
