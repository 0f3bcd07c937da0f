"""Numbers and names as the report writes them, with no more digits than a simulation supports."""

import math
from collections.abc import Iterable

import pandas as pd
from markupsafe import Markup


def about(value: float, digits: int = 2) -> str:
    """A number to a few significant digits.

    >>> about(1234.5), about(-0.0456), about(17.04), about(1234.5, digits=3)
    ('1,200', '−0.046', '17', '1,230')
    """
    if pd.isna(value):
        return "–"
    if abs(value) < 1e-9:
        return "0"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, places):,.{max(places, 0)}f}".replace("-", "−")


def fixed(value: float, style: str = ",.0f") -> str:
    """A number for a table, or a dash."""
    return "–" if pd.isna(value) else format(value, "z" + style).replace("-", "−")


def percent(share: float) -> str:
    """A share in whole percent."""
    return fixed(share, ".0%")


def money(amount: float, currency: str) -> str:
    """An amount in words.

    >>> money(1.26e9, "NOK"), money(418e6, "EUR")
    ('NOK 1.3 billion', 'EUR 420 million')
    """
    size, word = (1e9, "billion") if abs(amount) >= 995e6 else (1e6, "million")
    return f"{currency} {about(amount / size)} {word}"


def name(text: object) -> Markup:
    """A name of the user's, set off from the sentence and never read as HTML."""
    return Markup('<span class="name">{}</span>').format(text)


def names(texts: Iterable[object], joint: str = "and", most: int = 5) -> Markup:
    """Several, as a phrase."""
    parts = [name(text) for text in texts]
    if len(parts) > most + 1:
        parts = [*parts[:most], Markup("{:,} others").format(len(parts) - most)]
    if len(parts) < 2:
        return Markup("").join(parts)
    return Markup("{} {} {}").format(Markup(", ").join(parts[:-1]), joint, parts[-1])


def investors(kind: str) -> str:
    """An `investor_type` in words."""
    return kind.replace("_", "-") + "s"
