"""The block of dated numbers in a file, and the choice among the series in it."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from hydrosim.inputs.captions import captions
from hydrosim.inputs.grid import is_among, matches
from hydrosim.inputs.numbers import holds_numbers
from hydrosim.inputs.reader import find_table
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import labels_for, name_key, time_part
from hydrosim.inputs.stacking import stack
from hydrosim.inputs.table import Table, Vocabulary
from hydrosim.inputs.timing import Timing, find_date, find_minute, find_time

_COUNTER = re.compile(r"unnamed\d+|index|id|nr|sequence|weekday")


@dataclass(frozen=True)
class Dated:
    """A table with a time in each row."""

    table: Table
    timing: Timing
    values: list[int]
    """The columns of numbers that neither tell the time nor count the rows."""
    owner: int | None
    """The column that says which station or area a row is for."""

    @property
    def stacked(self) -> bool:
        """Whether its one column of values was a column for each hour, day or month."""
        return self.table.headings is not None

    def rows_of(self, labels: list[str]) -> "Dated":
        """Only the rows of one station or area, under any of these spellings."""
        assert self.owner is not None
        self.table.filled_texts(self.owner)
        return replace(self, table=self.table.only(is_among(self.table.cells(self.owner), labels)))

    def columns_for(self, wanted: str) -> list[int]:
        """The columns that a user means by `wanted`."""
        names = self.table.names
        named = self.table.named(wanted)
        chosen = labels_for(wanted, [names[column] for column in named or self.values])
        return [column for column in named or self.values if names[column] in chosen]

    def likeliest(self, columns: list[int]) -> list[int]:
        """Where no name tells: without ids before the date, and grades that never change."""
        table = self.table
        whole = [c for c in columns if matches(table.cells(c), r"[+-]?\d*").all()]
        fixed = [c for c in columns if len(table.distinct(c)) == 1]
        columns = [c for c in columns if c not in fixed or c > self.timing.date[0]] or columns
        changing = [c for c in columns if c not in whole or c not in fixed]
        return changing if len(changing) == 1 and changing[0] not in whole else columns


def read_dated(source: Source, vocabulary: Vocabulary, owner: str, wanted: str | None) -> Dated:
    """Read a file's series, whether time runs down or across. `owner` is in the `vocabulary`."""
    table, head = find_table(source, vocabulary, dated=True)
    across, mapped = head.across, source.format.columns
    # The columns 1 to 24 are stations if the user asks for one of them.
    asked = "flow" in mapped or "price" in mapped or (wanted and table.named(wanted))
    if across and not asked and (stacked := stack(table, across)):
        table, timing = stacked
        labels = _owner(table, timing, owner, wanted)
        rest = [column for column in range(table.headings or 0) if column != timing.time]
        if labels is None and across.part in ("time", "date") and timing.date[0] not in rest:
            labels = next((column for column in rest if _holds_labels(table, column)), None)
        return Dated(table, timing, [len(table.names) - 1], labels)
    table, timing = _timing(table, table.find(owner))
    labels = _owner(table, timing, owner, wanted)
    values = [
        column
        for column, name in enumerate(table.names)
        if column not in (*timing.date, timing.time, timing.minute, labels)
        and not _COUNTER.fullmatch(name_key(name))
        and time_part(name) in (None, "date")
        and holds_numbers(table, column)
    ]
    if values[1:] and _is_index(table, values[0]):
        values = values[1:]
    return Dated(table, timing, values, labels)


def _timing(table: Table, owner: int | None) -> tuple[Table, Timing]:
    columns = [column for column in range(len(table.names)) if column != owner]
    timing = find_date(table, columns)
    if timing is None and table.find("date") is None:
        time = find_time(table, columns)
        if time is not None and not matches(table.cells(time), r"\d{5}.*").any():
            # The hours of one day have their date in a title.
            table = table.with_column("date", captions(table, "date"))
            return table, Timing((len(table.names) - 1,), time)
        if (time := table.find("time")) is not None:
            return table, Timing((time,))
    timing = timing or Timing((table.require("date"),))
    if timing.period != "day":
        return table, timing
    others = [column for column in columns if column not in timing.date]
    dates = table.cells(timing.date[0])
    if len(timing.date) == 1 and pc.count_distinct(dates).as_py() == len(dates):
        # Where no date comes twice, no numbers count the hours.
        others = [column for column in others if not holds_numbers(table, column)]
    time = find_time(table, others)
    return table, replace(timing, time=time, minute=find_minute(table, time))


def _is_index(table: Table, column: int) -> bool:
    """Whether a column is the unnamed first one in which pandas and R number the rows."""
    if table.names[column] != "column 1" or not matches(table.cells(column), r"\d{1,15}").all():
        return False
    steps = np.diff(np.array(table.texts(column), dtype=np.int64))
    return bool((steps > 0).all() or (steps < 0).all())


def _holds_labels(table: Table, column: int) -> bool:
    return len(table.distinct(column)) > 1 or not holds_numbers(table, column)


def _owner(table: Table, timing: Timing, ours: str, wanted: str | None) -> int | None:
    """The column so named, or else the one in which `wanted` is a label."""
    if (named := table.find(ours)) is not None and named not in timing.date:
        return named
    if not wanted or labels_for(wanted, table.names):
        return None
    for column in sorted(set(range(table.headings or len(table.names))) - {*timing.date}):
        labels = column < timing.date[0] or not holds_numbers(table, column)
        if labels and column != timing.time and labels_for(wanted, table.distinct(column)[:1000]):
            return column
    return None
