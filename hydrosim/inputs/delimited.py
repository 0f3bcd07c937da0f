"""Tables in text: CSV and its relatives, and the web pages that some sites name .xls."""

import csv
import io
import itertools
import re
import statistics
from collections.abc import Callable, Iterator
from html.parser import HTMLParser

import numpy as np

from hydrosim.inputs.grid import Grid, pack, tidy
from hydrosim.inputs.rows import COMMENT, TOP_ROWS, date_place
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import is_date, is_number, time_part

_DELIMITERS = "\t;,|"
_SAMPLE_ROWS = 25
_WRAPPED = re.compile(r'"(?:[^"]++|"")*+"')


def text_grid(text: str, source: Source, is_name: Callable[[str], bool]) -> Grid:
    """Split text into cells. `is_name` knows the column names that the reader looks for."""
    text = tidy(text)
    opening = text[:2000].lstrip().lower()
    if opening.startswith("<") and re.search("<(html|table|!doctype|\\?xml)", opening):
        return _html_grid(text, source)
    if re.match(r'(\[\s*)?\{\s*"', opening):
        raise source.error("is JSON, not a table. Save it as CSV, xlsx or Parquet.")
    text = _unwrap_rows(text)
    if "#" in text and '"' in text:  # a lone quotation mark in a comment opens no cell
        text = re.sub(r'(?m)^(#[^"\r\n]*)"(?=[^"\r\n]*\r?$)', r"\1", text)
    declared = re.match(r'"?sep=([\t;,|])', opening)
    delimiter = source.format.delimiter or (declared[1] if declared else _detect(text, is_name))
    if delimiter == " ":
        text = _quote_names(text)
    ends = [0]
    cells, starts = pack(_records(text, delimiter, source, ends))
    if ends[-1] > len(ends) - 1:
        # A quote that is never closed swallows the rows below it, which only a strict pass sees.
        for _ in _records(text, delimiter, source, [0], strict=True):
            pass
    lines = np.array(ends[:-1], dtype=np.int64) + 1
    return Grid.of_text(cells, starts, lines, delimiter)


def _unwrap_rows(text: str) -> str:
    """A spreadsheet that did not know the delimiter saves each row as one cell in quotes."""
    opening = [line for line in text[:5000].splitlines()[:3] if line]
    if not opening or not all(
        _WRAPPED.fullmatch(line) and re.search("[,;]", line) for line in opening
    ):
        return text
    return "\n".join(
        line[1:-1].replace('""', '"') if _WRAPPED.fullmatch(line) else line
        for line in re.split("\r\n?|\n", text)
    )


def _records(
    text: str, delimiter: str, source: Source, ends: list[int], strict: bool = False
) -> Iterator[list[str]]:
    """The rows of `text`. The line on which each one ends is appended to `ends`."""
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8")
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        for record in reader:
            ends.append(reader.line_num)
            yield record
    except csv.Error:
        raise source.error(
            'a quotation mark (") is not closed, or a cell is far too long. Correct the row.',
            row=ends[-1] + 1,
        ) from None


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))[:40]


def _sample(text: str) -> list[str]:
    """The first lines, and the next that are rich in digits, in case the first are all prose."""
    lines = re.split("[\r\n]", text[:100_000])
    lines = [line for line in lines if line.strip() and not COMMENT.match(line)]
    figures = (line for line in lines[_SAMPLE_ROWS:] if 8 * sum(map(str.isdigit, line)) > len(line))
    return [*lines[:_SAMPLE_ROWS], *itertools.islice(figures, _SAMPLE_ROWS)]


def _detect(text: str, is_name: Callable[[str], bool]) -> str:
    """The delimiter that yields most dates, numbers and known names in the opening rows.

    Counting delimiters would not do: `01.01.2013;233,01` has one of each.
    """
    sample = _sample(text)

    def score(delimiter: str) -> int:
        rows = (_split(line, delimiter) for line in sample if delimiter in line)
        cells = (cell for row in rows if len(row) > 1 for cell in row)
        return sum(is_date(cell) or is_number(cell) or is_name(cell) for cell in cells)

    scores = {delimiter: score(delimiter) for delimiter in (*_DELIMITERS, " ")}
    best = max(_DELIMITERS, key=scores.__getitem__)
    # Spaces also occur inside cells, so they separate only if they leave no other delimiter.
    spaced = _spaced_records(sample)
    clean = sum(not any(map(_is_joined, row)) for row in spaced) > 0.8 * len(spaced)
    if clean and scores[" "] >= scores[best]:
        return " "
    if not scores[best]:  # nothing is recognized, so that an error can at least list the columns
        return max(_DELIMITERS, key="".join(sample).count) if not scores[" "] else " "
    return best


def _spaced_records(lines: list[str]) -> list[list[str]]:
    """The cells between spaces of the lines that are no prose: they open with a digit or a date."""
    rows = (_split(line, " ") for line in lines)
    return [
        row
        for row in rows
        if row[0][:1].isdigit() or (date_place(row) is not None and any(map(is_number, row)))
    ]


def _is_joined(cell: str) -> bool:
    # The comma of "2007, 33.25" separates, and is no decimal mark.
    return cell.endswith(",") or (not is_number(cell) and not set(cell).isdisjoint(_DELIMITERS))


def _quote_names(text: str) -> str:
    """Between spaces, keep a heading such as `Water level (m)` whole if the columns then fit."""
    widths = [len(row) for row in _spaced_records(_sample(text))] or [0]
    *lines, rest = re.split("\r\n?|\n", text, maxsplit=TOP_ROWS)
    for number, line in enumerate(lines):
        bare = COMMENT.sub("", line.strip()).strip()
        if '"' in bare or not any(map(time_part, bare.split()[:40])):
            continue
        for gap in (r"\s+", r"\s{2,}|\t", r"\s+(?![\s(\[])"):
            if len(names := re.split(gap, bare)) == statistics.mode(widths):
                lines[number] = " ".join(f'"{name}"' for name in names)
                break
    return "\n".join([*lines, rest])


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            self.rows[-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr"):
            self.in_cell = False

    def handle_data(self, data: str) -> None:
        if self.in_cell and self.rows[-1]:
            self.rows[-1][-1] += tidy(data)


def _html_grid(text: str, source: Source) -> Grid:
    parser = _TableParser()
    parser.feed(text)
    if not parser.rows:
        raise source.error("is a web page or XML, not a table. Export it as CSV or xlsx.")
    cells, starts = pack(parser.rows)
    lines = np.arange(1, len(starts), dtype=np.int64)
    return Grid.of_text(cells, starts, lines)
