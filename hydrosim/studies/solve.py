"""The least support that reaches a target, or the most that a budget allows."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hydrosim.answers.estimates import Estimate, mean_of
from hydrosim.errors import InputError
from hydrosim.numerics.days import Ints, Mask
from hydrosim.numerics.streams import Streams
from hydrosim.results.reading import Results
from hydrosim.results.store import Writer, locked
from hydrosim.scenario.loading import Given, Scenario, as_scenario
from hydrosim.scenario.shares import with_values
from hydrosim.scenario.size import Size, study_size
from hydrosim.scenario.sweep import Sweep
from hydrosim.studies.ladders import Ladder, keys_by_variant, ladder_over
from hydrosim.studies.measures import Measure, find_measure, for_measuring, scratch_folder
from hydrosim.studies.progress import Advance, progress_bar
from hydrosim.studies.resuming import refuse_results
from hydrosim.studies.run import store_runs
from hydrosim.studies.solution import Level, Solution
from hydrosim.studies.study import Study
from hydrosim.studies.thresholds import Thresholds, quantile_ranks, share_of
from hydrosim.studies.workers import Workers, start_workers
from hydrosim.valuation.numbers import Floats

_RUNS_A_REPLICATION = 7  # what a search and its check take, roughly


@dataclass(frozen=True)
class _Goal:
    measure: Measure
    limit: float
    is_ceiling: bool
    probability: float
    seed: int
    replications: int

    def is_met(self, values: Floats) -> Mask:
        return values <= self.limit if self.is_ceiling else values >= self.limit


def solve(
    scenario: Given,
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
    budget: float | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Solution:
    """The lowest value of a key at which `measure` is at least `target` with some `probability`.

    With a `budget`, it is the highest at which the discounted support is at most that.
    `vary` gives the range to search, for one key in each variant; the key of a scheme goes to the
    variants that have the scheme. The measure must not fall as the key rises. The search uses
    `runs` replications, and as many fresh ones give the figures at the value found. With `out`,
    those are kept as a study, together with the baseline's.
    """
    scenario, folder = as_scenario(scenario), None if out is None else Path(out)
    if not 0 < probability < 1:
        raise InputError(f"--probability {probability:g}: give a fraction above 0 and below 1.")
    if budget is None:
        limit, by = _target(scenario, measure, target, by)
        fixed = find_measure(measure, by, scenario)
    elif target is not None or measure != "gwh" or not math.isfinite(budget):
        raise InputError("--budget takes an amount of money, and no --target or --measure.")
    else:
        limit, fixed = budget, find_measure("discounted_support", None, scenario)
    goal = _Goal(fixed, limit, budget is not None, probability, seed, runs)
    costs = (find_measure(name, None, scenario) for name in ("discounted_support", "support"))
    shown = fixed, (gwh := find_measure("gwh", by, scenario)), *costs
    ladders = [
        ladder_over(scenario, fixed, variant, axis, tolerance, descends=goal.is_ceiling)
        for variant, axis in keys_by_variant(scenario, vary, variants).items()
    ]
    fixed.rehearse(Study(ladders[0].at(0), seed, runs))
    if folder:
        refuse_results(folder, overwrite)
    each, passes = study_size(ladders[0].at(0), runs), len(ladders) * _RUNS_A_REPLICATION
    work = Size(each.runs, passes * each.seconds, each.bytes)
    with (
        start_workers(scenario, work, workers, scheduler) as team,
        progress_bar(f"Searching {scenario.name}", None, progress) as advance,
    ):
        search = _Search(goal, team, advance)
        found = {each: search.threshold(each) for each in ladders}
        settled = _at_levels(scenario, found, goal, with_baseline=folder is not None)
        fresh = search.measure(settled, np.arange(runs, 2 * runs), shown, folder)
    is_stratified = settled.settings()["sampling"] == "stratified"
    batches = np.array([Streams(seed, n, is_stratified).batch for n in range(runs, 2 * runs)])
    by_gwh = goal.is_ceiling or measure.endswith("support")
    levels = tuple(_levels(found, fresh, batches, goal, by_gwh))
    currency = settled.settings()["currency"]
    return Solution(fixed.label, limit, probability, currency, runs, levels, budget, gwh.label)


@dataclass(frozen=True)
class _Search:
    goal: _Goal
    workers: Workers
    advance: Advance

    def threshold(self, ladder: Ladder) -> Estimate | None:
        """The first value on a ladder that meets the goal in enough of the replications."""
        goal, count = self.goal, self.goal.replications

        def trial(step: int, some: Ints) -> Mask:
            measured = self.measure(ladder.at(step), some, [goal.measure])
            return goal.is_met(measured[ladder.variant][0])

        thresholds = Thresholds(len(ladder), count, trial)
        steps = [thresholds.lowest(rank) for rank in quantile_ranks(count, goal.probability)]
        value, *ends = (None if step is None else ladder.value(step) for step in steps)
        return None if value is None else Estimate(value, *ends[:: -1 if ladder.descends else 1])

    def measure(
        self,
        scenario: Scenario,
        replications: Ints,
        measures: Sequence[Measure],
        keep_in: Path | None = None,
    ) -> dict[str, Floats]:
        """By variant, a row for each measure and a column for each replication."""
        until = measures[0].orders_until if len(measures) == 1 else None
        study = Study(scenario, self.goal.seed, 2 * self.goal.replications, orders_until=until)
        names = scenario.variants
        run_ids = replications[:, None] * len(names) + np.arange(len(names))
        manifest = study.manifest() | {"runs": run_ids.size, "of_a_search": True}
        with scratch_folder() as scratch, locked(keep_in) if keep_in else nullcontext():
            folder = keep_in or scratch
            with Writer(folder, manifest, study.runs_schema, None) as writer:
                failed = store_runs(study, run_ids.ravel(), self.workers, writer, self.advance)
            if failed:
                point = "".join(f" at {key} = {v}" for key, v in study.points[0].items())
                raise failed[1].as_error(f"a run failed{point}")
            results = Results(folder)
            values = np.array([measure.of(results, run_ids.ravel()) for measure in measures])
        return {name: values[:, n :: len(names)] for n, name in enumerate(names)}


def _target(
    scenario: Scenario, measure: str, target: float | None, by: int | None
) -> tuple[float, int | None]:
    """What is not given is taken from the scenario's own target, which is in GWh."""
    stated = scenario.settings()["target"] if measure in ("gwh", "added_gwh") else None
    if stated:
        target = stated["gwh"] if target is None else target
        by = stated["year"] if by is None else by
    if target is None or not math.isfinite(target):
        raise InputError("give the number to reach, as in --target 3000 --by 2030 for 3 TWh.")
    return target, by


