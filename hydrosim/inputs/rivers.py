"""River flow by price area, from a table of stations."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosim.answers.words import listing
from hydrosim.errors import InputError
from hydrosim.inputs.flows import FLOW_COLUMNS, station_flow
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.reader import read_table
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import price_area
from hydrosim.inputs.table import Table, Vocabulary

_STATION_COLUMNS: Vocabulary = {
    "file": ("file name", "path", "fil", "filnavn"),
    "price_area": ("area", "prisområde"),
    "column": ("series",),
}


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


def is_station_table(path: Path, file_format: FileFormat, key: str) -> bool:
    """Whether a file lists other files, and so is not itself a series."""
    try:
        source = Source(Path(path), _split_format(file_format, key)[0], key)
        table = read_table(source, _STATION_COLUMNS)
        # The text above a series can have the word "file" too.
        files = _named_files(table, table.require("file"))
        return table.find("price_area") is not None or any(map(_is_file, files[:100]))
    except InputError:
        return False


def read_rivers(path: Path, file_format: FileFormat, key: str) -> RiverFile:
    """Read a station table, and the series that it names relative to itself."""
    table_format, series_format = _split_format(file_format, key)
    if not is_station_table(path, file_format, key):
        _refuse_series(Source(Path(path), series_format, key))
    table = read_table(Source(Path(path), table_format, key), _STATION_COLUMNS)
    files = _station_files(table)
    areas = [price_area(area) for area in table.filled_texts(table.require("price_area"))]
    chooser = table.find("column")
    columns = [""] * len(table) if chooser is None else table.texts(chooser)
    stations = list(zip(files, columns, areas, strict=True))
    table.refuse_repeats(stations, table.require("file"), "List each station once.")
    relative, remarks, observations, total = defaultdict(list), {}, 0, 0.0
    for file, column, area in stations:
        source = Source(file, series_format, key, f'the "column" of {Path(path).name}')
        series = station_flow(source, column or None)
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


def _refuse_series(source: Source) -> None:
    """Say so if the file is one station's flow, where a table of stations belongs."""
    try:
        station_flow(source, None)
    except InputError:
        return
    raise source.error(
        "is a series of flows, and a table of stations is needed here. Make a CSV file with the "
        f"header file,price_area and a row such as {source.path.name},NO5, and give that."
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
    known = [*_STATION_COLUMNS, *FLOW_COLUMNS]
    if unknown := [ours for ours in mapped if ours not in known]:
        raise InputError(
            f"{key}.columns.{unknown[0]}: no such column. Use one of: {listing(known)}."
        )
    of_table = {ours: name for ours, name in mapped.items() if ours in _STATION_COLUMNS}
    of_series = {ours: name for ours, name in mapped.items() if ours in FLOW_COLUMNS}
    return (
        FileFormat(encoding=file_format.encoding, sheet=file_format.sheet, columns=of_table),
        file_format.model_copy(update={"columns": of_series}),
    )


def _station_files(table: Table) -> list[Path]:
    column, folder = table.require("file"), table.source.path.parent
    table.filled_texts(column)
    files = _named_files(table, column)
    table.refuse(
        np.array([not _is_file(file) for file in files]),
        column,
        f"{{}} is not a file in {folder.resolve()}. Give its path from the station table's folder.",
    )
    return files


def _named_files(table: Table, column: int) -> list[Path]:
    return [table.source.path.parent / name.replace("\\", "/") for name in table.texts(column)]


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name that is too long
        return False
