"""The findings in plain sentences. Each says how sure it is, and none ranks what chance could."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
from markupsafe import Markup

from hydrosim.report.evidence import Evidence
from hydrosim.report.wording import about, half_width, money, name, names, percent

Row = Any  # a row of a query's answer


@dataclass(frozen=True)
class Finding:
    """A sentence that can stand alone, and what qualifies it."""

    claim: Markup
    detail: Markup


def findings(evidence: Evidence) -> list[Finding]:
    """A comparison of the cases if there are several, or else the story of the one."""
    cases = evidence.study.measures
    if not evidence.compared.empty:
        parts = [_most_added, _cheapest, _cost_range, _windfall, _target, _baseline, _rush]
    elif len(cases) > 1:
        parts = [_range_of_cases, _cost_range, _target, _rush]
    else:
        parts = [_build_out, _target, _largest_wave, _who, _rush, _cost, _certificates, _returns]
    return [finding for part in parts for finding in part(evidence)]


def _say(claim: Markup, *details: Markup | str) -> Finding:
    return Finding(claim, Markup(" ").join(filter(None, details)))


def _text(template: str, *values: object) -> Markup:
    return Markup(template).format(*values)


def _spread(row: Row, column: str, unit: str, scale: float = 1) -> str:
    """How far single runs stray, which more runs would not reduce."""
    if pd.isna(row[f"{column}_se"]):
        return ""
    low, high = (about(row[f"{column}_p{p}"] / scale) for p in (10, 90))
    return f"About eight in ten runs lie between {low} and {high} {unit}."


def _interval(mean: float, error: float, runs: int) -> str:
    half = half_width(error, runs)
    return "" if pd.isna(half) else f" (95% interval: {about(mean - half)} to {about(mean + half)})"


def _ties(by_run: pd.DataFrame, leader: str) -> list[str]:
    """The cases whose paired difference from the leader's could be chance, at the 5% level."""
    gaps = by_run.drop(columns=leader).sub(by_run[leader], axis=0)
    halves = pd.Series(map(half_width, gaps.sem(), gaps.count()), gaps.columns)
    return list(gaps.columns[~(gaps.mean().abs() > halves)])


def _doubt(by_run: pd.DataFrame, leader: str) -> Markup:
    """The end of a sentence that ranks the leader first."""
    if by_run.shape[1] < 2:
        return Markup(".")
    if by_run[leader].count() < 2:
        return Markup(" in this one run.")
    if tied := _ties(by_run, leader):
        return _text(" on average, but its lead over {} could be chance.", names(tied))
    return Markup(", by more than chance explains.")


def _most_added(evidence: Evidence) -> Iterator[Finding]:
    cases, base = evidence.compared, name(evidence.study.baseline)
    best = cases.iloc[cases.added_gwh.argmax()]
    amount = _text(
        "about {} GWh a year {} than the baseline, {}{}",
        about(abs(best.added_gwh)),
        "more" if best.added_gwh >= 0 else "less",
        base,
        _interval(abs(best.added_gwh), best.added_gwh_se, best.pairs),
    )
    unclear = cases.label[(cases.added_gwh_low <= 0) & (cases.added_gwh_high >= 0)]
    lower = cases.label[cases.added_gwh_high < 0]
    if len(unclear) == len(cases):
        claim = _text("No variant clearly builds more or less than {}.", base)
        yield _say(claim, _text("The highest is {}, with {}.", name(best.label), amount))
        return
    if best.added_gwh <= 0:
        claim = _text("No variant builds more than {}.", base)
        first = _text("The closest is {}, with {}.", name(best.label), amount)
    else:
        verb = "adds the most production" if len(cases) > 1 else "adds production"
        doubt = _doubt(evidence.added_by_run("gwh"), best.label)
        claim = _text("{} {}{}", name(best.label), verb, doubt)
        first = _text("It brings {}.", amount)
    yield _say(
        claim,
        first,
        _text("The effect of {} could be zero.", names(unclear)) if len(unclear) else "",
        _text("Less is built under {}.", names(lower)) if len(lower) else "",
    )


def _cheapest(evidence: Evidence) -> Iterator[Finding]:
    cases = evidence.compared
    cases = cases[(cases.support_per_added_mwh > 0) & ~(cases.added_gwh_low <= 0)]
    if cases.empty:
        return
    prices = cases.set_index("label").support_per_added_mwh
    best, worst = cases.iloc[prices.argmin()], cases.iloc[prices.argmax()]
    support, mwh = (evidence.added_by_run(column)[prices.index] for column in ("support", "mwh"))
    # A ratio of means is close to the mean of these values, so they can be compared run by run.
    by_run = prices + (support - prices * mwh) / mwh.mean()
    price = f"{evidence.study.currency} {about(best.support_per_added_mwh)}"
    interval = _interval(best.support_per_added_mwh, best.support_per_added_mwh_se, best.pairs)
    if len(cases) == 1:
        claim = _text("{} costs about {} for each added MWh{}.", name(best.label), price, interval)
        yield _say(claim)
        return
    yield _say(
        _text("{} pays the least per added MWh{}", name(best.label), _doubt(by_run, best.label)),
        _text("It pays about {}{},", price, interval),
        _text("against {} for {}.", about(worst.support_per_added_mwh), name(worst.label)),
        "The order holds for the scenario's levels of support, and for payments to these plants.",
    )


