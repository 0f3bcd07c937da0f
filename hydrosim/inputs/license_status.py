"""What had become of each listed license on a run's first day.

A list may be newer than the run's start. What it says of later years is then the outcome that the
run should predict, and is kept from it.
"""

from typing import Literal

import numpy as np
import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.inputs.spelling import name_key
from hydrosim.inputs.table import Table
from hydrosim.numerics.days import YEAR, Mask

BadRows = Literal["refuse", "drop", "repair"]

_SPELLINGS = {
    "unused": ("", "licensed", "granted", "permitted", "approved", "awaitingconstruction"),
    "under_construction": ("underconstruction", "construction", "building", "beingbuilt"),
    "built": ("operating", "operational", "inoperation", "running", "online"),
    "ended": ("expired", "lapsed", "withdrawn", "abandoned"),
}
_STATUS = {word: status for status, words in _SPELLINGS.items() for word in (status, *words)}
# A list that calls a plant built this long after the start was made with hindsight.
_HINDSIGHT_YEARS = 3
_ADVICE = 'Correct it, or set licenses.bad_rows to "drop" or "repair".'


def with_status(table: Table, rows: pd.DataFrame, treatment: BadRows) -> pd.DataFrame:
    """`rows` with the status that the list gives each, and the bad ones treated."""
    dated = rows["online_date"].notna()
    rows = rows.assign(status=np.where(dated, "built", "unused"))
    bad = np.zeros(len(rows), dtype=bool)

    def treat(wrong: Mask, column: int | None, problem: str, what: str, repair: str) -> Mask:
        if wrong.any() and column is not None:
            if treatment == "refuse":
                table.refuse(wrong, column, f"{problem} {_ADVICE}")
            lines = listing(map(table.line, np.flatnonzero(wrong).tolist()), most=5)
            done = "Left out" if treatment == "drop" else repair
            table.source.note(f"{counted(wrong.sum(), 'row')} with {what} ({lines}). {done}.")
        return wrong

    if (column := table.find("status")) is not None:
        stated = pd.Series([_STATUS.get(name_key(text)) for text in table.texts(column)])
        blank = np.array([not text for text in table.texts(column)])
        problem = f"{{}} is not a status. The statuses are {listing(_SPELLINGS)}."
        repair = "Each is taken as built if it has an online date, and else as unused"
        bad |= treat(stated.isna().to_numpy(), column, problem, "an unknown status", repair)
        rows["status"] = stated.where(stated.notna() & ~blank, rows["status"])
    early = (rows["online_date"] < rows["granted_date"]).to_numpy()
    what, repair = "an online date before the grant", "The grant's date is drawn"
    bad |= treat(early, table.find("online_date"), "{} is before the grant.", what, repair)
    rows.loc[early, "granted_date"] = pd.NaT
    return rows[~bad] if treatment == "drop" else rows


def at_start(table: Table, rows: pd.DataFrame, start_year: int, build_years: float) -> pd.DataFrame:
    """`rows` with the status of the first day, and without the licenses that have no part."""
    start, status, online = pd.Timestamp(start_year, 1, 1), rows["status"], rows["online_date"]
    built, ended = status == "built", status == "ended"
    hindsight = (built & (online.dt.year >= start_year + _HINDSIGHT_YEARS)).any()
    earlier = ~(rows["granted_date"] >= start)
    runs = ~ended & ((online < start) | (built & online.isna() & earlier))
    begun = online < start + pd.Timedelta(days=YEAR * build_years)
    building = (built | (status == "under_construction")) & earlier & (begun | (not hindsight))
    first_day = np.select([runs, building], ["built", "under_construction"], "unused")
    rows = rows.assign(status=first_day)
    if hindsight:
        table.source.note(
            f"it tells what became of the licenses after {start_year}, which the run is not told. "
            "Those granted or built later are unused when it starts."
        )
        known = rows["production_gwh"].notna()
        if known.any() and not (known & ~built).any() and not built.all():
            rows["production_gwh"] = rows["production_gwh"].where(first_day != "unused")
            table.source.note("only built plants have a production, so it is drawn for the unused.")
    # The date of a case's latest status is not that of its grant, if the case has ended.
    dates_the_end = "status" in name_key(table.names[table.require("granted_date")])
    gone = ended & ((earlier & (not hindsight)) | dates_the_end)
    if gone.any():
        table.source.note(f"left out {counted(gone.sum(), 'license')} that ended.")
    rows = rows[~gone]
    counts = rows["status"].value_counts()
    if set(counts.index) - {"unused"}:
        table.source.note(
            f"on the first day, {counts.get('built', 0):,} plants run and "
            f"{counts.get('under_construction', 0):,} are being built."
        )
    return rows
