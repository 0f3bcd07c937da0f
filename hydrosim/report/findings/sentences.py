"""What a finding is made of, and its words for uncertainty."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from markupsafe import Markup

from hydrosim.answers.estimates import Estimate, half_width
from hydrosim.report.ranking import FEWEST_RUNS, HOPELESS_RUNS, Ranking, whole_batches
from hydrosim.report.wording import about, names


@dataclass(frozen=True)
class Finding:
    """A sentence that can stand alone, and what qualifies it."""

    claim: Markup
    detail: Markup


def say(claim: Markup, *details: Markup | str) -> Finding:
    """A finding, without the details that are empty."""
    return Finding(claim, Markup(" ").join(filter(None, details)))


def phrase(template: str, *values: object) -> Markup:
    """Our own words, filled in with values that are never read as HTML."""
    return Markup(template).format(*values)


def spread(row: "pd.Series[Any]", column: str, unit: str, scale: float = 1) -> str:
    """How far single runs stray, which more runs would not reduce."""
    if pd.isna(row[f"{column}_se"]):
        return ""
    low, high = (about(row[f"{column}_p{p}"] / scale) for p in (10, 90))
    return f"About eight in ten runs lie between {low} and {high} {unit}."


def interval(mean: float, error: float, batches: int, unit: str = "") -> str:
    """A mean's 95% interval in brackets, or nothing for a single run."""
    if pd.isna(half := half_width(error, batches)):
        return ""
    return f" (95% interval: {about(mean - half)} to {about(mean + half)}{unit})"


def is_clear(effect: Estimate) -> bool:
    """Whether a difference is more than chance explains; in a single run, whether there is one."""
    if effect.low is None or effect.high is None:
        return effect.value != 0
    return effect.low > 0 or effect.high < 0


def change(effect: Estimate, unit: str, prefix: str = "", scale: float = 1) -> str:
    """A difference as so much more or less, with its interval.

    >>> change(Estimate(-12, -20, -4), "GWh")
    'about 12 GWh less (95% interval: 4.0 to 20 less)'
    """
    way = "more" if effect.value >= 0 else "less"
    text = f"about {prefix}{about(abs(effect.value) / scale)} {unit} {way}"
    if effect.low is None or effect.high is None:
        return text
    low, high = (about(abs(end) / scale) for end in (effect.low, effect.high))
    if not is_clear(effect):
        return f"{text} (95% interval: {low} less to {high} more)"
    near, far = (low, high) if effect.value > 0 else (high, low)
    return f"{text} (95% interval: {near} to {far} {way})"


def unsettled(ranking: Ranking, runs: int) -> Markup:
    """Why no winner is named, and what it would take."""
    needed = f"about {about(ranking.runs_needed)}" if ranking.runs_needed < HOPELESS_RUNS else ""
    if runs < FEWEST_RUNS:
        few = f"The {runs} runs are" if runs > 1 else "One run is"
        least = needed or f"at least {whole_batches(FEWEST_RUNS)}"
        return phrase("{} too few to name a winner. It would take {}.", few, least)
    if ranking.is_carried:
        reason = phrase("A few runs carry the gap between {}.", names(ranking.leaders))
    else:
        reason = phrase("The gap between {} could be chance.", names(ranking.leaders))
    remedy = f"It would take {needed} runs to name one winner."
    return phrase("{} {}", reason, remedy if needed else "Some are too close to ever tell apart.")
