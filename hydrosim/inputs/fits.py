"""The tables of a fit: a history by year, and an ensemble of parameter sets."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.numbers import read_numbers, read_years
from hydrosim.inputs.reader import read_table
from hydrosim.inputs.source import Source
from hydrosim.inputs.table import Vocabulary

SERIES = {"built_mw": "MW", "built_gwh": "GWh", "unused_mw": "MW"}
"""What a history can hold, each with its unit."""

_HISTORY: Vocabulary = {"year": ("år",)} | dict.fromkeys(SERIES, ())
_UNIT = re.compile(r"(?<![a-z])[kmgt]wh?\b|%", re.IGNORECASE)


@dataclass(frozen=True)
class HistoryFile:
    """What was built and what lay unused."""

    series: dict[str, dict[int, float]]
    """By year, without the blanks."""
    notes: tuple[str, ...]


def read_history(path: Path, file_format: FileFormat, key: str) -> HistoryFile:
    """Read `year` and one or more of `SERIES`."""
    table = read_table(Source(path, file_format, key), _HISTORY)
    years = read_years(table, year := table.require("year"))
    columns = {name: column for name in SERIES if (column := table.find(name)) is not None}
    series = {}
    for name, column in (columns or {"built_mw": table.require("built_mw")}).items():
        numbers = read_numbers(table, column)
        for unit in _UNIT.findall(f"{table.labels[column]} {numbers.unit}"):
            if unit.lower() != SERIES[name].lower():
                problem = f"is in {unit}. Give it in {SERIES[name]}."
                raise table.source.error(problem, column=table.names[column])
        table.refuse(numbers.values < 0, column, "{} is negative. Correct it.")
        given = ~np.isnan(numbers.values)
        series[name] = dict(zip(years[given].tolist(), numbers.values[given].tolist(), strict=True))
    table.note_unused({year, *columns.values()})
    return HistoryFile(series, table.source.notes)


def read_ensemble(path: Path) -> dict[str, list[float]]:
    """Read `parameter_set` and a column for each key. Whole numbers stay whole."""
    source = Source(path, FileFormat(), "ensemble")
    unfit = source.error("needs a column parameter_set and one for each key, as a fit writes them.")
    try:
        table = read_table(source, {"parameter_set": ()})
    except InputError as error:  # the reader's advice is about settings that an ensemble lacks
        raise unfit if path.is_file() else error from None
    label, columns = table.find("parameter_set"), {}
    for column, key in enumerate(table.names):
        if key in columns:
            raise source.error(f"has two columns named {key}. Remove one.")
        if column != label:
            values = read_numbers(table, column, required=True).values
            is_whole = not (values % 1).any()
            columns[key] = [int(value) if is_whole else value for value in values.tolist()]
    if not columns:
        raise unfit
    return columns
