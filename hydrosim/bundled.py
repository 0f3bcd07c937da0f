"""The scenarios, appraisal cases and queries that ship with hydrosim."""

from pathlib import Path
from typing import Literal

Kind = Literal["scenario", "case", "query"]

_PACKAGE = Path(__file__).parent
# A wheel carries the two folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
_PATTERNS: dict[Kind, str] = {
    "scenario": "scenarios/*.toml",
    "case": "scenarios/cases/*.toml",
    "query": "analytics/*.sql",
}


def bundled(kind: Kind) -> dict[str, Path]:
    """The bundled files of one kind, by name."""
    return {path.stem: path for path in sorted(_ROOT.glob(_PATTERNS[kind]), key=lambda p: p.stem)}


def headline(path: Path) -> str:
    """What a bundled file is for: its first line, which is a comment."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("#- ")
