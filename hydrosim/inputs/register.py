"""The small plants in NVE's hydropower register."""

import re

import numpy as np
import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.inputs.dates import Days, read_dates
from hydrosim.inputs.grid import is_among, matches, plain
from hydrosim.inputs.license_columns import beyond_capacity, read_areas, read_ids
from hydrosim.inputs.numbers import read_numbers
from hydrosim.inputs.source import Source
from hydrosim.inputs.table import Table, Vocabulary

SMALL_HYDRO_MW = 10

COLUMNS: Vocabulary = {
    "license_id": ("VannKraftverkID",),
    "plant_type": ("VannKVType",),
    "owner": ("HovedEier",),
    "commissioned_date": ("DatoForEldsteKraftproduserendeDel",),
    "capacity_mw": ("MaksYtelse",),
    "production_gwh": ("MidProd_91_20", "MidProd_81_10"),
    "price_area": ("ElspotomraadeNummer",),
}


def register_rows(table: Table, start_year: int, as_fleet: bool) -> pd.DataFrame:
    """The plants from `start_year` on, as unused licenses; or `as_fleet`, those from before."""
    place = {ours: table.require(ours) for ours in COLUMNS}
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
    taken = (days >= np.datetime64(f"{start_year:04}-01-01")) != as_fleet
    when = f"before {start_year}" if as_fleet else f"in {start_year} or later"
    rule = f"of type Kraftverk under {SMALL_HYDRO_MW} MW, commissioned {when}"
    if not taken.any():
        fix = "a later start_year" if as_fleet else "an earlier start_year"
        raise table.source.error(f"has no plant {rule}. Set {fix}.")
    table = table.only(taken)
    rows = pd.DataFrame(
        {
            "license_id": [re.sub(r"[.,]0$", "", number) for number in read_ids(table)],
            "owner": ["" if text == "NA" else text for text in table.texts(place["owner"])],
            "granted_date": pd.NaT,
            "online_date": days[taken].astype("datetime64[ns]"),
            "status": "built" if as_fleet else "unused",
            "technology": "hydro",
            "investment_cost": np.nan,
            "capacity_mw": capacity[taken],
            "production_gwh": read_numbers(table, place["production_gwh"], required=True).values,
            "price_area": read_areas(table),
        }
    )
    for ours in ("capacity_mw", "production_gwh"):
        table.refuse(rows[ours].to_numpy() < 0, place[ours], "{} is negative. Correct it.")
    table.source.note(f"took the {len(rows):,} of {total:,} plants that are {rule}.")
    idle = (rows["capacity_mw"] == 0) | (rows["production_gwh"] == 0)
    _note_plants(table.source, "left out", rows[idle], "no capacity or no production")
    rows = rows[~idle]
    odd = rows[beyond_capacity(rows)]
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