def _cost_range(evidence: Evidence) -> Iterator[Finding]:
    cases, currency = evidence.study.measures, evidence.study.currency
    paying = cases[cases.support != 0]
    if len(paying) < 2:
        return
    low, high = paying.iloc[paying.support.argmin()], paying.iloc[paying.support.argmax()]
    widest = paying.iloc[(paying.support_p90 - paying.support_p10).argmax()]
    yield _say(
        _text(
            "The bill runs from {} under {} to {} under {}.",
            *(money(low.support, currency), name(low.label)),
            *(money(high.support, currency), name(high.label)),
        ),
        f"That is the mean support paid to these plants up to {evidence.study.end_year}.",
        _text("It varies most under {}.", name(widest.label)) if widest.runs > 1 else "",
        _spread(widest, "support", "million", 1e6),
    )


def _windfall(evidence: Evidence) -> Iterator[Finding]:
    cases = evidence.compared.dropna(subset="windfall_share")
    base = evidence.study.measures.query("is_baseline")
    if cases.empty or base.support.any():
        return
    low, high = cases.iloc[cases.windfall_share.argmin()], cases.iloc[cases.windfall_share.argmax()]
    yield _say(
        _text(
            "Under {}, about {} of the support goes to plants that are built without it too.",
            name(high.label),
            percent(high.windfall_share),
        ),
        _text("The share is lowest under {}, at {}.", name(low.label), percent(low.windfall_share))
        if len(cases) > 1
        else "",
        "Support does bring some of those plants forward." * int(high.brought_forward_plants > 0),
    )


def _target(evidence: Evidence) -> Iterator[Finding]:
    chances = evidence["target_chance"]
    if chances.empty:
        return
    best = chances.sort_values(["chance", "gwh"], ascending=False).iloc[0]
    goal = f"The target of {best.target_gwh:,.0f} GWh a year by {best.target_year}"
    leaders = chances.label[chances.chance == best.chance]
    if best.reached == 0:
        claim = _text("{} is not reached in any run.", goal)
        who = (
            _text("The closest is {}, with", name(best.label)) if len(chances) > 1 else "There are"
        )
        first = _text("{} about {} GWh by then.", who, about(best.gwh))
    else:
        count = f"{best.reached:,} of {best.runs:,} runs" if best.runs > 1 else "the one run"
        claim = _text("{} is reached in {}{}.", goal, count, " at best" * (len(chances) > 1))
        first = _text("That is under {}.", names(leaders)) if len(chances) > 1 else Markup()
    chance = (
        f"With {best.runs:,} runs, the chance could be anywhere from {percent(best.chance_low)} to "
        f"{percent(best.chance_high)}."
    )
    yield _say(claim, first, chance if best.runs > 1 else "")


def _baseline(evidence: Evidence) -> Iterator[Finding]:
    base = evidence.study.measures.query("is_baseline")
    if len(base) > 1:
        yield from _range_of_cases(evidence)
        return
    row = base.iloc[0]
    claim = "Under {}, plants that produce about {} GWh a year are built by {}."
    yield _say(
        _text(claim, name(row.label), about(row.gwh), evidence.study.end_year),
        _spread(row, "gwh", "GWh"),
    )


def _range_of_cases(evidence: Evidence) -> Iterator[Finding]:
    cases = evidence.study.measures
    low, high = cases.iloc[cases.gwh.argmin()], cases.iloc[cases.gwh.argmax()]
    claim = "Across the {:,} cases, between {} and {} GWh a year are built."
    yield _say(
        _text(claim, len(cases), about(low.gwh), about(high.gwh)),
        _text("{} builds the most{}", name(high.label), _doubt(evidence.by_run("gwh"), high.label)),
        _text("The least is built under {}.", name(low.label)),
    )


def _build_out(evidence: Evidence) -> Iterator[Finding]:
    row, year = evidence.study.measures.iloc[0], evidence.study.end_year
    if row.plants == 0:
        yield _say(_text("No plant comes online by {}.", year))
        return
    mean = f"That is the mean over the runs{_interval(row.gwh, row.gwh_se, row.runs)}."
    claim = "About {} plants are built by {}, which produce {} GWh a year."
    yield _say(
        _text(claim, about(row.plants), year, about(row.gwh)),
        mean if row.runs > 1 else "",
        _spread(row, "gwh", "GWh"),
    )


