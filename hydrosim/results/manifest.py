"""A result folder's manifest: what the study is, and which files hold its runs."""

import json
from pathlib import Path
from typing import Any

from xxhash import xxh3_128_hexdigest

from hydrosim.destination import MANIFEST
from hydrosim.errors import InputError

FORMAT_VERSION = 1
LOCK = ".hydrosim-lock"

Manifest = dict[str, Any]

_FORMAT = "hydrosim results"
_ENTRIES = {"parts": list, "scenario": str, "seed": int, "variants": dict, "notes": list}


def write_manifest(path: Path, entries: Manifest) -> None:
    """Write these entries with the format's name and a checksum."""
    manifest = {"format": _FORMAT, "format_version": FORMAT_VERSION} | entries
    manifest["checksum"] = _checksum(manifest)
    path.write_text(json.dumps(manifest, indent=1, ensure_ascii=False), encoding="utf-8")


def read_manifest(folder: Path) -> Manifest:
    """The manifest of a result folder that this version can read."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder. Give the --out folder of a hydrosim run.")
    manifest = any_manifest(folder)
    if manifest is None and not (folder / LOCK).exists():
        raise InputError(f"{folder}: not a hydrosim result folder. Give the --out of a run.")
    if manifest and manifest["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{folder}: these results have format {manifest['format_version']}, and this hydrosim "
            f"reads up to format {FORMAT_VERSION}. Install a newer hydrosim."
        )
    if not (manifest and manifest["parts"]):
        raise InputError(
            f"{folder}: no run is stored yet. Wait for the study, or repeat its command."
        )
    return manifest


def stored_manifest(folder: Path) -> Manifest | None:
    """What a folder that is to be written holds: results, or nothing. Any other is refused."""
    if not folder.exists():
        return None
    if folder.is_dir():
        if manifest := any_manifest(folder):
            return None if manifest.get("finished") == 0 else manifest
        names = {entry.name for entry in folder.iterdir()}
        if not names or (LOCK in names and MANIFEST not in names):
            return None
    raise InputError(
        f"{folder}: it exists and is not a hydrosim result folder, so it is never "
        "overwritten. Choose another --out."
    )


def any_manifest(folder: Path) -> Manifest | None:
    """The folder's manifest, of whatever format. One that is lost or damaged is refused."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except FileNotFoundError:
        if any(folder.glob("*/part-?????.parquet")):
            raise _unusable(folder, "is missing") from None
        return None
    except OSError as error:
        raise _unusable(folder, f"cannot be read ({error.strerror})") from None
    except ValueError as error:
        raise _unusable(folder, f"is damaged ({error})") from None
    if not isinstance(manifest, dict):
        return None
    if manifest.get("format") != _FORMAT and not manifest.keys() >= {"checksum", "parts"}:
        return None
    if fault := _fault(manifest):
        raise _unusable(folder, f"is damaged ({fault})")
    return manifest


def _fault(manifest: Manifest) -> str | None:
    if not isinstance(version := manifest.get("format_version"), int):
        return "it lacks format_version"
    if version > FORMAT_VERSION:
        return None
    # The first manifests had neither entry. One flipped bit cannot take both away.
    if manifest.keys() & {"files", "checksum"} and manifest.get("checksum") != _checksum(manifest):
        return "it is not as it was written"
    lacking = (key for key, kind in _ENTRIES.items() if not isinstance(manifest.get(key), kind))
    return next((f"it lacks {key}" for key in lacking), None)


def _checksum(manifest: Manifest) -> str:
    entries = {key: value for key, value in manifest.items() if key != "checksum"}
    return xxh3_128_hexdigest(json.dumps(entries).encode())


def _unusable(folder: Path, how: str) -> InputError:
    return InputError(
        f"{folder}: its {MANIFEST} {how}. Restore it from a copy, or run the study again into "
        "another folder."
    )
