"""Licenses: a table of the user's own, or the small plants in NVE's hydropower register."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.inputs.dates import Days, read_dates
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.grid import is_among, matches, plain
from hydrosim.inputs.numbers import read_numbers
from hydrosim.inputs.price_units import currencies_in
from hydrosim.inputs.reader import read_table
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import MISSING, fold, name_key, price_area
from hydrosim.inputs.table import Table, Vocabulary
from hydrosim.valuation.numbers import Floats

SMALL_HYDRO_MW = 10

_GWH_PER_MW_YEAR = 8.76
# Small hydro costs some hundred euros, or some thousand kroner, per MWh of yearly production.
_LOWEST_COST, _HIGHEST_COST = 20, 50_000

_OWN_COLUMNS: Vocabulary = {
    "license_id": ("licence id",),
    "owner": (),
    "granted_date": ("date granted",),
    "capacity_mw": ("capacity kw",),
    "production_gwh": ("production mwh",),
    "investment_cost": (),
    "price_area": (),
    "investor_type": (),
}
_REGISTER_COLUMNS: Vocabulary = {
    "license_id": ("VannKraftverkID",),
    "plant_type": ("VannKVType",),
    "owner": ("HovedEier",),
    "commissioned_date": ("DatoForEldsteKraftproduserendeDel",),
    "capacity_mw": ("MaksYtelse",),
    "production_gwh": ("MidProd_91_20", "MidProd_81_10"),
    "price_area": ("ElspotomraadeNummer",),
}
_POWER_UNITS = {"kw": 1e3, "mw": 1.0}
_ENERGY_UNITS = {"kwh": 1e6, "mwh": 1e3, "gwh": 1.0}
_INVESTOR_TYPES = {"professional": "professional", "nonprofessional": "non_professional"}


@dataclass(frozen=True)
class LicenseFile:
    """One row for each license, in the file's order."""

    rows: pd.DataFrame
    """`license_id`, `owner`, `capacity_mw`, `production_gwh` and `price_area`. A user's table adds
    `granted_date`, `investment_cost` and perhaps `investor_type`; the register `commissioned_date`.
    """
    is_register: bool
    notes: tuple[str, ...]


def read_licenses(path: Path, file_format: FileFormat, key: str, *, start_year: int) -> LicenseFile:
    """Read a license table, or the register's small plants from `start_year` on."""
    source = Source(Path(path), file_format, key)
    table = read_table(source, {**_REGISTER_COLUMNS, **_OWN_COLUMNS}, also=_register_names())
    register = replace(table, vocabulary=_REGISTER_COLUMNS)
    marks = any(table.named(name) for name in ("VannKraftverkID", "VannKVType"))
    is_register = table.find("granted_date") is None and (
        marks or "plant_type" in file_format.columns
    )
    if is_register:
        rows = _register_rows(register, start_year)
    else:
        rows = _own_rows(replace(table, vocabulary=_OWN_COLUMNS))
    return LicenseFile(rows, is_register, source.notes)


def _register_names() -> list[str]:
    return [name for names in _REGISTER_COLUMNS.values() for name in names]


def _own_rows(table: Table) -> pd.DataFrame:
    place = {ours: table.require(ours) for ours in _OWN_COLUMNS if ours != "investor_type"}
    rows = pd.DataFrame(
        {
            "license_id": _ids(table),
            "owner": table.texts(place["owner"]),
            "granted_date": read_dates(table, place["granted_date"]).days.astype("datetime64[ns]"),
            "capacity_mw": _quantity(table, place["capacity_mw"], _POWER_UNITS),
            "production_gwh": _quantity(table, place["production_gwh"], _ENERGY_UNITS),
            "investment_cost": _costs(table, place["investment_cost"]),
            "price_area": _areas(table),
        }
    )
    table.refuse(
        _beyond_capacity(rows).to_numpy(),
        place["production_gwh"],
        f"{{}} is more than the capacity can give: at most {_GWH_PER_MW_YEAR} GWh a year for each "
        "MW. Check that production is in GWh and capacity in MW.",
    )
    if (column := table.find("investor_type")) is not None:
        types = [_INVESTOR_TYPES.get(name_key(text)) for text in table.texts(column)]
        wrong = np.array([kind is None for kind in types])
        table.refuse(wrong, column, "has {}. Write professional or non_professional.")
        rows["investor_type"] = types
    table.note_unused({*place.values(), column})
    return rows


