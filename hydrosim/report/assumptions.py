"""The settings that the results rest on, each with where it comes from."""

import json
import re
from collections.abc import Container, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import BaseModel

from hydrosim.answers.words import listing
from hydrosim.bundled import bundled
from hydrosim.errors import InputError
from hydrosim.policy.scheme import Scheme
from hydrosim.report.evidence import labels
from hydrosim.report.listings import RULES, Cell, Listing
from hydrosim.results.manifest import Manifest
from hydrosim.results.overview import drawn_keys, swept_keys
from hydrosim.scenario.documents import lookup, override
from hydrosim.scenario.loading import load
from hydrosim.scenario.schema import WORDING, ScenarioSettings

_RATE, _MONEY, _PLAIN = "%", "{currency} per MWh", ""
_COST = "{currency} per MWh a year, at {price_year} prices"
_SOURCES = {
    "Nygård": "Nygård is her thesis, Investment in hydropower plants under uncertainty "
    "(NTNU, 2013).",
    "NVE": "NVE is the Norwegian Water Resources and Energy Directorate, which keeps the plant "
    "register.",
}
_MAIN = (
    ("licenses.file", "Licenses, from a file", _PLAIN),
    ("licenses.count", "Licenses", _PLAIN),
    ("licenses.mean_capacity_mw", "Mean size", "MW"),
    ("licenses.professional_cost", "Investment, professionals", _COST),
    ("licenses.non_professional_cost", "Investment, non-professionals", _COST),
    ("licenses.cost_growth", "Growth of building costs", _RATE),
    ("licenses.term_years", "Term of a license", "years"),
    ("licenses.extensions", "Extensions by another term", _PLAIN),
    ("licenses.extension_chance", "Chance of getting each", _RATE),
    ("plants.maintenance_cost", "Maintenance", _MONEY),
    ("plants.life_years", "Life of a plant", "years"),
    ("licenses.quote_spread", "Spread of quotes for a site", _RATE),
    ("licenses.ready_years", "Time to make a license ready", "years"),
    ("industry.capacity_mw", "Most under construction, at first", "MW"),
    ("financing.safe_rate", "Safe rate", _RATE),
    ("financing.risk_premium", "Owners' premium for price risk", _RATE),
    ("investors.required_return", "Required return", _RATE),
    ("investors.professional.return_premium", "On top of it, for professionals", _RATE),
    ("investors.non_professional.return_premium", "On top of it, for non-professionals", _RATE),
    ("investors.anchoring", "Weight of habit in return and growth", _RATE),
    ("investors.professional.rule", "Rule of professionals", _PLAIN),
    ("investors.non_professional.rule", "Rule of non-professionals", _PLAIN),
    ("power.level", "Long-term power price", _MONEY),
    ("power.drift", "Its expected growth", _RATE),
    ("power.volatility", "Its volatility", _RATE),
    ("tax.profit_rate", "Profit tax", _RATE),
    ("tax.rent_rate", "Resource rent tax", _RATE),
    ("tax.debt_share", "Debt", _RATE),
    ("inflation", "Inflation", _RATE),
    ("social_discount_rate", "Discount rate for support", _RATE),
)
_ONLY_IF_DRAWN = ("count", "mean_capacity_mw", "professional_cost", "non_professional_cost")
_UNLESS_ZERO = ("return_premium", "anchoring", "quote_spread", "ready_years")
_TERMS = {
    "premium": "{} on top of the power price",
    "price": "a price of {}",
    "strike": "a strike price of {}",
    "duration_years": "for {} years",
    "build_within_years": "to be built within {} years",
    "volume_gwh": "{} GWh a round",
    "first_mw": "for the first {} MW",
    "share": "{} of the investment",
    "small_plants.max_capacity_mw": "also plants up to {} MW",
    "small_plants.decided_from": "these decided from {}",
}
_SHARED_TERMS = ("kind", "enabled", "timeline", "deduct_years_run")


