"""What can be wrong between the tables of a scenario, when each is right by itself."""

from collections.abc import Iterator
from itertools import combinations, product

from hydrosim.agents.settings import INVESTOR_TYPES
from hydrosim.keys.base import in_year
from hydrosim.numerics.days import NEVER, day_of
from hydrosim.plant.technologies import TECHNOLOGIES
from hydrosim.policy.kinds import Auction, Certificates
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.state_aid import Grant, TaxRelief
from hydrosim.scenario.schema import ScenarioSettings


def problems(settings: ScenarioSettings) -> Iterator[str]:
    """Each problem, as a message that names the keys and the fix."""
    yield from _series_that_start_late(settings)
    yield from _no_licenses(settings)
    yield from _taxes_that_leave_nothing(settings)
    yield from _returns_too_low(settings)
    yield from _schemes_that_clash(settings)
    for name, scheme in settings.enabled_schemes().items():
        if isinstance(scheme, Certificates):
            yield from _quotas_that_fall_short(settings, name, scheme)
        if isinstance(scheme, Auction):
            yield from _auction_that_cannot_work(settings, name, scheme)
        if isinstance(scheme, TaxRelief):
            yield from _relief_that_is_none(settings, name, scheme)


def _series_that_start_late(settings: ScenarioSettings) -> Iterator[str]:
    schedules = {
        "power.level": settings.power.level,
        "power.drift": settings.power.drift,
        **{f"tax.{key}": value for key, value in settings.tax if isinstance(value, dict)},
    }
    if settings.investors.required_return:
        schedules["investors.required_return"] = settings.investors.required_return
    if settings.financing:
        schedules["financing.safe_rate"] = settings.financing.safe_rate
    if not settings.licenses.file:
        schedules["licenses.arrivals"] = settings.licenses.arrivals
    if settings.contracts:
        schedules["contracts.price"] = settings.contracts.price
    for key, schedule in schedules.items():
        if (first := min(schedule)) > settings.start_year:
            yield (
                f"{key} starts in {first}, after start_year ({settings.start_year}). "
                f"Add an entry for {settings.start_year}, or start in {first}."
            )


def _no_licenses(settings: ScenarioSettings) -> Iterator[str]:
    licenses = settings.licenses
    years = licenses.grant_years(settings.start_year)
    if not licenses.file and not any(in_year(licenses.arrivals, year) for year in years):
        yield (
            f"no license is granted from start_year ({settings.start_year}) to "
            f"licenses.last_grant_year ({years.stop - 1}). Change these or licenses.arrivals."
        )


def _taxes_that_leave_nothing(settings: ScenarioSettings) -> Iterator[str]:
    for name, technology in settings.technologies:
        profit = technology.tax.profit_rate or settings.tax.profit_rate
        if max(profit.values()) + max(technology.tax.rent_rate.values()) >= 1:
            yield f"technologies.{name}.tax: profit_rate and rent_rate together must stay below 1."
    years = range(settings.start_year, settings.end_year + 2)
    profit, rent = (
        max(in_year(rate, year) for year in years)
        for rate in (settings.tax.profit_rate, settings.tax.rent_rate)
    )
    for name, reform in settings.enabled_reforms().items():
        for terms in (reform, *reform.terms_after_each_step()):
            profit, rent = max(profit, terms.profit_rate or 0), max(rent, terms.rent_rate or 0)
        if profit + rent >= 1:
            yield f"reforms.{name}: profit_rate and rent_rate together must stay below 1."


def _returns_too_low(settings: ScenarioSettings) -> Iterator[str]:
    investors = settings.investors
    source = "the rate of [financing]" if settings.financing else "investors.required_return"
    years = range(settings.start_year, settings.end_year + 2)
    rates = {year: settings.capital(year).discount_rates for year in years}
    for number, behavior in enumerate(investors.behaviors()):
        for year in years:
            kind, rate = INVESTOR_TYPES[number], rates[year][number]
            asks = f"{source} with investors.{kind}.return_premium is {rate:g}"
            if rate <= 0:
                yield f"{asks} in {year}. Raise it above 0."
            for key, growth in _cost_growth(settings).items():
                if rate < growth and behavior.rule.get("real_options"):
                    yield (
                        f"{asks} in {year}, below {key} ({growth:g}), which the rule real_options "
                        "cannot value. Raise the one or lower the other."
                    )
            if behavior.rule.get("quasi_analytic"):
                for key, growth in _growth_rates(settings, year).items():
                    if rate <= growth:
                        yield (
                            f"{asks} in {year}, not above {key} ({growth:g}), so the rule "
                            "quasi_analytic would wait forever. Raise it, or use another rule."
                        )


def _cost_growth(settings: ScenarioSettings) -> dict[str, float]:
    others = {
        f"technologies.{name}.cost_growth": t.cost_growth for name, t in settings.technologies
    }
    return {"investors.expected_cost_growth": settings.investors.expected_cost_growth} | others


def _growth_rates(settings: ScenarioSettings, year: int) -> dict[str, float]:
    rates = {
        "power.drift": settings.investors.expected_drift(
            in_year(settings.power.drift, year), settings.inflation
        ),
        **_cost_growth(settings),
    }
    for scheme in settings.enabled_schemes().values():
        if isinstance(scheme, Certificates):
            rates["certificates.drift"] = in_year(settings.certificates.drift, year)
        else:
            rates["inflation"] = settings.inflation
    return rates