def _beyond_capacity(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows["production_gwh"] > rows["capacity_mw"] * _GWH_PER_MW_YEAR * (1 + 1e-12)


def _ids(table: Table) -> list[str]:
    column = table.require("license_id")
    ids = table.filled_texts(column)
    table.refuse_repeats(ids, column, "Give each license its own id.")
    return ids


def _areas(table: Table) -> list[str]:
    column = table.require("price_area")
    absent = is_among(plain(table.cells(column)), MISSING)
    table.refuse(absent, column, "needs a price area, and has {}. Fill it in, like NO1.")
    return [price_area(text) for text in table.texts(column)]


def _positive(table: Table, column: int) -> tuple[Floats, str]:
    """A column's numbers, and all that the file says of their unit."""
    numbers = read_numbers(table, column, required=True)
    table.refuse(numbers.values <= 0, column, "{} must be above zero. Correct it.")
    return numbers.values, f"{table.labels[column]} {numbers.unit}"


def _quantity(table: Table, column: int, units: dict[str, float]) -> Floats:
    """Numbers in the last of `units`, converted if the file states another of them."""
    values, label = _positive(table, column)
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


def _costs(table: Table, column: int) -> Floats:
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


def _register_rows(table: Table, start_year: int) -> pd.DataFrame:
    place = {ours: table.require(ours) for ours in _REGISTER_COLUMNS}
    total = len(table)
    table = _power_plants(table, place["plant_type"])
    capacity = read_numbers(table, place["capacity_mw"], required=True).values
    if capacity.min() >= SMALL_HYDRO_MW:
        raise table.source.error(
            f"has no plant under {SMALL_HYDRO_MW} MW: the smallest has {capacity.min():g}. Check "
            "that the capacities are in MW.",
            column=table.names[place["capacity_mw"]],
        )
    table, capacity = table.only(capacity < SMALL_HYDRO_MW), capacity[capacity < SMALL_HYDRO_MW]
    days = _commissioning_days(table, place["commissioned_date"])
    recent = days >= np.datetime64(f"{start_year:04}-01-01")
    rule = f"of type Kraftverk under {SMALL_HYDRO_MW} MW, commissioned in {start_year} or later"
    if not recent.any():
        raise table.source.error(f"has no plant {rule}. Set an earlier start_year.")
    table = table.only(recent)
    rows = pd.DataFrame(
        {
            "license_id": [re.sub(r"[.,]0$", "", number) for number in _ids(table)],
            "owner": ["" if text == "NA" else text for text in table.texts(place["owner"])],
            "commissioned_date": days[recent].astype("datetime64[ns]"),
            "capacity_mw": capacity[recent],
            "production_gwh": read_numbers(table, place["production_gwh"], required=True).values,
            "price_area": _areas(table),
        }
    )
    for ours in ("capacity_mw", "production_gwh"):
        table.refuse(rows[ours].to_numpy() < 0, place[ours], "{} is negative. Correct it.")
    table.source.note(f"took the {len(rows):,} of {total:,} plants that are {rule}.")
    idle = (rows["capacity_mw"] == 0) | (rows["production_gwh"] == 0)
    _note_plants(table.source, "left out", rows[idle], "no capacity or no production")
    rows = rows[~idle]
    odd = rows[_beyond_capacity(rows)]
    _note_plants(table.source, "kept", odd, "more production than the capacity can give")
    return rows


def _power_plants(table: Table, column: int) -> Table:
    """The rows of type Kraftverk, and not the pumps."""
    table.filled_texts(column)
    plants = is_among(plain(table.cells(column)), ["kraftverk"])
    if not plants.any():
        raise table.source.error(
            f"has no plant of type Kraftverk, only of type {listing(table.distinct(column))}. "
            "Write Kraftverk for the hydropower plants.",
            column=table.names[column],
        )
    return table.only(plants)


def _commissioning_days(table: Table, column: int) -> Days:
    if not matches(table.cells(column), r"\d{4}").all():
        return read_dates(table, column).days
    table.source.note("gives only the year of commissioning, which is read as 1 January.")
    return np.array(table.texts(column), dtype="datetime64[D]")


def _note_plants(source: Source, done: str, plants: pd.DataFrame, oddity: str) -> None:
    if len(plants):
        ids = listing(plants["license_id"], most=5)
        source.note(f"{done} {counted(len(plants), 'plant')} with {oddity} (id {ids}).")
