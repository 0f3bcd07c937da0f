"""The one table reader: any supported file in, a `Table` out."""

from collections.abc import Callable, Sequence
from itertools import zip_longest

import numpy as np

from hydrosim.answers.words import counted, listing
from hydrosim.errors import InputError
from hydrosim.inputs.files import read_grids
from hydrosim.inputs.grid import Grid, first, is_among
from hydrosim.inputs.layout import Head, find_body, find_head
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import fold, name_key, name_keys
from hydrosim.inputs.table import Table, Vocabulary
from hydrosim.numerics.days import Ints


def read_table(
    source: Source, vocabulary: Vocabulary, *, dated: bool = False, also: Sequence[str] = ()
) -> Table:
    """Read the table in a file. A `dated` series needs no known name, nor even a header.

    `also` has further names by which the header can be recognized.
    """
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
    names = _column_names(source, grid, head, body.records)
    labels = zip_longest(names, head.units[: len(names)], fillvalue="")
    table = Table(
        source,
        vocabulary,
        grid,
        body.records,
        names,
        labels=tuple(f"{name} {unit}".strip() for name, unit in labels),
        titles=tuple(" ".join(filter(None, grid.row(row))) for row in head.titles),
        header_line=int(grid.lines[head.row]),
    )
    return _select_rows(table)


def _choose_sheet(
    source: Source, vocabulary: Vocabulary, is_name: Callable[[str], bool], dated: bool
) -> tuple[Grid, Head]:
    grids = [grid for grid in read_grids(source, is_name) if grid.filled().any()]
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
    rank = np.cumsum(grid.filled() > 0)[rows]
    spans = np.split(grid.lines[rows], np.flatnonzero(np.diff(rank) > 1) + 1)
    places = (f"{span[0]}" if len(span) == 1 else f"{span[0]} to {span[-1]}" for span in spans)
    source.note(
        f"skipped {'row' if len(rows) == 1 else 'rows'} {listing(places, most=5)} "
        "(titles, totals, remarks or other tables)."
    )


def _column_names(source: Source, grid: Grid, head: Head, records: Ints) -> tuple[str, ...]:
    names = list(head.names) or [""] * len(grid.row(records[0]))
    wrong = grid.filled(skip=len(names))[records] > 0
    if any(names):
        # After a trailing separator in the header, only its length shows that a row has slid.
        named = max(place for place, name in enumerate(names, start=1) if name)
        longer = np.diff(grid.starts)[records] > len(names)
        wrong |= longer & (grid.filled(skip=named)[records] > 0)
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
    return tuple(" ".join(name.split()) or f"column {n}" for n, name in enumerate(names, start=1))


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
                f'no row has "{value}". Set {source.key}.where to one of: {listing(present)}.',
                column=table.names[columns[0]],
            )
        table = table.only(is_among(table.cells(columns[0]), wanted))
    if len(table) < before:
        source.note(f"{source.key}.where left out {counted(before - len(table), 'row')}.")
    return table
