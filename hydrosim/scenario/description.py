"""A scenario in a few lines, for `hydrosim check`."""

import datetime
import json
from collections.abc import Iterator
from typing import Any

from hydrosim.agents.settings import INVESTOR_TYPES
from hydrosim.answers.text import Text
from hydrosim.answers.words import counted
from hydrosim.plant.technologies import TECHNOLOGIES
from hydrosim.policy.law import Law
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.tax import own_taxes
from hydrosim.scenario.loading import Given, as_scenario
from hydrosim.scenario.schema import WORDING, ScenarioSettings
from hydrosim.scenario.size import describe_study
from hydrosim.scenario.variant import Variant


def check(scenario: Given, *, runs: int = 1) -> str:
    """Validate a scenario and describe it: the baseline in full, then what each variant changes.

    It ends with the size of a study of `runs` replications, and its likely time and disk space.
    """
    scenario = as_scenario(scenario)
    variants = sorted(scenario._variants, key=lambda variant: not variant.is_baseline)
    base = _facts(variants[0])
    lines = [f"{scenario.name} is valid."]
    for variant in variants:
        facts = _facts(variant)
        if len(variants) > 1:
            lines += ["", f"Variant {variant.name}" + " (the baseline)" * variant.is_baseline]
        changed = {k: v for k, v in facts.items() if variant.is_baseline or base[k] != v}
        if not variant.is_baseline:
            changed["Differs in"] = _differences(variants[0].settings, variant.settings)
        lines += [f"  {topic:<18}{fact}" for topic, fact in changed.items()]
    lines += ["", *describe_study(scenario, runs)]
    return Text("\n".join([*lines, *(f"Note: {note}" for note in scenario.notes)]))


def _facts(variant: Variant) -> dict[str, str]:
    settings, file = variant.settings, variant.license_file
    grants, levels = settings.licenses.grant_years(settings.start_year), settings.power.level
    replayed = max(levels) > settings.start_year
    schemes = [
        _law(name, scheme.kind, scheme) for name, scheme in settings.enabled_schemes().items()
    ]
    return {
        "Years": f"{settings.start_year} to {settings.end_year}, in {settings.currency}",
        "Licenses": f"{len(file.rows):,} from {settings.licenses.file}"
        if file
        else f"{settings.licenses.count:,} drawn, granted up to {grants[-1]}",
        **{
            kind.replace("_", "-").capitalize(): ", ".join(
                rule if share == 1 else f"{share:.0%} {rule}" for rule, share in each.rule.items()
            )
            + f"; a review every {each.review_months} months"
            for kind, each in zip(INVESTOR_TYPES, settings.investors.behaviors(), strict=True)
        },
        "Beliefs": _beliefs(settings),
        "Technologies": ", ".join(TECHNOLOGIES[place] for place in variant.technologies()),
        "Fleet": _fleet(variant),
        "Frictions": _frictions(settings),
        "Capital": _capital(settings),
        "Plants": _plants(settings),
        "Rivers": f"measured, from {settings.rivers.file}" if settings.rivers.file else "modeled",
        "Power price": f"replayed to {max(levels)}, then random"
        if replayed
        else f"random, from {levels[max(levels)]:g}",
        "Taxes": f"\n{'':20}".join(_taxes(variant)),
        "Support": f"\n{'':20}".join(schemes) or "none",
    }


def _differences(base: ScenarioSettings, own: ScenarioSettings) -> str:
    def changed(old: Any, new: Any, key: str) -> Iterator[str]:
        if isinstance(old, dict) and isinstance(new, dict) and not any(k[0].isdigit() for k in new):
            for name in new | old:
                yield from changed(old.get(name), new.get(name), f"{key}.{name}")
        elif old != new:
            is_short = isinstance(new, int | float | str)
            yield key[1:] + (f" = {json.dumps(new)}" if is_short else "")

    old, new = (each.model_dump(mode="json", exclude=set(WORDING)) for each in (base, own))
    return ", ".join(changed(old, new, "")) or "nothing"


def _beliefs(settings: ScenarioSettings) -> str:
    investors = settings.investors
    price = "the captured price" if investors.expect_capture else "the mean price"
    habit = f"; {investors.anchoring:.0%} habit" * bool(investors.anchoring)
    return f"{price}; a promise counts {investors.professional.credibility:.0%}{habit}"


