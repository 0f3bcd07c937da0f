"""Spot prices: the exports of Nord Pool and ENTSO-E, and any table of dates and prices."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.errors import InputError
from hydrosim.inputs.dated import Dated, read_dated
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.languages import PRICE_WORD, TIME_COLUMNS
from hydrosim.inputs.price_units import Clues, PriceUnit, currencies_in, price_unit
from hydrosim.inputs.series import read_series, spans
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import area_in, fold, labels_for, name_key, name_keys, price_area
from hydrosim.inputs.table import Table, Vocabulary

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
    chooser: str = "power.spot_column",
) -> PriceFile:
    """Read the prices in `column`, which may also name an area; by default the system price.

    With `any_unit`, a file that does not tell its unit is read as it stands, with no currency.
    `chooser` is the setting that gave `column`.
    """
    source = Source(Path(path), file_format, key, chooser)
    dated, column = _select_area(read_dated(source, _COLUMNS, "area", column), column)
    table, chosen = dated.table, _price_column(dated, column, currency)
    known = _is_market_export(table)
    series = read_series(table, dated.timing, chosen, signed=True, day_first=known)
    several = len({code for label in table.labels for code in currencies_in(label)}) > 1
    clues = Clues(
        column=" ".join([table.labels[chosen], series.unit, *_stated_by_rows(dated)]),
        titles=" ".join(table.titles),
        name="" if several else source.path.stem,
        per_mwh=known,
    )
    try:
        settled = price_unit(source, clues, currency, unit, float(series.observed.abs().median()))
    except InputError as error:
        if currency or unit or not any_unit:
            raise
        source.note(f"prices stay as they are: {str(error).removeprefix(f'{source.path}: ')}")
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


def _select_area(dated: Dated, wanted: str | None) -> tuple[Dated, str | None]:
    """In a long table, keep one area's rows. Also returns `wanted`, unless it named the area."""
    table, source = dated.table, dated.table.source
    areas = [] if dated.owner is None else table.distinct(dated.owner)
    if dated.owner is None or not areas or (not wanted and len(areas) == 1):
        return dated, wanted
    name = table.names[dated.owner]
    chosen = [area for area in areas if _same_area(area, wanted or "SYS")]
    if wanted and not chosen and len(similar := labels_for(wanted, areas)) == 1:
        chosen = similar
    if chosen:
        wanted = None
    elif wanted and dated.columns_for(wanted):
        chosen = areas if len(areas) == 1 else [a for a in areas if _same_area(a, "SYS")]
        if not chosen:
            setting = source.where_setting(name, areas[0])
            problem = f"holds several areas: {listing(areas)}. Choose one, as with {setting}."
            raise source.error(problem, column=name)
    elif not wanted and dated.stacked and table.find("area") is None:
        # A market's report of a day has its own price first, and then its neighbors' and volumes.
        chosen = [area for area in areas if PRICE_WORD.search(fold(area))][:1]
    choice = f"Set {source.chooser} to one of: {listing(areas)}."
    if not chosen:
        problem = f"has no prices for {wanted}, or several" if wanted else "holds several areas"
        raise source.error(f"{problem}. {choice}", column=name)
    if len(chosen) == len(areas):
        return dated, wanted
    others = listing((area for area in areas if area not in chosen), most=5)
    source.note(f"read the rows for {chosen[0]}, and not those for {others} ({source.chooser}).")
    return dated.rows_of(chosen), wanted


def _same_area(label: str, wanted: str) -> bool:
    label, wanted = price_area(label), price_area(wanted)
    area = area_in(label)
    return name_key(label) == name_key(wanted) or (area is not None and area == area_in(wanted))


def _price_column(dated: Dated, wanted: str | None, currency: str | None) -> int:
    table = dated.table
    if dated.stacked and wanted is None:
        return dated.values[0]
    # A column that is named as prices stays a candidate however broken it is, to be refused.
    candidates = sorted({*dated.values, *table.named("price"), *table.named("SYS")})
    if wanted is None and ("price" in table.source.format.columns or not candidates):
        return table.require("price")
    if wanted is not None:
        found = table.named(wanted) or _area_columns(table, candidates, wanted)
        found = found if len(found) == 1 else dated.columns_for(wanted) or found
    else:
        priced = [column for column in candidates if _is_priced(table, column)]
        found = _area_columns(table, candidates, "SYS") or priced or dated.likeliest(candidates)
    if len(found) > 1 and currency:
        labels = table.labels
        found = [c for c in found if currency.upper() in currencies_in(labels[c])] or found
    if len(found) != 1:
        problem = "has several columns of prices" if found else f"has no prices for {wanted}"
        names = listing(table.names[column] for column in found or candidates)
        raise table.source.error(f"{problem}. Set {table.source.chooser} to one of: {names}.")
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
        zones = [name for name in table.names if fold(name).startswith("bzn|")]
        return candidates if labels_for(price_area(area), zones) else []
    return found


def _is_priced(table: Table, column: int) -> bool:
    name = table.names[column]
    return bool(PRICE_WORD.search(fold(f"{name} {table.labels[column]}")) or area_in(name))


def _stated_by_rows(dated: Dated) -> list[str]:
    """What the currency and unit columns say, and the label of a row that holds a whole series."""
    table = dated.table
    columns = [column for column in map(table.find, ("currency", "unit")) if column is not None]
    labels = table.distinct(dated.owner) if dated.stacked and dated.owner is not None else []
    return [*labels, *(text for column in columns for text in table.one_text(column))]
