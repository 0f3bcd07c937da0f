"""Rows of text cells: the form that every kind of file takes before it is understood."""

import itertools
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hydrosim.numerics.days import Ints, Mask

Cells: TypeAlias = Any
"""An Arrow array of strings. Its regular expressions run compiled, and in linear time."""

_ROWS_AT_ONCE = 5000


@dataclass(frozen=True)
class Grid:
    """All cells end to end, so that short rows and one very long row cost only what they hold."""

    cells: Cells
    starts: Ints
    """Where each row begins in `cells`, and at last where the final row ends."""
    lines: Ints
    """The number of each row in an editor or a spreadsheet."""
    typed: Mask
    """Whether the file stored each cell as a number, whose text then has a decimal point."""
    delimiter: str | None = None
    sheet: str | None = None
    code_page: str | None = None
    """The encoding of a text file, if it had to be inferred."""

    @classmethod
    def of_text(cls, cells: Cells, starts: Ints, lines: Ints, delimiter: str | None = None) -> Self:
        """A grid in which no cell was stored as a number."""
        return cls(cells, starts, lines, np.zeros(len(cells), dtype=np.bool_), delimiter)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[str]:
        return list(self.cells[self.starts[index] : self.starts[index + 1]].to_pylist())

    def column(self, index: int | Ints, rows: Ints) -> Cells:
        """The cells of one column, or of one each, in `rows`; blank where a row is too short."""
        places = self.starts[rows] + index
        if not (short := places >= self.starts[rows + 1]).any():
            return self.cells.take(places)
        return self.cells.take(pa.array(places, mask=short)).fill_null("")

    def typed_in(self, index: int, rows: Ints) -> Mask:
        places = self.starts[rows] + index
        return self.typed.take(places, mode="clip") & (places < self.starts[rows + 1])

    @cached_property
    def filled(self) -> Ints:
        """How many cells of each row hold something."""
        return self.filled_after(0)

    def filled_after(self, skip: int) -> Ints:
        """The same, after the first `skip` columns."""
        total = np.concatenate([[0], np.cumsum(~is_blank(self.cells), dtype=np.int32)])
        ends = self.starts[1:]
        return np.asarray(total[ends] - total[np.minimum(self.starts[:-1] + skip, ends)], np.int64)


def pack(rows: Iterable[Sequence[str]]) -> tuple[Cells, Ints]:
    """The trimmed cells of `rows` and the start of each row, without holding all rows at once."""
    remaining = iter(rows)
    chunks, widths = [pa.array([], pa.string())], [0]
    while batch := list(itertools.islice(remaining, _ROWS_AT_ONCE)):
        widths.extend(map(len, batch))
        cells = pa.array(list(itertools.chain.from_iterable(batch)), pa.string())
        chunks.append(pc.utf8_trim_whitespace(cells))
    return pa.concat_arrays(chunks), np.cumsum(widths, dtype=np.int64)


def by_rows(columns: Sequence[Cells]) -> tuple[Cells, Ints]:
    """The cells of equally long columns, row after row, and the start of each row."""
    height, width = len(columns[0]), len(columns)
    order = np.arange(height * width, dtype=np.int32).reshape(width, height).T.ravel()
    return pa.concat_arrays(columns).take(order), np.arange(height + 1, dtype=np.int64) * width


def tidy(text: str) -> str:
    """Text with composed accents and plain spaces, and without invisible characters."""
    for invisible in "\x00\ufeff\u200b":
        text = text.replace(invisible, "")
    for space in "\xa0\u2009\u202f":
        text = text.replace(space, " ")
    return unicodedata.normalize("NFC", text)


def plain(cells: Cells) -> Cells:
    """Cells in lower case, with ordinary digits and minus signs."""
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pc.utf8_normalize(cells, "NFKC")
        cells = pc.replace_substring_regex(cells, "[−–—\u2010\u2011]", "-")
    return pc.utf8_lower(cells)


def as_mask(flags: Any) -> Mask:
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=np.bool_)


def is_blank(cells: Cells) -> Mask:
    return as_mask(pc.equal(cells, ""))


def is_among(cells: Cells, texts: Iterable[str]) -> Mask:
    return as_mask(pc.is_in(cells, pa.array(list(texts), pa.string())))


def matches(cells: Cells, pattern: str) -> Mask:
    """Which cells match `pattern` from end to end."""
    return as_mask(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


def first(mask: Mask) -> int | None:
    """The first place where `mask` holds, if any."""
    return int(mask.argmax()) if mask.any() else None
