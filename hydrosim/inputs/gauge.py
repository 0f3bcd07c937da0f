"""One river in m³/s for every day, as a design needs it."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.inputs.flow_units import EXAMPLES, FlowUnit, Unit, units_in
from hydrosim.inputs.flows import daily_flow, read_records
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.periods import Records
from hydrosim.inputs.source import Source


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
        source = Source(self.path, self.format, f"{self.key}.format", f"{self.key}.column")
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
        unit = self._unit(records, source)
        if unit.per_km2 != (self.catchment_km2 is not None):
            fix = "Add" if self.catchment_km2 is None else "Remove"
            raise source.error(f"its flow is in {unit.name}. {fix} {self.key}.catchment_km2.")
        return unit.m3 * (self.catchment_km2 or 1.0) / (unit.seconds or period_days * 86_400)

    def _unit(self, records: Records, source: Source) -> FlowUnit:
        """As the heading says, or else the text above it. The setting must agree."""
        heading, line = f"the heading {records.label.strip()!r}", records.header_line
        stated, unknown = units_in(records.label)
        if unknown:
            raise source.error(
                f"{heading} has a unit that is not understood. Convert the flows to m3/s, and "
                "write that in the heading.",
                line,
            )
        place = "the heading" if stated else "the text above the flows"
        stated = stated or _units_in_titles(records.titles)
        if self.unit is not None:
            [chosen], _ = units_in(self.unit)
            if stated and not any(unit.allows(chosen) for unit in stated):
                said = listing(unit.name for unit in stated)
                problem = f"{place} says {said}, but {self.key}.unit is {self.unit}. Correct one."
                raise source.error(problem, line)
            return chosen
        if len(stated) != 1:
            problem = f"{place} names several units" if stated else f"{heading} names no known unit"
            choices = listing([unit.name for unit in stated] or EXAMPLES)
            raise source.error(f"{problem}. Set {self.key}.unit to one of: {choices}.", line)
        if place != "the heading" or stated[0].name != "m3/s":
            source.note(f"flows are read as {stated[0].name}, as {place} says.")
        return stated[0]

    def _refuse_gaps(self, daily: "pd.Series[float]", records: Records, source: Source) -> None:
        missing = daily.isna().to_numpy()
        if missing.any():
            start = int(missing.argmax())
            day, length = daily.index[start], int(np.argmin(missing[start:]))
            raise source.error(
                f"a gap of {counted(length, 'day')} follows, from {day:%Y-%m-%d}, which is too "
                f"long to fill. Add the flows, or set {self.key}.skip_gaps = true to leave out "
                "the years that have gaps.",
                int(records.series.lines[records.values.index.searchsorted(day) - 1]),
            )


def _units_in_titles(titles: tuple[str, ...]) -> list[FlowUnit]:
    """Titles also tell of other things, as in `Rain: 900 mm` and `Highest flow: 31.5 m3/s`."""
    without_figures = (re.sub(r"(?<!\S)\d[\d.,]* ?[^\W\d]\S*", " ", title) for title in titles)
    units = units_in(" | ".join(without_figures))[0]
    return [unit for unit in units if unit.seconds] or units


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
