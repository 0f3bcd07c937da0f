"""Where a scenario's keys come from: its file, the files that it extends, and `--set`."""

import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hydrosim.errors import InputError
from hydrosim.scenario.documents import Document, locate, read_document
from hydrosim.scenario.sweep import nested

Layers = list[tuple[str, Document]]
"""Where settings came from, and what was set there; later layers win."""


def inherited(path: Path, label: str, children: tuple[Path, ...] = ()) -> Layers:
    """A file after all those that it extends."""
    if path.resolve() in children:
        raise InputError(f"{label}: it extends itself, in a circle. Remove one `extends`.")
    document = _with_full_paths(read_document(path), path.parent)
    if "sweep" in document:
        document["sweep"] = nested(document["sweep"])
    parent = document.pop("extends", None)
    if parent is None:
        return [(label, document)]
    if not isinstance(parent, str):
        raise InputError(f'{label}: extends must be a name or a path, as in extends = "norway".')
    try:
        found = locate(parent, "scenario", path.parent)
    except InputError as error:
        raise InputError(f"{label}: extends = {error}") from None
    return [*inherited(found, parent, (*children, path.resolve())), (label, document)]


def as_written(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Overrides as a file in the working directory would give them."""
    if "extends" in overrides:
        raise InputError("--set: extends can only stand in a scenario file. Write it there.")
    changes = {key: _with_full_paths(_as_toml(v), Path(), key) for key, v in overrides.items()}
    return {key: nested(value) if key == "sweep" else value for key, value in changes.items()}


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
    if not f".{key}".endswith((".file", ".power.spot_files", ".quota")):
        return value
    if isinstance(value, list):
        return [_with_full_paths(entry, folder, key) for entry in value]
    if isinstance(value, str) and value:
        return os.path.normpath((folder / Path(value).expanduser()).absolute())
    return value
