"""Whether a scenario's licenses fit the rest of it, and what is drawn for those from a file."""

from collections.abc import Iterator

import pandas as pd

from hydrosim.answers.words import counted, listing
from hydrosim.errors import InputError
from hydrosim.inputs.licenses import LicenseFile
from hydrosim.plant.technologies import TECHNOLOGIES
from hydrosim.scenario.schema import ScenarioSettings

_REGISTER_NOTE = (
    "NVE's register has no costs or license dates, so both are drawn: costs from the scenario's "
    "distribution, and each grant one building time and one random time to decide (a mean of 1.5 "
    "years for professionals, 0.92 for others) before the plant's real commissioning."
)
_NO_ROWS = pd.DataFrame()
_DRAWN = {
    "owner": "the owner (by licenses.professional_share)",
    "price_area": "the price area (by licenses.area_shares)",
    "production_gwh": "the production (by full_load_hours)",
    "investment_cost": "the cost (as for drawn licenses)",
    "granted_date": "the date of the grant (some years before the online date)",
}


def drawn_notes(name: str, file: LicenseFile, start_year: int) -> Iterator[str]:
    """What a file leaves to chance."""
    rows = file.rows
    if file.is_register:
        yield _REGISTER_NOTE
        return
    lacking = {c: rows[c].isna().sum() if c in rows else len(rows) for c in _DRAWN if file.lacks(c)}
    if "investor_type" in rows:
        lacking.pop("owner", None)
    if lacking:
        drawn = [f"{_DRAWN[c]} for {counted(count, 'license')}" for c, count in lacking.items()]
        yield f"{name}: each run draws {'; '.join(drawn)}."
    if early := int(
        ((rows["granted_date"].dt.year < start_year) & (rows.status == "unused")).sum()
    ):
        yield (
            f"Granted before the run: {early} of the licenses. They are first reviewed on its "
            "first day, unless their terms have run out by then."
        )


def check_areas(
    settings: ScenarioSettings, flows: pd.DataFrame | None, *files: LicenseFile | None
) -> None:
    """Every price area that has a hydro license needs a river."""
    rivers = list(settings.rivers.seasons() if flows is None else flows.columns)
    for where, area in areas_in_use(settings, *files, only_hydro=True):
        if area not in rivers:
            station = f"a station to {settings.rivers.file}"
            fix = f"[rivers.areas.{area}]" if flows is None else station
            raise InputError(
                f"{where}: price area {area} has no river; those that do are {', '.join(rivers)}. "
                f"Correct the area, or add {fix}."
            )


def technologies_in_use(settings: ScenarioSettings, *files: LicenseFile | None) -> list[int]:
    """The places in `TECHNOLOGIES` of those that the licenses and the fleet can have."""
    names: set[str] = set()
    for file in _sources(settings, *files):
        if file and not file.lacks("technology"):
            names |= set(file.rows["technology"])
        else:
            names |= {name for name, share in settings.licenses.technology.items() if share}
    return [place for place, name in enumerate(TECHNOLOGIES) if name in names]


def _sources(settings: ScenarioSettings, *files: LicenseFile | None) -> list[LicenseFile | None]:
    """The licenses' file and any fleet's, with None for those that are drawn."""
    has_fleet = files[1] or settings.fleet.count or settings.fleet.building_count
    return list(files if has_fleet else files[:1])


def areas_in_use(
    settings: ScenarioSettings, *files: LicenseFile | None, only_hydro: bool = False
) -> Iterator[tuple[str, str]]:
    """Each price area that has a license, with the file or key that names it."""
    for table, file in zip(("licenses", "fleet"), _sources(settings, *files), strict=False):
        rows = file.rows if file else _NO_ROWS
        if only_hydro and "technology" in rows:
            if (rows := rows[rows["technology"] == "hydro"]).empty:
                continue
        elif only_hydro and not settings.licenses.technology.get("hydro"):
            continue
        if "price_area" in rows:
            path = getattr(settings, table).file
            yield from ((path, area) for area in dict.fromkeys(rows["price_area"]))
        else:
            shares = settings.licenses.area_shares
            yield from (("licenses.area_shares", area) for area in shares if shares[area])


def check_licenses(
    settings: ScenarioSettings, licenses: LicenseFile | None, fleet: LicenseFile | None
) -> Iterator[str]:
    """Refuse what cannot be, and give a note on what may surprise."""
    if licenses and fleet and (both := set(licenses.rows.license_id) & set(fleet.rows.license_id)):
        raise InputError(
            f"licenses.file and fleet.file both have license {listing(sorted(both), most=3)}. "
            "List each plant once: licenses.file can hold those that run, too."
        )
    totals, largest = settings.fleet, settings.licenses.max_capacity_mw
    for count, mw in (
        (totals.count, totals.capacity_mw),
        (totals.building_count, totals.building_mw),
    ):
        if count and not fleet and mw / count >= largest:
            raise InputError(
                f"fleet: its plants have {mw / count:g} MW each, and licenses.max_capacity_mw is "
                f"{largest:g}. Raise that, or correct the totals."
            )
    if not (stop := settings.licenses.grid_stop) or (licenses and "in_region" in licenses.rows):
        return
    areas = [area for _, area in areas_in_use(settings, licenses, fleet)]
    if share := settings.licenses.region_shares.get(stop.region):
        if licenses:
            yield (
                f"licenses.grid_stop.region: the file does not say which licenses lie in "
                f"{stop.region}, so {share:.0%} of them are drawn to (licenses.region_shares)."
            )
    elif stop.region not in areas:
        raise InputError(
            f"licenses.grid_stop.region: no license lies in {stop.region}. Name a price area "
            f"({listing(areas)}), a region of the license file, or one of licenses.region_shares."
        )