def _taxes(variant: Variant) -> Iterator[str]:
    """Those of the first year for each technology in use, and then what changes them."""
    settings, used = variant.settings, variant.technologies()
    general = settings.tax.in_force(year := settings.start_year)
    for place in used:
        tax = own_taxes(general, settings.technology()[place], year) if place else general
        above = f"from {tax.rent_threshold_mva:g} MVA"
        levied = {
            f"profit {tax.profit_rate:.1%}": tax.profit_rate,
            f"property {tax.property_rate:.1%}": tax.property_rate,
            f"rent {tax.rent_rate:.1%} {above}": tax.rent_rate,
            f"{tax.natural_resource_per_mwh:g} a MWh {above}": tax.natural_resource_per_mwh,
        }
        whose = f"{TECHNOLOGIES[place]}: " * (len(used) > 1)
        yield whose + (", ".join(phrase for phrase, rate in levied.items() if rate) or "none")
    by_year = (key for key, value in settings.tax if isinstance(value, dict) and max(value) > year)
    if later := [*by_year]:
        yield f"later changes of {', '.join(later)}"
    yield from (_law(name, "reform", each) for name, each in settings.enabled_reforms().items())


def _fleet(variant: Variant) -> str:
    totals, files = variant.settings.fleet, (variant.license_file, variant.fleet_file)
    status = [each for file in files if file for each in file.rows["status"]]
    drawn = variant.fleet_file is None
    running = status.count("built") + totals.count * drawn
    building = status.count("under_construction") + totals.building_count * drawn
    plants = f"{running:,} plants run and {building:,} are being built"
    return plants if running + building else "none"


def _frictions(settings: ScenarioSettings) -> str:
    licenses, plants, industry = settings.licenses, settings.plants, settings.industry
    phrases = {
        f"quotes vary by {licenses.quote_spread:.0%}": licenses.quote_spread,
        f"{licenses.ready_years:.2g} years to get ready": licenses.ready_years,
        f"{(industry and industry.capacity_mw) or 0:,.0f} MW can be built at once": industry,
        f"building time varies by {plants.build_risk:.0%}": plants.build_risk,
        "owners can hurry": plants.hurry_share,
        "a grid stop": licenses.grid_stop,
    }
    return "; ".join(phrase for phrase, is_on in phrases.items() if is_on) or "none"


def _capital(settings: ScenarioSettings) -> str:
    capital = settings.capital(settings.start_year)
    rates = " and ".join(dict.fromkeys(f"{rate:.1%}" for rate in capital.discount_rates))
    relief = f", and {100 * capital.price_risk:.1f} points less on fixed revenue"
    return f"{rates} required in {settings.start_year}" + relief * bool(capital.price_risk)


def _plants(settings: ScenarioSettings) -> str:
    share, contracts = settings.reservoirs.share, settings.contracts
    kind = f"{share:.0%} with a reservoir" if share else "run-of-river"
    size = "size chosen" if settings.plants.size_choice.enabled else "licensed size"
    sales = f"spot or {contracts.years:g}-year contracts" if contracts else "sold at spot"
    return f"{kind}; {size}; {sales}"


def _law(name: str, kind: str, scheme: Law) -> str:
    if isinstance(scheme, Scheme) and scheme.risk.introduction_rate:
        history = "enacted at a random time"
    elif not scheme.timeline:
        history = "law from the start"
    else:
        enacted = scheme.enacted_on()
        history = f"enacted on {enacted}" if enacted else "announced, never enacted"
    history += " and later amended" * any(step.kind == "amendment" for step in scheme.timeline)
    terms = [
        f"{key} = {f'{value:,.10g}' if type(value) is float else value}"
        for key, value in scheme
        if key in scheme.model_fields_set and isinstance(value, float | datetime.date)
    ]
    limits = (getattr(scheme, key, None) for key in ("technologies", "areas"))
    terms += [f"for {' and '.join(names)}" for names in limits if names]
    if bands := getattr(scheme, "bands", None):
        terms.append(counted(len(bands), "band"))
    return f"{name} ({kind}), {history}" + f": {', '.join(terms)}" * bool(terms)
