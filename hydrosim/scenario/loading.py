"""From a scenario's name or path to its checked variants."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hydrosim.errors import InputError, suggestion
from hydrosim.scenario.checks import problems
from hydrosim.scenario.documents import Document, locate, lookup, merge, override, read_document
from hydrosim.scenario.files import InputFiles
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.scenario.validation import validate
from hydrosim.scenario.variant import Variant

_STUDY_KEYS = ("variants", "baseline")

_Layers = list[tuple[str, Document]]
"""Where settings came from, and what was set there; later layers win."""


@dataclass(frozen=True, eq=False)
class Scenario:
    """A checked scenario with its input files read, ready to run."""

    name: str
    _variants: tuple[Variant, ...]

    @property
    def variants(self) -> list[str]:
        """The variants' names; `base` alone if the file has none."""
        return [variant.name for variant in self._variants]

    @property
    def notes(self) -> list[str]:
        """What was drawn, filled in or left out when the input files were read."""
        return list(dict.fromkeys(note for variant in self._variants for note in variant.notes))

    def settings(self, variant: str | None = None) -> dict[str, Any]:
        """Every key of a variant, with its defaults filled in. The default is the baseline."""
        for each in self._variants:
            if each.name == variant or (variant is None and each.is_baseline):
                return each.settings.model_dump(mode="json")
        raise InputError(
            f"there is no variant {variant}. {suggestion(str(variant), self.variants)}"
        )


def load(scenario: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario, given by its path or its bundled name.

    `overrides` maps dotted keys to values, like `--set`. They win over the file and its variants.
    Raises `InputError` if anything is wrong.

    >>> load("norway", {"end_year": 2020}).settings()["end_year"]
    2020
    """
    path = locate(scenario, "scenario")
    layers = _inherit(path, os.fspath(scenario), ())
    document: Document = {}
    for _, layer in layers:
        document = merge(document, layer)
    changes = _changes(overrides or {})
    study = {key: value for key, value in changes.items() if key.split(".")[0] in _STUDY_KEYS}
    shared = {key: value for key, value in changes.items() if key not in study}
    document = override(document, study)
    variants, baseline = _study(document, layers[-1][0])
    base = {key: value for key, value in document.items() if key not in _STUDY_KEYS}

    files, loaded = InputFiles(), []
    for name, table in variants.items():
        label = layers[-1][0] + (f", variant {name}" if document.get("variants") else "")
        sources = [*layers, (label, table), ("--set", override({}, shared))]
        resolved = files.with_quota_tables(override(merge(base, table), shared))
        settings = validate(ScenarioSettings, resolved, partial(_source, sources, label))
        if problem := next(problems(settings), None):
            raise InputError(f"{label}: {problem}")
        _refuse_unused(settings, sources)
        loaded.append(files.variant(name, name == baseline, settings))
    return Scenario(path.stem, tuple(loaded))


def _inherit(path: Path, label: str, children: tuple[Path, ...]) -> _Layers:
    """A file after all those that it extends."""
    if path.resolve() in children:
        raise InputError(f"{label}: it extends itself, in a circle. Remove one `extends`.")
    document = _with_full_paths(read_document(path), path.parent)
    parent = document.pop("extends", None)
    if parent is None:
        return [(label, document)]
    if not isinstance(parent, str):
        raise InputError(f'{label}: extends must be a name or a path, as in extends = "norway".')
    try:
        found = locate(parent, "scenario", path.parent)
    except InputError as error:
        raise InputError(f"{label}: extends = {error}") from None
    return [*_inherit(found, parent, (*children, path.resolve())), (label, document)]


def _changes(overrides: Mapping[str, Any]) -> dict[str, Any]:
    if "extends" in overrides:
        raise InputError("--set: extends can only stand in a scenario file. Write it there.")
    return {key: _with_full_paths(_as_toml(value), Path(), key) for key, value in overrides.items()}


def _as_toml(value: Any) -> Any:
    """A Python value as a TOML file would give it."""
    if isinstance(value, Mapping):
        return {str(key): _as_toml(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_as_toml(entry) for entry in value]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, datetime.datetime):
        return value.date()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _with_full_paths(value: Any, folder: Path, key: str = "") -> Any:
    """`value`, which stands at `key`, with the paths of input files taken from `folder`."""
    if isinstance(value, dict):
        return {name: _with_full_paths(v, folder, f"{key}.{name}") for name, v in value.items()}
    if not f".{key}".endswith((".licenses.file", ".rivers.file", ".power.spot_files", ".quota")):
        return value
    if isinstance(value, list):
        return [_with_full_paths(entry, folder, key) for entry in value]
    if isinstance(value, str) and value:
        return os.path.normpath((folder / Path(value).expanduser()).absolute())
    return value


def _study(document: Document, label: str) -> tuple[dict[str, Document], str]:
    """The variants' tables by name, and the name of the baseline."""
    variants = document.get("variants") or {"base": {}}
    if not isinstance(variants, dict) or not all(isinstance(v, dict) for v in variants.values()):
        raise InputError(f"{label}: each variant is a table. Write [variants.NAME] above its keys.")
    baseline = document.get("baseline", next(iter(variants)))
    if not isinstance(baseline, str) or baseline not in variants:
        fix = suggestion(str(baseline), variants)
        raise InputError(f"{label}: baseline = {baseline!r} is not one of the variants. {fix}")
    return variants, baseline


def _source(layers: _Layers, default: str, key: str) -> str:
    plain_key = key.partition("[")[0]
    setters = [label for label, layer in layers if lookup(layer, plain_key) is not None]
    return setters[-1] if setters else default


# What a file makes pointless: the keys that describe what it replaces.
_REPLACED_BY_FILE = {
    "licenses": (
        "count",
        "arrivals",
        "last_grant_year",
        "waiting_at_start",
        "mean_capacity_mw",
        "max_capacity_mw",
        "size_concentration",
        "full_load_hours",
        "hours_spread",
        "area_shares",
        "professional_share",
        "per_professional",
    ),
    "rivers": ("areas", "correlation", "slow_share", "fast_half_life_days", "slow_half_life_days"),
}


def _refuse_unused(settings: ScenarioSettings, layers: _Layers) -> None:
    """Refuse a key that is set beside or after a file that replaces it. An inherited one yields."""
    for table, names in _REPLACED_BY_FILE.items():
        if getattr(settings, table).file:
            since = max(n for n, (_, layer) in enumerate(layers) if lookup(layer, f"{table}.file"))
            for source, layer in layers[since:]:
                for key in (f"{table}.{name}" for name in names):
                    if lookup(layer, key) is not None:
                        raise InputError(
                            f"{source}: {key} has no effect, as {table}.file is set. Remove one."
                        )
