"""TOML documents as plain tables: finding, reading, merging and overriding them."""

import codecs
import copy
import os
import re
import sys
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from hydrosim.answers.words import shorten
from hydrosim.bundled import Kind, bundled
from hydrosim.errors import InputError, suggestion

Document = dict[str, Any]

_DEEPEST = 32
_TOO_DEEP = f"keys or brackets are nested more than {_DEEPEST} deep. Remove those that are extra."
_TOO_LARGE = "a number has more than 300 digits. Correct it."
_SLIPS = {
    r"\\": "Write paths with / or in 'single quotes'.",
    r"\d ?%": "Write a fraction: 0.2 for 20%.",
    r"= *-?\d+[, ]\d": "Write numbers with a decimal point, and nothing between thousands.",
    r"= *(?!true|false|inf|nan)[^\W\d]": 'Put text in "quotes".',
}


def locate(name: str | os.PathLike[str], kind: Kind, folder: Path = Path()) -> Path:
    """The file that `name` means: a path from `folder` if there is one, else a bundled name."""
    path, known = folder / name, bundled(kind)
    if path.is_file():
        return path
    if str(name) in known:
        return known[str(name)]
    fix = suggestion(Path(name).stem, known)
    raise InputError(f"{name}: no such file, and no bundled {kind} has that name. {fix}")


def read_document(path: Path) -> Document:
    """Parse a TOML file, including one that a Windows editor saved."""
    text = read_text(path)
    try:
        return _parse(text, str(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.{_about_line(text, error)}") from None


def _parse(text: str, origin: str) -> Document:
    """TOML sets no limit on depth or digits, but Python does."""
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise
    except RecursionError:
        raise InputError(f"{origin}: {_TOO_DEEP}") from None
    except ValueError:
        raise InputError(f"{origin}: {_TOO_LARGE}") from None
    _check_size(document, origin)
    return document


def _check_size(value: Any, origin: str, keys: tuple[str, ...] = (), depth: int = 0) -> None:
    if depth > _DEEPEST:
        raise InputError(f"{origin}: {shorten('.'.join(keys))}: {_TOO_DEEP}")
    if isinstance(value, dict):
        for key, entry in value.items():  # a key in a sweep may have dots within its quotes
            _check_size(entry, origin, (*keys, str(key)), depth + 1 + str(key).count("."))
    elif isinstance(value, list):
        for entry in value:
            _check_size(entry, origin, keys, depth + 1)
    elif isinstance(value, int) and abs(value) > sys.float_info.max:
        raise InputError(f"{origin}: {shorten('.'.join(keys))}: {_TOO_LARGE}")


def _about_line(text: str, error: tomllib.TOMLDecodeError) -> str:
    """The line that the parser stopped at, and the likely slip in it."""
    place = re.search(r"at line (\d+), column (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    code = line.partition("#")[0]
    hint = next((f" {fix}" for slip, fix in _SLIPS.items() if re.search(slip, code)), "")
    # Text that is pasted from a web page or a document has look-alikes of spaces and quotes.
    if place and (odd := re.match(r"[^\w\x00-\x7f]", line[int(place[2]) - 1 :])):
        name = unicodedata.name(odd[0], "control character").lower()
        hint = f" It has a {name} (U+{ord(odd[0]):04X}) in that column. Retype or remove it."
    return f" The line is `{shorten(line)}`.{hint}"


def read_text(path: Path) -> str:
    """A text file in UTF-8, UTF-16 with a byte-order mark, or the Western Windows code page."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Read `--set` arguments: a dotted key and a TOML value, where a bare word is a string.

    >>> parse_assignments(["end_year=2020", "investors.professional.rule=npv"])
    {'end_year': 2020, 'investors.professional.rule': 'npv'}
    """
    overrides = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError(f"--set {assignment}: write KEY=VALUE, as in --set end_year=2020.")
        try:
            overrides[key] = _parse(f"value = {text}", f"--set {shorten(key)}")["value"]
        except tomllib.TOMLDecodeError:
            if text[0] in "[{":
                raise InputError(
                    f"--set {shorten(assignment)}: not a TOML list or table. "
                    """Quote the strings in it, as in --set '{key}=["a", "b"]'.""".format(key=key)
                ) from None
            overrides[key] = text
    return overrides


def override(document: Document, overrides: Mapping[str, Any]) -> Document:
    """A copy of `document` with each dotted key set. A table is merged as by `merge`."""
    _check_size(dict(overrides), "--set")
    document = copy.deepcopy(document)
    for key, value in overrides.items():
        *parents, last = key.split(".")
        table = document
        for depth, parent in enumerate(parents, start=1):
            table = table.setdefault(parent, {})
            if not isinstance(table, dict):
                holder = ".".join(parents[:depth])
                raise InputError(f"{key}: {holder} is not a table. Set {holder} as a whole.")
        table.update(merge(table, {last: copy.deepcopy(value)}))
    return document


def merge(base: Document, changes: Mapping[str, Any]) -> Document:
    """Lay `changes` over `base`. Tables merge, but not a sweep or one by year or share."""
    merged = dict(base)
    for key, value in changes.items():
        old = merged.get(key)
        if isinstance(old, dict) and isinstance(value, dict) and not _replaces(key, old, value):
            value = merge(old, value)
        merged[key] = value
    return merged


def _replaces(key: str, old: Document, new: Mapping[Any, Any]) -> bool:
    if key in ("schemes", "variants", "buyers", "competitors", "reforms", "fit"):
        return not new  # an empty table drops the named entries
    by_time = any(re.fullmatch(r"\d{4}(-\d\d-\d\d)?", str(entry)) for entry in (*old, *new))
    return by_time or key in ("rule", "area_shares", "region_shares", "technology", "sweep")


def lookup(document: Document, key: str) -> Any:
    """The value of a dotted key, or None if it is not set."""
    node: Any = document
    for part in key.split("."):
        node = node.get(part) if isinstance(node, dict) else None
    return node
