"""The defaults that are Norway's, or amounts in euros, and that a scenario for elsewhere keeps."""

from collections.abc import Iterator

from hydrosim.agents.settings import CAPITAL_LIMIT
from hydrosim.plant.settings import RiverModel
from hydrosim.plant.technologies import DEFAULTS, HYDRO, TECHNOLOGIES
from hydrosim.scenario.schema import ScenarioSettings


def defaults_abroad(settings: ScenarioSettings, areas: set[str], used: list[int]) -> Iterator[str]:
    """Notes for a scenario in another currency, or with price areas of its own."""
    norwegian = areas & (RiverModel().seasons().keys() - settings.rivers.areas.keys())
    at_home = settings.currency in ("EUR", "NOK") and areas & RiverModel().seasons().keys()
    if not at_home and (kept := [*_norways(settings, bool(norwegian), HYDRO in used)]):
        yield (
            f"These defaults are Norway's, and still apply: {'; '.join(kept)}. Set them, or start "
            'from extends = "generic".'
        )
    if settings.currency != "EUR" and (amounts := [*_in_euros(settings, used)]):
        yield (
            f"These defaults are amounts in euros, now read as {settings.currency}: "
            f"{', '.join(amounts)}. Set them."
        )


def _unset(settings: ScenarioSettings, key: str) -> bool:
    table, name = key.split(".")
    return name not in getattr(settings, table).model_fields_set


def _norways(settings: ScenarioSettings, has_its_areas: bool, has_hydro: bool) -> Iterator[str]:
    tax, rivers = settings.tax.in_force(settings.start_year), settings.rivers
    taxes = {
        "tax.profit_rate": f"a profit tax of {tax.profit_rate:.0%}",
        "tax.property_rate": "a property tax",
    }
    if has_hydro:
        rent = f"a rent tax of {tax.rent_rate:.0%} from {tax.rent_threshold_mva:g} MVA"
        taxes |= {"tax.rent_rate": rent, "tax.natural_resource_per_mwh": "a natural resource tax"}
    yield from (f"{what} ({key})" for key, what in taxes.items() if _unset(settings, key))
    if has_its_areas and not rivers.file:
        yield "its price areas and their rivers (licenses.area_shares)"
    elif rivers.built_in and not rivers.file and settings.power.wet_effect:
        yield "its rivers' effect on the price (rivers.built_in)"


def _in_euros(settings: ScenarioSettings, used: list[int]) -> Iterator[str]:
    keys = ["power.level", *["tax.property_base"] * any(settings.tax.property_rate.values())]
    if HYDRO in used:
        keys += ["plants.maintenance_cost", "licenses.professional_cost"]
        keys += ["licenses.non_professional_cost"]
    yield from (key for key in keys if _unset(settings, key))
    if settings.investors.professional.capital_in(settings.start_year) == CAPITAL_LIMIT:
        yield "investors.professional.capital_limit"
    for name in (TECHNOLOGIES[place] for place in used if place != HYDRO):
        own = getattr(settings.technologies, name).model_dump()
        for key in ("investment_cost", "maintenance_cost"):
            if own[key] == DEFAULTS[name][key]:
                yield f"technologies.{name}.{key}"
