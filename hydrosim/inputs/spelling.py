"""How names, numbers, dates, units and areas are spelled in users' tables.

The patterns expect lower case, and are valid both for `re` and for Arrow.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from hydrosim.answers.words import shorten
from hydrosim.inputs.languages import FLOW_WORD, MONTHS, PRICE_WORD, TIME_COLUMNS

_EXPONENT = r"(?:e[+-]?\d{1,3})?"
GROUPING = " '\u2019"
_GROUPED = r"[1-9]\d{0,2}(?:[%s]\d{3})+"
POINT_NUMBER = rf"[+-]?(?:(?:\d+|{_GROUPED % (',' + GROUPING)})(?:\.\d*)?|\.\d+){_EXPONENT}"
COMMA_NUMBER = rf"[+-]?(?:(?:\d+|{_GROUPED % ('.' + GROUPING)})(?:,\d*)?|,\d+){_EXPONENT}"
MISSING = ("", "na", "n/a", "n/e", "#n/a", "#i/t", "nan", "null", "none", "-", "--", "---", "..")

_MONEY = r"(?:eur|euros?|nok|sek|dkk|gbp|usd|chf|pln|kr\.?|øre|öre|cents?|ct|€|£|\$)"
UNIT = (
    rf"(?:{_MONEY}(?: ?(?:/|per) ?[km]wh)?|[km]w|[kmg]wh(?:/(?:year|yr|år|a))?"
    r"|m3/s|l/s|mm(?:/(?:day|d|døgn))?|%)"
)

MONTH = "|".join(MONTHS)
YEAR = r"(?:1[89]|2[01])\d\d"
_GAP = r"(?: de |(?:st|nd|rd|th|er)?[-./, 年月]{1,2})"
_WEEKDAY = r"(?:mo|tu|we|th|fr|sa|su|man|tir|ons|tor|lør|søn|di|mi|do|so)[a-z]*[,.]? "
DAY = rf"(?P<a>\d{{1,4}}|{MONTH}){_GAP}(?P<b>\d{{1,2}}|{MONTH}){_GAP}(?P<c>\d{{4}}|\d{{1,2}})"
COMPACT_DAY = rf"({YEAR})(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_MONTH_NUMBER, _DAY_NUMBER = rf"(?:0?[1-9]|1[0-2]|{MONTH})", r"(?:0?[1-9]|[12]\d|3[01])"
CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:.]?(?P<minute>\d\d)(?:[:.]?\d\d(?:[.,]\d+)?)?)? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>z|utc|\(?[a-z]{2,3}t\)?|[+-]\d\d(?::?\d\d)?)?(?: ?(?:-|to) ?\d.*)?"
)
DATE = rf"(?:{_WEEKDAY})?{DAY}[.日]?(?:(?:t|/|,? +(?:kl\.? ?)?){CLOCK}| - \d.*)?"

_NUMBER = re.compile(rf"(?:{UNIT} ?)?(?:{POINT_NUMBER}|{COMMA_NUMBER})(?: ?{UNIT})?")
_DATE = re.compile(rf"{DATE}|{COMPACT_DAY}(?:[t/ :]?\d[\d:]{{1,7}}z?)?")
_MONTH_OF_YEAR = re.compile(rf"({YEAR})[-/m ]({_MONTH_NUMBER})|({_MONTH_NUMBER})\.?[-/ ]({YEAR})")
_DATE_IN_PARTS = re.compile(
    rf"{YEAR};{_MONTH_NUMBER};{_DAY_NUMBER}"
    rf"|(?:{_DAY_NUMBER};{_MONTH_NUMBER}|{_MONTH_NUMBER};{_DAY_NUMBER});{YEAR}"
)
_UNIT = re.compile(rf"{UNIT}|\[.*\]|\(.*\)|\S{{1,4}}/\w{{1,4}}|cfs|cumecs?")
_AREA = re.compile(r"(?<![a-z0-9])(no|se|dk)[ _-]?([1-5])(?![a-z0-9])")
_CITIES = {
    "oslo": "NO1",
    "krsand": "NO2",
    "kristiansand": "NO2",
    "trheim": "NO3",
    "trondheim": "NO3",
    "molde": "NO3",
    "tromsø": "NO4",
    "troms": "NO4",  # what is left of Tromsø in a file that has lost its ø
    "bergen": "NO5",
}
_SYSTEM = ("sys", "system", "systemprice", "systempris", "sysprice")
_LONGEST_VALUE = 80


def fold(text: str) -> str:
    """Text as the patterns expect it."""
    return unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("–", "-").strip()


def is_number(cell: str) -> bool:
    return len(cell) < _LONGEST_VALUE and bool(_NUMBER.fullmatch(fold(cell))) and not is_date(cell)


def is_date(cell: str) -> bool:
    """Whether a cell has the shape of a date, even of one that does not exist."""
    return len(cell) < _LONGEST_VALUE and bool(_DATE.fullmatch(fold(cell)))


def is_date_in_parts(cells: Sequence[str]) -> bool:
    """Whether three cells are a year, a month and a day, with the year first or last."""
    return bool(_DATE_IN_PARTS.fullmatch(fold(";".join(cells))))


def year_and_month(cell: str) -> tuple[str, str] | None:
    """The parts of a month that is written with its year.

    >>> [year_and_month(cell) for cell in ("2001-05", "2001M05", "Mai 2001", "2001")]
    [('2001', '05'), ('2001', '05'), ('2001', 'mai'), None]
    """
    found = _MONTH_OF_YEAR.fullmatch(fold(cell))
    return (found[1] or found[4], found[2] or found[3]) if found else None


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(fold(cell)))


@lru_cache(maxsize=1024)
def name_key(name: str) -> str:
    """A column name without case, spaces and punctuation.

    >>> name_key(" Capacity (MW) ")
    'capacitymw'
    """
    return re.sub(r"[\W_]+", "", fold(name))


def name_keys(name: str) -> tuple[str, str]:
    """A column name's key, and its key without what stands in brackets."""
    return name_key(name), name_key(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", name))


_TIME_PARTS = {name_key(n): part for part, names in TIME_COLUMNS.items() for n in (part, *names)}


def time_part(name: str) -> str | None:
    """Which of the `TIME_COLUMNS` a heading is, if any.

    >>> [time_part(name) for name in ("Date (UTC)", "Datum von", "Año", "Time step")]
    ['date', 'date', 'year', None]
    """
    if part := _TIME_PARTS.get(name_keys(name)[1]):
        return part
    return "date" if re.search(r"(?<![a-z])(date|dato|datum|fecha)(?![a-z])", fold(name)) else None


def names_a_measure(name: str) -> bool:
    """Whether a heading says that its numbers are flows, prices or just values."""
    name = fold(name)
    return bool(FLOW_WORD.search(name) or PRICE_WORD.search(name) or name.startswith("val"))


def labels_for(wanted: str, labels: Sequence[str]) -> list[str]:
    """The labels that a user means: those so spelled, or else those that have it as a word.

    >>> labels_for("fi", ["BZN|FI", "Fixed"]), labels_for("2.11", ["21.1", "2.11", "Q 2.11"])
    (['BZN|FI'], ['2.11'])
    """
    words = "[-_ ]".join(map(re.escape, re.split("[-_ ]", fold(wanted))))
    word = re.compile(rf"(?<![^\W_])(?<!\d\.){words}(?![^\W_]|\.\d)")
    key = name_key(price_area(wanted))
    return (
        [label for label in labels if fold(wanted) in (fold(label), fold(shorten(label)))]
        or [label for label in labels if name_key(price_area(label)) == key]
        or [label for label in labels if name_keys(label)[1] == key]
        or [label for label in labels if word.search(fold(label))]
    )


def price_area(name: str) -> str:
    """A Norwegian price area in its usual spelling; any other name as it is.

    >>> [price_area(name) for name in ("1", "no 2", "NO3", "Vest")]
    ['NO1', 'NO2', 'NO3', 'Vest']
    """
    found = re.fullmatch(r"(?:no[ _-]?)?([1-5])(?:[.,]0+)?", fold(name))
    return f"NO{found[1]}" if found else name


def area_in(label: str) -> str | None:
    """The Nordic price area that a heading names, or SYS for the system price.

    >>> [area_in(label) for label in ("Oslo", "BZN|DK1", "System price (EUR)", "Volume")]
    ['NO1', 'DK1', 'SYS', None]
    """
    if found := _AREA.search(fold(label)):
        return f"{found[1].upper()}{found[2]}"
    name = re.sub(rf"(?:{_MONEY})?(?:(?:per)?[km]wh)?$", "", name_keys(label)[1], count=1)
    return "SYS" if name in _SYSTEM else _CITIES.get(name)
