"""What one row of cells looks like: a comment, a total, a dated record or a row of names."""

import re

from hydrosim.inputs.languages import LABEL, SUMMARY
from hydrosim.inputs.spelling import (
    MISSING,
    fold,
    is_date,
    is_date_in_parts,
    is_number,
    year_and_month,
)

TOP_ROWS = 300
"""How far a table is looked for, in rows that have figures."""
COMMENT = re.compile(r"^(?:#+|//|\\\\|%+ |!)")
_REMARK = re.compile(r"```|©|\*|(source|kilde|quelle|fuente|fonte|notes?|merknad|copyright)\b")
_DATE_COLUMNS = 40


def filled(row: list[str]) -> int:
    return sum(map(bool, row))


def lead(row: list[str]) -> str:
    """The first thing that a row says."""
    return fold(next(filter(None, row), ""))


def is_comment(row: list[str]) -> bool:
    """A spreadsheet's #REF! is none."""
    return bool(COMMENT.match(lead(row))) and not re.fullmatch(r"#\S+[!?]|#n/a", lead(row))


def is_remark(row: list[str]) -> bool:
    return is_comment(row) or bool(_REMARK.match(lead(row)))


def is_summary(row: list[str]) -> bool:
    return bool(re.fullmatch(SUMMARY, lead(row)))


def is_text(row: list[str]) -> bool:
    return not any(is_number(cell) or is_date(cell) for cell in row)


def date_place(row: list[str]) -> int | None:
    """Where a row's date is: in one cell, in three, or as a month with its year.

    >>> date_place(["A", "2020-01-13", "1.5"]), date_place(["0999", "2020", "01", "13", "1.5"])
    (1, 1)
    """
    places = range(min(len(row), _DATE_COLUMNS))
    for is_there in (
        lambda place: is_date(row[place]),
        lambda place: is_date_in_parts(row[place : place + 3]),
        lambda place: year_and_month(row[place]) is not None,
    ):
        if (found := next(filter(is_there, places), None)) is not None:
            return found
    return None


def resembles(row: list[str], record: list[str]) -> bool:
    """Whether a row is a record too, though perhaps one with a damaged date.

    It is if it is dated in the same column, or has numbers and no words where `record` has
    numbers, unless it opens with a label as `Catchment area;12.5` does.
    """
    key = date_place(record)
    if key is not None and date_place(row) == key:
        return True
    if is_remark(row) or is_summary(row) or re.fullmatch(LABEL, fold(row[0])):
        return False
    cells = [cell for cell, model in zip(row, record, strict=False) if is_number(model)]
    values = [cell for cell in cells if fold(cell) not in MISSING]
    return bool(values) and all(map(is_number, values))
