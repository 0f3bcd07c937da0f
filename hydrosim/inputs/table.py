"""A file's records as named columns of text, and the errors that point at their cells."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hydrosim.answers.words import counted, listing, shorten
from hydrosim.errors import InputError
from hydrosim.inputs.grid import Cells, Grid, by_rows, first, is_among, is_blank
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import fold, name_key, name_keys
from hydrosim.numerics.days import Ints, Mask

Vocabulary: TypeAlias = Mapping[str, Sequence[str]]
"""Our name for each column that a reader looks for, and the other names that files give it."""


@dataclass(frozen=True)
class Table:
    """The records of a file. A column is given by its place, and a row by its place in `rows`."""

    source: Source
    vocabulary: Vocabulary
    grid: Grid
    rows: Ints
    names: tuple[str, ...]
    """The header's names; `column 3` stands for a blank one."""
    labels: tuple[str, ...]
    """Each name with the unit below it, if the file has a row of units."""
    titles: tuple[str, ...]
    header_line: int
    headings: int | None = None
    """If columns were stacked: the column that has the heading under which each value stood."""

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, column: int) -> Cells:
        return self.grid.column(column, self.rows)

    def cell(self, row: int, column: int) -> str:
        return str(self.grid.column(column, self.rows[row : row + 1])[0].as_py())

    def texts(self, column: int) -> list[str]:
        return list(self.cells(column).to_pylist())

    def distinct(self, column: int) -> list[str]:
        """The different things that a column holds, in order of appearance, but for blanks."""
        return [text for text in pc.unique(self.cells(column)).to_pylist() if text]

    def sample(self, column: int, size: int = 40, absent: Sequence[str] = ("",)) -> list[str]:
        """Some cells from all along a column, but none that is `absent` in any case."""
        for rows in (self.rows[:: len(self) // size + 1], self.rows):
            cells = self.grid.column(column, rows)
            present = np.flatnonzero(~is_among(pc.utf8_lower(cells), absent))
            if len(present) == len(rows):  # a full column need not be searched
                break
        return list(cells.take(present[:: len(present) // (size + 1) + 1]).to_pylist())

    def line(self, row: int) -> int:
        """The number that an editor shows for a row."""
        return int(self.grid.lines[self.rows[row]])

    def only(self, keep: Mask) -> "Table":
        return replace(self, rows=self.rows[keep])

    def with_column(self, name: str, texts: list[str]) -> "Table":
        """The same records with one more column, at the end."""
        places = range(len(self.names))
        typed = [self.grid.typed_in(column, self.rows) for column in places]
        cells, starts = by_rows([*map(self.cells, places), pa.array(texts, pa.string())])
        flags = np.column_stack([*typed, np.zeros(len(self), dtype=np.bool_)]).ravel()
        return replace(
            self,
            grid=Grid(cells, starts, self.grid.lines[self.rows], flags, self.grid.delimiter),
            rows=np.arange(len(self), dtype=np.int64),
            names=(*self.names, name),
            labels=(*self.labels, name),
        )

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

    def choose(self, ours: str, columns: Sequence[int]) -> InputError:
        """An error that asks which of `columns` is the one that we call `ours`."""
        names = listing(self.names[column] for column in columns)
        return self.source.error(
            f"does not show which column is the {ours}. Set {self.source.key}.columns.{ours} to "
            f"one of: {names}."
        )

    def no_column(self, name: str, fix: str) -> InputError:
        return self.source.error(
            f"has no column {name}. Its columns are: {listing(self.names)}. {fix}"
        )

    def error(self, row: int, column: int, problem: str) -> InputError:
        """An error about one cell, whose text replaces `{}` in `problem`."""
        cell, name = shorten(self.cell(row, column)), self.names[column]
        if self.headings is not None and column >= self.headings:
            name = self.cell(row, self.headings)
        return self.source.error(
            problem.replace("{}", f'"{cell}"' if cell else "a blank", 1), self.line(row), name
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

    def one_text(self, column: int) -> list[str]:
        """What a column says in every row in which it says anything, such as a currency."""
        texts = self.distinct(column)
        if others := [text for text in texts if fold(text) != fold(texts[0])]:
            setting = self.source.where_setting(self.names[column], texts[0])
            problem = f'{{}} differs from "{texts[0]}" above. Use one throughout, or set {setting}.'
            self.refuse(is_among(self.cells(column), others), column, problem)
        return texts[:1]

    def note_unused(self, used: set[int | None]) -> None:
        unused = [
            name
            for column, name in enumerate(self.names)
            if column not in used and self.sample(column)
        ]
        if unused:
            self.source.note(f"columns not used: {listing(unused, most=8)}.")
