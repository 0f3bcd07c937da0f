"""One station's flow, in any layout, as a value for every day."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.grid import is_among
from hydrosim.inputs.numbers import read_numbers
from hydrosim.inputs.periods import Records, flows_in, listed_periods, year_by_month
from hydrosim.inputs.reader import read_table
from hydrosim.inputs.series import (
    TIME_COLUMNS,
    Timing,
    find_timing,
    read_series,
    read_stamps,
    spans,
    value_columns,
)
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import fold, name_key, price_area
from hydrosim.inputs.table import Table, Vocabulary

_LONGEST_FILLED = {"day": 7, "week": 9, "month": 31}

FLOW_COLUMNS: Vocabulary = {
    **TIME_COLUMNS,
    "week": ("uke", "vecka"),
    "flow": ("qobs", "discharge", "vannføring", "runoff", "streamflow", "q", "value", "verdi"),
    "station": ("station id", "stasjon", "site", "price area", "area"),
}
_FLOW_WORD = re.compile(r"flow|discharge|vannf|vattenf|runoff|avrenning|tilsig|m3/?s")
_OTHER_MEASURE = re.compile(r"vannstand|water.?level|stage|temperatur|nedbør|precip")


@dataclass(frozen=True)
class FlowFile:
    """One station's flow, in the file's own unit."""

    daily: "pd.Series[float]"
    """Every day from the first to the last, with NaN in the gaps that were not filled."""
    observations: int
    """How many values were read, before any averaging or filling."""
    mean: float
    """The mean of those values."""
    notes: tuple[str, ...]


@dataclass(frozen=True)
class DailyFlow:
    """A file's flows for every day, with NaN in the gaps that were not filled."""

    daily: "pd.Series[float]"
    period_days: "pd.Series[float]"
    """For each day, how many days its value stands for."""
    filled_days: int


def read_flow(
    path: Path, file_format: FileFormat, key: str, *, column: str | None = None
) -> FlowFile:
    """Read one series. `column` names its column, or its station in a long table."""
    return station_flow(Source(Path(path), file_format, key), column)


def station_flow(source: Source, wanted: str | None) -> FlowFile:
    """The same, for a caller that wants the remarks that `source` collects."""
    records = read_records(source, wanted)
    daily, observed = daily_flow(records, source).daily, records.values
    return FlowFile(daily, len(observed), float(observed.mean()), source.notes)


def read_records(source: Source, wanted: str | None) -> Records:
    """The flows of a file in any layout: a dated list, a list of periods, or years by months."""
    try:
        return _listed_records(source, wanted)
    except InputError:
        source.remarks.clear()
        if wanted is None and (records := year_by_month(source)):
            return records
        raise


def _listed_records(source: Source, wanted: str | None) -> Records:
    table = read_table(source, FLOW_COLUMNS, dated=True)
    table, wanted = _select_station(table, wanted)
    periods = listed_periods(table)
    timing = Timing(tuple(periods[1]), None) if periods else find_timing(table)
    candidates = [c for c in value_columns(table, timing) if c != table.find("station")]
    column = _flow_column(table, candidates, wanted)
    if periods:
        return Records.of(table, periods[0], flows_in(table, column), table.labels[column])
    series = read_series(table, timing, column, signed=False)
    present = ~np.isnan(read_numbers(table, column).values)
    lines = table.grid.lines[table.rows][present]
    days = read_stamps(table, timing).days[present]
    label = f"{table.labels[column]} {series.unit}"
    in_order = lines[np.argsort(days, kind="stable")]
    return Records(series.observed, in_order, label, table.header_line, series.daily)


def daily_flow(records: Records, source: Source) -> DailyFlow:
    """A week's or a month's value holds on each of its days. One missing period is filled."""
    step = records.step()
    if step == "day" and records.daily is not None:
        daily, period_days = records.daily, pd.Series(1.0, records.daily.index)
    else:
        daily, period_days = records.by_day()
        source.note(f"each value holds for its {step}, which hides floods and flatters production.")
    filled = _fill_short_gaps(daily, source, _LONGEST_FILLED[step]).rename("flow")
    return DailyFlow(filled, period_days, int(filled.count() - daily.count()))


def _select_station(table: Table, wanted: str | None) -> tuple[Table, str | None]:
    """In a long table, keep one station's rows. Also returns `wanted`, unless it named them."""
    column = table.find("station")
    if column is None:
        return table, wanted
    stations = table.distinct(column)
    key = fold(price_area(wanted or ""))
    if chosen := [station for station in stations if fold(price_area(station)) == key]:
        table.filled_texts(column)
        return table.only(is_among(table.cells(column), chosen)), None
    if len(stations) > 1:
        raise table.source.error(
            f"holds several stations: {listing(stations)}. Name one in the station table, in a "
            'column called "column".',
            column=table.names[column],
        )
    return table, wanted


def _flow_column(table: Table, candidates: list[int], wanted: str | None) -> int:
    if wanted is not None:
        # Station numbers such as 2.11 and 21.1 differ only in their punctuation.
        exact = [column for column, name in enumerate(table.names) if fold(name) == fold(wanted)]
        found = exact or table.named(wanted)
        if len(found) != 1:
            raise table.no_column(f"{wanted}, or more than one", "Name one of them.")
        return found[0]
    if (column := table.find("flow")) is not None:
        return column
    flows = [c for c in candidates if not _OTHER_MEASURE.search(name_key(table.names[c]))]
    flows = [c for c in flows if _FLOW_WORD.search(fold(table.labels[c]))] or flows
    if len(flows) != 1:
        return table.require("flow")
    if len(candidates) > 1:
        table.source.note(f"read the flow in the column {table.names[flows[0]]}.")
    return flows[0]


def _fill_short_gaps(daily: "pd.Series[float]", source: Source, longest: int) -> "pd.Series[float]":
    missing = daily.isna()
    if not missing.any():
        return daily
    gap_days = missing.groupby((~missing).cumsum()).transform("sum")
    filled = daily.interpolate(limit_area="inside").mask(missing & (gap_days > longest))
    left = pd.DatetimeIndex(daily.index[filled.isna()])
    if count := int(missing.sum()) - len(left):
        source.note(f"interpolated {counted(count, 'day')} in gaps of up to {longest} days.")
    if len(left):
        source.note(f"no flow on {counted(len(left), 'day')}: {spans(left)}.")
    return filled
