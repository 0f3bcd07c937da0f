"""The `[river]` table of a case: a flow file, or one of the modeled rivers."""

from functools import cache
from pathlib import Path
from typing import Self

import pandas as pd
from pydantic import Field, model_validator

from hydrosim.appraisal.kinds.base import one_of
from hydrosim.errors import suggestion
from hydrosim.inputs.flow_units import Unit
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.gauge import Gauge, Hydrograph
from hydrosim.keys.base import Positive, Settings
from hydrosim.numerics.days import Calendar
from hydrosim.numerics.streams import Streams
from hydrosim.plant.rivers import modeled_rivers
from hydrosim.plant.settings import RiverModel

_MODELED_YEARS = 1901, 2100


class River(Settings):
    """Where the flow comes from."""

    file: str | None = None
    """Daily, weekly or monthly flows, or a table of years by months. It overrides `area`."""
    area: str | None = None
    """In place of a file: 200 drawn years of the modeled river of NO1 to NO5."""
    column: str | None = None
    """The column to read, or the station in a long table."""
    unit: Unit | None = None
    """Such as m3/s, l/s or mm/day, unless the file says it. `mm` is over each value's period."""
    catchment_km2: Positive | None = None
    """For flows in mm."""
    skip_gaps: bool = False
    """Leave out the years with a gap that is too long to fill, rather than refuse the file."""
    format: FileFormat = Field(default_factory=FileFormat)
    """How to read the file, where that cannot be told from it."""
    mean_flow_m3s: Positive | None = None
    """Rescale the flow to this mean, for a site near the gauge."""

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if self.file is not None:
            return self
        one_of(self, "file", "area")
        if self.area not in (areas := RiverModel().seasons()):
            raise ValueError(
                f"no river is modeled in {self.area}. {suggestion(self.area or '', areas)}"
            )
        if key := min(self.model_fields_set - {"file", "area", "mean_flow_m3s"}, default=None):
            raise ValueError(f"{key} describes a file. Add file, or remove {key}")
        return self

    def flow(self) -> Hydrograph:
        """Whole years of daily flow. A modeled river has a mean of 1 unless it is rescaled."""
        if self.file is None:
            found = Hydrograph(_modeled_flows()[self.area], 0, ())
        else:
            how = self.column, self.unit, self.catchment_km2, self.skip_gaps
            found = Gauge(Path(self.file), "river", self.format, *how).read()
        if self.mean_flow_m3s is None:
            return found
        rescaled = found.m3s * (self.mean_flow_m3s / found.m3s.mean())
        note = f"The file's mean of {found.m3s.mean():.4g} m³/s is rescaled to river.mean_flow_m3s."
        return Hydrograph(rescaled, found.filled_days, (*found.notes, note) if self.file else ())


@cache
def _modeled_flows() -> pd.DataFrame:
    """Each area's flow over its mean. A sweep would otherwise draw the same years many times."""
    calendar = Calendar(*_MODELED_YEARS)
    rivers = modeled_rivers(RiverModel(), calendar, Streams(0, 0))
    days = pd.DatetimeIndex(calendar.days.astype("datetime64[D]"))
    flows = {
        area: flow / flow.mean() for area, flow in zip(rivers.areas, rivers.flow.T, strict=True)
    }
    return pd.DataFrame(flows, days)
