"""The best decision at each node of a lattice, for one project (Santos and Soares, Section 1.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrosim.valuation.checks import require_finite, require_non_negative
from hydrosim.valuation.lattice import Action, Lattice, multiples, require_option, step_back
from hydrosim.valuation.numbers import Floats

TIE = 1e-10
"""Values that differ by less than this share may differ by rounding alone."""

_MOST_STEPS_KEPT = 100


@dataclass(frozen=True)
class Nodes:
    """The nodes of one step, from the lowest project value to the highest."""

    year: float
    project_value: Floats
    option_value: Floats
    decision: NDArray[np.str_]
    """An action's name, "wait", or "expire" where time is up and no action pays."""


@dataclass(frozen=True)
class DecisionTree:
    """Every step of a lattice, or about 100 evenly spaced ones of a longer lattice."""

    steps: tuple[Nodes, ...]

    @property
    def option_value(self) -> float:
        """Today's value."""
        return float(self.steps[0].option_value[0])

    @property
    def decision(self) -> str:
        """Today's decision."""
        return str(self.steps[0].decision[0])


@dataclass(frozen=True)
class Stage:
    """A payment that keeps a project alive. It may be made at any step up to `by_year`."""

    cost: float
    by_year: float


def decision_tree(project_value: float, lattice: Lattice, *actions: Action) -> DecisionTree:
    """The right to take one of `actions`.

    Where a gain is worth the same now and later, wait, unless it is free or certain.

    >>> tree = decision_tree(100, Lattice(0.4, 0.07, years=2, steps=2), Action.abandon(90))
    >>> [nodes.decision.tolist() for nodes in tree.steps]
    [['wait'], ['abandon', 'wait'], ['abandon', 'expire', 'expire']]
    """
    require_option(project_value, actions)
    right = _Right(lattice, _step_at(lattice, lattice.years), actions)
    for step in range(right.last_step, -1, -1):
        project = project_value * multiples(lattice, step)
        right.decide(step, project, np.array([a.share * project + a.cash for a in actions]))
    return right.tree()


def staged_trees(
    project_value: float, lattice: Lattice, stages: Sequence[Stage]
) -> tuple[DecisionTree, ...]:
    """A compound option: each stage buys the right to the next, and the last buys the project.

    There is a tree for each stage, for an owner who has paid for those before it.

    >>> stages = [Stage(cost=20, by_year=1), Stage(cost=80, by_year=3)]
    >>> first, second = staged_trees(100, Lattice(0.4, 0.07, years=3, steps=3), stages)
    >>> first.steps[1].decision.tolist()
    ['expire', 'invest']
    """
    require_non_negative(project_value=project_value)
    require_finite(stage_cost=[stage.cost for stage in stages])
    ends = [_step_at(lattice, stage.by_year) for stage in stages]
    if not ends or ends != sorted(ends):
        raise ValueError("give one or more stages, in the order in which they fall due")
    rights = [
        _Right(lattice, end, [Action.invest(stage.cost)])
        for stage, end in zip(stages, ends, strict=True)
    ]
    for step in range(ends[-1], -1, -1):
        bought = project = project_value * multiples(lattice, step)
        for stage, right in zip(reversed(stages), reversed(rights), strict=True):
            if step <= right.last_step:
                bought = right.decide(step, project, bought[np.newaxis] - stage.cost)
    return tuple(right.tree() for right in rights)


def _step_at(lattice: Lattice, year: float) -> int:
    step = year / lattice.step_years if year and lattice.years else 0.0
    if not 0 <= year <= lattice.years or abs(step - round(step)) > 1e-6:
        raise ValueError(
            f"year {year:g} is not a step of a lattice with {lattice.steps} steps in "
            f"{lattice.years:g} years: choose steps so that each stage falls due on one"
        )
    return round(step)


class _Right:
    """One option, as it is rolled back from its last step to today."""

    def __init__(self, lattice: Lattice, last_step: int, actions: Sequence[Action]) -> None:
        self.last_step = last_step
        self._lattice, self._names = lattice, np.array([action.name for action in actions])
        # At the far nodes of a lattice, what waiting adds is lost in rounding and looks like a tie.
        sure = np.array([action.cash == 0 or lattice.volatility == 0 for action in actions])
        self._hurdles = np.where(sure, 1 - TIE, 1 + TIE)
        self._stride = max(math.ceil(last_step / _MOST_STEPS_KEPT), 1)
        self._value: Floats = np.zeros(last_step + 2)
        self._kept: list[Nodes] = []

    def decide(self, step: int, project: Floats, gains: Floats) -> Floats:
        """The option's value at a step, given what each action would gain at each node."""
        waiting, best = step_back(self._lattice, self._value), gains.max(axis=0)
        self._value = np.asarray(np.maximum(waiting, best))
        if step % self._stride == 0 or step == self.last_step:
            chosen = gains.argmax(axis=0)
            acts = best > waiting * self._hurdles[chosen]
            idle = "expire" if step == self.last_step else "wait"
            decision = np.where(acts, self._names[chosen], idle)
            self._kept.append(
                Nodes(step * self._lattice.step_years, project, self._value, decision)
            )
        return self._value

    def tree(self) -> DecisionTree:
        return DecisionTree(tuple(reversed(self._kept)))
