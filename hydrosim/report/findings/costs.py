"""Findings on what the variants cost in support, and yield in tax."""

from collections.abc import Iterator

import pandas as pd
from markupsafe import Markup

from hydrosim.answers.estimates import Estimate
from hydrosim.report.evidence import Evidence
from hydrosim.report.findings.sentences import (
    Finding,
    change,
    interval,
    is_clear,
    phrase,
    say,
    unsettled,
)
from hydrosim.report.ranking import Ranking, carried_share, lowest, runs_for_skew, whole_batches
from hydrosim.report.wording import about, money, name, names, percent

PRICE = "discounted_support_per_added_mwh"
_MOST_LISTED = 3


def priced(evidence: Evidence) -> pd.DataFrame:
    """The cases that clearly add production, and change the support to get it."""
    cases = evidence.compared
    adds = (cases.added_gwh > 0) & ~(cases.added_gwh_low <= 0)
    return cases[adds & (cases.added_support != 0) & cases[PRICE].notna()]


def cheapest(evidence: Evidence) -> Iterator[Finding]:
    """Which case pays the least for each MWh that it adds, in present value."""
    cases, currency = priced(evidence).set_index("label"), evidence.study.currency
    if cases.empty:
        return
    prices = cases[PRICE]

    def price(labels: list[str]) -> str:
        ends = dict.fromkeys(map(about, (prices[labels].min(), prices[labels].max())))
        return f"{currency} {' to '.join(ends)}"

    first = cases.iloc[int(prices.argmin())]
    bounds = interval(prices.min(), float(first[f"{PRICE}_se"]), int(first["batches"]))
    if len(cases) == 1:
        claim = "{} costs about {} for each added MWh{}."
        yield say(phrase(claim, name(first.name), price(list(prices.index)), bounds))
        return
    support, mwh = (evidence.added_by_run(column)[prices.index] for column in ("support", "mwh"))
    # A ratio of means is close to the mean of these values, so they can be compared run by run.
    by_run = prices + (support - prices * mwh) / mwh.mean()
    best, worst = (lowest(sign * by_run, evidence.batches) for sign in (1, -1))
    bills = support[first.name].dropna().to_numpy()
    if len(best.leaders) == 1 and carried_share(bills):
        rivals = list(prices.nsmallest(2).index)
        best = Ranking(rivals, whole_batches(runs_for_skew(bills)), is_carried=True)
    if len(best.leaders) == 1:
        claim = phrase("{} costs the least per added MWh.", name(first.name))
        detail = phrase("It pays about {}{}.", price(best.leaders), bounds)
    elif len(best.leaders) < len(cases):
        claim = phrase("The lowest cost per added MWh is that of {}.", names(best.leaders, "or"))
        detail = phrase("They pay about {}. {}", price(best.leaders), unsettled(best, len(by_run)))
    else:
        claim = phrase("The runs do not show which variant costs the least per added MWh.")
        detail = phrase("They pay about {}. {}", price(best.leaders), unsettled(best, len(by_run)))
    dearest = Markup()
    if len(worst.leaders) == 1 and worst.leaders[0] not in best.leaders:
        dearest = phrase("{} costs the most, about {}.", names(worst.leaders), price(worst.leaders))
    least, most = about(cases.added_gwh.min()), about(cases.added_gwh.max())
    added = f"The variants add {least} to {most} GWh a year by {evidence.study.end_year}."
    yield say(claim, detail, dearest, added)


def bill(evidence: Evidence) -> Iterator[Finding]:
    """The mean bill, and its tail."""
    cases, currency = evidence.study.measures, evidence.study.currency
    paying = cases[cases.support != 0]

    def span(column: str) -> str:
        ends = (money(end, currency) for end in (paying[column].min(), paying[column].max()))
        return " to ".join(dict.fromkeys(ends))

    if len(paying):
        tail = f"In the worst tenth of the runs it is {span('discounted_support_tail')}."
        yield say(
            phrase("The support costs {} in present value.", span("discounted_support")),
            f"That is the mean that these plants get up to {evidence.study.end_year}.",
            tail * bool(paying.discounted_support_tail.notna().all()),
        )


