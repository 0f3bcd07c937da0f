"""How names, numbers, dates, units and areas are spelled in users' tables.

The patterns expect lower case, and are valid both for `re` and for Arrow.
"""

import re
import unicodedata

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

MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar januari",
            "feb february februar februari",
            "mar march mars marts",
            "apr april",
            "may mai maj",
            "jun june juni",
            "jul july juli",
            "aug august augusti",
            "sep sept september",
            "oct okt october oktober",
            "nov november",
            "dec des december desember",
        ),
        start=1,
    )
    for name in names.split()
}
_MONTH = "|".join(MONTHS)
_GAP = r"(?:st|nd|rd|th)?[-./, ]{1,2}"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun|man|tir|ons|tor|fre|lør|søn)[a-z]*[,.]? "
DAY = rf"(?P<a>\d{{1,4}}|{_MONTH}){_GAP}(?P<b>\d{{1,2}}|{_MONTH}){_GAP}(?P<c>\d{{4}}|\d{{1,2}})"
COMPACT_DAY = r"((?:18|19|20|21)\d\d)([01]\d)([0-3]\d)"
CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:.]?(?P<minute>\d\d)(?:[:.]?\d\d(?:[.,]\d+)?)?)? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>z|utc|gmt|\(?ces?t\)?|[+-]\d\d(?::?\d\d)?)?(?: ?- ?\d.*)?"
)
DATE = rf"(?:{_WEEKDAY})?{DAY}(?:(?:t|/|,? +(?:kl\.? ?)?){CLOCK}| - \d.*)?"

_NUMBER = re.compile(rf"(?:{UNIT} ?)?(?:{POINT_NUMBER}|{COMMA_NUMBER})(?: ?{UNIT})?")
_DATE = re.compile(rf"{DATE}|{COMPACT_DAY}(?:[t/ ]?\d[\d:]{{3,7}}z?)?")
_UNIT = re.compile(rf"{UNIT}|\[.*\]|\(.*\)")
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


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(fold(cell)))


def name_key(name: str) -> str:
    """A column name without case, spaces and punctuation.

    >>> name_key(" Capacity (MW) ")
    'capacitymw'
    """
    return re.sub(r"[\W_]+", "", fold(name))


def name_keys(name: str) -> tuple[str, str]:
    """A column name's key, and its key without what stands in brackets."""
    return name_key(name), name_key(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", name))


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
