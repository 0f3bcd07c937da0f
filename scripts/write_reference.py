"""Write the manual's reference pages from the code.

python scripts/write_reference.py
"""

import inspect
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from hydrosim import catalog
from hydrosim.appraisal import kinds as cases
from hydrosim.keys.base import classes_in
from hydrosim.policy.kinds import KINDS
from hydrosim.policy.scheme import Scheme
from hydrosim.results.queries import CONVENTIONS
from hydrosim.results.tables import TABLES
from hydrosim.scenario.ensemble import EnsembleSettings
from hydrosim.scenario.fit_settings import FitSettings
from hydrosim.scenario.schema import ScenarioSettings

DOCS = Path(__file__).parents[1] / "docs"
NOTICE = "<!-- Written by scripts/write_reference.py from the code. -->"
KEYS = "", "| Key | Default | Meaning |", "|---|---|---|"
ELSEWHERE = {"format": "your-data.md#format-settings", "hourly": "scenario-keys.md#powerhourly"}


def scenario_keys() -> str:
    example = ScenarioSettings.model_validate({"start_year": 2000, "end_year": 2000})
    lines = [
        "# Scenario keys",
        "",
        NOTICE,
        "",
        "[Scenarios](scenarios.md) explains the file, and the keys that shape a study. A key",
        "marked *by year* takes one number, or a table such as `{ 2001 = 0.27, 2008 = 0.30 }` in",
        "which each entry holds until the next. `false` switches off an optional key.",
    ]
    seen: dict[type[BaseModel], str] = {}
    lines += sections("", ScenarioSettings, example.model_dump(mode="json"), seen)
    lines += [
        *sections("ensemble", EnsembleSettings, {}, seen),
        *sections("fit", FitSettings, {}, seen),
    ]
    for kind in KINDS.built_in:
        own = added_fields(KINDS[kind], Scheme)
        lines += ["", f'## `kind = "{kind}"`', "", summary(KINDS[kind]), *rows(own, {})]
    return "\n".join(lines) + "\n"


def sections(
    path: str, model: type[BaseModel], defaults: dict[str, Any], seen: dict[type[BaseModel], str]
) -> Iterator[str]:
    """A model's table of keys, then those of the tables within it."""
    heading = f"## `[{path}]`" if path else "## Top level"
    if model in seen and not defaults.keys() & {"rule", "share"}:
        yield from ("", heading, "", f"The same keys as `[{seen[model]}]`.")
        return
    seen.setdefault(model, path)
    yield from ("", heading, "", summary(model), *rows(model.model_fields, defaults))
    for name, field in model.model_fields.items():
        if inner := inner_model(field.annotation):
            key = inner_path(f"{path}.{name}".lstrip("."), field)
            given = defaults.get(name)
            yield from sections(key, inner, given if isinstance(given, dict) else {}, seen)


def rows(fields: dict[str, FieldInfo], defaults: dict[str, Any]) -> list[str]:
    lines = [
        f"| `{field.alias or name}` | {default(field, defaults.get(name))} | {text} |"
        for name, field in fields.items()
        if (text := " ".join((field.description or "").split()))
    ]
    return [*KEYS, *lines] if lines else []


def default(field: FieldInfo, value: Any) -> str:
    by_year = ", *by year*" * (
        "dict[int, " in str(field.annotation)[:20] or "_schedule" in str(field)
    )
    if field.is_required() and value in (None, 2000):
        return ("*none*" if type(None) in get_args(field.annotation) else "*required*") + by_year
    value = field.get_default(call_default_factory=True) if value is None else value
    if isinstance(value, dict) and len(value) == 1:
        [(key, only)] = value.items()
        value = key if isinstance(key, str) else only
    if inner_model(field.annotation) or value in ({}, []):
        return by_year.lstrip(", ")
    text = f"{value:g}" if isinstance(value, float) else json.dumps(value).replace('":', '" =')
    return ("*none*" if value is None else f"`{text}`") + by_year


def inner_model(annotation: Any) -> type[BaseModel] | None:
    return next(classes_in(annotation, BaseModel), None)


def inner_path(key: str, field: FieldInfo) -> str:
    """Where the keys of a field's table stand: under a name of the user's, if it holds several."""
    return key + ".NAME" * str(field.annotation).startswith("dict")


def added_fields(model: type[BaseModel], base: type[BaseModel]) -> dict[str, FieldInfo]:
    return {k: f for k, f in model.model_fields.items() if k not in base.model_fields}


def summary(model: type[BaseModel]) -> str:
    return inspect.cleandoc(model.__doc__ or "")


def case_keys() -> str:
    lines = [
        "# Case keys",
        "",
        NOTICE,
        "",
        "The keys of a case file for [`hydrosim value`](README.md), by `kind`. Rates and shares",
        "are fractions. `NAME` stands for a name of your own. A *required* key inside a table is",
        "needed only if the table is there.",
        *("", "## Every kind", *KEYS, *case_rows(cases.Case.model_fields)),
    ]
    for kind, case in cases.KINDS.items():
        own = added_fields(case, cases.Case)
        lines += ["", f"## `{kind}`", "", summary(case), *KEYS, *case_rows(own)]
    return "\n".join(lines) + "\n"


def case_rows(fields: dict[str, FieldInfo], path: str = "", given: Any = None) -> Iterator[str]:
    """Each key, and then those within it. `given` is the default of the table that holds them."""
    for name, field in fields.items():
        key, inner = path + name, inner_model(field.annotation)
        text = field.description or summary(inner)
        if get_origin(field.annotation) is Literal:
            text += " " + " or ".join(f'`"{each}"`' for each in get_args(field.annotation)) + "."
        if name in ELSEWHERE:
            text, inner = f"{text} [Its keys.](../{ELSEWHERE[name]})", None
        shown = default(field, getattr(given, name, None)).partition(", *by")[0]
        yield f"| `{key}` | {shown} | {' '.join(text.split())} |"
        if inner:
            yield from case_rows(inner.model_fields, f"{inner_path(key, field)}.", field.default)


def result_tables() -> str:
    lines = ["# Result tables", "", NOTICE, "", "Every table also has `run_id`."]
    lines += ["*Money* is nominal, in the scenario's currency."]
    for name, table in TABLES.items():
        detail = "" if table.compact else ' Empty if `output.detail = "compact"`.'
        lines += ["", f"## `{name}`", "", f"One row for each {table.row}.{detail}", ""]
        lines += ["| Column | Type | Unit | Meaning |", "|---|---|---|---|"]
        lines += [
            f"| `{c.name}` | {c.type} | {c.unit} | {c.description} |" for c in table.columns[1:]
        ]
    lines += ["", "## Named queries", "", CONVENTIONS, "", "| Name | Question |", "|---|---|"]
    lines += [f"| `{name}` | {question} |" for name, question in catalog()["query"].items()]
    return "\n".join(lines) + "\n"


PAGES = {
    "scenario-keys.md": scenario_keys,
    "tables.md": result_tables,
    "valuation/case-keys.md": case_keys,
}

if __name__ == "__main__":
    for page, write in PAGES.items():
        (DOCS / page).write_text(write(), encoding="utf-8")
