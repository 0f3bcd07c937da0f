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
from hydrosim.plant.technologies import HYDRO, TECHNOLOGIES
from hydrosim.plant.weather import modeled_weather, replayed_weather
from hydrosim.scenario.license_checks import technologies_in_use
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
    capacity_factors: Mapping[str, "pd.Series[float]"]
    """By technology, where a file gives them."""
    spot_by_day: Mapping[int, float]
    area_spot_by_day: Mapping[str, Mapping[int, float]]
    files: tuple[Path, ...]
    """The input files that were read."""
    notes: tuple[str, ...]
    """What was drawn, filled in or left out when reading them."""
    point: int = 0
    """Its place in the scenario's sweep."""
    orders_until: int | None = None
    """With a year, a run stops after it, fills only `runs`, `licenses`, `license_events` and
    `investments`, and leaves out the work that does not bear on those."""

    def licenses(self, costs: CostIndex, streams: Streams) -> LicenseTable:
        """The licenses of one replication, and then those of the fleet."""
        settings, file, fleet = self.settings, self.license_file, self.settings.fleet
        draws = Draws(settings.licenses, settings.start_year, settings.technology(), costs, streams)
        table = listed_licenses(file.rows, draws) if file else draws.licenses()
        if (applications := settings.licenses.applications) and not file:
            table += replace(draws, subject="application").candidates(applications)
        draws = replace(draws, subject="fleet")
        if self.fleet_file:
            return table + listed_licenses(self.fleet_file.rows, draws)
        return table + draws.fleet(fleet) if fleet.count or fleet.building_count else table

    def technologies(self) -> list[int]:
        """The places in `TECHNOLOGIES` of those that any license can have."""
        return technologies_in_use(self.settings, self.license_file, self.fleet_file)

    def rivers(self, calendar: Calendar, streams: Streams, steady: bool = False) -> Rivers:
        """The weather of one replication. If `steady`, the rivers have no trend."""
        model = self.settings.rivers
        if self.flows is None:
            rivers = modeled_rivers(model, calendar, streams)
        else:
            rivers = resampled_rivers(self.flows, calendar, streams)
        if not steady:
            rivers = with_climate_trend(rivers, model, calendar)
        for name in (TECHNOLOGIES[place] for place in self.technologies() if place != HYDRO):
            if name in self.capacity_factors:
                rivers += replayed_weather(name, self.capacity_factors[name], calendar, streams)
            else:
                weather = getattr(self.settings.technologies, name).weather
                rivers += modeled_weather(name, weather, calendar, streams)
        return rivers