def _schemes_that_clash(settings: ScenarioSettings) -> Iterator[str]:
    for (name, one), (other_name, other) in combinations(settings.enabled_schemes().items(), 2):
        both = f"schemes.{name} and schemes.{other_name} cannot be stacked"
        if isinstance(one, Certificates) and isinstance(other, Certificates):
            yield f"{both}: there is one certificate market. Set enabled = false on one."
        for law, other_law in product(_laws(one), _laws(other)):
            if (reason := _clash(law, other_law)) and _overlap(law, other_law):
                yield (
                    f"{both}: {reason} of the same plants. Set enabled = false on one, or give "
                    "them technologies, sizes or dates that do not overlap."
                )


def _clash(one: Scheme, other: Scheme) -> str | None:
    if one.sets_the_price() and other.sets_the_price():
        return "each replaces the power price"
    if isinstance(one, TaxRelief) and isinstance(other, TaxRelief):
        return "each refunds the taxes"
    if isinstance(one, Grant) and isinstance(other, Grant) and one.share + other.share > 1:
        return "together they pay more than the investment"
    return None


def _laws(scheme: Scheme) -> list[Scheme]:
    """The versions of a scheme that are law at some time, each closed when it is withdrawn."""
    steps = list(zip(scheme.timeline, scheme.terms_after_each_step(), strict=True))
    laws = [terms for step, terms in steps if step.kind in ("enactment", "amendment")]
    if not steps or scheme.risk.introduction_rate:
        laws = [scheme]
    if steps and (last := steps[-1][0]).kind == "withdrawal":
        laws = [
            law.model_copy(update={"decided_by": min(law.decided_by or last.date, last.date)})
            for law in laws
        ]
    return laws


def _overlap(one: Scheme, other: Scheme) -> bool:
    def spans(scheme: Scheme) -> list[tuple[float, float]]:
        small = scheme.small_plants.decided_from if scheme.small_plants else None
        decided_from = min(day_of(scheme.decided_from, -NEVER), day_of(small))
        return [
            (scheme.min_capacity_mw, scheme.max_capacity_mw or float("inf")),
            (decided_from, day_of(scheme.decided_by)),
            (
                day_of(scheme.first_online_date(), -NEVER),
                day_of((scheme.grace or scheme).online_by),
            ),
        ]

    for key in ("technologies", "areas"):
        if (
            (own := getattr(one, key))
            and (others := getattr(other, key))
            and not {*own} & {*others}
        ):
            return False
    pairs = zip(spans(one), spans(other), strict=True)
    return all(
        low <= other_high and other_low <= high for (low, high), (other_low, other_high) in pairs
    )


def _quotas_that_fall_short(settings: ScenarioSettings, name: str, scheme: Scheme) -> Iterator[str]:
    if not settings.certificates.buyers:
        yield (
            f"schemes.{name} needs somebody to buy its certificates. Add a table "
            "[certificates.buyers.NAME] with consumption_twh and quota."
        )
    ends = max(terms.ends.year for terms in (scheme, *scheme.terms_after_each_step()) if terms.ends)
    starts = scheme.starts or scheme.enacted_on()
    needed = (
        {ends}
        if scheme.risk.introduction_rate
        else {starts.year if starts else settings.start_year, ends}
    )
    for buyer_name, buyer in settings.certificates.buyers.items():
        years = {year for table in buyer.quota.values() for year in table}
        for year in sorted(needed - years):
            yield (
                f"certificates.buyers.{buyer_name}.quota has no entry for {year}, in which "
                f"schemes.{name} runs. Add it (0 is allowed), or change the scheme's dates."
            )


def _auction_that_cannot_work(
    settings: ScenarioSettings, name: str, auction: Auction
) -> Iterator[str]:
    eligible = auction.technologies or list(settings.licenses.technology)
    mean = min(settings.technology()[TECHNOLOGIES.index(name)].build_years for name in eligible)
    quickest = mean * settings.plants.quickest_share()
    if auction.build_within_years < quickest:
        yield (
            f"schemes.{name}.build_within_years is {auction.build_within_years:g}, but no plant is "
            f"built in under {quickest:g} years. Raise it, or lower plants.build_years."
        )
    if auction.rounds[-1].year < settings.start_year:
        yield (
            f"schemes.{name}.rounds ends on {auction.rounds[-1]}, before start_year "
            f"({settings.start_year}). Add a round within the run."
        )
    if (enacted := auction.enacted_on()) and auction.rounds[0] < enacted:
        yield (
            f"schemes.{name}.rounds starts on {auction.rounds[0]}, before the enactment on "
            f"{enacted}. Correct one of the dates."
        )


def _relief_that_is_none(settings: ScenarioSettings, name: str, relief: TaxRelief) -> Iterator[str]:
    for key in ("profit_rate", "rent_rate", "property_rate"):
        if (getattr(relief, key) or 0) > max(getattr(settings.tax, key).values()):
            yield (
                f"schemes.{name}.{key} is above tax.{key}, and no plant would join for that. "
                f"To raise a tax, give tax.{key} a table by year."
            )
    normal = min(settings.tax.depreciation_years, settings.plants.life_years)
    if relief.depreciation_years and relief.duration_years < normal:
        yield (
            f"schemes.{name} changes depreciation for {relief.duration_years:g} years, after which "
            f"a plant would deduct its investment again. Set its duration_years to {normal:g}."
        )
