"""Settings that are valid, but may not do what their author expects."""

from collections.abc import Iterator

from hydrosim.keys.base import in_year
from hydrosim.policy.scheme import Scheme
from hydrosim.scenario.schema import ScenarioSettings

_PER_MWH = ("premium", "price", "strike", "max_price")


def cautions(settings: ScenarioSettings) -> Iterator[str]:
    """Notes for `check`, the summary and the report."""
    investors, target = settings.investors, settings.target
    yield from _cost_of_debt(settings)
    if investors.anchoring >= 0.5:
        yield (
            f"Investors are anchored: they go {investors.anchoring:.0%} by habit, asking a return "
            f"of {investors.usual_return:.1%} and expecting the power price to follow inflation. "
            "So investors.required_return and power.drift move them less. To study those two, "
            "set investors.anchoring = 0."
        )
    if target and not settings.start_year <= target.year <= settings.end_year:
        yield f"The target's year, {target.year}, is outside the run, so it is not judged."
    yield from _prices_per_kwh(settings)
    yield from _schemes_closed_already(settings)
    plants = settings.plants
    soonest = plants.build_years * plants.quickest_share() + plants.life_years
    if (year := settings.start_year + int(soonest)) <= settings.end_year:
        yield (
            f"Plants retire after {plants.life_years:g} years, so from {year} some may have "
            "stopped. They still count as built, and toward a target. For what is produced in a "
            "year, see production_mwh in the table years."
        )
    yield from _replayed_certificates(settings)
    if any(reform.price_rate for reform in settings.enabled_reforms().values()) and any(
        scheme.sets_the_price() for scheme in settings.enabled_schemes().values()
    ):
        yield "A tax on high prices goes by the spot price, also where a scheme sets the plant's."


def _replayed_certificates(settings: ScenarioSettings) -> Iterator[str]:
    market = settings.certificates
    if settings.has_certificates() and market.pricing == "replay" and market.quota_scale != 1:
        yield (
            "certificates.quota_scale changes the ledger, but not a replayed price. For the quota "
            'to move the price, set certificates.pricing = "market".'
        )


def _cost_of_debt(settings: ScenarioSettings) -> Iterator[str]:
    rate, financing = settings.tax.debt_rate, settings.financing
    if rate is None or "debt_rate" not in settings.tax.model_fields_set:
        return
    if financing is None:
        yield (
            "tax.debt_rate only sets the interest that plants deduct from profit tax, and their "
            "debt service, so a higher rate builds more. For dearer debt to raise the cost of "
            "capital, add a table [financing]."
        )
    elif rate < in_year(financing.safe_rate, settings.start_year):
        yield f"tax.debt_rate ({rate:g}) is below financing.safe_rate, as for a subsidized loan."


def _prices_per_kwh(settings: ScenarioSettings) -> Iterator[str]:
    prices = {"power.level": max(settings.power.level.values())}
    for name, scheme in settings.enabled_schemes().items():
        prices |= {f"schemes.{name}.{key}": value for key, value in scheme if key in _PER_MWH}
    for key, price in prices.items():
        if isinstance(price, float) and 0 < price < 1:
            yield f"{key} is below 1 a MWh. If that is a price per kWh, multiply it by 1,000."


def _schemes_closed_already(settings: ScenarioSettings) -> Iterator[str]:
    def has_passed(scheme: Scheme, key: str) -> bool:
        return (date := getattr(scheme, key)) is not None and date.year < settings.start_year

    for name, scheme in settings.enabled_schemes().items():
        for key in ("decided_by", "online_by", "ends"):
            if has_passed(scheme, key) and all(
                has_passed(version, key) for version in scheme.terms_after_each_step()
            ):
                yield f"schemes.{name}.{key} is before the run starts, so no new plant can get it."
