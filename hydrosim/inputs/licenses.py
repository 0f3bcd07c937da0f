"""Licenses: a table of the user's own, or the small plants in NVE's hydropower register."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosim.inputs import license_columns as columns
from hydrosim.inputs import register
from hydrosim.inputs.dates import Days, read_dates
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.grid import is_among, plain
from hydrosim.inputs.license_status import BadRows, at_start, with_status
from hydrosim.inputs.reader import read_table
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import MISSING, name_key
from hydrosim.inputs.table import Table, Vocabulary
from hydrosim.numerics.days import Mask

_COLUMNS: Vocabulary = {
    "license_id": ("licence id",),
    "owner": (),
    "granted_date": ("date granted", "status date"),
    "capacity_mw": ("capacity kw",),
    "production_gwh": ("production mwh",),
    "investment_cost": (),
    "price_area": (),
    "investor_type": (),
    "technology": (),
    "status": (),
    "online_date": (),
}
_POWER_UNITS = {"kw": 1e3, "mw": 1.0}
_ENERGY_UNITS = {"kwh": 1e6, "mwh": 1e3, "gwh": 1.0}
_INVESTOR_TYPES = {"professional": "professional", "nonprofessional": "non_professional"}
_TECHNOLOGIES = {
    **dict.fromkeys(("", "hydro", "hydropower", "smallhydro"), "hydro"),
    **dict.fromkeys(("wind", "onshorewind", "windonshore"), "wind"),
    **dict.fromkeys(("solar", "pv", "solarpv", "solarphotovoltaics"), "solar"),
}
_TRUE = ["true", "yes", "ja", "1", "x"]


@dataclass(frozen=True)
class LicenseFile:
    """One row for each license, in the file's order."""

    rows: pd.DataFrame
    """`license_id`, `capacity_mw` and the `status` on the run's first day; `granted_date`,
    `online_date`, `production_gwh` and `investment_cost`, which may be empty; and, if the file has
    them, `owner`, `investor_type`, `technology`, `price_area` and `in_region`."""
    is_register: bool
    notes: tuple[str, ...]

    def lacks(self, column: str) -> bool:
        """Whether a column has to be drawn for any license."""
        return column not in self.rows or bool(self.rows[column].isna().any())


def read_licenses(
    path: Path,
    file_format: FileFormat,
    key: str,
    *,
    start_year: int,
    build_years: float = 0.0,
    bad_rows: BadRows = "refuse",
    region: str | None = None,
    as_fleet: bool = False,
) -> LicenseFile:
    """Read a license table, or the register's small plants from `start_year` on.

    `in_region` marks the rows of a `region`. `as_fleet` takes the plants that exist, and no others.
    """
    source = Source(Path(path), file_format, key)
    names = [name for names in register.COLUMNS.values() for name in names]
    table = read_table(source, {**register.COLUMNS, **_COLUMNS}, also=names)
    marks = any(table.named(name) for name in ("VannKraftverkID", "VannKVType"))
    if table.find("granted_date") is None and (marks or "plant_type" in file_format.columns):
        table = replace(table, vocabulary=register.COLUMNS)
        return LicenseFile(register.register_rows(table, start_year, as_fleet), True, source.notes)
    table = replace(table, vocabulary=_COLUMNS)
    rows = with_status(table, _rows(table, region), bad_rows)
    rows = at_start(table, rows, start_year, build_years)
    rows = rows[rows["status"] != "unused"] if as_fleet else rows
    if rows.empty:
        wanted = "plant that runs or is being built" if as_fleet else "license left"
        raise source.error(f"has no {wanted} in {start_year}. Check its statuses and dates.")
    return LicenseFile(rows.reset_index(drop=True), False, source.notes)


def _rows(table: Table, region: str | None) -> pd.DataFrame:
    place = {ours: table.find(ours) for ours in _COLUMNS}
    ids, granted = columns.read_ids(table), table.require("granted_date")
    capacity = columns.read_quantity(table, table.require("capacity_mw"), _POWER_UNITS, True)
    rows = pd.DataFrame({"license_id": ids, "capacity_mw": capacity})
    rows["online_date"] = _dates(table, place["online_date"])
    rows["granted_date"] = _dates(table, granted)
    undated = (rows["granted_date"].isna() & rows["online_date"].isna()).to_numpy()
    table.refuse(undated, granted, "needs a date, and has {}. Fill it in.")
    rows["production_gwh"] = rows["investment_cost"] = np.nan
    if (column := place["production_gwh"]) is not None:
        rows["production_gwh"] = columns.read_quantity(table, column, _ENERGY_UNITS)
        table.refuse(
            columns.beyond_capacity(rows).to_numpy(),
            column,
            f"{{}} is more than the capacity can give: at most {columns.GWH_PER_MW_YEAR} GWh a "
            "year for each MW. Check that production is in GWh and capacity in MW.",
        )
    if (column := place["investment_cost"]) is not None:
        rows["investment_cost"] = columns.read_costs(table, column)
    if (column := place["owner"]) is not None:
        rows["owner"] = table.texts(column)
    if place["price_area"] is not None:
        rows["price_area"] = columns.read_areas(table)
    if (column := place["investor_type"]) is not None:
        types = [_INVESTOR_TYPES.get(name_key(text)) for text in table.texts(column)]
        wrong = np.array([kind is None for kind in types])
        table.refuse(wrong, column, "has {}. Write professional or non_professional.")
        rows["investor_type"] = types
    if (column := place["technology"]) is not None:
        rows["technology"] = _technologies(table, column)
    used = set(place.values())
    if region and (found := _region(table, region, used - {place["price_area"]})):
        rows["in_region"] = found[1]
        used.add(found[0])
    table.note_unused(used)
    return rows


def _technologies(table: Table, column: int) -> list[str | None]:
    names = [_TECHNOLOGIES.get(name_key(text)) for text in table.texts(column)]
    unknown = np.array([name is None for name in names])
    table.refuse(unknown, column, "{} is not a technology. Write hydro, wind or solar.")
    for marks in (*table.named("has_reservoir"), *table.named("reservoir")):
        wrong = is_among(plain(table.cells(marks)), _TRUE) & (np.array(names) != "hydro")
        table.refuse(wrong, marks, "has {}, but only hydro can have a reservoir. Correct the row.")
    return names


def _dates(table: Table, column: int | None) -> Days:
    """A column of dates in which cells may be blank."""
    days = np.full(len(table), "NaT", dtype="datetime64[ns]")
    if column is not None and (filled := ~is_among(plain(table.cells(column)), MISSING)).any():
        days[filled] = read_dates(table.only(filled), column).days
    return days


def _region(table: Table, region: str, others: set[int | None]) -> tuple[int, Mask] | None:
    """The column that tells which rows lie in a region, by its heading or by its cells."""
    for column in table.named(region):
        if (marked := is_among(plain(table.cells(column)), _TRUE)).any():
            return column, marked
    for column in sorted(set(range(len(table.names))) - others):
        names = [name_key(text) for text in table.texts(column)]
        if (marked := np.array(names) == name_key(region)).any():
            return column, marked
    return None
