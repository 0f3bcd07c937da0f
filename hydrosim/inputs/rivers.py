"""River flow: one station's series, and a table of stations by price area."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.grid import is_among
from hydrosim.inputs.numbers import read_numbers
from hydrosim.inputs.periods import Records, flows_in, listed_periods, year_by_month
from hydrosim.inputs.series import (
    TIME_COLUMNS,
    Timing,
    find_timing,
    read_series,
    read_stamps,
    spans,
    value_columns,
)
from hydrosim.inputs.source import Source, counted, listing
from hydrosim.inputs.spelling import fold, name_key, price_area
from hydrosim.inputs.table import Table, Vocabulary, read_table

LONGEST_FILLED_GAP_DAYS = 7
_LONGEST_FILLED = {"day": LONGEST_FILLED_GAP_DAYS, "week": 9, "month": 31}

_STATION_COLUMNS: Vocabulary = {
    "file": ("file name", "path", "fil", "filnavn"),
    "price_area": ("area", "prisområde"),
    "column": ("series",),
}
_FLOW_COLUMNS: Vocabulary = {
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


@dataclass(frozen=True)
class RiverFile:
    """Flow by price area."""

    flows: pd.DataFrame
    """For each day and area, the mean of its stations' flows, each relative to its own mean."""
    files: tuple[Path, ...]
    """The station table and every series that it names."""
    observations: int
    """How many values all those series hold."""
    mean: float
    """The mean of those values, as they stand in the files."""
    notes: tuple[str, ...]


def read_flow(
    path: Path, file_format: FileFormat, key: str, *, column: str | None = None
) -> FlowFile:
    """Read one series. `column` names its column, or its station in a long table."""
    return _read_flow(Source(Path(path), file_format, key), column)


def is_station_table(path: Path, file_format: FileFormat, key: str) -> bool:
    """Whether a file lists other files, and so is not itself a series."""
    try:
        source = Source(Path(path), _split_format(file_format, key)[0], key)
        return read_table(source, _STATION_COLUMNS).find("file") is not None
    except InputError:
        return False


def read_rivers(path: Path, file_format: FileFormat, key: str) -> RiverFile:
    """Read a station table, and the series that it names relative to itself."""
    table_format, series_format = _split_format(file_format, key)
    table = read_table(Source(Path(path), table_format, key), _STATION_COLUMNS)
    files = _station_files(table)
    areas = [price_area(area) for area in table.filled_texts(table.require("price_area"))]
    chooser = table.find("column")
    columns = [""] * len(table) if chooser is None else table.texts(chooser)
    stations = list(zip(files, columns, areas, strict=True))
    table.refuse_repeats(stations, table.require("file"), "List each station once.")
    relative, remarks, observations, total = defaultdict(list), {}, 0, 0.0
    for file, column, area in stations:
        source = Source(file, series_format, key)
        series = _read_flow(source, column or None)
        daily, observations = series.daily, observations + series.observations
        total += series.mean * series.observations
        if daily.mean() == 0:
            raise source.error("has no flow on any day. Take it out of the station table.")
        relative[area].append(daily / daily.mean())
        remarks[f"{file.name} ({column})" if column else file.name] = source.remarks
    by_area = {area: _side_by_side(relative[area]).mean(axis=1) for area in sorted(relative)}
    return RiverFile(
        flows=_side_by_side(list(by_area.values())).set_axis(list(by_area), axis=1),
        files=tuple(dict.fromkeys([Path(path), *files])),
        observations=observations,
        mean=total / observations,
        notes=(*table.source.notes, *_merge_remarks(remarks)),
    )


def _merge_remarks(by_station: dict[str, list[str]]) -> Iterator[str]:
    """One note for each kind of remark, however many stations there are."""
    by_kind = defaultdict(list)
    for station, remarks in by_station.items():
        for remark in remarks:
            by_kind[re.split(r"\d", remark)[0]].append((station, remark))
    for (station, remark), *others in by_kind.values():
        # The first number of a remark about days is their count.
        counts = [re.search(r"[\d,]+ (incomplete )?days?\b", text) for _, text in others]
        more = [
            f"{name} ({count[0]})" if count else name
            for (name, _), count in zip(others, counts, strict=True)
        ]
        yield f"{station}: {remark}" + (f" Likewise in {listing(more, most=10)}." if more else "")


def _side_by_side(series: "list[pd.Series[float]]") -> pd.DataFrame:
    start, end = min(s.index[0] for s in series), max(s.index[-1] for s in series)
    days = pd.date_range(start, end, unit="ns", name="date")
    return pd.DataFrame({place: one.reindex(days) for place, one in enumerate(series)})


def _split_format(file_format: FileFormat, key: str) -> tuple[FileFormat, FileFormat]:
    """The settings for the station table, and those for its series."""
    mapped = file_format.columns
    known = [*_STATION_COLUMNS, *_FLOW_COLUMNS]
    if unknown := [ours for ours in mapped if ours not in known]:
        raise InputError(
            f"{key}.columns.{unknown[0]}: no such column. Use one of: {listing(known)}."
        )
    of_table = {ours: name for ours, name in mapped.items() if ours in _STATION_COLUMNS}
    of_series = {ours: name for ours, name in mapped.items() if ours in _FLOW_COLUMNS}
    return (
        FileFormat(encoding=file_format.encoding, sheet=file_format.sheet, columns=of_table),
        file_format.model_copy(update={"columns": of_series}),
    )


def _station_files(table: Table) -> list[Path]:
    column, folder = table.require("file"), table.source.path.parent
    files = [folder / name.replace("\\", "/") for name in table.filled_texts(column)]
    table.refuse(
        np.array([not _is_file(file) for file in files]),
        column,
        f"{{}} is not a file in {folder.resolve()}. Give its path from the station table's folder.",
    )
    return files


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name that is too long
        return False


def _read_flow(source: Source, wanted: str | None) -> FlowFile:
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
    table = read_table(source, _FLOW_COLUMNS, dated=True)
    table, wanted = _select_station(table, wanted)
    periods = listed_periods(table)
    timing = Timing(tuple(periods[1]), None) if periods else find_timing(table)
    candidates = [c for c in value_columns(table, timing) if c != table.find("station")]
    column = _flow_column(table, candidates, wanted)
    if periods:
        return Records.of(table, periods[0], flows_in(table, column), table.labels[column])
    series = read_series(table, timing, column, signed=False)
    present = ~np.isnan(read_numbers(table, column).values)
    lines, days = (
        table.grid.lines[table.rows][present],
        read_stamps(table, timing, False).days[present],
    )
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
