"""Cases on a lattice of project value: "deferral", "flexibility" and "staged"."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from hydrosim.answers.answer import Answer
from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import Figure
from hydrosim.answers.text import number
from hydrosim.appraisal.kinds.base import Case
from hydrosim.appraisal.search import lowest_level
from hydrosim.appraisal.trees import node_grid, node_table, tree_chart
from hydrosim.keys.base import NonNegative, Positive, Rate, Settings, Share, Volatility
from hydrosim.valuation.european import black_scholes
from hydrosim.valuation.lattice import Action, Lattice, lattice_value
from hydrosim.valuation.trees import TIE, DecisionTree, Stage, decision_tree, staged_trees


class LatticeCase(Case):
    """The keys of the lattice itself."""

    project_value: Positive
    """The present value of the project's cash flows, without the investment."""
    volatility: Volatility
    """Of the project's value."""
    risk_free_rate: Rate
    """Continuous."""
    payout_yield: Rate = 0.0
    """The share of its value that the project pays out a year, which one who waits gives up."""
    steps: Annotated[int, Field(ge=1, le=10_000)]
    """The number of steps in the lattice."""

    def lattice(self, years: float) -> Lattice:
        """The case's lattice over this many years."""
        return Lattice(self.volatility, self.risk_free_rate, years, self.steps, self.payout_yield)

    def _figures(
        self, decision: str, lattice: Lattice, tree: DecisionTree, npv: float, *more: Figure
    ) -> list[Figure]:
        return [
            Figure("decision", "Decision", decision, main=True),
            Figure("npv", "NPV now", npv, self.currency, main=True),
            Figure("option_value", "Option value", tree.option_value, self.currency, main=True),
            *more,
            Figure("up", "Up move", lattice.up),
            Figure("probability", "Risk-neutral probability of it", lattice.probability),
        ]

    def _waiting(self, tree: DecisionTree, npv: float) -> Figure:
        gain = tree.option_value - max(npv, 0.0)
        return Figure("value_of_waiting", "Value of waiting", gain, self.currency)

    def _notes(self, tree: DecisionTree, *, never_early: bool = False) -> list[str]:
        if tree.decision == "wait" and tree.option_value == 0:
            return ["At no node of the lattice does it pay to act: the option is worth 0."]
        if never_early:
            return [
                "With no payout_yield, waiting costs nothing, so it is never best to invest early. "
                "Set payout_yield to the share of its value that the plant would pay out each year."
            ]
        return []

    def _value_chart(self, lattice: Lattice, *actions: Action) -> Chart:
        reach = max(
            [self.project_value, *(abs(float(a.cash / a.share)) for a in actions if a.share)]
        )
        values = np.linspace(0.0, 2.5 * reach, 101)
        today = lattice_value(self.project_value, lattice, *actions)
        now = np.max([action.share * values + action.cash for action in actions], axis=0)
        series = [
            Series("Option value", values, lattice_value(values, lattice, *actions)),
            Series("Deciding now", values, np.maximum(now, 0.0), "dashed"),
            Series("Today", [self.project_value], [today], "points"),
        ]
        x_label = f"Project value ({self.currency})"
        return Chart("Option value against project value", x_label, self.currency, series)


def _never_early(lattice: Lattice, cost: float) -> bool:
    """Whether waiting gains something and gives up nothing, whatever the project is worth."""
    interest, payout = lattice.risk_free_rate * cost, lattice.payout_yield
    gains = payout < 0 or interest > 0 or lattice.volatility * cost > 0
    return lattice.years > 0 and gains and payout <= 0 <= interest


class DeferralCase(LatticeCase):
    """Build now, or wait (Santos and Soares 2012)."""

    investment: NonNegative
    """The cost of building, the same at every step."""
    years: NonNegative
    """How long the decision can wait."""

    def appraise(self) -> Answer:
        lattice, action = self.lattice(self.years), Action.invest(self.investment)
        tree = decision_tree(self.project_value, lattice, action)
        npv = self.project_value - self.investment
        trigger = self._trigger(lattice, action)
        european = black_scholes(
            self.project_value,
            self.investment,
            self.volatility,
            self.risk_free_rate,
            self.years,
            payout_yield=self.payout_yield,
        )
        more = (
            self._waiting(tree, npv),
            Figure("trigger_value", "Project value at which to build now", trigger, self.currency),
            Figure(
                "black_scholes", "Black-Scholes: building only at the end", european, self.currency
            ),
        )
        return Answer(
            self._headline(tree, npv, trigger),
            self._figures(tree.decision, lattice, tree, npv, *more),
            [node_table({"": tree}), *node_grid(tree, "Option value and decision", self.currency)],
            self._notes(tree, never_early=_never_early(lattice, self.investment)),
            lambda: [
                tree_chart(tree, "Option value and decision at each node", self.currency),
                self._value_chart(lattice, action),
            ],
        )

    def _trigger(self, lattice: Lattice, action: Action) -> float:
        if self.years == 0:
            return self.investment
        if _never_early(lattice, self.investment):
            return math.inf

        def invests(value: float) -> bool:
            option = lattice_value(value, lattice, action)
            return math.isclose(option, value - self.investment, rel_tol=TIE)

        return lowest_level(invests, self.investment or self.project_value)

    def _headline(self, tree: DecisionTree, npv: float, trigger: float) -> str:
        now = f"{number(npv)} {self.currency}"
        if tree.decision == "invest":
            return f"invest: building now earns {now}, and waiting adds nothing"
        if tree.decision == "expire":
            return f"expire: no time is left, and building would earn {now}"
        if math.isfinite(trigger):
            return (
                f"wait: to build now, the project must be worth {number(trigger)} {self.currency}"
            )
        worth = f"{number(tree.option_value)} {self.currency}"
        return f"wait: the option is worth {worth}, against {now} for building now"


