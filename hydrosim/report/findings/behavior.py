"""How much of the spread between runs is doubt about behavior, where a study draws an ensemble."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import fdtr, ncfdtrinc, ndtri

from hydrosim.report.evidence import Evidence
from hydrosim.report.findings.sentences import Finding, phrase, say
from hydrosim.report.wording import about, name, percent
from hydrosim.results.overview import drawn_keys
from hydrosim.valuation.numbers import Floats

_SPARE_RUNS = 10
_TOO_SMALL = 0.02  # a smaller share would narrow no interval by a percent
_SETS = "select distinct replication, parameter_set from runs where parameter_set is not null"


def doubt_about_behavior(evidence: Evidence) -> Iterator[Finding]:
    """For what the leading variant adds, or else for what the first case builds."""
    if evidence.compared.empty:
        case, values = evidence.study.measures.iloc[0], evidence.by_run("gwh")
        what = phrase("what is built under {}", name(case.label))
        what = what if len(evidence.study.measures) > 1 else phrase("what is built")
    else:
        case = evidence.compared.iloc[evidence.compared.added_gwh.abs().argmax()]
        values, what = evidence.added_by_run("gwh"), phrase("the effect of {}", name(case.label))
    manifest, outcomes = evidence.results.manifest, values[case.label].dropna()
    keys = drawn_keys(manifest, case.variant) | drawn_keys(manifest, evidence.baseline.variant)
    if not keys or outcomes.nunique() < 2:
        return
    sets = evidence.sql(_SETS).set_index("replication").parameter_set[outcomes.index]
    # Sets that come again can be compared as they are. Others only through their keys.
    are_repeated = len(sets) >= max(2 * sets.nunique(), sets.nunique() + _SPARE_RUNS)
    causes = pd.get_dummies(sets) if are_repeated else pd.DataFrame(keys).loc[sets]
    if not are_repeated and len(sets) <= len(keys) + _SPARE_RUNS:
        yield say(
            phrase("The intervals include doubt about how investors behave."),
            f"Telling its share from that of chance takes {len(keys) + _SPARE_RUNS + 1} runs.",
        )
        return
    share, low, high = explained(outcomes.to_numpy(float), causes.to_numpy(float))
    if share < _TOO_SMALL:
        yield say(
            phrase("Doubt about how investors behave does not show in {}.", what),
            f"With these runs it could make up to {percent(high)} of the variance. The rest is "
            "chance in prices, weather and licenses.",
        )
        return
    shift = ndtri(0.9) * share**0.5 * outcomes.std()
    claim = "Doubt about how investors behave makes about {} of the variance in {}."
    yield say(
        phrase(claim, percent(share), what),
        f"With these runs it could be from {percent(low)} to {percent(high)}.",
        "The rest is chance in prices, weather and licenses. If the right set of the fitted keys "
        f"were known, the intervals would be about {percent(1 - (1 - share) ** 0.5)} narrower, "
        f"and the mean could move by {about(shift)} GWh a year either way (eight times in ten). "
        "More runs do not narrow that.",
        "Only the keys' straight-line effects are counted." * (not are_repeated),
    )


def explained(outcomes: Floats, causes: Floats) -> tuple[float, float, float]:
    """The share of the variance that a regression explains, adjusted, with its 95% interval."""
    outcomes, causes = outcomes - outcomes.mean(), causes - causes.mean(axis=0)
    causes = causes / (abs(causes).max(axis=0) + 1e-300)
    slopes, _, used, _ = np.linalg.lstsq(causes, outcomes, rcond=1e-9)
    total, free = outcomes @ outcomes, len(outcomes) - 1 - int(used)
    left = max(((outcomes - causes @ slopes) ** 2).sum(), 1e-4 * total)
    if not used:
        return 0.0, 0.0, 0.0
    ratio = max(total - left, 0) / used / (left / free)
    # The F ratio's noncentrality is the number of runs times the odds of the share.
    low, high = (
        float(ncfdtrinc(used, free, tail, ratio)) if fdtr(used, free, ratio) > tail else 0.0
        for tail in (0.975, 0.025)
    )
    share = max(1 - left / free / (total / (len(outcomes) - 1)), 0)
    return float(share), low / (low + len(outcomes)), high / (high + len(outcomes))
