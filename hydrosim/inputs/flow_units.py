"""One river in m³/s for every day, as a design needs it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from hydrosim.answers.words import counted
from hydrosim.inputs.flows import daily_flow, read_records
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.periods import Records
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import fold

Unit = Literal["m3/s", "l/s", "mm/day", "mm"]

_SPELLINGS: dict[Unit, str] = {
    "m3/s": r"m\^?[3³]\s?(/\s?s|s-1)|m3s|cumec",
    "l/s": r"\bl\s?/\s?s\b(?!\s?/?\s?km)",
    "mm/day": r"mm\s?/\s?d",
    "mm": r"\bmm\b(?!\s?/\s?(h|s|y))",
}
# 1 mm a day on 1 km² is 1,000 m³ in 86,400 s.
_M3S_PER_MM_DAY_KM2 = 1 / 86.4


@dataclass(frozen=True)
class Hydrograph:
    """A river's flow in whole years, so that no season counts twice."""

    m3s: "pd.Series[float]"
    """By day."""
    filled_days: int
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Gauge:
    """What a case says of its flow file, under its `key`."""

    path: Path
    key: str
    format: FileFormat
    column: str | None = None
    unit: Unit | None = None
    catchment_km2: float | None = None
    skip_gaps: bool = False

    def read(self) -> Hydrograph:
        """Read the file, fill its short gaps, and refuse its long ones unless `skip_gaps`."""
        source = Source(self.path, self.format, f"{self.key}.format")
        records = read_records(source, self.column)
        flow = daily_flow(records, source)
        daily = flow.daily * self._to_m3s(records, source, flow.period_days)
        daily = daily[daily.first_valid_index() : daily.last_valid_index()]
        if not self.skip_gaps:
            self._refuse_gaps(daily, records, source)
        whole = _whole_years(daily, source)
        if whole.mean() == 0:
            raise source.error("has no flow on any day. Choose another series.")
        return Hydrograph(whole, flow.filled_days, source.notes)

    def _to_m3s(
        self, records: Records, source: Source, period_days: "pd.Series[float]"
    ) -> "pd.Series[float] | float":
        label = fold(records.label)
        stated = next((unit for unit, text in _SPELLINGS.items() if re.search(text, label)), None)
        unit, choices = self.unit or stated, ", ".join(_SPELLINGS)
        if unit is None:
            raise source.error(
                f"the heading {records.label.strip()!r} names no known unit. Set {self.key}.unit "
                f"to one of {choices}.",
                records.header_line,
            )
        if stated and not unit.startswith(stated):
            raise source.error(
                f"the heading says {stated}, but {self.key}.unit is {unit}. Correct one.",
                records.header_line,
            )
        if unit.startswith("mm") != (self.catchment_km2 is not None):
            fix = "Add" if self.catchment_km2 is None else "Remove"
            raise source.error(f"its flow is in {unit}. {fix} {self.key}.catchment_km2.")
        if self.catchment_km2 is None:
            return 1.0 if unit == "m3/s" else 0.001
        return self.catchment_km2 * _M3S_PER_MM_DAY_KM2 / (period_days if unit == "mm" else 1.0)

    def _refuse_gaps(self, daily: "pd.Series[float]", records: Records, source: Source) -> None:
        missing = daily.isna().to_numpy()
        if missing.any():
            start = int(missing.argmax())
            day, length = daily.index[start], int(np.argmin(missing[start:]))
            raise source.error(
                f"a gap of {counted(length, 'day')} follows, from {day:%Y-%m-%d}, which is too "
                f"long to fill. Add the flows, or set {self.key}.skip_gaps = true to leave out "
                "the years that have gaps.",
                int(records.lines[records.values.index.searchsorted(day) - 1]),
            )


def _whole_years(daily: "pd.Series[float]", source: Source) -> "pd.Series[float]":
    """Years are counted from the first day of the series."""
    first, years = daily.index[0], []
    for count in range(daily.index[-1].year - first.year + 1):
        start, stop = (first + pd.DateOffset(years=count + more) for more in (0, 1))
        year = daily[start : stop - pd.Timedelta(days=1)]
        # 52 weeks fall a day or two short of a year.
        if year.notna().all() and len(year) >= (stop - start).days - 2:
            years.append(year)
    if not years:
        raise source.error("has no whole year without a long gap. Give at least one.")
    whole = pd.concat(years)
    if left_out := int(daily.count()) - len(whole):
        used = counted(len(years), "whole year")
        source.note(f"used {used}, and left out {counted(left_out, 'day')} beside them.")
    return whole