def whole_market(evidence: Evidence) -> Iterator[Finding]:
    """What a certificate market costs in all, unless its price is only replayed."""
    cases, currency = evidence.study.measures, evidence.study.currency
    variants = evidence.results.manifest["variants"]
    traded = [variants[each]["certificates"]["pricing"] == "market" for each in cases.variant]
    if ((cases := cases.loc[traded]).discounted_certificate_bill > 0).any():
        row = cases.iloc[cases.discounted_certificate_bill.argmax()]
        under = phrase(" under {}", name(row.label)) if len(variants) > 1 else ""
        whole = money(row.discounted_certificate_bill, currency)
        yield say(
            phrase("The whole certificate market{} costs consumers about {}.", under, whole),
            "That is in present value, and pays for other plants too. These plants get "
            f"{money(row.discounted_support, currency)} in all.",
        )


def tax(evidence: Evidence) -> Iterator[Finding]:
    """The change in tax revenue."""
    added, base, study = evidence.added_by_run("tax"), evidence.baseline, evidence.study
    effects = {str(label): evidence.mean(added[label]) for label in added}
    told = {k: change(v, "million", f"{study.currency} ", 1e6) for k, v in effects.items()}
    order = sorted(effects, key=lambda label: abs(effects[label].value))
    if any(map(is_clear, effects.values())):
        first = order.pop()
        claim = phrase("Tax revenue under {} is {}.", name(first), told[first])
        payers = _old_and_new(evidence, first)
    else:
        claim, payers = phrase("No variant clearly changes the tax revenue."), ""
    yield say(
        claim,
        payers,
        *(phrase("{}: {}.", name(k), told[k]) for k in order[::-1][:_MOST_LISTED]),
        phrase(
            "Under {}, these plants pay about {} up to {}, not discounted.",
            *(name(base.label), money(base.tax, study.currency), study.end_year),
        ),
    )


def _old_and_new(evidence: Evidence, label: str) -> str:
    """How a variant's change in tax falls on a fleet from before the run, if there is one."""
    columns = ["tax_of_old_plants", "tax_of_new_plants"]
    paid = evidence["tax_revenue"].groupby("label")[columns].sum().T
    if not paid.loc["tax_of_old_plants"].to_numpy().any():
        return ""
    old, new = (
        change(Estimate(amount), "million", f"{evidence.study.currency} ", 1e6)
        for amount in paid[label] - paid[evidence.baseline.label]
    )
    return f"Existing plants pay {old}, and new ones {new}."


def windfall(evidence: Evidence) -> Iterator[Finding]:
    """The support that goes to plants that need none."""
    shares = evidence.compared.windfall_share.dropna()
    if len(shares) and not evidence.baseline.support:
        span = " to ".join(dict.fromkeys(map(percent, (shares.min(), shares.max()))))
        sooner = evidence.compared.brought_forward_plants.max() > 0
        yield say(
            phrase("About {} of the support goes to plants that are built without it too.", span),
            "Support does bring some of those plants forward." * int(sooner),
        )


def carried_bills(evidence: Evidence) -> Iterator[Finding]:
    """A warning for each mean bill that a few runs carry."""
    by_run = evidence.by_run("support")
    for label in by_run:
        if share := carried_share(bills := by_run[label].dropna().to_numpy()):
            under = phrase(" under {}", name(label)) if by_run.shape[1] > 1 else ""
            yield say(
                phrase("A few runs carry the bill{}.", under),
                f"The dearest tenth make {percent(share)} of it, so its interval may be too "
                f"narrow. It would take about {about(whole_batches(runs_for_skew(bills)))} runs.",
            )
