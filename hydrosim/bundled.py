"""The scenarios, appraisal cases and queries that ship with hydrosim."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Literal

from hydrosim.errors import InputError, suggestion

Kind = Literal["scenario", "case", "query"]

_PACKAGE = Path(__file__).parent
# A wheel carries the two folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
_PATTERNS: dict[Kind, str] = {
    "scenario": "scenarios/*.toml",
    "case": "scenarios/cases/*.toml",
    "query": "analytics/*.sql",
}
_SCHEMA = _ROOT / "scenarios" / "scenario.schema.json"


@cache
def bundled(kind: Kind) -> Mapping[str, Path]:
    """The bundled files of one kind, by name."""
    return {path.stem: path for path in sorted(_ROOT.glob(_PATTERNS[kind]), key=lambda p: p.stem)}


def ensembles() -> dict[str, Path]:
    """The bundled ensembles, by name."""
    return {path.stem: path for path in sorted(_ROOT.glob("scenarios/ensembles/*.csv"))}


def headline(path: Path) -> str:
    """What a bundled file is for: its first line, which is a comment."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("#- ")


def catalog() -> dict[Kind, dict[str, str]]:
    """Everything that is bundled, by kind and name, each with a line on what it is for.

    >>> "norway" in catalog()["scenario"]
    True
    """
    return {
        kind: {name: headline(path) for name, path in bundled(kind).items()} for kind in _PATTERNS
    }


def init(name: str, path: str | os.PathLike[str] | None = None) -> Path:
    """Copy a bundled scenario, case or query to a new file, or into a folder. Returns the file.

    The name `scenario.schema` gives the JSON Schema of scenario files.
    """
    files = {name: file for kind in _PATTERNS for name, file in bundled(kind).items()}
    files[_SCHEMA.stem] = _SCHEMA
    if name not in files:
        raise InputError(f"nothing bundled is named {name}. {suggestion(name, files)}")
    target = Path(path or ".")
    if target.is_dir() or os.fspath(path or "").endswith(("/", os.sep)):
        target /= files[name].name
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as file:
            file.write(files[name].read_bytes())
    except OSError as error:
        raise InputError(f"{target}: not written ({error.strerror}). Give another path.") from None
    return target
