"""The one table reader: any supported file in, a `Table` out."""

from collections.abc import Callable, Sequence

import numpy as np

from hydrosim.answers.words import counted, listing
from hydrosim.errors import InputError
from hydrosim.inputs.body import find_body
from hydrosim.inputs.files import read_grids
from hydrosim.inputs.grid import Grid, first, is_among, matches
from hydrosim.inputs.layout import Head, find_head
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import COMMA_NUMBER, POINT_NUMBER, fold, name_key, name_keys
from hydrosim.inputs.table import Table, Vocabulary
from hydrosim.numerics.days import Ints, Mask


def read_table(
    source: Source, vocabulary: Vocabulary, *, dated: bool = False, also: Sequence[str] = ()
) -> Table:
    """Read the table in a file. A `dated` series needs no known name, nor even a header.

    `also` has further names by which the header can be recognized.
    """
    return find_table(source, vocabulary, dated, also)[0]


def find_table(
    source: Source, vocabulary: Vocabulary, dated: bool, also: Sequence[str] = ()
) -> tuple[Table, Head]:
    """The table in a file, and how it is headed."""
    for ours in source.format.columns:
        if ours not in vocabulary:
            raise InputError(
                f"{source.key}.columns.{ours}: hydrosim reads no such column from "
                f"{source.path.name}. Use one of: {listing(vocabulary)}."
            )
    others = (name for names in vocabulary.values() for name in names)
    known = set(map(name_key, [*vocabulary, *others, *source.format.columns.values(), *also]))
    grid, head = _choose_sheet(
        source, vocabulary, lambda cell: not known.isdisjoint(name_keys(cell[:200])), dated
    )
    if grid.code_page and not dated:  # dates and numbers are the same in every code page
        source.note(f"read as {grid.code_page}; set {source.key}.encoding if names look wrong.")
    body = find_body(grid, head)
    if not len(body.records):
        raise source.error("has a header but no rows below it. Add the data.")
    _note_skipped(source, grid, np.concatenate([head.titles, body.skipped]).astype(np.int64))
    names = _column_names(grid, head, body.records)
    _refuse_long_rows(source, grid, head, body.records, len(names))
    below = [grid.row(row) + [""] * len(names) for row in head.units]
    labels = (" ".join(filter(None, cells)) for cells in zip(names, *below, strict=False))
    table = Table(
        source,
        vocabulary,
        grid,
        body.records,
        names,
        labels=tuple(labels),
        titles=tuple(" ".join(filter(None, grid.row(row))) for row in head.titles),
        header_line=int(grid.lines[head.row]),
    )
    return _select_rows(table), head


def _choose_sheet(
    source: Source, vocabulary: Vocabulary, is_name: Callable[[str], bool], dated: bool
) -> tuple[Grid, Head]:
    grids = [grid for grid in read_grids(source, is_name) if grid.filled.any()]
    if not grids:
        raise source.error("is empty. Export or save it again.")
    found = [(grid, head) for grid in grids if (head := find_head(grid, is_name, dated))]
    if not found:
        raise source.error(
            f"has no {'dates and no ' if dated else ''}header that names any of the columns "
            f"{listing(vocabulary)}. Add a header, or give the file's own names in "
            f"{source.key}.columns."
        )
    if len(found) > 1:  # a cover sheet may mention a column or two
        most = max(head.known for _, head in found)
        found = [(grid, head) for grid, head in found if head.known > most / 2 or dated]
    if len(found) > 1:
        sheets = listing(grid.sheet for grid, _ in found)
        raise source.error(
            f"has tables on several sheets. Set {source.key}.sheet to one of: {sheets}."
        )
    if len(grids) > 1:
        source.note(f'read the sheet "{found[0][0].sheet}" and no other.')
    return found[0]


def _note_skipped(source: Source, grid: Grid, rows: Ints) -> None:
    if not len(rows):
        return
    # Rows with only blank ones between them make one span.
    rank = np.cumsum(grid.filled > 0)[rows]
    spans = np.split(grid.lines[rows], np.flatnonzero(np.diff(rank) > 1) + 1)
    places = (f"{span[0]}" if len(span) == 1 else f"{span[0]} to {span[-1]}" for span in spans)
    source.note(
        f"skipped {'row' if len(rows) == 1 else 'rows'} {listing(places, most=5)} "
        "(titles, totals, remarks or other tables)."
    )


def _column_names(grid: Grid, head: Head, records: Ints) -> tuple[str, ...]:
    widths = np.diff(grid.starts)[records]
    names = head.names or [""] * max(widths[0], int(np.median(widths)))
    return tuple(" ".join(name.split()) or f"column {n}" for n, name in enumerate(names, start=1))


def _refuse_long_rows(source: Source, grid: Grid, head: Head, records: Ints, width: int) -> None:
    # After a trailing separator in the header, only its length shows that a row has slid.
    named = max((place for place, name in enumerate(head.names, start=1) if name), default=width)
    wrong = np.diff(grid.starts)[records] > width
    if wrong.any():
        wrong &= grid.filled_after(named)[records] > 0
    if head.dated and wrong.any():
        wrong &= _may_have_slid(grid, records, named)
    if (row := first(wrong)) is not None:
        advice = (
            "Put numbers with a decimal comma, and names with a comma, in quotation marks, or "
            "separate the columns with semicolons."
            if grid.delimiter == ","
            else "Name every column, and put text that holds the separator in quotation marks."
        )
        raise source.error(
            f"has more cells than the table has columns. {advice}",
            row=int(grid.lines[records[row]]),
        )


def _may_have_slid(grid: Grid, records: Ints, width: int) -> Mask:
    """A flag or a remark to the right of a series does no harm, unless it pushed a number aside."""
    number = f"{POINT_NUMBER}|{COMMA_NUMBER}"
    last, before = (grid.column(max(width - back, 0), records) for back in (1, 2))
    numeric = matches(last, number)
    slid: Mask = matches(grid.column(width, records), number) | (numeric & (numeric.mean() < 0.5))
    if grid.delimiter == ",":
        slid |= matches(before, r"-?\d+") & matches(last, r"\d+")
    return slid


def _select_rows(table: Table) -> Table:
    source, before = table.source, len(table)
    for name, value in source.format.where.items():
        columns = table.named(name)
        if not columns:
            raise table.no_column(name, f"Correct {source.key}.where.")
        present = table.distinct(columns[0])
        wanted = [text for text in present if fold(text) == fold(str(value))]
        if not wanted:
            raise source.error(
                f'no row has "{value}". It has: {listing(present)}. Correct {source.key}.where.',
                column=table.names[columns[0]],
            )
        table = table.only(is_among(table.cells(columns[0]), wanted))
    if len(table) < before:
        source.note(f"{source.key}.where left out {counted(before - len(table), 'row')}.")
    return table