def _at_levels(
    scenario: Scenario, found: Mapping[Ladder, Estimate | None], goal: _Goal, with_baseline: bool
) -> Scenario:
    """Each variant at the value found, or else at the end of its ladder."""
    point = {
        f"variants.{each.variant}.{each.key}": level.value if level else each.value(len(each) - 1)
        for each, level in found.items()
    }
    drafts = tuple(
        replace(draft.yielding_to(point), document=with_values(draft.document, draft.at(point)))
        for draft in scenario._drafts
    )
    names = [each.variant for each in found] + [scenario._baseline] * with_baseline
    return for_measuring(replace(scenario, _drafts=drafts), goal.measure, names, Sweep(()))


def _levels(
    found: Mapping[Ladder, Estimate | None],
    fresh: Mapping[str, Floats],
    batches: Ints,
    goal: _Goal,
    by_gwh: bool,
) -> Iterator[Level]:
    """The best first, by the one of production and cost that the goal leaves free."""

    def place(ladder: Ladder) -> tuple[bool, float]:
        _, gwh, cost, _ = fresh[ladder.variant].mean(axis=1)
        return not found[ladder], -gwh if by_gwh else cost

    for ladder in (ranked := sorted(found, key=place)):
        level, runs = found[ladder], fresh[ladder.variant]
        measure, gwh, cost, paid = (mean_of(row, batches) for row in runs)
        _, more_gwh, more_cost, _ = (mean_of(r, batches) for r in runs - fresh[ranked[0].variant])
        chance, follows = share_of(goal.is_met(runs[0])), level and ladder is not ranked[0]
        yield Level(
            ladder.variant,
            ladder.key,
            (ladder.low, ladder.high),
            lowest=None if goal.is_ceiling else level,
            highest=level if goal.is_ceiling else None,
            chance=chance,
            confirmed=level is not None and (chance.high or 0) >= goal.probability,
            measure=measure,
            gwh=gwh,
            cost=cost,
            paid=paid,
            extra_cost=more_cost if follows and not by_gwh else None,
            extra_gwh=more_gwh if follows and by_gwh else None,
        )
