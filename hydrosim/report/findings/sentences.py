"""What a finding is made of, and its words for uncertainty."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from markupsafe import Markup

from hydrosim.report.wording import about, half_width, names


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


def interval(mean: float, error: float, runs: int) -> str:
    """A mean's 95% interval in brackets, or nothing for a single run."""
    half = half_width(error, runs)
    return "" if pd.isna(half) else f" (95% interval: {about(mean - half)} to {about(mean + half)})"


def doubt(by_run: pd.DataFrame, leader: str) -> Markup:
    """The end of a sentence that ranks the leader first."""
    if by_run.shape[1] < 2:
        return Markup(".")
    if by_run[leader].count() < 2:
        return Markup(" in this one run.")
    if tied := _ties(by_run, leader):
        return phrase(" on average, but its lead over {} could be chance.", names(tied))
    return Markup(", by more than chance explains.")


def _ties(by_run: pd.DataFrame, leader: str) -> list[str]:
    """The cases whose paired difference from the leader's could be chance, at the 5% level."""
    gaps = by_run.drop(columns=leader).sub(by_run[leader], axis=0)
    halves = pd.Series(map(half_width, gaps.sem(), gaps.count()), gaps.columns)
    return list(gaps.columns[~(gaps.mean().abs() > halves)])
