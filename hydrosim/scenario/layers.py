"""Where a scenario's keys come from: its file, the files that it extends, and `--set`."""

import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hydrosim.errors import InputError
from hydrosim.scenario.documents import Document, locate, lookup, merge, override, read_document
from hydrosim.scenario.sweep import nested

Layers = list[tuple[str, Document]]
"""Where settings came from, and what was set there; later layers win."""

_WITH_DOTTED_KEYS = "sweep", "fit"
_PATHS = ".file", ".power.spot_files", ".quota", ".fit.history"
_PATHS_OR_NAMES = ".ensemble", ".ensemble.from"


def inherited(path: Path, label: str, children: tuple[Path, ...] = ()) -> Layers:
    """A file after all those that it extends."""
    if path.resolve() in children:
        raise InputError(f"{label}: it extends itself, in a circle. Remove one `extends`.")
    return _with_ancestors(read_document(path), path.parent, label, (*children, path.resolve()))


def from_mapping(keys: Mapping[str, Any]) -> Layers:
    """The same for keys that are given in Python, dotted or nested."""
    return _with_ancestors(nested(_as_toml(keys)), Path(), "scenario", ())


def _with_ancestors(
    document: Document, folder: Path, label: str, files: tuple[Path, ...]
) -> Layers:
    document = _with_full_paths(document, folder)
    document |= {key: nested(document[key]) for key in _WITH_DOTTED_KEYS if key in document}
    parent = document.pop("extends", None)
    if parent is None:
        return [(label, document)]
    if not isinstance(parent, str):
        raise InputError(f'{label}: extends must be a name or a path, as in extends = "norway".')
    try:
        found = locate(parent, "scenario", folder)
    except InputError as error:
        raise InputError(f"{label}: extends = {error}") from None
    *older, (_, nearest) = inherited(found, parent, files)
    bequest = {key: value for key, value in nearest.items() if key not in ("title", "question")}
    return [*older, (parent, bequest), (label, document)]


def as_written(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Overrides as a file in the working directory would give them."""
    if "extends" in overrides:
        raise InputError("--set: extends can only stand in a scenario file. Write it there.")
    changes = {key: _with_full_paths(_as_toml(v), Path(), key) for key, v in overrides.items()}
    return {key: nested(v) if key in _WITH_DOTTED_KEYS else v for key, v in changes.items()}


def through(layers: Layers, key: str) -> Layers:
    """The layers up to the last one to set a key, and that one. Empty if none sets it."""
    setters = [n for n, (_, layer) in enumerate(layers) if lookup(layer, key) is not None]
    return layers[: max(setters, default=-1) + 1]


def after(layers: Layers, key: str) -> Layers:
    """The layers that follow the last one to set a key."""
    return layers[len(through(layers, key)) :]


def leave_alone(layers: Layers, key: str) -> bool:
    """Whether a key keeps its value through these layers, and its table is not replaced.

    >>> [leave_alone([("", {"a": layer})], "a.b") for layer in ({"c": 1}, {"b": 1}, False)]
    [True, False, False]
    """
    document = override({}, {key: ...})
    for _, layer in layers:
        document = merge(document, layer)
    return lookup(document, key) is ...


def is_a_name(source: str) -> bool:
    """Whether an ensemble is given by a bundled name, which has no folder and no suffix."""
    return Path(source).stem == source


def _as_toml(value: Any) -> Any:
    """A Python value as a TOML file would give it."""
    if isinstance(value, Mapping):
        return {str(key): _as_toml(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray):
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
    if not f".{key}".endswith(_PATHS + _PATHS_OR_NAMES):
        return value
    if f".{key}".endswith(_PATHS_OR_NAMES) and is_a_name(str(value)):
        return value
    if isinstance(value, list):
        return [_with_full_paths(entry, folder, key) for entry in value]
    if isinstance(value, str) and value:
        return os.path.normpath((folder / Path(value).expanduser()).absolute())
    return value
