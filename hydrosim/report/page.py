"""The report: one HTML file that needs no network."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from hydrosim.destination import replacing
from hydrosim.errors import InputError
from hydrosim.report import assumptions, listings
from hydrosim.report.evidence import Evidence
from hydrosim.report.figures import Figure
from hydrosim.report.findings import Findings, findings
from hydrosim.report.findings.comparison import across_sweep
from hydrosim.report.listings import Listing
from hydrosim.report.ranking import FEWEST_RUNS
from hydrosim.report.sections import Section, answer_chart, details, of_the_study
from hydrosim.results.formats import as_csv
from hydrosim.results.overview import gaps, short_keys, swept_value
from hydrosim.results.reading import Source, opened

# The sliders move the brief between so many points, and all charts and tables between so many.
_MOST_VIEWS, _MOST_WHOLE_VIEWS = 64, 12


@dataclass(frozen=True)
class View:
    """What the page shows at one point of the sweep."""

    findings: Findings
    chart: Figure
    table: Listing | None
    sections: list[Section]


def write_report(results: Source, out: str | os.PathLike[str] | None = None) -> Path:
    """Write the report of a study, by default to `report.html` in its folder. Returns the file."""
    results = opened(results)
    path = results.path / "report.html" if out is None else Path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{path}: the report is HTML. Name the file {path.stem or 'report'}.html; for a PDF, "
            "print it from a browser."
        )
    page = _render(Evidence.of(results))
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return path


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template("page.html")


def _render(evidence: Evidence) -> str:
    study, manifest, base = evidence.study, evidence.results.manifest, evidence.baseline.variant
    settings, points = manifest["variants"][base], evidence.points(_MOST_VIEWS)
    whole, level = len(points) <= _MOST_WHOLE_VIEWS, settings["power"]["level"]
    views = [_view(evidence.at(point), whole) for point in points]
    sections = [*(() if whole else details(evidence)), *of_the_study(evidence)]
    return _template().render(
        study=study,
        scenario=settings,
        warnings=[*gaps(evidence.sql, manifest), *_caution(evidence, whole)],
        few_runs=1 < study.measures.runs.min() < FEWEST_RUNS,
        replayed_to=max(map(int, level)) if isinstance(level, dict) else 0,
        across=list(across_sweep(evidence)),
        sliders=_sliders(evidence, points),
        views=views,
        sections=sections,
        notes=manifest["notes"],
        settings=assumptions.all_settings(manifest, base),
        version=manifest.get("versions", {}).get("hydrosim", ""),
        charts={
            "fixed": _charts(sections),
            "views": [_charts([Section("", [view.chart]), *view.sections]) for view in views],
        },
        plotly=Markup(get_plotlyjs()),
    )


def _view(evidence: Evidence, whole: bool) -> View:
    found = findings(evidence)
    compares = found.lead != "build-out"
    table = listings.brief(evidence, found.on_support, found.on_tax) if compares else None
    chart = answer_chart(evidence, found.lead)
    return View(found, chart, table, list(details(evidence)) if whole else [])


def _charts(sections: list[Section]) -> dict[str, Any]:
    items = (item for section in sections for item in section.items if isinstance(item, Figure))
    return {item.key: item.plot | {"csv": as_csv(item.data)} for item in items}


def _sliders(evidence: Evidence, points: list[int]) -> list[dict[str, Any]]:
    """For each swept key, the values that it stops at, and the stop of each view."""
    cases, sliders = evidence.study.measures.groupby("point").first().loc[points], []
    for column, key in short_keys(evidence.results.manifest).items():
        is_text = cases[column].dtype.kind == "O"
        stops, values = cases[column].factorize(sort=not is_text, use_na_sentinel=False)
        texts = [swept_value(value) if pd.notna(value) else "off" for value in values]
        sliders.append({"key": key, "texts": texts, "stops": stops.tolist()})
    return sliders


def _caution(evidence: Evidence, whole: bool) -> Iterator[str]:
    if not evidence.has_spread:
        yield (
            "Each figure here comes from a single run, which is one possible history. Another "
            "could differ widely, and this report cannot say by how much. It takes 32 runs."
        )
    cases = evidence.study.measures
    if (points := cases.point.nunique()) > _MOST_VIEWS:
        yield f"The sliders stop at {_MOST_VIEWS} of the sweep's {points:,} points."
    if not whole:
        shown = f"{len(evidence.panels)} of the {len(cases):,} cases"
        yield f"The sliders move the brief and the findings. Charts by year show {shown}."
    elif (variants := cases.variant.nunique()) > len(evidence.panels):
        yield f"Charts by year show {len(evidence.panels)} of the {variants:,} variants."
