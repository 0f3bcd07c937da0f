"""Findings on the policy's dates, its target and its deadlines, for any number of cases."""

from collections.abc import Iterator

import pandas as pd
from markupsafe import Markup

from hydrosim.answers.estimates import half_width
from hydrosim.report.evidence import Evidence
from hydrosim.report.findings.sentences import Finding, interval, phrase, say
from hydrosim.report.wording import about, name, names, percent


def target(evidence: Evidence) -> Iterator[Finding]:
    """How often the target is reached."""
    chances = evidence["target_chance"]
    if chances.empty:
        return
    best = chances.sort_values(["chance", "gwh"], ascending=False).iloc[0]
    goal = f"The target of {best.target_gwh:,.0f} GWh a year by {best.target_year}"
    several, fewest = len(chances) > 1, chances.reached.min()
    if best.reached == 0:
        claim = phrase("{} is not reached in any run.", goal)
        who = phrase("The closest is {}, with", name(best.label)) if several else "There are"
        first = phrase("{} about {} GWh by then.", who, about(best.gwh))
    elif fewest == best.reached:
        count = f"{best.reached:,} of {best.runs:,} runs" if best.runs > 1 else "the one run"
        claim = phrase("{} is reached in {}{}.", goal, count, ", under every variant" * several)
        first = Markup()
    else:
        count = f"{best.reached:,} of {best.runs:,} runs" if best.runs > 1 else "the one run"
        claim = phrase("{} is reached in {} at best.", goal, count)
        most, least = (chances.label[chances.reached == n] for n in (best.reached, fewest))
        first = phrase("That is under {}, against {} under {}.", names(most), fewest, names(least))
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
        interval(best.added_gwh_by_target, best.added_gwh_by_target_se, best.batches),
    )


def rush(evidence: Evidence) -> Iterator[Finding]:
    """The largest rush before a deadline. One that all variants share is no news."""
    deadlines, cases = evidence["deadline_rush"].dropna(subset="extra_gwh"), evidence.study.measures
    sharing = deadlines.groupby("deadline").label.transform("nunique")
    deadlines = deadlines[sharing < max(len(cases), 2)]
    half = [half_width(*each) for each in zip(deadlines.extra_gwh_se, deadlines.runs, strict=True)]
    clear = deadlines[(deadlines.extra_gwh > pd.Series(half, deadlines.index, float).fillna(0))]
    if clear.empty:
        return
    row = clear.iloc[clear.extra_gwh.argmax()]
    under = phrase(" under {}", name(row.label)) if len(cases) > 1 else ""
    day = f"{row.deadline.day} {row.deadline:%B %Y}"
    yield say(
        phrase("Investors rush before the deadline of {}{}.", day, under),
        f"In the year up to it, about {about(row.last_year_gwh)} GWh are added, against "
        f"{about(row.usual_gwh)} in an average year before that. The difference is "
        f"{about(row.extra_gwh)}{interval(row.extra_gwh, row.extra_gwh_se, row.runs)}.",
    )


def timing(evidence: Evidence) -> Iterator[Finding]:
    """A gap to the baseline that opens and mostly closes again: plants come sooner or later."""
    waves = evidence["investment_waves"].pivot(index="year", columns="label", values="gwh").cumsum()
    gaps = waves[evidence.compared.label].sub(waves[evidence.baseline.label], axis=0)
    passing = gaps.abs().max() - gaps.iloc[-1].abs()
    label = str(passing.idxmax())
    year = int(gaps.index[int(gaps[label].abs().argmax())])
    gap, last = gaps[label][year], gaps[label].iloc[-1]
    if passing[label] > max(abs(gap) / 3, 0.02 * waves.max().max()):
        yield say(
            phrase("Under {}, plants come {}.", name(label), "sooner" if gap > 0 else "later"),
            f"On average the gap to the baseline is widest in {year}, at about {about(abs(gap))} "
            f"GWh a year. By {evidence.study.end_year} it is {about(abs(last))}.",
        )


def let_down(evidence: Evidence) -> Iterator[Finding]:
    """Plants that were built on a promise."""
    cases = evidence.study.measures
    worst = cases.iloc[cases.plants_let_down.argmax()]
    if worst.plants_let_down >= cases.plants_let_down.min() + 1:
        claim = "Under {}, about {} plants count on support that never comes."
        yield say(phrase(claim, name(worst.label), about(worst.plants_let_down)))