def main_assumptions(manifest: Manifest, baseline: str) -> Listing:
    """The settings that matter most, as the baseline has them."""
    settings = manifest["variants"][baseline]
    bare = {"start_year": 2000, "end_year": 2000, "financing": settings.get("financing") and {}}
    defaults = ScenarioSettings.model_validate(bare)
    default_values, cited = defaults.model_dump(mode="json"), _cited(manifest, baseline)
    skipped = [f"licenses.{name}" for name in _ONLY_IF_DRAWN if settings["licenses"]["file"]]
    rows, swept, drawn = [], swept_keys(manifest, baseline), drawn_keys(manifest, baseline)
    for key, label, unit in _MAIN:
        if any(f"{each}.".startswith(f"{key}.") for each in drawn):
            continue
        if (value := lookup(settings, key)) is None or key in skipped:
            continue
        shown, is_swept = _shown(value, unit.format_map(settings)), key in swept
        if value == 0 and key.endswith(_UNLESS_ZERO) and not is_swept:
            continue
        if is_swept:
            shown, source = "varied", "The scenario's sweep."
        elif key in cited:
            source = cited[key]
        elif value == lookup(default_values, key):
            source = _description(defaults, key)
        else:
            source = "Set by the scenario."
        rows.append([Cell(label), Cell(shown), Cell(source)])
    named = {key: (label, unit.format_map(settings)) for key, label, unit in _MAIN}
    for key, values in drawn.items():
        label, unit = named.get(key, (key, _PLAIN))
        low, high = (_shown(float(f"{end:.3g}"), unit) for end in np.quantile(values, [0.1, 0.9]))
        source = "Fitted to history. Each run draws a set, and eight in ten lie in this range."
        rows.append([Cell(label), Cell(f"{low} to {high}"), Cell(source)])
    sources = " ".join(row[-1].text for row in rows)
    caption = " ".join(meaning for name, meaning in _SOURCES.items() if name in sources)
    header = [Cell("Assumption"), Cell("Value"), Cell("Source")]
    return Listing("Main assumptions", header, rows, caption, words=3)


def policies(manifest: Manifest, baseline: str) -> Listing:
    """Each variant's schemes, and whatever else sets it apart from the baseline."""
    variants = manifest["variants"]
    base, swept_in_base = dict(_flat(variants[baseline])), swept_keys(manifest, baseline)
    rows, drawn_in_base = [], drawn_keys(manifest, baseline)
    for name, settings in variants.items():
        swept = swept_keys(manifest, name)
        schemes = [
            _scheme(scheme, terms, swept)
            for scheme, terms in settings["schemes"].items()
            if terms["enabled"]
        ]
        others = [
            f"{key} varied." if key in swept else f"{key} = {_shown(value)}."
            for key, value in _flat(settings)
            if not key.startswith(("schemes", *WORDING))
            and (base.get(key) != value or (key in swept and key not in swept_in_base))
        ]
        if held := [key for key in drawn_in_base if key not in drawn_keys(manifest, name)]:
            others.append(f"Not drawn from the ensemble: {listing(held, most=3)}.")
        rows.append(
            [Cell(labels(manifest)[name]), Cell(" ".join((schemes or ["No support."]) + others))]
        )
    caption = "As the scenario sets them; a policy event may amend them. Prices are per MWh."
    return Listing("The variants", [Cell("Variant"), Cell("Terms")], rows, caption, words=2)


def all_settings(manifest: Manifest, baseline: str) -> Listing:
    """Every setting of the baseline, the input files' hashes and the versions."""
    drawn = dict.fromkeys(drawn_keys(manifest, baseline), "drawn from the ensemble")
    entries = [
        *_flat(override(manifest["variants"][baseline], drawn)),
        *((f"SHA-256 of {_file_name(f)}", h) for f, h in manifest.get("input_files", {}).items()),
        *((f"version of {package}", v) for package, v in manifest.get("versions", {}).items()),
    ]
    rows = [
        [Cell(key), Cell(_shown(v) if isinstance(v, str) else json.dumps(v, ensure_ascii=False))]
        for key, v in entries
        if v is not None
    ]
    return Listing("", [Cell("Key"), Cell("Value")], rows, words=2)


