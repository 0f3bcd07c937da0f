"""Forward prices: a curve by delivery year, a contract's quotes by date, or both at once."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.inputs.dates import read_dates
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.languages import MONTHS
from hydrosim.inputs.numbers import holds_numbers, read_numbers
from hydrosim.inputs.reader import read_table
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import is_date
from hydrosim.inputs.table import Table, Vocabulary

_COLUMNS: Vocabulary = {
    "date": ("dato", "trade date", "trading day", "quote date", "handelsdato"),
    "delivery": ("year", "år", "delivery year", "leveringsår", "contract", "kontrakt", "product"),
    "price": ("pris", "forward", "forward price", "close", "settlement", "settlement price"),
}
# 2016, Cal 2016, and the exchanges' ENOYR-16 and Cal-16; but not a quarter or a month.
_YEAR = re.compile(r"(?:(?:cal|year|\w*yr)[- ]?)?((?:19|20|21)\d\d)|(?:cal|\w*yr)[- ]?(\d\d)", re.I)
_SHORTER = re.compile(rf"q[1-4]|[1-4]q|[mwd]\d|{'|'.join(MONTHS)}|win|sum|\d[-/]\d", re.I)
_SETTLEMENT = re.compile(r"settle|(?<![a-z])fix(?![a-z])", re.I)


@dataclass(frozen=True)
class ForwardFile:
    """Prices in the file's own unit."""

    quotes: pd.DataFrame
    """`date`, `delivery` (a year; 0 if the file has one unnamed contract) and `price`. The date
    is missing in a curve that has none."""
    notes: tuple[str, ...]


def read_forwards(
    path: Path, file_format: FileFormat, key: str, *, column: str | None = None
) -> ForwardFile:
    """Read a long table with a column of delivery years, or a wide one with a column for each."""
    source = Source(Path(path), file_format, key)
    table = read_table(source, _COLUMNS, dated=True, also=[column] if column else [])
    date, delivery = _date_column(table), table.find("delivery")
    if date is None and delivery is None:
        raise table.no_column("date or delivery", f"Add one, or name it in {key}.columns.")
    if delivery is not None:
        table = _yearly_contracts(table, delivery)
    dates = pd.NaT if date is None else read_dates(table, date).days.astype("datetime64[ns]")
    prices = _price_columns(table, {date, delivery}, column, wide=delivery is None)
    parts = []
    for price in prices:
        years = _year_in(table.names[price]) if delivery is None else _years(table, delivery)
        values = read_numbers(table, price).values
        table.refuse(values <= 0, price, "{} is not a positive price. Correct or remove it.")
        part = pd.DataFrame({"date": dates, "delivery": years, "price": values})
        repeated = (part.duplicated(["date", "delivery"]) & part["price"].notna()).to_numpy()
        table.refuse(repeated, price, "{} is a second price for its date and contract. Remove one.")
        parts.append(part)
    quotes = pd.concat(parts, ignore_index=True)
    if len(prices) == 1 and (blank := int(quotes["price"].isna().sum())):
        source.note(f"no price in {counted(blank, 'row')}.")
    if quotes["price"].isna().all():
        raise source.error("has no prices. Choose another column with --column.")
    table.note_unused({date, delivery, *prices})
    return ForwardFile(quotes.dropna(subset="price"), source.notes)


def _date_column(table: Table) -> int | None:
    if (named := table.find("date")) is not None:
        return named
    samples = (table.sample(column, size=10) for column in range(len(table.names)))
    return next((n for n, cells in enumerate(samples) if cells and all(map(is_date, cells))), None)


def _price_columns(
    table: Table, taken: set[int | None], wanted: str | None, wide: bool
) -> list[int]:
    if wanted is not None:
        if not table.named(wanted):
            raise table.no_column(wanted, "Correct --column.")
        return table.named(wanted)[:1]
    if (named := table.find("price")) is not None:
        return [named]
    numeric = [c for c in range(len(table.names)) if c not in taken and holds_numbers(table, c)]
    if wide and (contracts := [c for c in numeric if _year_in(table.names[c])]):
        return contracts
    if len(settled := [c for c in numeric if _SETTLEMENT.search(table.names[c])]) == 1:
        return settled
    if len(numeric) > 1:
        names = listing(table.names[column] for column in numeric)
        raise table.source.error(f"has several columns of numbers. Give --column one of: {names}.")
    return numeric or [table.require("price")]


def _yearly_contracts(table: Table, column: int) -> Table:
    """Quarters, months and weeks have the season in them, and say little of the long term."""
    labels = table.texts(column)
    shorter = np.array([not _year_in(label) and bool(_SHORTER.search(label)) for label in labels])
    if shorter.all() or not shorter.any():
        return table
    table.source.note(
        f"left out {counted(shorter.sum(), 'quote')} for less than a year's delivery."
    )
    return table.only(~shorter)


def _years(table: Table, column: int) -> list[int]:
    years = [_year_in(text) for text in table.texts(column)]
    table.refuse(
        np.equal(years, 0),
        column,
        "{} is not a delivery year such as 2016 or ENOYR-16. Keep only the yearly contracts.",
    )
    return years


def _year_in(label: str) -> int:
    """The delivery year that a label names, or 0.

    >>> [_year_in(label) for label in ("2007", "ENOYR-16", "Cal 2025 (EUR/MWh)", "Q1-2016")]
    [2007, 2016, 2025, 0]
    """
    match = _YEAR.fullmatch(re.sub(r"[(\[].*", "", label).strip().removesuffix(".0"))
    return 0 if match is None else int(match[1] or f"20{match[2]}")
