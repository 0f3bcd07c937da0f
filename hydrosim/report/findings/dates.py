"""Findings on the policy's dates, its target and its deadlines, for any number of cases."""

from collections.abc import Iterator

import pandas as pd
from markupsafe import Markup

from hydrosim.report.evidence import Evidence
from hydrosim.report.findings.sentences import Finding, interval, phrase, say
from hydrosim.report.wording import about, half_width, name, names, percent


def target(evidence: Evidence) -> Iterator[Finding]:
    """How often the target is reached."""
    chances = evidence["target_chance"]
    if chances.empty:
        return
    best = chances.sort_values(["chance", "gwh"], ascending=False).iloc[0]
    goal = f"The target of {best.target_gwh:,.0f} GWh a year by {best.target_year}"
    leaders = chances.label[chances.chance == best.chance]
    if best.reached == 0:
        claim = phrase("{} is not reached in any run.", goal)
        who = (
            phrase("The closest is {}, with", name(best.label)) if len(chances) > 1 else "There are"
        )
        first = phrase("{} about {} GWh by then.", who, about(best.gwh))
    else:
        count = f"{best.reached:,} of {best.runs:,} runs" if best.runs > 1 else "the one run"
        claim = phrase("{} is reached in {}{}.", goal, count, " at best" * (len(chances) > 1))
        first = phrase("That is under {}.", names(leaders)) if len(chances) > 1 else Markup()
    chance = (
        f"With {best.runs:,} runs, the chance could be anywhere from {percent(best.chance_low)} to "
        f"{percent(best.chance_high)}."
    )
    yield say(claim, first, chance if best.runs > 1 else "", _added_in_time(evidence))


def _added_in_time(evidence: Evidence) -> Markup:
    cases = evidence.compared.dropna(subset="added_gwh_by_target")
    if cases.empty or cases.added_gwh_by_target.max() <= 0:
        return Markup()
    best = cases.iloc[cases.added_gwh_by_target.argmax()]
    return phrase(
        "By that year, {} adds about {} GWh a year to the baseline{}.",
        name(best.label),
        about(best.added_gwh_by_target),
        interval(best.added_gwh_by_target, best.added_gwh_by_target_se, best.pairs),
    )


def rush(evidence: Evidence) -> Iterator[Finding]:
    """The largest rush before a deadline."""
    deadlines = evidence["deadline_rush"].dropna(subset="extra_gwh")
    if deadlines.empty:
        return
    half = [half_width(*each) for each in zip(deadlines.extra_gwh_se, deadlines.runs, strict=True)]
    clear = deadlines[(deadlines.extra_gwh > pd.Series(half, deadlines.index).fillna(0))]
    rows = deadlines if clear.empty else clear
    row, several = rows.iloc[rows.extra_gwh.argmax()], len(evidence.study.measures) > 1
    which = phrase("the deadline of {}", f"{row.deadline.day} {row.deadline:%B %Y}")
    which += phrase(" under {}", name(row.label)) if several else ""
    if clear.empty:
        claim = Markup("The runs show no clear rush before a deadline.")
    else:
        claim = phrase("Investors rush before {}.", which)
    yield say(
        claim,
        phrase("In the year up to {},", which if clear.empty else "it"),
        f"about {about(row.last_year_gwh)} GWh are added, against {about(row.usual_gwh)} in an "
        f"average year before that. The difference is {about(row.extra_gwh)}"
        f"{interval(row.extra_gwh, row.extra_gwh_se, row.runs)}.",
    )