def _file_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


def _flat(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted keys and their values. A table by year or of rules is one value."""
    for name, value in table.items():
        if isinstance(value, dict) and name != "rule" and not any(k[:1].isdigit() for k in value):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _scheme(name: str, terms: dict[str, Any], swept: Container[str]) -> str:
    phrases, unsaid = [], _SHARED_TERMS + ("duration_years",) * (terms["kind"] == "grant")
    for key, value in sorted(
        _flat(terms), key=lambda term: term[0].split(".")[0] in Scheme.model_fields
    ):
        words = re.sub("[._]", " ", key)
        if f"schemes.{name}.{key}" in swept:
            phrases.append(f"{words} varied")
        elif value and key not in unsaid:
            phrase = _TERMS.get(key, words + " {}" * (value is not True))
            phrases.append(phrase.format(_shown(value, _RATE * (key == "share"))))
    steps = [step["kind"] for step in terms["timeline"]]
    if steps and "enactment" not in steps and "amendment" not in steps:
        phrases.append("announced, but never enacted")
    kind = terms["kind"].replace("_", " ")
    return f"{kind.capitalize()}{f' ({name})' * (terms['kind'] != name)}: {'; '.join(phrases)}."


def _shown(value: Any, unit: str = "") -> str:
    """A setting in a few words."""
    if isinstance(value, dict) and {type(each) for each in value.values()} == {float}:
        if not next(iter(value))[:1].isdigit():
            return ", ".join(f"{s:.0%} " * (s < 1) + RULES.get(r, r) for r, s in value.items())
        low, high = (_shown(extreme(value.values()), unit) for extreme in (min, max))
        return low if low == high else f"by year, between {low.split(' ')[0]} and {high}"
    if isinstance(value, list) and len(value) > 2:
        return f"{value[0]} to {value[-1]} ({len(value)} in all)"
    if type(value) in (int, float):
        return f"{100 * value:.4g}%" if unit == _RATE else f"{value:,.10g} {unit}".strip()
    return _file_name(value) if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _description(model: BaseModel, key: str) -> str:
    *tables, name = key.split(".")
    for table in tables:
        model = getattr(model, table)
    if name == "rule":
        return "An assumption, after Nygård, Section 5.1.3."
    text = " ".join((type(model).model_fields[name].description or "").split())
    return re.sub(r"`(\w+)`", lambda key: f"the {key[1].replace('_', ' ')}", text)


def _cited(manifest: Manifest, baseline: str) -> dict[str, str]:
    """The comments of the bundled scenario of this name, for the values that are still its own."""
    name, settings = manifest["scenario"], manifest["variants"][baseline]
    if name in bundled("scenario"):
        with suppress(InputError):
            path = bundled("scenario")[name]
            original = load(path).settings()
            comments = _comments(path.read_text(encoding="utf-8"))
            return {k: c for k, c in comments if lookup(original, k) == lookup(settings, k)}
    return {}


def _comments(toml: str) -> Iterator[tuple[str, str]]:
    """Each key's comment: the one after it, or above it, or after its table's heading."""
    table = above = heading = ""
    for line in toml.splitlines():
        code, _, comment = (part.strip() for part in line.partition("#"))
        if match := re.fullmatch(r"\[([\w.]+)\]", code):
            table, heading = f"{match[1]}.", comment
        elif (match := re.match(r"([\w.]+) *=", code)) and (source := comment or above or heading):
            yield table + match[1], source.strip()
        above = f"{above} {comment}" if line.startswith("#") else ""
