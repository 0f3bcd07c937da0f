"""A variant: checked settings with their input files read. It is all that a run needs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from hydrosim.agents.license_table import CostIndex, LicenseTable
from hydrosim.agents.listed import listed_licenses
from hydrosim.agents.population import Draws
from hydrosim.inputs.licenses import LicenseFile
from hydrosim.numerics.days import Calendar
from hydrosim.numerics.streams import Streams
from hydrosim.plant.rivers import Rivers, modeled_rivers, resampled_rivers, with_climate_trend
from hydrosim.scenario.schema import ScenarioSettings


@dataclass(frozen=True, eq=False)
class Variant:
    """Nothing here refers to a file that a run would have to open."""

    name: str
    is_baseline: bool
    settings: ScenarioSettings
    license_file: LicenseFile | None
    fleet_file: LicenseFile | None
    flows: pd.DataFrame | None
    spot_by_day: Mapping[int, float]
    files: tuple[Path, ...]
    """The input files that were read."""
    notes: tuple[str, ...]
    """What was drawn, filled in or left out when reading them."""
    point: int = 0
    """Its place in the scenario's sweep."""
    orders_only: bool = False
    """A run fills only `runs`, `licenses`, `license_events` and `investments`, and leaves out the
    work that does not bear on those."""

    def licenses(self, costs: CostIndex, streams: Streams) -> LicenseTable:
        """The licenses of one replication, and then those of the fleet."""
        settings, file, fleet = self.settings, self.license_file, self.settings.fleet
        years = settings.start_year, settings.plants.build_years
        draws = Draws(settings.licenses, *years, costs, streams)
        table = listed_licenses(file.rows, draws) if file else draws.licenses()
        draws = replace(draws, subject="fleet")
        if self.fleet_file:
            return table + listed_licenses(self.fleet_file.rows, draws)
        return table + draws.fleet(fleet) if fleet.count or fleet.building_count else table

    def rivers(self, calendar: Calendar, streams: Streams) -> Rivers:
        """The weather of one replication."""
        rivers = self.steady_rivers(calendar, streams)
        return with_climate_trend(rivers, self.settings.rivers, calendar)

    def steady_rivers(self, calendar: Calendar, streams: Streams) -> Rivers:
        """The same without the climate's trend."""
        if self.flows is None:
            return modeled_rivers(self.settings.rivers, calendar, streams)
        return resampled_rivers(self.flows, calendar, streams)
