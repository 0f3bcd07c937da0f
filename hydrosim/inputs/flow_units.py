"""The unit of a flow, in the many ways that headings spell it."""

import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator

from hydrosim.inputs.spelling import fold

EXAMPLES = ("m3/s", "l/s", "ft3/s", "ML/day", "l/s/km2", "mm/day", "mm")

_DAY = 86_400
_FOOT3 = 0.3048**3
# The size of each in m³, or of a depth in m³ on a km². Longer spellings come first.
_VOLUMES = {
    "hm3": (1e6, r"hm3|mm3|mcm|mill?\.? ?m3|million m3"),
    "dm3": (1e-3, r"dm3"),
    "m3": (1.0, r"m3|m[?\ufffd]|cbm|cubic met(?:er|re)s?"),
    "ft3": (_FOOT3, r"ft3|cu\.? ?ft|cubic f(?:ee|oo)t"),
    "acre-ft": (43_560 * _FOOT3, r"ac(?:re)?[- ]?f(?:ee)?t"),
    "ML": (1e3, r"ml(?! ?/ ?(?:s|min))|megalit(?:er|re)s?"),
    "l": (1e-3, r"l|lit(?:er|re|ro)s?"),
    "mm": (1e3, r"mm|millimet(?:er|re)s?"),
}
_TIMES = {
    "s": (1, r"s|se[ckg]\.?|seconde?s?|sekunde?|segundo"),
    "min": (60, r"min|minute"),
    "h": (3600, r"h|hr|hour"),
    "day": (_DAY, r"d|day|døgn|dag|tag|j|jour|d[ií]a"),
}
_SHORT = {
    r"cumecs?|cms|m3s|m3ps": "m3/s",
    r"cfs|cusecs?": "ft3/s",
    r"lps": "l/s",
    r"mmd": "mm/d",
    r"mld": "ml/d",
    r"м3/с": "m3/s",  # noqa: RUF001
}
_PER = r"(?: ?/ ?\(?| per |[ .·*])"
_UNIT = re.compile(
    rf"(?<![^\W\d])(?P<volume>{'|'.join(spelling for _, spelling in _VOLUMES.values())})"
    rf"(?:{_PER}(?P<time>{'|'.join(spelling for _, spelling in _TIMES.values())})(?:-1)?)?"
    rf"(?P<area>(?:{_PER}|)km-?2)?(?!\w)"
)
# What would change the meaning of a unit beside it: 1000 m3/s, m3/s x 10, m3/s/ha.
_SCALED_BEFORE = re.compile(
    r"(?:(?<![\d.])(?:10+|10[-+]?\d|1e[-+]?\d|0[.,]0*1)|thousands?( of)?) ?[x×*]? ?$"
)
_SCALED_AFTER = re.compile(r"\)? ?(?:[x×*] ?\d|/| per )")
_LIKE_A_UNIT = re.compile(
    r"\b\w?m3\b|\w ?/ ?(?:s|sec|min|h|d|day|yr|year)\b|\b(?:kcfs|mgd|gpm|gallons?|inch(?:es)?)\b"
)
_CLOCK_OR_DATE = re.compile(r"(?:yy|dd|hh)\W?mm|mm\W?(?:yy|dd)")


@dataclass(frozen=True)
class FlowUnit:
    """A volume or a depth of water, in a time or in each value's own period."""

    name: str
    m3: float
    seconds: int | None
    per_km2: bool

    def allows(self, other: "FlowUnit") -> bool:
        """Whether `other` says the same, and perhaps also the time that this leaves open."""
        same_water = (self.m3, self.per_km2) == (other.m3, other.per_km2)
        return same_water and self.seconds in (None, other.seconds)


def units_in(text: str) -> tuple[list[FlowUnit], bool]:
    """The units of flow that a text names, and whether it has one that is not understood.

    >>> [unit.name for unit in units_in("Q_cfs, or m³ s⁻¹, or mm, on DD.MM.YYYY")[0]]
    ['ft3/s', 'm3/s', 'mm']
    >>> units_in("flow (1000 m3/s)")
    ([], True)
    """
    text = _CLOCK_OR_DATE.sub("", fold(text.replace("Â³", "3"))).replace("_", " ").replace("^", "")
    for short, spelled in _SHORT.items():
        text = re.sub(rf"(?<![a-z])(?:{short})(?!\w)", spelled, text)
    units = {}

    def take(found: re.Match[str]) -> str:
        before = text[: found.start()][-20:]
        if _SCALED_BEFORE.search(before) or _SCALED_AFTER.match(text, found.end()):
            return "other/s"
        if found["time"] or len(found["volume"]) > 1:  # a lone l is only a letter
            unit = _unit(found)
            units[unit.m3, unit.seconds, unit.per_km2] = unit
        return " "

    rest = _UNIT.sub(take, text)
    return list(units.values()), bool(_LIKE_A_UNIT.search(rest))


def _understood(text: str) -> str:
    units, unknown = units_in(text)
    if unknown or len(units) != 1:
        raise ValueError(f"must be a unit of flow, such as {', '.join(EXAMPLES)}")
    return text


Unit = Annotated[str, AfterValidator(_understood)]


def _unit(found: re.Match[str]) -> FlowUnit:
    volume = next(n for n, (_, words) in _VOLUMES.items() if re.fullmatch(words, found["volume"]))
    time = next((n for n, (_, ws) in _TIMES.items() if re.fullmatch(ws, found["time"] or "")), None)
    name = "/".join(filter(None, [volume, time, found["area"] and "km2"]))
    seconds = _TIMES[time][0] if time else None
    return FlowUnit(name, _VOLUMES[volume][0], seconds, volume == "mm" or bool(found["area"]))
