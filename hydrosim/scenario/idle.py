"""Keys that a user has set, and that have no effect because their mechanism is off."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from hydrosim.answers.words import listing
from hydrosim.bundled import bundled
from hydrosim.plant.technologies import HYDRO, TECHNOLOGIES
from hydrosim.policy.kinds import Auction
from hydrosim.policy.scheme import is_fixed
from hydrosim.scenario.layers import Layers
from hydrosim.scenario.variant import Variant

# Whether a mechanism is on, what it takes, and its keys or tables.
_Mechanism = tuple[object, str, str]


def idle_notes(variants: Iterable[tuple[Variant, Layers]]) -> Iterator[str]:
    """A note on the keys that do nothing in any of the variants that have them."""
    lacks: dict[str, str | None] = {}
    for variant, layers in variants:
        off = {
            key: what for on, what, keys in _mechanisms(variant) if not on for key in keys.split()
        }
        for key in (key for label, layer in layers if _is_own(label) for key in _keys(layer)):
            what = next((off[table] for table in off if f"{key}.".startswith(f"{table}.")), None)
            lacks[key] = what and lacks.get(key, what)
    by_need = defaultdict(list)
    for key, what in lacks.items():
        by_need[what].append(key)
    for what, keys in by_need.items():
        if what:
            verb = "has" if len(keys) == 1 else "have"
            yield f"{listing(keys, most=6)} {verb} no effect without {what}."


def _is_own(label: str) -> bool:
    return label.partition(", ")[0] not in bundled("scenario")


def _keys(table: dict[str, Any], prefix: str = "") -> Iterator[str]:
    """Dotted keys. A table by year or date is one value, and switching a table off is none."""
    for name, value in table.items():
        if isinstance(value, dict) and value and not str(next(iter(value)))[:1].isdigit():
            yield from _keys(value, f"{prefix}{name}.")
        elif value != {} and (name, value) != ("enabled", False):
            yield prefix + name


def _mechanisms(variant: Variant) -> Iterator[_Mechanism]:
    """A key that several of them switch off gets the reason of the last."""
    yield from _of_licenses(variant)
    yield from _of_investors(variant)
    yield from _of_taxes(variant)
    yield from _of_markets(variant)
    yield from _of_technologies(variant)


def _each(table: str, names: str) -> str:
    return " ".join(f"{table}.{name}" for name in names.split())


def _of_licenses(variant: Variant) -> Iterator[_Mechanism]:
    settings, file = variant.settings, variant.license_file
    licenses, fleet = settings.licenses, settings.fleet
    has_fleet = fleet.count or fleet.building_count or fleet.file
    yield file, "licenses.file", "licenses.format"
    yield file or fleet.file, "a file of licenses or plants", "licenses.bad_rows"
    yield len(licenses.arrivals) > 1, "weights that differ by year", "licenses.arrivals"
    yield fleet.file, "fleet.file", "fleet.format"
    yield fleet.count, "fleet.count", "fleet.mean_age_years"
    yield licenses.grid_stop, "licenses.grid_stop", "licenses.region_shares"
    yield licenses.extensions, "licenses.extensions", "licenses.extension_chance"
    for name, obstacle in (("grid", licenses.grid), ("appeal", licenses.appeal)):
        yield obstacle.share, f"licenses.{name}.share", f"licenses.{name}.mean_years"
    drawn = _each(
        "licenses", "professional_cost non_professional_cost cost_spread site_cost_growth"
    )
    yield not file or file.lacks("investment_cost") or has_fleet, "drawn costs", drawn
    stated = file and not file.lacks("technology") and not has_fleet
    yield not stated, "licenses that lack a technology", "licenses.technology"
    sizes = _each("plants.size_choice", "shares smallest_share cost_elasticity")
    yield settings.plants.size_choice.enabled, "plants.size_choice.enabled", sizes
    stored = " ".join(f"reservoirs.{key}" for key, _ in settings.reservoirs if key != "share")
    yield settings.reservoirs.share, "reservoirs.share", f"{stored} power.hourly"


def _of_investors(variant: Variant) -> Iterator[_Mechanism]:
    settings = variant.settings
    investors, schemes = settings.investors, settings.enabled_schemes().values()
    laws = [*schemes, *settings.enabled_reforms().values()]
    steps = {step.kind for law in laws for step in law.timeline}
    versions = [terms for each in schemes for terms in (each, *each.terms_after_each_step())]
    by_chance = any(each.risk.introduction_rate or each.risk.withdrawal_rate for each in schemes)
    for kind in ("professional", "non_professional"):
        own = f"investors.{kind}"
        yield steps or by_chance, "a timeline", f"{own}.reacts_to_announcements"
        yield "promise" in steps or by_chance, "a promise", f"{own}.credibility"
        yield "proposal" in steps, "a proposal", f"{own}.proposal_credibility"
    if not variant.license_file:
        share, owners = settings.licenses.professional_share, "such owners"
        yield share, owners, "investors.professional licenses.professional_cost"
        yield share < 1, owners, "investors.non_professional licenses.non_professional_cost"
    yield investors.anchoring, "investors.anchoring", "investors.usual_return"
    yield investors.anchoring < 1, "anchoring below 1", "investors.required_return"
    waits = any(set(each.rule) - {"npv"} for each in investors.behaviors())
    growth = "investors.expected_cost_growth"
    yield waits or settings.reservoirs.share, "a rule that weighs waiting", growth
    fixed = any(is_fixed(each.follows) for each in schemes)
    yield fixed, "a scheme that fixes revenue", "financing.secured_debt_share"
    given = investors.required_return is not None
    yield fixed or not given, "a scheme that fixes revenue", "financing.risk_premium"
    if given and settings.tax.debt_rate is not None:
        rates = _each("financing", "safe_rate debt_margin")
        yield False, "the default of investors.required_return or tax.debt_rate", rates
    dated = (
        t.online_by or t.ends or t.banding() or t.steps() or isinstance(t, Auction)
        for t in versions
    )
    yield settings.plants.hurry_share, "plants.hurry_share", "plants.hurry_cost"
    yield any(dated), "a deadline to be online", "plants.hurry_share plants.hurry_cost"
    for table in ("schemes", "reforms"):
        for name, law in getattr(settings, table).items():
            yield law.enabled, f"{table}.{name}.enabled", f"{table}.{name}"


def _of_taxes(variant: Variant) -> Iterator[_Mechanism]:
    settings = variant.settings
    tax, reforms = settings.tax, settings.enabled_reforms()
    others = [getattr(settings.technologies, TECHNOLOGIES[n]) for n in variant.technologies() if n]

    def levied(key: str) -> bool:
        schedules = (getattr(each, key) or {} for each in (tax, *(each.tax for each in others)))
        in_reforms = any(getattr(each, key) for each in reforms.values())
        return in_reforms or any(any(schedule.values()) for schedule in schedules)

    rent = levied("rent_rate")
    yield rent, "tax.rent_rate", "tax.norm_rate"
    yield rent or levied("natural_resource_per_mwh"), "tax.rent_rate", "tax.rent_threshold_mva"
    yield levied("property_rate"), "tax.property_rate", "tax.property_base"
    yield rent or levied("profit_rate"), "a tax on profit or rent", "tax.depreciation_years"
    yield tax.debt_share or settings.financing, "tax.debt_share", "tax.debt_rate tax.loan_years"
    for name, reform in reforms.items():
        yield reform.price_rate, f"reforms.{name}.price_rate", f"reforms.{name}.price_threshold"


def _of_markets(variant: Variant) -> Iterator[_Mechanism]:
    settings = variant.settings
    power, market = settings.power, settings.certificates
    reading = _each("power", "spot_column spot_currency spot_unit spot_format")
    yield power.spot_files, "power.spot_files", f"{reading} exchange_rates"
    yield power.season, "power.season", "power.peak_day"
    yield power.noise, "power.noise", "power.noise_half_life_days"
    random = max(power.level) <= settings.end_year
    yield random, "years after those of power.level", "power.supply_effect"
    for name, area in power.areas.items():
        own = f"power.areas.{name}"
        yield area.spread or area.spot_column, f"{own}.spread", f"{own}.half_life_years"
    priced = "bank_sensitivity normal_bank_years forecast_error"
    yield (
        market.pricing == "market",
        'certificates.pricing = "market"',
        _each("certificates", priced),
    )
    yield (
        any(market.other_supply_twh.values()) or market.competitors,
        "other supply",
        "certificates.supply_spread",
    )
    yield settings.has_certificates(), "a scheme of kind certificates", "certificates"


def _of_technologies(variant: Variant) -> Iterator[_Mechanism]:
    settings, used = variant.settings, variant.technologies()
    for name, technology in settings.technologies:
        own, has_file = f"technologies.{name}", technology.weather.file
        yield has_file, f"{own}.weather.file", _each(f"{own}.weather", "column format")
        model = _each(f"{own}.weather", "monthly_output monthly_spread half_life_days")
        yield not has_file, "modeled weather", model
        yield not variant.license_file, "drawn licenses", f"{own}.size_factor"
        yield TECHNOLOGIES.index(name) in used, f"licenses for {name}", own
    turbine = (
        "life_years build_years maintenance_cost environmental_flow minimum_load part_load_loss"
    )
    site = "professional_cost non_professional_cost cost_growth term_years full_load_hours"
    hydro = _each("plants", turbine), _each("licenses", site), "investors.expected_cost_growth"
    water = _each("tax", "rent_rate natural_resource_per_mwh")
    sizes = _each("plants.size_choice", "shares cost_elasticity")
    yield HYDRO in used, "licenses for hydro", " ".join([*hydro, water, sizes])
    yield settings.rivers.file, "rivers.file", "rivers.format"
    yield HYDRO in used or settings.power.wet_effect, "licenses for hydro", "rivers"
