"""Reading a scenario's input files, and checking that they cover what they are used for."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from hydrosim.agents.license_settings import MOST_LICENSES
from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.licenses import LicenseFile, read_licenses
from hydrosim.inputs.prices import read_prices
from hydrosim.inputs.quotas import read_quotas
from hydrosim.inputs.rivers import read_rivers
from hydrosim.inputs.weather import read_capacity_factors
from hydrosim.keys.base import FIRST_YEAR
from hydrosim.numerics.days import day_of
from hydrosim.plant.rivers import whole_years
from hydrosim.plant.technologies import TECHNOLOGIES
from hydrosim.scenario.abroad import defaults_abroad
from hydrosim.scenario.cautions import cautions
from hydrosim.scenario.documents import Document, lookup, override
from hydrosim.scenario.license_checks import (
    areas_in_use,
    check_areas,
    check_licenses,
    drawn_notes,
    technologies_in_use,
)
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.scenario.technology_checks import check_technologies
from hydrosim.scenario.validation import validate
from hydrosim.scenario.variant import Variant

_Read = TypeVar("_Read")


class InputFiles:
    """Builds variants. A file that several of them read in the same way is read once."""

    def __init__(self) -> None:
        self._read: dict[str, Any] = {}
        self._files: list[Path] = []
        self._notes: list[str] = []

    def with_quota_tables(self, document: Document) -> Document:
        """The document with each buyer's quota file replaced by the tables in it."""
        buyers = lookup(document, "certificates.buyers")
        key = "certificates.quota_format"
        for name, buyer in buyers.items() if isinstance(buyers, dict) else ():
            if isinstance(buyer, dict) and isinstance(path := buyer.get("quota"), str):
                file_format = validate(FileFormat, lookup(document, key) or {}, lambda _: key)
                tables = self._once(read_quotas, path, file_format, key).tables
                dated = {
                    str(date or f"{FIRST_YEAR}-01-01"): table for date, table in tables.items()
                }
                buyers = buyers | {name: buyer | {"quota": dated}}
                document = override(document, {"certificates.buyers": buyers})
        return document

    def variant(self, name: str, is_baseline: bool, settings: ScenarioSettings) -> Variant:
        """Read what the settings name."""
        licenses, fleet = self._licenses(settings, "licenses"), self._licenses(settings, "fleet")
        flows = self._flows(settings)
        check_areas(settings, flows, licenses, fleet)
        self._notes += check_licenses(settings, licenses, fleet)
        spot, weather = self._spot(settings, settings.power.spot_column), self._weather(settings)
        if spot:
            self._notes.append(f"Real spot prices are replayed on {len(spot):,} days.")
        areas = {
            name: self._spot(settings, area.spot_column, f"power.areas.{name}.spot_column")
            for name, area in settings.power.areas.items()
            if area.spot_column
        }
        self._notes += check_technologies(settings, licenses, fleet)
        in_use = {area for _, area in areas_in_use(settings, licenses, fleet)}
        used = technologies_in_use(settings, licenses, fleet)
        self._notes += [*cautions(settings), *defaults_abroad(settings, in_use, used)]
        files, notes = tuple(dict.fromkeys(self._files)), tuple(dict.fromkeys(self._notes))
        self._files, self._notes = [], []
        return Variant(
            name, is_baseline, settings, licenses, fleet, flows, weather, spot, areas, files, notes
        )

    def _once(self, read: Callable[..., _Read], path: str, *args: Any, **options: Any) -> _Read:
        call = repr((read.__name__, path, args, options))
        if call not in self._read:
            self._read[call] = read(Path(path), *args, **options)
        self._files += getattr(self._read[call], "files", [Path(path)])
        self._notes += self._read[call].notes
        result: _Read = self._read[call]
        return result

    def _licenses(self, settings: ScenarioSettings, table: str) -> LicenseFile | None:
        given, stop = getattr(settings, table), settings.licenses.grid_stop
        if not (path := given.file):
            return None
        shares = settings.licenses.technology
        usual = TECHNOLOGIES.index(max(shares, key=shares.__getitem__))
        file = self._once(
            read_licenses,
            path,
            given.format,
            f"{table}.format",
            start_year=settings.start_year,
            build_years=settings.technology()[usual].build_years,
            bad_rows=settings.licenses.bad_rows,
            region=stop and stop.region,
            as_fleet=table == "fleet",
        )
        if len(file.rows) > MOST_LICENSES:
            raise InputError(f"{path}: a run holds at most {MOST_LICENSES:,} licenses. Split it.")
        self._notes += drawn_notes(Path(path).name, file, settings.start_year)
        return file

    def _flows(self, settings: ScenarioSettings) -> pd.DataFrame | None:
        if not (path := settings.rivers.file):
            return None
        flows = self._once(read_rivers, path, settings.rivers.format, "rivers.format").flows
        if not (years := len(whole_years(flows))):
            raise InputError(
                f"{path}: the series have no calendar year with a flow for every day in every "
                "price area. Give series that share at least one whole year."
            )
        self._notes.append(f"The weather is dealt at random from {years} whole years of flow.")
        return flows

    def _weather(self, settings: ScenarioSettings) -> dict[str, "pd.Series[float]"]:
        series = {}
        for name, technology in settings.technologies:
            if path := (given := technology.weather).file:
                key = f"technologies.{name}.weather"
                file = self._once(
                    read_capacity_factors, path, given.format, key, column=given.column
                )
                if not len(whole_years(file.daily.to_frame())):
                    raise InputError(f"{path}: the series has no whole calendar year. Give one.")
                series[name] = file.daily
        return series

    def _spot(
        self, settings: ScenarioSettings, column: str | None, chooser: str = "power.spot_column"
    ) -> dict[int, float]:
        spot: dict[int, float] = {}
        for path in settings.power.spot_files:
            prices = self._prices(path, settings, column, chooser)
            if repeated := len(spot.keys() & prices.keys()):
                self._notes.append(f"{Path(path).name} replaces {repeated} days of earlier files.")
            spot |= prices
        return spot

    def _prices(
        self, path: str, settings: ScenarioSettings, column: str | None, chooser: str
    ) -> dict[int, float]:
        power = settings.power
        file = self._once(
            read_prices,
            path,
            power.spot_format,
            "power.spot_format",
            column=column,
            chooser=chooser,
            currency=power.spot_currency,
            unit=power.spot_unit,
        )
        dates, prices = pd.DatetimeIndex(file.daily.index).date, {}
        if not any(settings.start_year <= date.year <= settings.end_year for date in dates):
            raise InputError(
                f"{path}: its prices are for {dates[0]} to {dates[-1]}, and the run is from "
                f"{settings.start_year} to {settings.end_year}. Remove it from power.spot_files, "
                "or change the years."
            )
        rates = settings.exchange_rates.get(file.currency, {})
        for date, price in zip(dates, file.daily.tolist(), strict=True):
            rate = 1.0 if file.currency == settings.currency else rates.get(date.year)
            if rate:
                prices[day_of(date)] = price / rate
            elif settings.start_year <= date.year <= settings.end_year:
                raise InputError(
                    f"{path}: its prices are in {file.currency}, and the scenario is in "
                    f"{settings.currency}. Set exchange_rates.{file.currency}.{date.year} to the "
                    f"{file.currency} that one {settings.currency} cost that year."
                )
        return prices