class Abandon(Settings):
    """The right to give up the project."""

    salvage: NonNegative
    """What it can be sold for."""


class Contract(Settings):
    """The right to shrink the project."""

    share: Share
    """The share of its value that is given up."""
    saving: NonNegative
    """What that brings in."""


class Expand(Settings):
    """The right to enlarge the project."""

    share: Positive
    """The share of its value that is added."""
    cost: NonNegative
    """What that costs."""


class FlexibilityCase(LatticeCase):
    """A project built today, whose owner may later do one of: abandon, contract or expand."""

    investment: NonNegative = 0.0
    """Paid today. Leave it out for a plant that already stands."""
    years: NonNegative
    """How long the rights last."""
    abandon: Abandon | None = None
    """The right to give up the project."""
    contract: Contract | None = None
    """The right to shrink it."""
    expand: Expand | None = None
    """The right to enlarge it."""

    @model_validator(mode="after")
    def _has_a_right(self) -> Self:
        if not self._actions():
            raise ValueError("add at least one of the tables [abandon], [contract] and [expand]")
        return self

    def _actions(self) -> list[Action]:
        actions = []
        if self.abandon:
            actions.append(Action.abandon(self.abandon.salvage))
        if self.contract:
            actions.append(Action.contract(self.contract.share, self.contract.saving))
        if self.expand:
            actions.append(Action.expand(self.expand.share, self.expand.cost))
        return actions

    def appraise(self) -> Answer:
        lattice, actions, money = self.lattice(self.years), self._actions(), self.currency
        tree = decision_tree(self.project_value, lattice, *actions)
        npv = self.project_value - self.investment
        more = [Figure("flexible_npv", "NPV with the option", npv + tree.option_value, money, True)]
        for action in actions:
            alone = decision_tree(self.project_value, lattice, action).option_value
            more.append(
                Figure(f"{action.name}_value", f"Option to {action.name}, alone", alone, money)
            )
        pays = not self.investment or npv + tree.option_value > 0
        decision = tree.decision if pays else "reject"
        advice = {
            "reject": "the project does not pay",
            "wait": "use no right yet",
            "expire": "no time is left, and no right pays",
        }
        return Answer(
            f"{decision}: {advice.get(decision, 'it is best to do so now')}; "
            f"flexibility adds {number(tree.option_value)} {money} "
            f"to an NPV of {number(npv)} {money}",
            self._figures(decision, lattice, tree, npv, *more),
            [node_table({"": tree}), *node_grid(tree, "Option value and decision", money)],
            self._notes(tree),
            lambda: [
                tree_chart(tree, "Option value and decision at each node", money),
                self._value_chart(lattice, *actions),
            ],
        )


class StageSettings(Settings):
    """A payment that keeps the project alive."""

    cost: NonNegative
    """What the stage costs."""
    by_year: NonNegative
    """When it falls due. It may be paid earlier."""


class StagedCase(LatticeCase):
    """A project paid for in stages, which can be dropped after any of them."""

    stages: Annotated[dict[str, StageSettings], Field(min_length=1)]
    """Named stages, in the order in which they fall due. The last one delivers the project."""

    def appraise(self) -> Answer:
        stages = [Stage(stage.cost, stage.by_year) for stage in self.stages.values()]
        lattice, money = self.lattice(max(stage.by_year for stage in stages)), self.currency
        trees = dict(
            zip(self.stages, staged_trees(self.project_value, lattice, stages), strict=True)
        )
        first, tree = next(iter(trees.items()))
        cost = sum(stage.cost for stage in stages)
        npv = self.project_value - cost
        advice = {
            "invest": f"pay for {first} now",
            "wait": f"decide on {first} by year {stages[0].by_year:g}",
            "expire": f"{first} costs more than it buys",
        }
        titles = {name: f"Stage {name}: option value and decision" for name in trees}
        grids = [grid for name in trees for grid in node_grid(trees[name], titles[name], money)]
        return Answer(
            f"{tree.decision}: {advice[tree.decision]}; "
            f"the staged project is worth {number(tree.option_value)} {money}",
            self._figures(tree.decision, lattice, tree, npv, self._waiting(tree, npv)),
            [node_table(trees), *grids],
            self._notes(tree, never_early=_never_early(lattice, cost)),
            lambda: [tree_chart(trees[name], titles[name], money) for name in trees],
        )
