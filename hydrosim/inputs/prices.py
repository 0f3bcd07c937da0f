"""Spot prices: the exports of Nord Pool and ENTSO-E, and any table of dates and prices."""

import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.grid import is_among
from hydrosim.inputs.hour_columns import stack_hours
from hydrosim.inputs.price_units import CURRENCY_KEY, Clues, PriceUnit, currencies_in, price_unit
from hydrosim.inputs.reader import read_table
from hydrosim.inputs.series import TIME_COLUMNS, find_timing, read_series, spans, value_columns
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import area_in, fold, name_key, name_keys, price_area
from hydrosim.inputs.table import Table, Vocabulary

_COLUMN_KEY = "power.spot_column"
_COLUMNS: Vocabulary = {
    **TIME_COLUMNS,
    "price": ("pris", "spot price", "spotpris", "day-ahead price"),
    "area": (
        *("price area", "prisområde", "område", "elområde", "delivery area", "bidding zone"),
        *("zone", "map code", "area name", "region", "country"),
    ),
    "currency": ("valuta",),
    "unit": ("enhet", "units"),
}
_PRICE_WORD = re.compile(r"price|pris|preis|spot|/ ?[km]wh|per.[km]wh")


@dataclass(frozen=True)
class PriceFile:
    """One series of prices."""

    daily: "pd.Series[float]"
    """The mean price per MWh on each day that has one, in `currency`."""
    currency: str
    observations: int
    """How many prices were read, before any averaging."""
    mean: float
    """The mean of those prices, in the file's own unit."""
    notes: tuple[str, ...]
    observed: "pd.Series[float]"
    """Each price that was read, by its time and like `daily` per MWh."""


def read_prices(
    path: Path,
    file_format: FileFormat,
    key: str,
    *,
    column: str | None = None,
    currency: str | None = None,
    unit: str | None = None,
    any_unit: bool = False,
) -> PriceFile:
    """Read the prices in `column`, which may also name an area; by default the system price.

    With `any_unit`, a file that does not tell its unit is read as it stands, with no currency.
    """
    source = Source(Path(path), file_format, key)
    table = stack_hours(read_table(source, _COLUMNS, dated=True))
    timing = find_timing(table)
    # A column that is named as prices stays a candidate however broken it is, to be refused.
    named, area = {*table.named("price"), *table.named("SYS")}, table.find("area")
    candidates = [c for c in sorted({*value_columns(table, timing), *named}) if c != area]
    table, column = _select_area(table, column)
    chosen = _price_column(table, candidates, column, currency)
    known = _is_market_export(table)
    series = read_series(table, timing, chosen, signed=True, day_first=known)
    several = len({code for label in table.labels for code in currencies_in(label)}) > 1
    clues = Clues(
        column=" ".join([table.labels[chosen], series.unit, *_stated_by_rows(table)]),
        titles=" ".join(table.titles),
        name="" if several else source.path.stem,
        per_mwh=known,
    )
    try:
        settled = price_unit(source, clues, currency, unit, float(series.observed.abs().median()))
    except InputError:
        if currency or unit or not any_unit:
            raise
        source.note(f"the unit is not clear, so prices stay as they are. Set {CURRENCY_KEY}.")
        settled = PriceUnit("", 1.0)
    gaps = pd.DatetimeIndex(series.daily.index[series.daily.isna()])
    if len(gaps):
        source.note(f"no price on {counted(len(gaps), 'day')}: {spans(gaps)}.")
    return PriceFile(
        daily=(series.daily.dropna() * settled.to_mwh).rename("price"),
        currency=settled.currency,
        observations=len(series.observed),
        mean=float(series.observed.mean()),
        notes=source.notes,
        observed=series.observed * settled.to_mwh,
    )


def _is_market_export(table: Table) -> bool:
    """Nord Pool and ENTSO-E quote per MWh and write the day first."""
    names = {name_keys(name)[1] for name in table.names}
    nord_pool = "sys" in names and not names.isdisjoint({"krsand", "trheim"})
    return nord_pool or not names.isdisjoint({"mtu", "deliverystart"})


