"""The columns of a user's files that only inference reads."""

from pathlib import Path

import numpy as np
import pandas as pd

from hydrosim.inputs.dates import read_dates
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.grid import is_among, matches, plain
from hydrosim.inputs.numbers import read_numbers
from hydrosim.inputs.reader import read_table
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import MISSING
from hydrosim.inputs.table import Table, Vocabulary
from hydrosim.keys.base import FIRST_YEAR, LAST_YEAR
from hydrosim.valuation.numbers import Floats

_OUTCOMES: Vocabulary = {
    "decided_year": ("decision year", "decided date", "decision date"),
    "blocked_until_year": ("blocked until",),
}
_VOLATILITIES: Vocabulary = {"year": (), "power_volatility": (), "subsidy_volatility": ()}


def read_outcomes(
    path: Path, file_format: FileFormat, licenses: pd.DataFrame, start_year: int
) -> pd.DataFrame:
    """`decided_year` and `blocked_until_year` of the `licenses` that were read from this file."""
    # The other columns are named too, so that the reader finds the same header and rows again.
    vocabulary = {**dict.fromkeys([*licenses.columns, *file_format.columns], ()), **_OUTCOMES}
    table = read_table(Source(path, file_format, "licenses.format"), vocabulary)
    column = table.find("decided_year")
    if column is None:
        raise table.no_column("decided_year", "Add it, blank for a license that is still unused.")
    if len(table) != len(licenses):
        raise table.source.error("has rows that are not licenses. Leave only the table in it.")
    decided = _years(table, column)
    if np.isnan(decided).all():
        raise table.source.error("is blank in every row. Fill it in.", column=table.names[column])
    granted = licenses.granted_date.dt.year.to_numpy()
    table.refuse(decided < granted, column, "{} is before the license was granted. Correct it.")
    table.refuse(
        decided < start_year, column, "{} is before the scenario starts. Set an earlier start_year."
    )
    blocked = np.full(len(table), np.nan)
    if (column := table.find("blocked_until_year")) is not None:
        blocked = _years(table, column)
        table.refuse(
            blocked >= decided,
            column,
            "{} is not before the decision. Give the last year in which it could not be built.",
        )
    return licenses[["license_id"]].assign(decided_year=decided, blocked_until_year=blocked)


def read_volatilities(path: Path) -> pd.DataFrame:
    """`power_volatility` and `subsidy_volatility`, by year."""
    table = read_table(Source(path, FileFormat(), "--volatilities"), _VOLATILITIES)
    columns = {}
    for name in _VOLATILITIES:
        if (column := table.find(name)) is None:
            raise table.no_column(name, "Add it.")
        if name == "year":
            values = _years(table, column)
            table.refuse(np.isnan(values), column, "needs a year, and has {}. Fill it in.")
            table.refuse_repeats(values.tolist(), column, "Give each year once.")
        else:
            values = read_numbers(table, column, required=True).values
            wrong = (values < 0) | (values > 2)
            table.refuse(wrong, column, "{} is not a yearly fraction. Write 0.15 for 15%.")
        columns[name] = values
    return pd.DataFrame(columns).astype({"year": int}).set_index("year")


def _years(table: Table, column: int) -> Floats:
    """Years, or the years of dates; NaN for a missing one."""
    codes = [str(code).removesuffix(".0").lower() for code in table.source.format.missing]
    cells = plain(table.cells(column))
    filled = ~is_among(cells, [*MISSING, *codes])
    bare = filled & matches(cells, r"\d[ ,.\x{a0}\x{202f}']?\d{3}([.,]0+)?")
    years = np.full(len(table), np.nan)
    digits = ("".join(filter(str.isdigit, text)) for text in table.only(bare).texts(column))
    years[bare] = [int(number[:4]) for number in digits]
    dated = filled & ~bare
    problem = "{} is not a year. Write it like 2012, or leave it blank."
    table.refuse(dated & matches(cells, r"\D*|-?[\d]{1,7}"), column, problem)
    if dated.any():
        years[dated] = pd.DatetimeIndex(read_dates(table.only(dated), column).days).year
    table.refuse((years < FIRST_YEAR) | (years > LAST_YEAR), column, problem)
    return years
