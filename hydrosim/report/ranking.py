"""Whether the runs support a ranking, and how many it would take where they do not."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrosim.answers.estimates import mean_of
from hydrosim.numerics.strata import BATCH
from hydrosim.valuation.numbers import Floats

FEWEST_RUNS = 30
"""Fewer too often miss an outcome that comes in one run of ten: 0.9^28 is above 5%."""
HOPELESS_RUNS = 10_000
_TRIFLE = 0.01  # a gap of this share ranks nothing, however sure it is
_POWER = 2  # (1.96 + 0.84)² / 1.96²: a true gap then shows in four studies of five


@dataclass(frozen=True)
class Ranking:
    """The cases that could be first. If there are several, `runs_needed` would tell them apart."""

    leaders: list[str]
    runs_needed: float = 0
    """Infinite for cases that are too close to matter."""
    is_carried: bool = False
    """Whether a lead that looks clear rests on a few runs."""


def lowest(by_run: pd.DataFrame, batches: "pd.Series[int]") -> Ranking:
    """Rank the columns by their means. The rows are replications, so gaps are paired."""
    by_run = by_run.dropna()
    best, *others = map(str, by_run.mean().sort_values(kind="stable").index)
    needed, is_carried = {}, False
    for other in others:
        gap = (by_run[other] - by_run[best]).to_numpy()
        estimate = mean_of(gap, batches[by_run.index])
        if estimate.value <= _TRIFLE * abs(by_run[best].mean()) + 1e-9 * abs(gap).max():
            needed[other] = math.inf
        elif (low := estimate.low) is not None and low <= 0:
            needed[other] = _POWER * len(gap) * (1 - low / estimate.value) ** 2
        elif len(gap) < FEWEST_RUNS:
            needed[other] = FEWEST_RUNS
        elif _is_fragile(gap):
            needed[other], is_carried = runs_for_skew(gap), True
    runs = whole_batches(max(*needed.values(), FEWEST_RUNS)) if needed else 0
    leaders = [best, *(others if len(by_run) < FEWEST_RUNS else needed)]
    return Ranking([case for case in by_run.columns if case in leaders], runs, is_carried)


def runs_for_skew(values: Floats) -> float:
    """How many runs Student's interval needs: Cochran's rule, as Sugden, Smith and Jones put it."""
    return 28 + 25 * _skew(values) ** 2


def carried_share(bills: Floats) -> float | None:
    """The share of all payments in the dearest tenth of runs, if too much for so few runs."""
    paid = np.sort(np.maximum(bills, 0))
    if len(paid) < 2 or bills.sum() <= 0 or len(paid) >= runs_for_skew(bills):
        return None
    share = float(paid[-math.ceil(len(paid) / 10) :].sum() / paid.sum())
    return share if share > 0.5 and _skew(bills) > 1 else None


def whole_batches(runs: float) -> float:
    """So many runs or a few more, which fill their last batch."""
    return runs if runs > 1e6 else BATCH * math.ceil(runs / BATCH)


def _is_fragile(gap: Floats) -> bool:
    """Whether a gap is too skewed for its interval, and goes if its tails were misjudged.

    The test drops the most favorable tenth of the runs, and counts the least favorable thrice.
    """
    if abs(_skew(gap)) <= 1 or len(gap) >= runs_for_skew(gap):
        return False
    ordered, tenth = np.sort(gap), math.ceil(len(gap) / 10)
    return bool(ordered[:-tenth].sum() + 2 * ordered[:tenth].sum() <= 0)


def _skew(values: Floats) -> float:
    spread = values.std()
    return float((((values - values.mean()) / spread) ** 3).mean()) if spread else 0.0
