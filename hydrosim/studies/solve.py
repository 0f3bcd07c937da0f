"""The lowest value of a policy key that reaches a target with a given probability."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrosim.errors import InputError
from hydrosim.numerics.days import Ints
from hydrosim.results.reading import Results
from hydrosim.results.store import Writer
from hydrosim.scenario.loading import Scenario, as_scenario
from hydrosim.scenario.size import Size, study_size
from hydrosim.scenario.sweep import Axis, Sweep, range_axis
from hydrosim.scenario.variant import Variant
from hydrosim.studies.measures import (
    Measure,
    chosen_variants,
    find_measure,
    for_measuring,
    scratch_folder,
)
from hydrosim.studies.progress import Advance, progress_bar
from hydrosim.studies.run import store_runs
from hydrosim.studies.solution import Level, Solution
from hydrosim.studies.study import Study
from hydrosim.studies.thresholds import Estimate, Thresholds, mean_of, quantile_ranks, share_of
from hydrosim.studies.workers import Workers, start_workers
from hydrosim.valuation.numbers import Floats

_MOST_STEPS = 1_000_000
_RUNS_A_REPLICATION = 7  # what a search and its check take, roughly
_COSTS = "discounted_support", "support"


@dataclass(frozen=True)
class _Goal:
    measure: Measure
    target: float
    probability: float
    seed: int
    replications: int


@dataclass(frozen=True)
class _Ladder:
    """The values that a search may try for one key of one variant."""

    scenario: Scenario
    variant: str
    key: str
    low: float
    high: float
    rise: float

    def __len__(self) -> int:
        return math.ceil(round((self.high - self.low) / self.rise, 9)) + 1

    def value(self, step: int) -> float:
        value = min(self.low + step * self.rise, self.high)
        return value if isinstance(value, int) else float(f"{value:.12g}")


def solve(
    scenario: Scenario | str | os.PathLike[str],
    vary: Mapping[str, tuple[float, float]],
    *,
    target: float | None = None,
    by: int | None = None,
    probability: float = 0.9,
    measure: str = "gwh",
    tolerance: float | None = None,
    variants: Sequence[str] | None = None,
    seed: int = 0,
    runs: int = 40,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Solution:
    """The lowest value of a key at which `measure` is at least `target` with some `probability`.

    `vary` gives the range to search, for one key in each variant; the key of a scheme goes to the
    variants that have the scheme. The measure must not fall as the key rises. The search uses
    `runs` replications, and as many fresh ones give the chance and the cost at the value found.
    """
    scenario = as_scenario(scenario)
    if not 0 < probability < 1:
        raise InputError(f"--probability {probability:g}: give a fraction above 0 and below 1.")
    target, by = _target(scenario, measure, target, by)
    goal = _Goal(find_measure(measure, by, scenario), target, probability, seed, runs)
    ladders = [
        _ladder(scenario, goal, variant, axis, tolerance)
        for variant, axis in _keys_by_variant(scenario, vary, variants).items()
    ]
    each, passes = study_size(ladders[0].scenario, runs), len(ladders) * _RUNS_A_REPLICATION
    work = Size(each.runs, passes * each.seconds, each.bytes)
    with (
        start_workers(scenario, work, workers, scheduler) as team,
        progress_bar(f"Searching {scenario.name}", None, progress) as advance,
    ):
        found = [_Search(ladder, goal, team, advance).answer() for ladder in ladders]
    currency = ladders[0].scenario.settings()["currency"]
    return Solution(goal.measure.label, target, probability, currency, runs, _ranked(found))


@dataclass(frozen=True)
class _Search:
    ladder: _Ladder
    goal: _Goal
    workers: Workers
    advance: Advance

    def answer(self) -> tuple[Level, Floats]:
        """The variant's answer, and its cost in each fresh replication."""
        ladder, goal, count = self.ladder, self.goal, self.goal.replications
        thresholds = Thresholds(
            len(ladder), count, lambda step, some: self._try(step, some)[0] >= goal.target
        )
        steps = [thresholds.lowest(rank) for rank in quantile_ranks(count, goal.probability)]
        value, low, high = (None if step is None else ladder.value(step) for step in steps)
        checked = len(ladder) - 1 if steps[0] is None else steps[0]
        costs = (find_measure(name, None, ladder.scenario) for name in _COSTS)
        measured, cost, paid = self._try(checked, np.arange(count, 2 * count), *costs)
        chance = share_of(measured >= goal.target)
        answer = Level(
            ladder.variant,
            ladder.key,
            (ladder.low, ladder.high),
            lowest=None if value is None else Estimate(value, low, high),
            chance=chance,
            confirmed=value is not None and (chance.high or 0) >= goal.probability,
            measure=mean_of(measured),
            cost=mean_of(cost),
            paid=mean_of(paid),
        )
        return answer, cost

    def _try(self, step: int, replications: Ints, *others: Measure) -> list[Floats]:
        """The goal's measure and any others in some replications, on one step of the ladder."""
        ladder, value = self.ladder, self.ladder.value(step)
        names, [axis] = ladder.scenario.variants, ladder.scenario._sweep.axes
        scenario = replace(ladder.scenario, _sweep=Sweep((Axis(axis.key, (value,)),)))
        study = Study(scenario, self.goal.seed, 2 * self.goal.replications)
        run_ids = replications[:, None] * len(names) + np.arange(len(names))
        with scratch_folder() as folder:
            with Writer(folder, study.manifest(), study.runs_schema, None) as writer:
                failed = store_runs(study, run_ids.ravel(), self.workers, writer, self.advance)
            if failed:
                raise failed[1].as_error(f"a run failed at {ladder.key} = {value}")
            results, own = Results(folder), run_ids[:, names.index(ladder.variant)]
            return [measure.of(results, own) for measure in (self.goal.measure, *others)]


