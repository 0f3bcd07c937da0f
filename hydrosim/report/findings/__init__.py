"""The findings in plain sentences, led by what sets the variants apart."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from hydrosim.report.evidence import Evidence
from hydrosim.report.findings import behavior, comparison, costs, dates, one_case
from hydrosim.report.findings.sentences import Finding, is_clear

Part = Callable[[Evidence], Iterator[Finding]]
Lead = Literal["build-out", "production", "price", "tax"]

_ANSWERS: dict[Lead, tuple[Part, ...]] = {
    "production": (comparison.production, dates.timing),
    "price": (costs.cheapest,),
    "tax": (costs.tax, comparison.production),
}


@dataclass(frozen=True)
class Findings:
    """Those of the brief, and then the rest."""

    lead: Lead
    answer: list[Finding]
    cost: list[Finding]
    doubt: list[Finding]
    further: list[Finding]
    on_support: bool = False
    on_tax: bool = False


def findings(evidence: Evidence) -> Findings:
    """At one point of the sweep: a comparison with the baseline, or the story of the one case."""

    def told(*parts: Part) -> list[Finding]:
        return [finding for part in parts for finding in part(evidence)]

    doubt, behaving = told(costs.carried_bills), behavior.doubt_about_behavior
    if len(evidence.study.measures) == 1:
        cost = told(one_case.cost, costs.whole_market)
        story = told(one_case.largest_wave, one_case.who, dates.rush, one_case.certificates)
        story += told(one_case.returns, behaving)
        return Findings("build-out", told(one_case.build_out, dates.target), cost, doubt, story)
    if evidence.compared.empty:
        answer = told(comparison.range_of_cases)
        return Findings("build-out", answer, told(costs.bill), doubt, told(dates.target))
    if same := told(comparison.sameness):
        return Findings("build-out", same, told(costs.bill), doubt, told(comparison.baseline))

    support, tax = (evidence.compared[f"added_{each}"].abs().max() for each in ("support", "tax"))
    of_tax = evidence.is_of_tax
    on_support, on_tax = bool(support) and not of_tax, of_tax or tax > support / 2
    lead = _lead(evidence, on_support, on_tax)
    cost = told(costs.bill, costs.whole_market) if on_support else []
    cost += told(costs.cheapest) if on_support and lead != "price" else []
    cost += told(costs.tax) if on_tax and lead != "tax" else []
    further = told(dates.let_down, costs.windfall, dates.target, comparison.baseline)
    further += told(dates.rush, behaving)
    return Findings(lead, told(*_ANSWERS[lead]), cost, doubt, further, on_support, bool(on_tax))


def _lead(evidence: Evidence, on_support: bool, on_tax: bool) -> Lead:
    """Cost, if schemes differ more in that than in what they add; tax, if nothing else moves."""
    cases, variants = evidence.compared, evidence.results.manifest["variants"]
    offers = {
        str([terms | {"timeline": 0, "risk": 0} for terms in schemes.values() if terms["enabled"]])
        for schemes in (variants[variant]["schemes"] for variant in cases.variant)
    }
    prices, added = costs.priced(evidence)[costs.PRICE], cases.added_gwh
    in_cost = len(prices) > 1 and prices.max() * added.min() > prices.min() * added.max()
    if on_support and in_cost and len(offers) > 1:
        return "price"
    builds, taxes = (
        any(is_clear(evidence.mean(values)) for _, values in evidence.added_by_run(each).items())
        for each in ("gwh", "tax")
    )
    return "tax" if on_tax and taxes and not builds else "production"
