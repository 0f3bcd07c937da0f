"""From a scenario's name or path to its checked variants."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from hydrosim.errors import InputError, suggestion
from hydrosim.numerics.streams import Streams
from hydrosim.scenario.documents import Document, locate, lookup, merge, override
from hydrosim.scenario.draft import Draft
from hydrosim.scenario.ensemble import Ensemble, check_sets, drawing, named_ensemble
from hydrosim.scenario.files import InputFiles
from hydrosim.scenario.fit_settings import FitSettings, fit_settings
from hydrosim.scenario.idle import idle_notes
from hydrosim.scenario.layers import Layers, as_written, from_mapping, inherited
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.scenario.shares import with_values
from hydrosim.scenario.sweep import Axis, Point, Sweep, parse_sweep
from hydrosim.scenario.variant import Variant

_STUDY_KEYS = ("variants", "baseline", "sweep", "ensemble", "fit")


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A checked scenario with its input files read, ready to run."""

    name: str
    _variants: tuple[Variant, ...]
    """With each swept key at its first value."""
    _specimens: tuple[Variant, ...]
    """One for each mix of decision rules and kinds of scheme in the study."""
    _drafts: tuple[Draft, ...]
    _sweep: Sweep
    _files: InputFiles
    _hashes: dict[str, str]
    """The SHA-256 of each input file, as it was when it was read."""
    _notes: tuple[str, ...]
    _ensemble: Ensemble | None
    _fit: FitSettings | None = None
    _source: tuple[Layers, Mapping[str, Any]] = ([], {})
    """What it was loaded from: the files' keys, and the overrides."""

    def __repr__(self) -> str:
        return f"<hydrosim scenario {self.name}>"

    @property
    def variants(self) -> list[str]:
        """The variants' names; `base` alone if the file has none."""
        return [variant.name for variant in self._variants]

    @property
    def notes(self) -> list[str]:
        """What was filled in or left out of the input files, and settings that may surprise."""
        return list(self._notes)

    @property
    def _baseline(self) -> str:
        return next(variant.name for variant in self._variants if variant.is_baseline)

    def settings(self, variant: str | None = None) -> dict[str, Any]:
        """Every key of a variant, with its defaults filled in. The default is the baseline.

        A swept key has its first value, and a key of the ensemble the one that the file gives.
        """
        return self._variant(variant).settings.model_dump(mode="json")

    def _variant(self, name: str | None) -> Variant:
        for each in self._variants:
            if each.name == name or (name is None and each.is_baseline):
                return each
        raise InputError(f"there is no variant {name}. {suggestion(str(name), self.variants)}")

    def _for_run(self, name: str | None, streams: Streams, point: Point | None = None) -> Variant:
        """A variant with its replication's parameter set, at a point or at the sweep's first."""
        variant, ensemble = self._variant(name), self._ensemble
        draft = self._drafts[self._variants.index(variant)]
        if not (point or draft.drawn):
            return variant
        parameters = ensemble[ensemble.number(streams)] if ensemble else None
        return draft.resolve(self._files, point or next(self._sweep.probes()), parameters)


Given = Scenario | Mapping[str, Any] | str | os.PathLike[str]
"""A scenario, its keys, its path or its bundled name."""


