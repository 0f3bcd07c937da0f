"""One station's flow, in any layout, as a value for every day."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.inputs.dated import Dated, read_dated
from hydrosim.inputs.flow_units import units_in
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.languages import FLOW_WORD, OTHER_MEASURE, SIDE_WORD, TIME_COLUMNS
from hydrosim.inputs.periods import Records
from hydrosim.inputs.series import read_series, spans
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import fold, is_unit, labels_for, name_key
from hydrosim.inputs.table import Vocabulary

_UNIT_COLUMNS = ("unit", "units", "enhet", "einheit", "unité", "unidad", "unidade")
_LONGEST_FILLED = {"day": 7, "week": 9, "month": 31}

FLOW_COLUMNS: Vocabulary = {
    **TIME_COLUMNS,
    "flow": ("qobs", "discharge", "vannføring", "runoff", "streamflow", "q", "value", "verdi"),
    "station": (
        *("station id", "station number", "station no", "stasjon", "site", "site no", "gauge"),
        *("gauge id", "estación", "estação", "stazione", "messstelle", "price area", "area"),
    ),
}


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
    return as_flow_file(read_records(source, wanted), source)


def as_flow_file(records: Records, source: Source) -> FlowFile:
    """Records for every day, with the notes on how they were read."""
    daily, observed = daily_flow(records, source).daily, records.values
    return FlowFile(daily, len(observed), float(observed.mean()), source.notes)


def read_records(source: Source, wanted: str | None) -> Records:
    """The flows of a file in any layout."""
    dated, wanted = _select_station(read_dated(source, FLOW_COLUMNS, "station", wanted), wanted)
    table, column = dated.table, _flow_column(dated, wanted)
    series = read_series(table, dated.timing, column, signed=False)
    label = " ".join([table.labels[column], series.unit, *_units_in_rows(dated, column)])
    return Records(series, dated.timing.period, label, table.titles, table.header_line)


def _units_in_rows(dated: Dated, flows: int) -> list[str]:
    """What a column of units says, which must be the same in every row."""
    table = dated.table
    for column in sorted(set(range(len(table.names))) - {flows, *dated.timing.date}):
        cell = table.cell(0, column)
        if name_key(table.names[column]) in _UNIT_COLUMNS or (is_unit(cell) and _has_rate(cell)):
            return table.one_text(column)
    return []


def daily_flow(records: Records, source: Source) -> DailyFlow:
    """A week's or a month's value holds on each of its days. One missing period is filled."""
    step = records.step()
    if step == "day":
        daily = records.series.daily
        period_days = pd.Series(min(records.spacing(), 1.0), daily.index)
    else:
        daily, period_days = records.by_day()
        source.note(f"each value holds for its {step}, which hides floods and flatters production.")
    filled = _fill_short_gaps(daily, source, _LONGEST_FILLED[step]).rename("flow")
    return DailyFlow(filled, period_days, int(filled.count() - daily.count()))


def _select_station(dated: Dated, wanted: str | None) -> tuple[Dated, str | None]:
    """In a long table, keep one station's rows. Also returns `wanted`, unless it named them."""
    if dated.owner is None:
        return dated, wanted
    table, stations = dated.table, dated.table.distinct(dated.owner)
    chosen = labels_for(wanted, stations) if wanted else []
    if len(set(map(fold, chosen))) == 1:
        return dated.rows_of(chosen), None
    if len(stations) > 1:
        raise table.source.error(
            f"holds several stations. Set {table.source.chooser} to one of: {listing(stations)}.",
            column=table.names[dated.owner],
        )
    return dated, wanted


def _flow_column(dated: Dated, wanted: str | None) -> int:
    table = dated.table
    if wanted is not None:
        if len(found := dated.columns_for(wanted)) != 1:
            names = listing(table.names[column] for column in found or dated.values)
            problem = "several columns for" if found else "no column or station"
            raise table.source.error(
                f"has {problem} {wanted}. Set {table.source.chooser} to one of: {names}."
            )
        return found[0]
    if dated.stacked:
        return dated.values[0]
    if (column := table.find("flow")) is not None:
        return column
    labels = {column: fold(table.labels[column]) for column in dated.values}
    named = [c for c, text in labels.items() if FLOW_WORD.search(text) or _has_rate(text)]
    flows = named or [c for c, text in labels.items() if not OTHER_MEASURE.search(text)]
    if not dated.values:
        fix = f"Add one, or name it in {table.source.key}.columns.flow."
        raise table.no_column("of numbers beside its dates", fix)
    flows = [c for c in flows if not SIDE_WORD.search(labels[c])] or flows
    if len(flows := dated.likeliest(flows)) != 1:
        raise table.choose("flow", flows or dated.values)
    if len(dated.values) > 1:
        table.source.note(f'read the flow in "{table.names[flows[0]]}".')
    return flows[0]


def _has_rate(heading: str) -> bool:
    return any(unit.seconds and not unit.per_km2 for unit in units_in(heading)[0])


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
