"""Counts, lists and sizes as messages write them."""

import json
import re
from collections.abc import Iterable, Sequence


def listing(items: Iterable[object], most: int = 30) -> str:
    """Items for a message, cut short if they are many.

    >>> listing("abcd", most=2)
    'a, b and 2 more'
    """
    names = [shorten(str(item)) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")


def clauses(phrases: Sequence[str], most: int) -> str:
    """The same for phrases, which stay whole.

    >>> clauses(["a is lost", "b is lost", "c is lost"], most=2)
    'a is lost; b is lost; and 1 more'
    """
    return "; ".join(phrases[:most]) + f"; and {len(phrases) - most:,} more" * (len(phrases) > most)


def toml_key(name: str) -> str:
    """A name as a part of a dotted key.

    >>> toml_key("NO1"), toml_key("26.26")
    ('NO1', '"26.26"')
    """
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)


def shorten(text: str) -> str:
    """A cell as one short line."""
    line = " ".join(text[:200].split())
    return line if len(line) <= 60 else f"{line[:57]}..."


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "day"), counted(1200, "day")
    ('1 day', '1,200 days')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    """A rough length of time.

    >>> duration(0.2), duration(3000), duration(90_000)
    ('1 second', '50 minutes', '25 hours')
    """
    units = {"day": 86_400, "hour": 3_600, "minute": 60, "second": 1}
    unit = next((unit for unit, length in units.items() if seconds >= 2 * length), "second")
    return counted(max(round(seconds / units[unit]), 1), unit)


def disk_space(size: float) -> str:
    """A rough number of bytes.

    >>> disk_space(4_130_000)
    '4.1 MB'
    """
    units = {"TB": 1e12, "GB": 1e9, "MB": 1e6, "kB": 1e3}
    unit = next((unit for unit, length in units.items() if size >= length), "kB")
    return f"{float(f'{size / units[unit]:.2g}'):,g} {unit}"
