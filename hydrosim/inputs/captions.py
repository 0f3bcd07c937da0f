"""The date or year that a table states once, in a title above its rows."""

import re
from typing import Literal

import numpy as np

from hydrosim.answers.words import listing
from hydrosim.inputs.spelling import COMPACT_DAY, DAY, YEAR, fold, is_number
from hydrosim.inputs.table import Table

_DATE = rf"(?<![\w.])(?=\S*\s?\S*\s?{YEAR}|\d\d/\d\d/)(?:{DAY}|{COMPACT_DAY})(?!\d)"
_PATTERNS = {"date": _DATE, "year": rf"(?<![\d.,]){YEAR}(?![.,]?\d)"}
_ISSUED = re.compile(
    r"(?:export|emisi|issued|creat|generat|print|updat|publi|download|erstellt|stand\b|©)"
    r"\D{0,25}[\d./-]+|[\d./-]{8,10}[ t-]{1,3}(?!00:00)\d\d?:\d\d"
)


def captions(table: Table, part: Literal["date", "year"]) -> list[str]:
    """For each record, the date or year in the nearest text above it.

    The day on which the file was made does not count.
    """
    grid = table.grid
    others = np.setdiff1d(np.flatnonzero(grid.filled), table.rows)
    blocks = np.searchsorted(table.rows, others)
    stated: list[str] = []
    current = None
    for start in np.unique([0, *blocks[blocks < len(table)]]):
        rows = (grid.row(row) for row in others[blocks == start][-100:])
        # Beside the corner of a header or the label of a total, numbers are no dates.
        texts = (" ".join(row[:1] if sum(map(is_number, row)) > 9 else row)[:500] for row in rows)
        text = _ISSUED.sub("", fold(" | ".join(texts)))
        found = list(dict.fromkeys(match[0] for match in re.finditer(_PATTERNS[part], text)))
        if len(found) > 1:
            raise table.source.error(
                f"has no {part} in its rows, and several above them: {listing(found, most=5)}. "
                f"Add a column with the {part}.",
                table.line(start),
            )
        if not found and current is None:
            problem = f"has no {part} in its rows or above them. Add a column with the {part}."
            raise table.source.error(problem, table.header_line)
        current = found[0] if found else str(current)
        stated[start:] = [current] * (len(table) - start)
    table.source.note(f"took the {part} from the text above: {listing(dict.fromkeys(stated), 5)}.")
    return stated
