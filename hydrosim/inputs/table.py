"""The one table reader: any supported file in, named columns of text out."""

import difflib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from typing import TypeAlias

import numpy as np
import pyarrow.compute as pc

from hydrosim.errors import InputError
from hydrosim.inputs.files import read_grids
from hydrosim.inputs.grid import Cells, Grid, Integers, Mask, first, is_among, is_blank
from hydrosim.inputs.layout import Head, find_body, find_head
from hydrosim.inputs.source import Source, counted, listing, shorten
from hydrosim.inputs.spelling import fold, name_key, name_keys

Vocabulary: TypeAlias = Mapping[str, Sequence[str]]
"""Our name for each column that a reader looks for, and the other names that files give it."""


@dataclass(frozen=True)
class Table:
    """The records of a file. A column is given by its place, and a row by its place in `rows`."""

    source: Source
    vocabulary: Vocabulary
    grid: Grid
    rows: Integers
    names: tuple[str, ...]
    """The header's names; `column 3` stands for a blank one."""
    labels: tuple[str, ...]
    """Each name with the unit below it, if the file has a row of units."""
    titles: tuple[str, ...]
    header_line: int

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, column: int) -> Cells:
        return self.grid.column(column, self.rows)

    def texts(self, column: int) -> list[str]:
        return list(self.cells(column).to_pylist())

    def distinct(self, column: int) -> list[str]:
        """The different things that a column holds, in order of appearance, but for blanks."""
        return [text for text in pc.unique(self.cells(column)).to_pylist() if text]

    def sample(self, column: int, size: int = 40) -> list[str]:
        """Some filled cells from all along a column."""
        cells = self.cells(column)
        filled = np.flatnonzero(~is_blank(cells))
        return list(cells.take(filled[:: len(filled) // size + 1]).to_pylist())

    def line(self, row: int) -> int:
        """The number that an editor shows for a row."""
        return int(self.grid.lines[self.rows[row]])

    def only(self, keep: Mask) -> "Table":
        return replace(self, rows=self.rows[keep])

    def named(self, name: str) -> list[int]:
        """The columns that the file calls `name`, with or without a unit in brackets."""
        exact, bare = self._by_name
        return exact.get(name_key(name)) or bare.get(name_key(name), [])

    @cached_property
    def _by_name(self) -> tuple[dict[str, list[int]], ...]:
        indexes: tuple[dict[str, list[int]], ...] = ({}, {})
        for column, name in enumerate(self.names):
            for index, key in zip(indexes, name_keys(name), strict=True):
                index.setdefault(key, []).append(column)
        return indexes

    def find(self, ours: str) -> int | None:
        """The column that we call `ours`: as the settings map it, else by its usual names."""
        mapped = self.source.format.columns.get(ours)
        for name in [mapped] if mapped is not None else [ours, *self.vocabulary[ours]]:
            found = self.named(name)
            if len(found) > 1:
                raise self.source.error(
                    f"has {len(found)} columns named {name}: "
                    f"{listing(self.names[column] for column in found)}. Remove or rename all "
                    "but one."
                )
            if found:
                return found[0]
        if mapped is not None:
            raise self.no_column(mapped, f"Correct {self.source.key}.columns.{ours}.")
        return None

    def require(self, ours: str) -> int:
        column = self.find(ours)
        if column is not None:
            return column
        taken = {self.find(other) for other in self.vocabulary}
        free = [name for place, name in enumerate(self.names) if place not in taken]
        close = difflib.get_close_matches(ours, free, n=1)
        setting = f'{self.source.key}.columns.{ours} = "{close[0] if close else "its name"}"'
        raise self.no_column(ours, f"Add it, or if it has another name set {setting}.")

    def no_column(self, name: str, fix: str) -> InputError:
        return self.source.error(
            f"has no column {name}. Its columns are: {listing(self.names)}. {fix}"
        )

    def error(self, row: int, column: int, problem: str) -> InputError:
        """An error about one cell, whose text replaces `{}` in `problem`."""
        cell = shorten(self.grid.column(column, self.rows[row : row + 1])[0].as_py())
        return self.source.error(
            problem.replace("{}", f'"{cell}"' if cell else "a blank", 1),
            row=self.line(row),
            column=self.names[column],
        )

    def refuse(self, wrong: Mask, column: int, problem: str) -> None:
        """Stop at the first of the `wrong` cells, and say how many more there are."""
        if (row := first(wrong)) is not None:
            others = int(wrong.sum()) - 1
            more = f" The same goes for {counted(others, 'more row')}." if others else ""
            raise self.error(row, column, problem + more)

    def refuse_repeats(self, values: Sequence[object], column: int, fix: str) -> None:
        seen: dict[object, int] = {}
        for row, value in enumerate(values):
            if (earlier := seen.setdefault(value, row)) != row:
                raise self.error(row, column, f"{{}} is also in row {self.line(earlier)}. {fix}")

    def filled_texts(self, column: int) -> list[str]:
        self.refuse(is_blank(self.cells(column)), column, "is blank. Fill it in.")
        return self.texts(column)

    def note_unused(self, used: set[int | None]) -> None:
        unused = [
            name
            for column, name in enumerate(self.names)
            if column not in used and self.sample(column)
        ]
        if unused:
            self.source.note(f"columns not used: {listing(unused, most=8)}.")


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


def _note_skipped(source: Source, grid: Grid, rows: Integers) -> None:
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


def _column_names(source: Source, grid: Grid, head: Head, records: Integers) -> tuple[str, ...]:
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
