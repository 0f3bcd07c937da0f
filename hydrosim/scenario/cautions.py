"""Settings that are valid, but may not do what their author expects."""

from collections.abc import Iterator

from hydrosim.scenario.schema import ScenarioSettings

_IN_EUROS = {
    "power": ("level",),
    "plants": ("maintenance_cost",),
    "licenses": ("professional_cost", "non_professional_cost"),
    "tax": ("property_base",),
}


def cautions(settings: ScenarioSettings) -> Iterator[str]:
    """Notes for `check`, the summary and the report."""
    investors, target = settings.investors, settings.target
    if investors.anchoring >= 0.5:
        yield (
            f"Investors are anchored: {investors.anchoring:.0%} of their required return is "
            f"investors.usual_return ({investors.usual_return:.1%}), and as much of the price "
            "growth that they expect is inflation. To study investors.required_return or "
            "power.drift, set investors.anchoring = 0."
        )
    if target and not settings.start_year <= target.year <= settings.end_year:
        yield f"The target's year, {target.year}, is outside the run, so it is not judged."
    plants = settings.plants
    soonest = plants.build_years * (1 - plants.build_spread) + plants.life_years
    if (year := settings.start_year + int(soonest)) <= settings.end_year:
        yield (
            f"Plants retire after {plants.life_years:g} years, so from {year} some may have "
            "stopped. They still count as built, and toward a target. For what is produced in a "
            "year, see production_mwh in the table years."
        )
    unset = [
        f"{table}.{key}"
        for table, keys in _IN_EUROS.items()
        for key in keys
        if key not in getattr(settings, table).model_fields_set
    ]
    if not any(settings.tax.property_rate.values()):
        unset = [key for key in unset if key != "tax.property_base"]
    if settings.currency != "EUR" and unset:
        yield (
            f"These defaults are amounts in euros, now read as {settings.currency}: "
            f"{', '.join(unset)}. Set them, and check investors.professional.capital_limit."
        )
