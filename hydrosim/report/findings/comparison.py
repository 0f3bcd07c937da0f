"""Findings on what the variants build, against the baseline or across a sweep."""

from collections.abc import Iterator

from markupsafe import Markup

from hydrosim.report.evidence import Evidence, labels
from hydrosim.report.findings.sentences import (
    Finding,
    change,
    is_clear,
    phrase,
    say,
    spread,
    unsettled,
)
from hydrosim.report.ranking import HOPELESS_RUNS, lowest
from hydrosim.report.wording import about, name, names
from hydrosim.results.overview import short_keys, swept_value

_MOST_LISTED = 3
_OTHER_WAY = {"more": "less", "less": "more"}


def sameness(evidence: Evidence) -> Iterator[Finding]:
    """That the variants change nothing, if so."""
    if not any(evidence.added_by_run(each).any().any() for each in ("gwh", "support", "tax")):
        yield say(
            phrase("The variants make no difference."),
            "In every run they build the same, and get and pay the same. Check that the keys "
            "which set them apart apply to these licenses and years.",
        )


def production(evidence: Evidence) -> Iterator[Finding]:
    """How much more or less is built than in the baseline, and under which case most."""
    added, base = evidence.added_by_run("gwh"), name(evidence.baseline.label)
    effects = {str(label): evidence.mean(added[label]) for label in added}
    clear = [label for label, effect in effects.items() if is_clear(effect)]
    widest = max(clear or effects, key=lambda label: abs(effects[label].value))
    sign, year = (1 if effects[widest].value > 0 else -1), evidence.study.end_year

    def told(label: str) -> Markup:
        return phrase("{}: {}.", name(label), change(effects[label], "GWh a year"))

    if not clear:
        ranking = lowest(
            evidence.by_run("gwh")[[widest, evidence.baseline.label]], evidence.batches
        )
        claim = phrase("No variant clearly builds more or less than {}.", base)
        runs = ranking.runs_needed
        needed = (
            f"It would take about {about(runs)} runs to tell." if 0 < runs < HOPELESS_RUNS else ""
        )
        yield say(claim, told(widest) if effects[widest].value else "", needed)
        return
    ranking, way = lowest(-sign * added, evidence.batches), "more" if sign > 0 else "less"
    if len(ranking.leaders) == 1:
        most = f" {'adds' if sign > 0 else 'cuts'} the most: it" * (len(effects) > 1)
        amount = change(effects[widest], "GWh a year")
        claim = phrase("{}{} builds {} than {} by {}.", name(widest), most, amount, base, year)
        opening = Markup()
    else:
        low, *_, high = sorted(sign * effects[label].value for label in ranking.leaders)
        span = f"{' to '.join(dict.fromkeys((about(low), about(high))))} GWh a year {way}"
        if low < 0:
            span = f"{about(high)} GWh a year {way} to {about(-low)} {_OTHER_WAY[way]}"
        who = names(ranking.leaders) if len(ranking.leaders) < len(effects) else "The variants"
        claim = phrase("{} build about {} than {} by {}.", who, span, base, year)
        opening = unsettled(ranking, len(added))
    others = [label for label in effects if ranking.leaders != [label]]
    unclear = [label for label in others if label not in clear]
    opposite = [label for label in clear if sign * effects[label].value < 0]
    details = [
        phrase("The effect of {} could be zero.", names(unclear)) if unclear else "",
        phrase("The effect of {} goes the other way.", names(opposite)) if opposite else "",
    ]
    yield say(claim, opening, *(map(told, others) if len(effects) <= _MOST_LISTED else details))


def baseline(evidence: Evidence) -> Iterator[Finding]:
    """What is built in the baseline."""
    row = evidence.baseline
    claim = "Under {}, plants for about {} GWh a year are built by {}."
    yield say(
        phrase(claim, name(row.label), about(row.gwh), evidence.study.end_year),
        spread(row, "gwh", "GWh"),
    )


def range_of_cases(evidence: Evidence) -> Iterator[Finding]:
    """The least and the most that is built, where the baseline has no run to compare with."""
    built = evidence.study.measures.gwh
    claim = "The variants build between {} and {} GWh a year."
    yield say(phrase(claim, about(built.min()), about(built.max())))


def across_sweep(evidence: Evidence) -> Iterator[Finding]:
    """How far the swept keys move the build-out, in the variant that they move most."""
    study, manifest = evidence.study, evidence.results.manifest
    if study.measures.point.nunique() < 2:
        return
    built = study.measures.groupby("variant").gwh
    variant = str((built.max() - built.min()).idxmax())
    cases = study.measures[study.measures.variant == variant]
    low, high = cases.iloc[cases.gwh.argmin()], cases.iloc[cases.gwh.argmax()]
    if low.gwh == high.gwh:
        yield say(phrase("The swept keys do not change what is built."))
        return
    by_run, keys = evidence.by_run("gwh"), short_keys(manifest)
    gap = evidence.mean(by_run[high.label] - by_run[low.label])
    least, most = (
        ", ".join(f"{keys[key]} = {swept_value(case[key])}" for key in study.swept)
        for case in (low, high)
    )
    several = len(manifest["variants"]) > 1
    under = phrase(" under {}", name(labels(manifest)[variant])) if several else ""
    claim = "Across the sweep, between {} and {} GWh a year are built{}."
    yield say(
        phrase(claim, about(low.gwh), about(high.gwh), under),
        phrase("At {} it is {} than at {}.", name(most), change(gap, "GWh a year"), name(least)),
        "" if is_clear(gap) else "That could be chance.",
    )
