"""A query's answer as text: a table to read, or CSV or JSON for other programs."""

import json
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from hydrosim.answers.text import aligned

_FORMULA = re.compile(r"(?![+-][\d.]+\Z)\s*[=+@-]")


def as_table(frame: pd.DataFrame) -> str:
    """Aligned columns, with numbers rounded for reading."""
    columns = [[str(name), *_readable(cells)] for name, cells in _with_dates(frame).items()]
    left = [not pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]
    header, *rows = aligned(list(zip(*columns, strict=True)), left)
    return "\n".join([header, "-" * max(map(len, [header, *rows])), *rows]) + "\n"


def as_csv(frame: pd.DataFrame) -> str:
    """Every digit, with an empty cell for a missing value.

    Text that a spreadsheet would run as a formula gets an apostrophe in front.

    >>> as_csv(pd.DataFrame({"name": ["=1+1", "-2"], "npv": [-1.5, None]})).split()
    ['name,npv', "'=1+1,-1.5", '-2,']
    """
    frame = frame.rename(columns=_inert)
    for name, cells in frame.select_dtypes(["object", "string", "category"]).items():
        frame[name] = cells.map(_inert)
    return frame.to_csv(index=False, lineterminator="\n")


def as_json(frame: pd.DataFrame) -> str:
    """A list of row objects, with every digit and null for a missing value."""
    return json.dumps(records(frame), ensure_ascii=False, default=str) + "\n"


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows as plain Python values, with None for a missing one."""
    return [_json_value(row) for row in _with_dates(frame).to_dict("records")]


def _inert(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _with_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """pandas holds a date as midnight; show it as a date."""
    frame = frame.copy()
    for name, cells in frame.select_dtypes("datetime").items():
        if (cells.dropna() == cells.dropna().dt.normalize()).all():
            frame[name] = cells.dt.date
    return frame


def _readable(cells: "pd.Series[Any]") -> list[str]:
    if not pd.api.types.is_float_dtype(cells):
        return ["" if _json_value(cell) is None else str(cell) for cell in cells]
    finite = cells[np.isfinite(cells)].abs()
    whole = finite.empty or (finite % 1 == 0).all()
    decimals = 0 if whole else min(max(3 - math.floor(math.log10(finite.max())), 0), 8)
    comma = "," if (finite >= 10_000).any() else ""
    return ["" if pd.isna(cell) else f"{cell:{comma}.{decimals}f}" for cell in cells]


def _json_value(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _json_value(entry) for key, entry in value.items()}
    if isinstance(value, list | np.ndarray):
        return [_json_value(entry) for entry in value]
    if isinstance(value, np.generic):
        value = value.item()
    if pd.isna(value) or value is np.ma.masked or (isinstance(value, float) and math.isinf(value)):
        return None
    return value