def load(scenario: Given, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario: a path, a bundled name, a dict of a file's keys, or a `Scenario`.

    `overrides` maps dotted keys to values, like `--set`. They win over the file and its variants.
    Raises `InputError` if anything is wrong.

    >>> load({"extends": "norway-thesis"}, {"end_year": 2020}).settings()["end_year"]
    2020
    """
    changes = as_written(overrides or {})
    if isinstance(scenario, Scenario):
        name, (layers, earlier) = scenario.name, scenario._source
        changes = {key: value for key, value in earlier.items() if key not in changes} | changes
    elif isinstance(scenario, Mapping):
        name, layers = "scenario", from_mapping(scenario)
    else:
        path = locate(scenario, "scenario")
        name, layers = path.stem, inherited(path, os.fspath(scenario))
    document: Document = {}
    for _, layer in layers:
        document = merge(document, layer)
    study = {key: value for key, value in changes.items() if key.split(".")[0] in _STUDY_KEYS}
    shared = {key: value for key, value in changes.items() if key not in study}
    document = override(document, study)
    drafts = _drafts(document, layers, shared)
    sweep = parse_sweep(document.get("sweep", {}), _sweep_source(layers, study))
    written = [*layers, ("--set", override({}, study))]
    ensemble = named_ensemble(written)
    drafts = [drawing(draft, ensemble, written) for draft in drafts]
    loaded = assemble(name, drafts, _without_set_keys(sweep, changes), InputFiles(), ensemble)
    baseline = next(draft for draft in drafts if draft.is_baseline)
    fit = fit_settings(document.get("fit"), baseline, written)
    return replace(loaded, _fit=fit, _source=(layers, changes))


def _drafts(document: Document, layers: Layers, shared: Mapping[str, Any]) -> list[Draft]:
    """Each variant: the file's keys, then its own, then the `shared` ones of `--set`."""
    file = layers[-1][0]
    variants, baseline = _study(document, file)
    base = {key: value for key, value in document.items() if key not in _STUDY_KEYS}
    _refuse_stray_keys(base, variants, shared, file)
    drafts = []
    for name, table in variants.items():
        label = f"{file}, variant {name}" if document.get("variants") else file
        whole = merge(base, table)
        if whole.pop("ensemble", False) is not False:
            raise InputError(
                f"{label}: all variants draw from one ensemble. Name it above them; a variant can "
                "only switch it off, with ensemble = false."
            )
        own = {k: v for k, v in shared.items() if not _is_for_others(k, whole, variants)}
        sources = [*layers, (label, table), ("--set", override({}, own))]
        drafts.append(Draft(name, name == baseline, with_values(whole, own), label, sources, table))
    return drafts


def _refuse_stray_keys(
    base: Document, variants: Mapping[str, Document], shared: Mapping[str, Any], file: str
) -> None:
    """Catch two slips whose fix the validation of a single variant could not name."""
    for key in base.keys() - ScenarioSettings.model_fields.keys():
        if close := get_close_matches(key, [*_STUDY_KEYS, "extends"], n=1, cutoff=0.8):
            raise InputError(f"{file}: unknown key {key}. Did you mean {close[0]}?")
    tables = [each.get("schemes") for each in (base, *variants.values())]
    known = dict.fromkeys(name for table in tables if isinstance(table, dict) for name in table)
    given = override({}, shared).get("schemes")
    for name, table in given.items() if known and isinstance(given, dict) else ():
        if name not in known and isinstance(table, dict) and "kind" not in table:
            fix = f"{suggestion(name, known)} A new scheme needs a kind."
            raise InputError(f"--set: there is no scheme {name}. {fix}")


def _is_for_others(key: str, whole: Document, variants: Mapping[str, Document]) -> bool:
    """Whether a key is one of a scheme that this variant lacks, and some other variant has."""
    parts = key.split(".")
    if parts[0] != "schemes" or len(parts) < 3:
        return False
    scheme = ".".join(parts[:2])
    return not lookup(whole, scheme) and any(lookup(each, scheme) for each in variants.values())


def as_scenario(scenario: Given) -> Scenario:
    """A scenario that is loaded already, or is loaded now."""
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def assemble(
    name: str, drafts: Sequence[Draft], sweep: Sweep, files: InputFiles, ensemble: Ensemble | None
) -> Scenario:
    """Check each variant at the sweep's probes, and keep it at the first alone."""
    for axis in sweep.axes:
        _refuse_clash(axis, drafts)
    drafts = [draft.yielding_to(next(sweep.probes())) for draft in drafts]
    first: dict[str, Variant] = {}
    specimens: dict[frozenset[str], Variant] = {}
    paths, notes, written = set[Path](), dict[str, None](), []
    for point in sweep.probes():
        for draft in drafts:
            variant = draft.resolve(files, point)
            first.setdefault(draft.name, variant)
            specimens.setdefault(_code_named(variant), variant)
            paths.update(variant.files)
            notes |= dict.fromkeys(variant.notes)
            written.append((variant, [*draft.written(), ("--set", override({}, draft.at(point)))]))
    notes |= dict.fromkeys(idle_notes(written))
    if all(axis.key != "licenses.count" for axis in sweep.axes):
        drafts = [draft.settled(first[draft.name]) for draft in drafts]
    for draft in drafts:
        for variant in check_sets(ensemble, draft, files, next(sweep.probes())):
            specimens.setdefault(_code_named(variant), variant)
    axes = tuple(replace(axis, whole=_is_whole(axis, drafts, first)) for axis in sweep.axes)
    hashes = {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in sorted(paths)}
    return Scenario(
        name,
        _variants=tuple(first.values()),
        _specimens=tuple(specimens.values()),
        _drafts=tuple(drafts),
        _sweep=replace(sweep, axes=axes),
        _files=files,
        _hashes=hashes,
        _notes=tuple(notes),
        _ensemble=ensemble if any(draft.drawn for draft in drafts) else None,
    )


def _code_named(variant: Variant) -> frozenset[str]:
    settings = variant.settings
    rules = [name for behavior in settings.investors.behaviors() for name in behavior.rule]
    return frozenset([*rules, *(scheme.kind for scheme in settings.schemes.values())])


def _sweep_source(layers: Layers, study: Mapping[str, Any]) -> str:
    if any(key.split(".")[0] == "sweep" for key in study):
        return "--set"
    return next((label for label, layer in reversed(layers) if "sweep" in layer), "")


def _without_set_keys(sweep: Sweep, changes: Mapping[str, Any]) -> Sweep:
    """`--set` wins over a file's sweep too: it holds a swept key still."""
    fixed = override({}, changes)
    axes = [
        axis
        for axis in sweep.axes
        if lookup(fixed, axis.key) is None or lookup(fixed, f"sweep.{axis.key}") is not None
    ]
    return replace(sweep, axes=tuple(axes))


def _refuse_clash(axis: Axis, drafts: Sequence[Draft]) -> None:
    reached = [draft for draft in drafts if draft.key_for(axis.key)]
    if not reached:
        fix = _what_was_meant(axis.key, drafts)
        raise InputError(f"{axis.key} is varied, but is not a key of one of the variants. {fix}")
    for draft in reached:
        if len(reached) > 1 and lookup(draft.own, axis.key) is not None:
            raise InputError(
                f"{draft.label}: it sets {axis.key}, which is also varied. Remove one, or vary "
                f"the key in one variant alone, as variants.{draft.name}.{axis.key}."
            )


def _what_was_meant(key: str, drafts: Sequence[Draft]) -> str:
    table, name, *rest = key.split(".")
    if table == "schemes":
        schemes = dict.fromkeys(scheme for draft in drafts for scheme in draft.schemes)
        return suggestion(name, schemes) if schemes else f"Add a table [schemes.{name}]."
    if rest and (named := [draft for draft in drafts if draft.name == name]):
        return _what_was_meant(".".join(rest), named)
    return suggestion(name, [draft.name for draft in drafts])


def _is_whole(axis: Axis, drafts: Sequence[Draft], variants: Mapping[str, Variant]) -> bool:
    """Whether a range is of whole numbers. Validation has made any other number a float."""
    return axis.is_range and any(
        type(lookup(variants[draft.name].settings.model_dump(mode="json"), key)) is int
        for draft in drafts
        if (key := draft.key_for(axis.key))
    )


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
