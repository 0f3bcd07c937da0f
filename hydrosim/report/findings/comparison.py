"""Findings that set several cases against each other."""

from collections.abc import Iterator

from hydrosim.report.evidence import Evidence
from hydrosim.report.findings.sentences import Finding, doubt, interval, phrase, say, spread
from hydrosim.report.wording import about, money, name, names, percent


def most_added(evidence: Evidence) -> Iterator[Finding]:
    """Which case adds most to the baseline."""
    cases, base = evidence.compared, name(evidence.study.baseline)
    best = cases.iloc[cases.added_gwh.argmax()]
    amount = phrase(
        "about {} GWh a year {} than the baseline, {}, by {}{}",
        about(abs(best.added_gwh)),
        "more" if best.added_gwh >= 0 else "less",
        base,
        evidence.study.end_year,
        interval(abs(best.added_gwh), best.added_gwh_se, best.pairs),
    )
    unclear = cases.label[(cases.added_gwh_low <= 0) & (cases.added_gwh_high >= 0)]
    lower = cases.label[cases.added_gwh_high < 0]
    if len(unclear) == len(cases):
        claim = phrase("No variant clearly builds more or less than {}.", base)
        yield say(claim, phrase("The highest is {}, with {}.", name(best.label), amount))
        return
    if best.added_gwh <= 0:
        claim = phrase("No variant builds more than {}.", base)
        first = phrase("The closest is {}, with {}.", name(best.label), amount)
    else:
        verb = "adds the most production" if len(cases) > 1 else "adds production"
        ending = doubt(evidence.added_by_run("gwh"), best.label)
        claim = phrase("{} {}{}", name(best.label), verb, ending)
        first = phrase("It brings {}.", amount)
    yield say(
        claim,
        first,
        phrase("The effect of {} could be zero.", names(unclear)) if len(unclear) else "",
        phrase("Less is built under {}.", names(lower)) if len(lower) else "",
    )


def cheapest(evidence: Evidence) -> Iterator[Finding]:
    """Which case pays the least for each MWh that it adds, in present value."""
    cases = evidence.compared.assign(
        price=evidence.compared.discounted_support_per_added_mwh,
        price_se=evidence.compared.discounted_support_per_added_mwh_se,
    )
    cases = cases[(cases.price > 0) & ~(cases.added_gwh_low <= 0)]
    if cases.empty:
        return
    prices = cases.set_index("label").price
    best, worst = cases.iloc[prices.argmin()], cases.iloc[prices.argmax()]
    support, mwh = (evidence.added_by_run(column)[prices.index] for column in ("support", "mwh"))
    # A ratio of means is close to the mean of these values, so they can be compared run by run.
    by_run = prices + (support - prices * mwh) / mwh.mean()
    price = f"{evidence.study.currency} {about(best.price)}"
    bounds = interval(best.price, best.price_se, best.pairs)
    method = "Support and production are both discounted."
    if len(cases) == 1:
        claim = phrase("{} costs about {} for each added MWh{}.", name(best.label), price, bounds)
        yield say(claim, method)
        return
    yield say(
        phrase("{} pays the least per added MWh{}", name(best.label), doubt(by_run, best.label)),
        phrase("It pays about {}{},", price, bounds),
        phrase("against {} for {}.", about(worst.price), name(worst.label)),
        method,
        "The order holds for the scenario's discount rate and levels of support, and for payments "
        f"to these plants up to {evidence.study.end_year}.",
    )


def cost_range(evidence: Evidence) -> Iterator[Finding]:
    """The lowest and the highest bill."""
    cases, currency = evidence.study.measures, evidence.study.currency
    paying = cases[cases.support != 0]
    if len(paying) < 2:
        return
    low, high = paying.iloc[paying.support.argmin()], paying.iloc[paying.support.argmax()]
    discounted = " and ".join(money(row.discounted_support, currency) for row in (low, high))
    widest = paying.iloc[(paying.support_p90 - paying.support_p10).argmax()]
    yield say(
        phrase(
            "The bill runs from {} under {} to {} under {}.",
            *(money(low.support, currency), name(low.label)),
            *(money(high.support, currency), name(high.label)),
        ),
        f"That is the mean support paid to these plants up to {evidence.study.end_year}.",
        f"Discounted to {evidence.study.start_year}, the two are {discounted}.",
        phrase("The bill varies most under {}.", name(widest.label)) if widest.runs > 1 else "",
        spread(widest, "support", "million", 1e6),
    )


def windfall(evidence: Evidence) -> Iterator[Finding]:
    """The support that goes to plants that need none."""
    cases = evidence.compared.dropna(subset="windfall_share")
    base = evidence.study.measures.query("is_baseline")
    if cases.empty or base.support.any():
        return
    low, high = cases.iloc[cases.windfall_share.argmin()], cases.iloc[cases.windfall_share.argmax()]
    yield say(
        phrase(
            "Under {}, about {} of the support goes to plants that are built without it too.",
            name(high.label),
            percent(high.windfall_share),
        ),
        phrase("The share is lowest under {}, at {}.", name(low.label), percent(low.windfall_share))
        if len(cases) > 1
        else "",
        "Support does bring some of those plants forward." * int(high.brought_forward_plants > 0),
    )


def baseline(evidence: Evidence) -> Iterator[Finding]:
    """What is built in the baseline."""
    base = evidence.study.measures.query("is_baseline")
    if len(base) > 1:
        yield from range_of_cases(evidence)
        return
    row = base.iloc[0]
    claim = "Under {}, plants for about {} GWh a year are built by {}."
    yield say(
        phrase(claim, name(row.label), about(row.gwh), evidence.study.end_year),
        spread(row, "gwh", "GWh"),
    )


def range_of_cases(evidence: Evidence) -> Iterator[Finding]:
    """The least and the most that is built."""
    cases = evidence.study.measures
    low, high = cases.iloc[cases.gwh.argmin()], cases.iloc[cases.gwh.argmax()]
    claim = "Across the {:,} cases, between {} and {} GWh a year are built."
    yield say(
        phrase(claim, len(cases), about(low.gwh), about(high.gwh)),
        phrase("{} builds the most{}", name(high.label), doubt(evidence.by_run("gwh"), high.label)),
        phrase("The least is built under {}.", name(low.label)),
    )
