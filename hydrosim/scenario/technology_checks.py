"""Whether the technologies and areas that a scenario names are ones that its licenses have."""

from collections.abc import Iterator

from hydrosim.answers.words import listing
from hydrosim.errors import InputError, suggestion
from hydrosim.inputs.licenses import LicenseFile
from hydrosim.numerics.days import day_of, days_of, new_year, whole_days
from hydrosim.plant.technologies import HYDRO, TECHNOLOGIES
from hydrosim.policy.scheme import Scheme
from hydrosim.scenario.license_checks import areas_in_use, technologies_in_use
from hydrosim.scenario.schema import ScenarioSettings


def check_technologies(
    settings: ScenarioSettings, licenses: LicenseFile | None, fleet: LicenseFile | None
) -> Iterator[str]:
    """Refuse what cannot be, and give a note on a scheme that is for nobody."""
    used = technologies_in_use(settings, licenses, fleet)
    areas = {area: where for where, area in areas_in_use(settings, licenses, fleet)}
    known = [*settings.rivers.seasons(), *settings.licenses.area_shares, *settings.power.areas]
    for area, where in areas.items():
        if area not in known and not settings.rivers.file:
            raise InputError(
                f"{where}: there is no price area {area}. {suggestion(area, dict.fromkeys(known))} "
                f"To add it, write a table [power.areas.{area}]."
            )
    if settings.reservoirs.share and HYDRO not in used:
        raise InputError("reservoirs.share: only hydro has reservoirs, and no license is hydro.")
    named = {f"power.areas.{area}": [area] for area in settings.power.areas}
    named |= {
        f"schemes.{name}.areas": s.areas or [] for name, s in settings.enabled_schemes().items()
    }
    for key, names in named.items():
        for area in (area for area in names if area not in areas):
            if area not in [*settings.rivers.seasons(), *settings.licenses.area_shares]:
                raise InputError(f"{key}: there is no price area {area}. {suggestion(area, areas)}")
            yield f"{key}: no license lies in {area}."
    for area, price in settings.power.areas.items():
        if price.spot_column and not settings.power.spot_files:
            raise InputError(f"power.areas.{area}.spot_column needs power.spot_files. Add them.")
    for name, scheme in settings.enabled_schemes().items():
        versions = [scheme, *scheme.terms_after_each_step()]
        reasons = [_why_nobody(each, settings, licenses, used) for each in versions]
        if all(reasons):
            yield f"No license can qualify for schemes.{name}: {reasons[0]}."


def _why_nobody(
    scheme: Scheme, settings: ScenarioSettings, file: LicenseFile | None, used: list[int]
) -> str | None:
    names, drawn = [TECHNOLOGIES[place] for place in used], settings.licenses
    banded = {band.technology for band in scheme.banding() if band.number}
    for wanted in (
        scheme.technologies,
        banded if scheme.banding() and None not in banded else None,
    ):
        if wanted is not None and not set(wanted) & set(names):
            return f"it pays for {listing(wanted) or 'nothing'}, and they are {listing(names)}"
    kinds = [settings.technology()[place] for place in used]
    first = new_year(settings.start_year)
    if file:
        largest, dates = file.rows["capacity_mw"].max(), file.rows["granted_date"].dropna()
        first = int(days_of(dates).min(initial=first))
    else:
        largest = drawn.max_capacity_mw * max(kind.size_factor for kind in kinds)
        first -= int(whole_days(max(k.term_years for k in kinds) * bool(drawn.waiting_at_start)))
    if scheme.min_capacity_mw > largest:
        return f"its min_capacity_mw is above the largest, of {largest:g} MW"
    if day_of(scheme.granted_by) < first:
        return "its granted_by is before the first grant"
    return None
