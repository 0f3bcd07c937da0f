"""The report: one HTML file that needs no network."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from hydrosim.errors import InputError
from hydrosim.report import assumptions, figures, listings
from hydrosim.report.evidence import Evidence
from hydrosim.report.figures import Figure
from hydrosim.report.findings import findings
from hydrosim.report.listings import Listing
from hydrosim.results.destination import replacing
from hydrosim.results.formats import as_csv
from hydrosim.results.overview import gaps, overview
from hydrosim.results.reading import Source, opened

_FEW_RUNS = 30


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it."""

    title: str
    items: list[Figure | Listing]


def write_report(results: Source, out: str | os.PathLike[str] | None = None) -> Path:
    """Write the report of a study, by default to `report.html` in its folder. Returns the file."""
    results = opened(results)
    path = results.path / "report.html" if out is None else Path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{path}: the report is HTML. Name the file {path.stem or 'report'}.html; for a PDF, "
            "print it from a browser."
        )
    study, missing = overview(results.sql, results.manifest), gaps(results.sql, results.manifest)
    if study is None:
        raise InputError(f"{results.path}: no run has finished. {' '.join(missing)}")
    page = _render(Evidence(results, study), missing)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return path


def _render(evidence: Evidence, missing: list[str]) -> str:
    study, manifest = evidence.study, evidence.results.manifest
    base = study.baseline or study.measures.variant.iloc[0]
    level = manifest["variants"][base]["power"]["level"]
    sections = list(_sections(evidence, base))
    charts = {
        item.key: item.plot | {"csv": as_csv(item.data)}
        for section in sections
        for item in section.items
        if isinstance(item, Figure)
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html").render(
        study=study,
        warnings=[*missing, *_caution(evidence)],
        few_runs=1 < study.measures.runs.min() < _FEW_RUNS,
        replayed_to=max(map(int, level)) if isinstance(level, dict) else 0,
        findings=findings(evidence),
        sections=sections,
        notes=manifest["notes"],
        settings=assumptions.all_settings(manifest, base),
        version=manifest.get("versions", {}).get("hydrosim", ""),
        charts=charts,
        plotly=Markup(get_plotlyjs()),
    )


def _caution(evidence: Evidence) -> Iterator[str]:
    if not evidence.has_spread:
        yield (
            "Each figure here comes from a single run, which is one possible history. Another "
            "could differ widely, and this report cannot say by how much. Repeat with --runs 30."
        )
    cases, shown = len(evidence.study.measures), evidence.shown("investment_waves").label.nunique()
    if shown < cases:
        yield f"Charts by year show {shown} of the {cases:,} cases. The findings cover them all."


def _sections(evidence: Evidence, base: str) -> Iterator[Section]:
    manifest, compared = evidence.results.manifest, not evidence.compared.empty
    several = len(evidence.study.measures) > 1
    effects = [listings.effects(evidence)] if compared else []
    yield Section(
        "The variants side by side" if several else "Key figures",
        [
            listings.outcomes(evidence),
            *effects,
            *listings.groups(evidence),
            *figures.responses(evidence),
        ],
    )
    events = [listings.events(evidence)] if len(evidence.events) else []
    yield Section(
        "What gets built", [figures.build_out(evidence), *events, figures.waves(evidence)]
    )
    yield Section("Prices", [*figures.certificates(evidence), figures.power_price(evidence)])
    cost = [figures.cost_against_production(evidence)] if compared else []
    yield Section(
        "Cost against added production" if compared else "What it costs",
        [*cost, figures.support_and_tax(evidence)],
    )
    yield Section("Who invests when", [figures.orders(evidence), listings.waits(evidence)])
    yield Section(
        "What the results rest on",
        [assumptions.policies(manifest, base), assumptions.main_assumptions(manifest, base)],
    )
