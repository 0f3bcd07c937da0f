"""Certificate quotas by year: one table, or one for each act that set them."""

import datetime
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hydrosim.answers.words import listing
from hydrosim.inputs.dates import read_dates
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.grid import Grid, pack
from hydrosim.inputs.numbers import read_numbers, read_years
from hydrosim.inputs.reader import read_table
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import COMPACT_DAY, DAY, fold
from hydrosim.inputs.table import Table, Vocabulary
from hydrosim.valuation.numbers import Floats

_COLUMNS: Vocabulary = {
    "year": ("år", "compliance year"),
    "quota": ("kvote", "kvot", "quota percent", "quota pct"),
    "as_of": (),
}
_PERCENT = re.compile(r"%|per ?cent|prosent|procent|pct")
_DATE_IN_NAME = re.compile(rf"(?<![a-z\d])(?:{DAY}|{COMPACT_DAY})(?!\d)")


@dataclass(frozen=True)
class QuotaFile:
    """Quotas as fractions of consumption."""

    tables: dict[datetime.date | None, dict[int, float]]
    """Quota by year, under the date of the act that set it; under None if the file has no dates."""
    notes: tuple[str, ...]


def read_quotas(path: Path, file_format: FileFormat, key: str) -> QuotaFile:
    """Read `year,quota`, perhaps with an `as_of` column, or years with a column for each act."""
    table = read_table(Source(Path(path), file_format, key), _COLUMNS)
    year = table.require("year")
    acts = {} if "quota" in file_format.columns else _acts_in_header(table)
    tables: dict[datetime.date | None, dict[int, float]]
    if acts:
        tables = {date: _by_year(table, year, column) for date, column in sorted(acts.items())}
        table.note_unused({year, *acts.values()})
    else:
        quota, as_of = table.require("quota"), table.find("as_of")
        if as_of is None:
            tables = {None: _by_year(table, year, quota)}
        else:
            days = read_dates(table, as_of).days
            tables = {
                day.item(): _by_year(table.only(days == day), year, quota)
                for day in np.unique(days)
            }
        table.note_unused({year, quota, as_of})
    return QuotaFile(tables, table.source.notes)


def _acts_in_header(table: Table) -> dict[datetime.date, int]:
    """The column of each act, by the date in its name."""
    found = {}
    for column, name in enumerate(table.names):
        if date := _DATE_IN_NAME.search(fold(name).replace("_", " ")):
            found[column] = date[0]
        elif re.match(r"as.?of.*\d", fold(name)):
            raise table.source.error("needs a full date, like as_of_2015-06-19.", column=name)
    if not found:
        return {}
    # The dates are read as a column of their own, so that they settle each other's order.
    cells, starts = pack([date] for date in found.values())
    rows = np.arange(len(found), dtype=np.int64)
    grid = Grid.of_text(cells, starts, np.full_like(rows, table.header_line))
    header = replace(table, grid=grid, rows=rows, names=("headings",))
    dates = read_dates(header, 0).days.tolist()
    header.refuse_repeats(dates, 0, "Give each act its own date.")
    return dict(zip(dates, found, strict=True))


def _by_year(table: Table, year_column: int, column: int) -> dict[int, float]:
    years, quotas = read_years(table, year_column), _fractions(table, column)
    given = ~np.isnan(quotas)
    by_year = dict(sorted(zip(map(int, years[given]), quotas[given].tolist(), strict=True)))
    # An act's column is blank before the act; elsewhere a year without a quota is a hole.
    start = min(by_year) if column != table.find("quota") else int(years.min())
    if holes := [year for year in range(start, int(years.max()) + 1) if year not in by_year]:
        table.source.note(
            f"the column {table.names[column]} has nothing for {listing(holes, most=5)}."
        )
    return by_year


def _fractions(table: Table, column: int) -> Floats:
    numbers = read_numbers(table, column)
    quotas, name = numbers.values, table.names[column]
    if np.isnan(quotas).all():
        raise table.source.error("has no quotas. Fill it in or remove it.", column=name)
    if numbers.unit not in ("", "%"):
        raise table.source.error(f"is in {numbers.unit}. Give fractions or %.", column=name)
    table.refuse(quotas < 0, column, "{} is negative. Correct it.")
    if numbers.unit or _PERCENT.search(fold(" ".join([table.labels[column], *table.titles]))):
        if not numbers.unit and 0 < np.nanmax(quotas) < 1:
            raise table.source.error(
                "is said to be in percent, but every quota is below 1, as fractions are. Take the "
                "% out of the heading, or type it after each number.",
                column=name,
            )
        table.refuse(quotas > 100, column, "{} is above 100%. Correct it.")
        return np.round(quotas / 100, 12)
    table.refuse(
        quotas > 1,
        column,
        "{} is above 1. Write quotas as fractions, or put % in the heading or after each number.",
    )
    return quotas
