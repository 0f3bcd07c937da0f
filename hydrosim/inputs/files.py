"""Opening a file, whatever its name says it is, within the size limit."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import python_calamine as calamine

from hydrosim.answers.words import listing
from hydrosim.inputs.decoding import decode
from hydrosim.inputs.delimited import text_grid
from hydrosim.inputs.grid import Cells, Grid, by_rows, first, pack, tidy
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import fold

MAX_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 400_000_000
MAX_CELLS = 20_000_000
MAX_COLUMNS = 16_384  # as in a spreadsheet

_SHRINK = "Keep only the rows and columns that you need."
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_KINDS = {b"\x1f\x8b": "is compressed. Unpack it first.", b"%PDF": "is a PDF, not a table."}


def read_grids(source: Source, is_name: Callable[[str], bool]) -> list[Grid]:
    """The cells of a file: one grid, or one for each visible sheet of a workbook."""
    raw = _read_bytes(source)
    for mark, problem in _OTHER_KINDS.items():
        if raw.startswith(mark):
            raise source.error(f"{problem} hydrosim reads CSV, xlsx and Parquet.")
    if raw.startswith(_WORKBOOK):
        return _workbook_grids(raw, source)
    if raw.startswith(b"PAR1"):
        return [_parquet_grid(raw, source)]
    text, code_page = decode(raw, source)
    grid = text_grid(text, source, is_name)
    if (row := first(np.diff(grid.starts) > MAX_COLUMNS)) is not None:
        problem = f"has more than the limit of {MAX_COLUMNS:,} columns. {_SHRINK}"
        raise source.error(problem, row=int(grid.lines[row]))
    return [replace(grid, code_page=code_page)]


def _read_bytes(source: Source) -> bytes:
    try:
        if source.path.is_dir():
            raise source.error("is a folder. Name a file in it.")
        if source.path.stat().st_size <= MAX_BYTES:
            with source.path.open("rb") as stream:
                raw = stream.read(MAX_BYTES + 1)  # a pipe states no size
            if len(raw) <= MAX_BYTES:
                return raw
    except FileNotFoundError:
        raise source.error("no such file. Check the name and the folder.") from None
    except OSError as error:
        raise source.error(
            f"cannot be read: {error.strerror}. Check its permissions, and close it in other "
            "programs."
        ) from None
    raise source.error(f"is larger than the limit of {MAX_BYTES / 1e6:g} MB. {_SHRINK}")


def _check_size(source: Source, unpacked_bytes: int = 0, cells: int = 0) -> None:
    if unpacked_bytes > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES / 1e6:g} MB"
        raise source.error(f"unpacks to more than the limit of {limit}. {_SHRINK}")
    if cells > MAX_CELLS:
        raise source.error(f"spans {cells:,} cells, and the limit is {MAX_CELLS:,}. {_SHRINK}")


def _workbook_grids(raw: bytes, source: Source) -> list[Grid]:
    try:
        if raw.startswith(b"PK"):
            _check_archive(raw, source)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = (book.get_sheet_by_name(name) for name in _sheet_names(book, source))
        return [_typed_grid(sheet.to_python(skip_empty_area=False), sheet.name) for sheet in sheets]
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError):
        raise source.error(
            "is not a workbook that can be opened: it is damaged, has a password or is a zip "
            "archive. Save the table again as xlsx or CSV."
        ) from None


def _check_archive(raw: bytes, source: Source) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far away can exhaust memory."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        _check_size(source, unpacked_bytes=sum(part.file_size for part in archive.infolist()))
        for name in archive.namelist():
            if name.startswith("xl/worksheets/sheet"):
                with archive.open(name) as part:
                    span = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4096))
                if span:
                    letters = enumerate(reversed(span[1]))
                    width = sum((letter - ord("A") + 1) * 26**place for place, letter in letters)
                    _check_size(source, cells=width * int(span[2]))


def _sheet_names(book: calamine.CalamineWorkbook, source: Source) -> list[str]:
    wanted = source.format.sheet
    if wanted is None:
        return [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.visible == calamine.SheetVisibleEnum.Visible
            and sheet.typ == calamine.SheetTypeEnum.WorkSheet
        ]
    if names := [name for name in book.sheet_names if fold(name) == fold(str(wanted))]:
        return names
    raise source.error(
        f'has no sheet "{wanted}". Set {source.key}.sheet to one of: {listing(book.sheet_names)}.'
    )


def _typed_grid(rows: Iterable[Sequence[object]], sheet: str) -> Grid:
    typed = bytearray()

    def as_text() -> Iterator[list[str]]:
        for row in rows:
            typed.extend(isinstance(value, float) for value in row)
            yield [_text(value) for value in row]

    cells, starts = pack(as_text())
    lines = np.arange(1, len(starts), dtype=np.int64)
    return Grid(cells, starts, lines, np.frombuffer(typed, dtype=np.bool_), sheet=sheet)


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        # A time that was filled down a column drifts to a hair below the full hour.
        return f"{value + datetime.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    return tidy(str(value))


def _parquet_grid(raw: bytes, source: Source) -> Grid:
    """The names as a header, and the records below it numbered from 1."""
    import pyarrow.parquet as pq  # slow to import, and seldom needed

    try:
        file = pq.ParquetFile(pa.BufferReader(raw))
        meta = file.metadata
        unpacked = sum(meta.row_group(i).total_byte_size for i in range(meta.num_row_groups))
        _check_size(source, unpacked, cells=meta.num_rows * meta.num_columns)
        table = file.read()
    except (pa.ArrowException, OSError):
        raise source.error("is a damaged Parquet file. Write it again.") from None
    if not table.num_columns:
        raise source.error("has no columns. Write it again.")
    names = ["" if name.startswith("__index_level") else name for name in table.column_names]
    cells, starts = by_rows(
        [
            pa.concat_arrays([pa.array([tidy(name).strip()]), _column_text(column)])
            for name, column in zip(names, table.columns, strict=True)
        ]
    )
    typed = [pa.types.is_floating(kind) or pa.types.is_decimal(kind) for kind in table.schema.types]
    lines = np.arange(table.num_rows + 1, dtype=np.int64)
    return Grid(cells, starts, lines, np.tile(typed, len(lines)))


def _column_text(column: Cells) -> Cells:
    try:
        text = column.cast(pa.string()).combine_chunks().fill_null("")
    except pa.ArrowException:  # lists and the like, which no reader uses
        text = pa.array([str(value) for value in column.to_pylist()], pa.string())
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        text = pa.array([tidy(cell) for cell in text.to_pylist()], pa.string())
    return pc.utf8_trim_whitespace(text)
