"""Which charts and tables the report has, and under which headings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import plotly.graph_objects as go

from hydrosim.errors import InputError, suggestion
from hydrosim.report import assumptions, figures, listings
from hydrosim.report.evidence import Evidence
from hydrosim.report.figures import Figure
from hydrosim.report.findings import Lead, findings
from hydrosim.report.findings.costs import PRICE
from hydrosim.report.listings import Listing
from hydrosim.results.reading import Results


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it."""

    title: str
    items: list[Figure | Listing]


def answer_chart(evidence: Evidence, lead: Lead) -> Figure:
    """The brief's one chart, of what its answer speaks of."""
    money, base = evidence.study.currency, evidence.baseline.label
    if lead == "build-out":
        return replace(figures.build_out(evidence), key="answer", caption="")
    if lead == "price":
        return figures.bars(evidence, PRICE, "Support per added MWh", f"{money}, discounted")
    if lead == "tax":
        return figures.bars(evidence, "added_tax", f"Tax, against {base}", f"Million {money}", 1e6)
    return figures.bars(evidence, "added_gwh", f"Production, against {base}", "GWh a year")


def details(evidence: Evidence) -> Iterator[Section]:
    """What follows the findings."""
    compared, several = not evidence.compared.empty, len(evidence.study.measures) > 1
    effects = [listings.effects(evidence)] if compared else []
    yield Section(
        "The variants side by side" if several else "Key figures",
        [listings.outcomes(evidence), *effects, *listings.groups(evidence)],
    )
    events = [listings.events(evidence)] if len(evidence.events) else []
    yield Section(
        "What gets built", [figures.build_out(evidence), *events, figures.waves(evidence)]
    )
    yield Section("Prices", [*figures.certificates(evidence), figures.power_price(evidence)])
    paid = evidence.compared.added_support.any() and not evidence.is_of_tax
    cost = [figures.cost_against_production(evidence)] if paid else []
    yield Section("What it costs", [*cost, figures.support_and_tax(evidence)])
    yield Section("Who invests when", [figures.orders(evidence), listings.waits(evidence)])


def of_the_study(evidence: Evidence) -> Iterator[Section]:
    """What is the same at every point of a sweep."""
    if responses := list[Figure | Listing](figures.responses(evidence)):
        yield Section("Across the sweep", responses)
    manifest, base = evidence.results.manifest, evidence.baseline.variant
    yield Section(
        "What the results rest on",
        [assumptions.policies(manifest, base), assumptions.main_assumptions(manifest, base)],
    )


def plot(results: Results, chart: str, point: int | None) -> go.Figure:
    """One chart as a Plotly figure. The answer is at the first point, unless another is given."""
    whole = Evidence.of(results)
    if point is not None and point not in whole.study.measures.point.to_numpy():
        raise InputError(f"there is no point {point}. The table runs has them in its column point.")
    one = whole.at(whole.baseline.point if point is None else point)
    sections = *details(whole if point is None else one), *of_the_study(whole)
    items = answer_chart(one, findings(one).lead), *(i for each in sections for i in each.items)
    charts = {item.key: item for item in items if isinstance(item, Figure)}
    if chart not in charts:
        raise InputError(f"these results have no chart {chart}. {suggestion(chart, charts)}")
    figure = go.Figure(charts[chart].plot["data"], charts[chart].plot["layout"])
    return figure.update_layout(
        template="plotly_white",
        title={"text": charts[chart].title, "y": 1, "yanchor": "top", "pad": {"t": 10}},
        height=figure.layout.height + 40,
        margin_t=figure.layout.margin.t + 40,
        legend_y=1 - 40 / (figure.layout.height + 40),
    )
