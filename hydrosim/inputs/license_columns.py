"""The columns that a license table and NVE's register share, with their units and checks."""

import re

import pandas as pd

from hydrosim.answers.words import listing
from hydrosim.inputs.grid import is_among, plain
from hydrosim.inputs.numbers import read_numbers
from hydrosim.inputs.price_units import currencies_in
from hydrosim.inputs.spelling import MISSING, fold, price_area
from hydrosim.inputs.table import Table
from hydrosim.valuation.numbers import Floats

GWH_PER_MW_YEAR = 8.76
# Small hydro costs some hundred euros, or some thousand kroner, per MWh of yearly production.
_LOWEST_COST, _HIGHEST_COST = 20, 50_000


def beyond_capacity(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Which rows claim more than their capacity can give."""
    return rows["production_gwh"] > rows["capacity_mw"] * GWH_PER_MW_YEAR * (1 + 1e-12)


def read_ids(table: Table) -> list[str]:
    """Each license's own id."""
    column = table.require("license_id")
    ids = table.filled_texts(column)
    table.refuse_repeats(ids, column, "Give each license its own id.")
    return ids


def read_areas(table: Table) -> list[str]:
    """Price areas in their usual spelling."""
    column = table.require("price_area")
    absent = is_among(plain(table.cells(column)), MISSING)
    table.refuse(absent, column, "needs a price area, and has {}. Fill it in, like NO1.")
    return [price_area(text) for text in table.texts(column)]


def _positive(table: Table, column: int, required: bool = False) -> tuple[Floats, str]:
    """A column's numbers, and all that the file says of their unit."""
    numbers = read_numbers(table, column, required=required)
    table.refuse(numbers.values <= 0, column, "{} must be above zero. Correct it.")
    return numbers.values, f"{table.labels[column]} {numbers.unit}"


def read_quantity(
    table: Table, column: int, units: dict[str, float], required: bool = False
) -> Floats:
    """Numbers in the last of `units`, converted if the file states another of them."""
    values, label = _positive(table, column, required)
    stated = set(re.findall(r"(?<![a-z])[kmg]wh?(?![a-z])|[%€$£]|\b(?:kr|nok|eur)\b", fold(label)))
    if len(stated) > 1 or not stated <= set(units):
        raise table.source.error(
            f"has the unit {listing(sorted(stated))}. Give it in one of: {listing(units)}.",
            column=table.names[column],
        )
    divisor = units[stated.pop()] if stated else 1.0
    if divisor != 1:
        table.source.note(f"divided {table.names[column]} by {divisor:,.0f} to convert its unit.")
    return values / divisor


def read_costs(table: Table, column: int) -> Floats:
    """Investment per MWh of yearly production, with NaN where a cell is blank."""
    costs, label = _positive(table, column)
    meaning = "Give the cost per MWh of yearly production"
    table.refuse(
        costs < _LOWEST_COST,
        column,
        f"{{}} looks like a cost per kWh or in millions. {meaning}: 0.40 per kWh is 400.",
    )
    table.refuse(
        costs > _HIGHEST_COST,
        column,
        f"{{}} looks like the total cost. {meaning}: divide by 1,000 times production_gwh.",
    )
    if re.search(r"total|mill|\bm(nok|eur)|\b[km]w\b|kwh", fold(label).replace("_", " ")):
        raise table.source.error(f"is in another unit. {meaning}.", column=table.names[column])
    if currencies := currencies_in(label):
        table.source.note(
            f"costs are marked {listing(currencies)}, and are taken to be in the scenario's "
            "currency without conversion."
        )
    return costs