def _select_area(table: Table, wanted: str | None) -> tuple[Table, str | None]:
    """In a long table, keep one area's rows. Also returns `wanted`, unless it named the area."""
    column = table.find("area")
    areas = [] if column is None else table.distinct(column)
    if column is None or not areas:
        return table, wanted
    if not wanted and len(areas) == 1:
        return table, None
    chosen = [area for area in areas if _same_area(area, wanted or "SYS")]
    if chosen:
        wanted = None
    elif wanted and table.named(wanted):
        chosen = areas if len(areas) == 1 else [a for a in areas if _same_area(a, "SYS")]
    if not chosen:
        problem = f"has no prices for {wanted}" if wanted not in (None, *table.names) else ""
        fix = f"Set {_COLUMN_KEY}" if not wanted or problem else f"Set {table.source.key}.where"
        raise table.source.error(
            f"{problem or 'holds several areas'}. {fix} to one of: {listing(areas)}.",
            column=table.names[column],
        )
    if len(chosen) < len(areas):
        table.filled_texts(column)
        table.source.note(f"read the rows for {chosen[0]}, and not those of other areas.")
        table = table.only(is_among(table.cells(column), chosen))
    return table, wanted


def _same_area(label: str, wanted: str) -> bool:
    label, wanted = price_area(label), price_area(wanted)
    area = area_in(label)
    return name_key(label) == name_key(wanted) or (area is not None and area == area_in(wanted))


def _price_column(
    table: Table, candidates: list[int], wanted: str | None, currency: str | None
) -> int:
    if wanted is None and ("price" in table.source.format.columns or not candidates):
        return table.require("price")
    if wanted is not None:
        found = table.named(wanted) or _area_columns(table, candidates, wanted)
    else:
        priced = [column for column in candidates if _is_priced(table, column)]
        found = _area_columns(table, candidates, "SYS") or priced or candidates
    if len(found) > 1 and currency:
        labels = table.labels
        found = [c for c in found if currency.upper() in currencies_in(labels[c])] or found
    if len(found) != 1:
        problem = "has several columns of prices" if found else f"has no prices for {wanted}"
        names = listing(table.names[column] for column in found or candidates)
        raise table.source.error(f"{problem}. Set {_COLUMN_KEY} to one of: {names}.")
    evident = len(candidates) == 1 and _is_priced(table, found[0])
    if wanted is None and not evident and area_in(table.names[found[0]]) != "SYS":
        table.source.note(f'read the prices in "{table.names[found[0]]}".')
    return found[0]


def _area_columns(table: Table, candidates: list[int], area: str) -> list[int]:
    found = [
        column
        for column in candidates
        if _same_area(table.names[column], area)
        or name_keys(table.names[column])[1] == name_key(f"{area} price")
    ]
    if len(found) > 1:  # Nord Pool lists NO3 under two cities
        found = [column for column in found if name_key(table.names[column]) != "molde"]
    if not found and len(candidates) == 1 and area != "SYS":
        # ENTSO-E names the area in the heading of an empty column.
        zones = (name for name in table.names if fold(name).startswith("bzn|"))
        return candidates if any(_same_area(zone[4:], area) for zone in zones) else []
    return found


def _is_priced(table: Table, column: int) -> bool:
    name = table.names[column]
    return bool(_PRICE_WORD.search(fold(f"{name} {table.labels[column]}")) or area_in(name))


def _stated_by_rows(table: Table) -> list[str]:
    """What the currency and unit columns say, which must be the same in every row."""
    stated = []
    for column in (table.find("currency"), table.find("unit")):
        if column is not None and (values := table.distinct(column)):
            others = [value for value in values if fold(value) != fold(values[0])]
            problem = f'{{}} differs from "{values[0]}" above. Use one throughout the file.'
            table.refuse(is_among(table.cells(column), others), column, problem)
            stated.append(values[0])
    return stated