def _largest_wave(evidence: Evidence) -> Iterator[Finding]:
    waves = evidence["wave_peaks"]
    if waves.empty:
        return
    wave = waves.iloc[waves.gwh.argmax()]
    span = f"from {wave.first_year} to {wave.last_year}"
    agree = f"That is the peak year in {percent(wave.runs_with_this_peak)} of the runs."
    yield _say(
        _text(
            "The largest wave comes {}, and brings {} of that production.",
            span if wave.last_year > wave.first_year else f"in {wave.peak_year}",
            percent(wave.share),
        ),
        f"It peaks in {wave.peak_year}, when about {about(wave.peak_gwh)} GWh come online.",
        agree if evidence.has_spread else "",
    )


def _who(evidence: Evidence) -> Iterator[Finding]:
    waits = evidence["waiting_times"].dropna(subset="within_2_years")
    if waits.investor_type.nunique() < 2:
        return
    used = (waits.within_2_years * waits.licenses).groupby(waits.investor_type).sum()
    share = used / waits.licenses.groupby(waits.investor_type).sum()
    yield _say(
        _text(
            "Professionals use {} of their licenses within two years, and other owners {}.",
            percent(share["professional"]),
            percent(share["non_professional"]),
        ),
        "This follows from the costs and the decision rule that the scenario gives each type.",
    )


def _rush(evidence: Evidence) -> Iterator[Finding]:
    deadlines = evidence["deadline_rush"].dropna(subset="extra_gwh")
    if deadlines.empty:
        return
    half = [half_width(*each) for each in zip(deadlines.extra_gwh_se, deadlines.runs, strict=True)]
    clear = deadlines[(deadlines.extra_gwh > pd.Series(half, deadlines.index).fillna(0))]
    rows = deadlines if clear.empty else clear
    row, several = rows.iloc[rows.extra_gwh.argmax()], len(evidence.study.measures) > 1
    which = _text("the deadline of {}", f"{row.deadline.day} {row.deadline:%B %Y}")
    which += _text(" under {}", name(row.label)) if several else ""
    if clear.empty:
        claim = Markup("The runs show no clear rush before a deadline.")
    else:
        claim = _text("Investors rush before {}.", which)
    yield _say(
        claim,
        _text("In the year up to {},", which if clear.empty else "it"),
        f"about {about(row.last_year_gwh)} GWh are added, against {about(row.usual_gwh)} a year "
        f"before. The difference is {about(row.extra_gwh)}"
        f"{_interval(row.extra_gwh, row.extra_gwh_se, row.runs)}.",
    )


def _cost(evidence: Evidence) -> Iterator[Finding]:
    row, currency = evidence.study.measures.iloc[0], evidence.study.currency
    if row.support:
        yield _say(
            _text("The plants receive about {} in support.", money(row.support, currency)),
            _spread(row, "support", "million", 1e6),
            f"They pay about {money(row.tax, currency)} in tax. How much of the building is due to "
            "the support cannot be told without a variant that lacks it.",
        )


def _certificates(evidence: Evidence) -> Iterator[Finding]:
    years = evidence["certificate_balance"].dropna(subset="price")
    if len(years) < 2:
        return
    first, last = years.iloc[0], years.iloc[-1]
    later = years[years.price_p50 < first.price_p50 / 10]
    row, bank = last if later.empty else later.iloc[0], years.iloc[years.bank_twh_p50.argmax()]
    yield _say(
        _text(
            "The certificate price goes from {} {} a MWh in {} to {} in {}.",
            *(evidence.study.currency, about(first.price_p50), first.year),
            *(about(row.price_p50) if row.price_p50 >= 0.1 else "almost nothing", row.year),
        ),
        f"In that year about eight in ten runs lie between {row.price_p10:.0f} and "
        f"{row.price_p90:.0f}." * evidence.has_spread,
        f"It is {last.price_p50:.0f} in {last.year}, the market's last year in the run."
        * int(last.price_p50 >= first.price_p50 / 10 > row.price_p50),
        f"The bank of unsold certificates is largest in {bank.year}, at about "
        f"{about(bank.bank_twh_p50)} TWh.",
    )


def _returns(evidence: Evidence) -> Iterator[Finding]:
    row = evidence.study.measures.iloc[0]
    if pd.isna(row.realized_return):
        return
    interval = _interval(100 * row.realized_return, 100 * row.realized_return_se, row.runs)
    let_down = f"About {about(row.plants_let_down)} plants counted on support that never came."
    yield _say(
        _text("Investors earn about {}% a year after tax.", about(100 * row.realized_return)),
        f"That is the mean over the runs{interval}." if interval else "",
        f"Of the plants, {percent(row.plants_short_of_debt_service / row.plants)} earn too little "
        "to service their loan.",
        let_down if row.plants_let_down >= 1 else "",
    )