def _target(
    scenario: Scenario, measure: str, target: float | None, by: int | None
) -> tuple[float, int | None]:
    """What is not given is taken from the scenario's own target, which is in GWh."""
    stated = scenario.settings()["target"] if measure in ("gwh", "added_gwh") else None
    if stated:
        target, by = (
            stated["gwh"] if target is None else target,
            stated["year"] if by is None else by,
        )
    if target is None or not math.isfinite(target):
        raise InputError("give the number to reach, as in --target 3000 --by 2030 for 3 TWh.")
    return target, by


def _keys_by_variant(
    scenario: Scenario, vary: Mapping[str, tuple[float, float]], names: Sequence[str] | None
) -> dict[str, Axis]:
    if not vary:
        raise InputError("name the key to search, as in --vary schemes.premium.premium=0:40.")
    chosen, axes = chosen_variants(scenario, names), dict[str, Axis]()
    for given, ends in vary.items():
        keys = {
            draft.name: key
            for draft, variant in zip(scenario._drafts, scenario._variants, strict=True)
            if draft.name in chosen and (key := draft.key_for(given)) and _acts_in(variant, key)
        }
        if not keys:
            schemes = {name for v in scenario._variants for name in v.settings.enabled_schemes()}
            raise InputError(
                f"--vary {given}: it acts in none of the variants {', '.join(chosen)}. Name a key "
                f"of a scheme enabled there (in all: {', '.join(sorted(schemes)) or 'none'})."
            )
        for name, key in keys.items():
            if name in axes:
                raise InputError(
                    f"--vary: {axes[name].key} and {key} both act in the variant {name}, and a "
                    "search has one key. Remove one, or write it as variants.NAME.KEY."
                )
            axes[name] = range_axis(key, *ends, f"--vary {given}")
    return axes


def _acts_in(variant: Variant, key: str) -> bool:
    if key.startswith("certificates."):
        return variant.settings.has_certificates()
    schemes = variant.settings.enabled_schemes()
    return not key.startswith("schemes.") or key.split(".")[1] in schemes


def _ladder(
    scenario: Scenario, goal: _Goal, variant: str, axis: Axis, tolerance: float | None
) -> _Ladder:
    if goal.measure.needs_baseline and variant == scenario._baseline:
        raise InputError(
            f"--vary {axis.key} acts in the baseline {variant}, which the measure compares with. "
            "Name the others with --variant."
        )
    sweep = Sweep((replace(axis, key=f"variants.{variant}.{axis.key}"),))
    scenario = for_measuring(scenario, goal.measure, [variant], sweep)
    low, high = axis.values
    rise = 10.0 ** math.floor(math.log10((high - low) / 100)) if tolerance is None else tolerance
    if not (high - low) / _MOST_STEPS <= rise <= high - low:
        raise InputError(
            f"--tolerance {rise:g}: for {axis.key}, give {(high - low) / _MOST_STEPS:g} to "
            f"{high - low:g}."
        )
    rise = math.ceil(rise) if scenario._sweep.axes[0].whole else rise
    at_low = replace(scenario, _sweep=Sweep((Axis(sweep.axes[0].key, (low,)),)))
    goal.measure.rehearse(Study(at_low, goal.seed, goal.replications))
    return _Ladder(at_low, variant, axis.key, low, high, rise)


def _ranked(found: list[tuple[Level, Floats]]) -> tuple[Level, ...]:
    (best, least), *rest = sorted(found, key=lambda pair: (not pair[0].lowest, pair[0].cost.value))
    others = [
        replace(answer, extra_cost=mean_of(cost - least)) if answer.lowest else answer
        for answer, cost in rest
    ]
    return (best, *others)
