"""Recognizing a header that has a column for each hour, day, month or date."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from hydrosim.inputs.languages import MONTHS
from hydrosim.inputs.spelling import fold, is_date, is_number, name_key, names_a_measure, time_part

Part = Literal["time", "day", "month", "date"]

# 7, Hour 3B, 07:15, 07 - 08, H8Q2 or Vazao07, and perhaps a unit in brackets.
_COUNTED = re.compile(
    r"(?P<before>\D*?)(?P<count>h\d\d?q[1-4]|\d{1,3}(?::\d\d){0,2}(?: ?- ?\d\d?(?::\d\d)?)?)"
    r"(?:\.0|[ab]\b)?(?P<after>[^\d(\[]*)(?:[(\[].*)?"
)
PERIODS_A_DAY = (*range(23, 26), *range(46, 51), *range(92, 101))
"""Hours, half hours and quarters, also on the days when the clocks change."""


@dataclass(frozen=True)
class Across:
    """The columns that hold one series."""

    part: Part
    """What their headings tell."""
    columns: tuple[int, ...]
    counts: tuple[str, ...]
    """Each heading without its words."""


def counted_across(row: list[str]) -> Across | None:
    """The columns of a row whose headings count through a day, a month or a year.

    >>> counted_across(["Data", *(f"Vazao{day:02}" for day in range(1, 32))]).part
    'day'
    """
    if len(row) < 12:
        return None
    months = {c: MONTHS[n] for c, cell in enumerate(row) if (n := name_key(cell)) in MONTHS}
    if sorted(months.values()) == list(range(1, 13)):
        return Across("month", tuple(months), tuple(map(str, months.values())))
    # A value and its flag may alternate, as in FLOW1, FLOW_SYMBOL1, FLOW2.
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for column, cell in enumerate(row):
        if found := _COUNTED.fullmatch(fold(cell[:80])):
            groups[name_key(found["before"] + found["after"])][column] = found["count"]
    yearly = any(time_part(cell) in ("year", "day") for cell in row)
    for word in sorted(groups, key=lambda word: not names_a_measure(word)):
        counts = tuple(groups[word].values())
        part = _part_counted(counts, yearly)
        # Station 1 to Station 24 are not hours. That days are meant, the rows will show.
        if part and (part == "day" or len(word) <= 2 or time_part(word) or names_a_measure(word)):
            return Across(part, tuple(groups[word]), counts)
    return None


def _part_counted(counts: tuple[str, ...], yearly: bool) -> Part | None:
    if not all(map(str.isdecimal, counts)):
        return "time" if len(set(counts)) >= 23 else None
    numbers = sorted(set(map(int, counts)))
    if numbers[0] > 1 or numbers != list(range(numbers[0], numbers[-1] + 1)):
        return None
    if len(numbers) in PERIODS_A_DAY:
        return "time"
    if numbers[0] == 1 and 28 <= len(numbers) <= 31:
        return "day"
    return "month" if numbers == list(range(1, 13)) and yearly else None


def dates_across(row: list[str]) -> Across | None:
    """The columns of a row whose headings are dates, unless they only mark a span."""
    dates = {column: cell for column, cell in enumerate(row) if is_date(cell)}
    timed = len(dates) == 2 and (not row[0] or time_part(row[0]) == "time")
    if (len(dates) < 3 and not timed) or any(map(is_number, row)):
        return None
    return Across("date", tuple(dates), tuple(dates.values()))
