"""A lattice's nodes as tables and as a chart."""

import math
from collections.abc import Iterator, Mapping

from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import Column, Table
from hydrosim.answers.text import number
from hydrosim.valuation.trees import DecisionTree, Nodes

_MOST_STEPS_PRINTED = 8
_MOST_STEPS_BRANCHED = 30
_MOST_NODES_A_STEP = 101
_DECISIONS = ("wait", "invest", "expand", "expire", "abandon", "contract")


def node_table(trees: Mapping[str, DecisionTree]) -> Table:
    """The nodes for the JSON, with the name of the stage if the trees have names."""
    rows = [
        (stage, nodes.year, nodes.project_value[at], nodes.option_value[at], nodes.decision[at])
        for stage, tree in trees.items()
        for nodes, at in _sample(tree)
    ]
    keys = ("stage", "year", "project_value", "option_value", "decision")
    columns = [Column(k, k, cells) for k, cells in zip(keys, zip(*rows, strict=True), strict=True)]
    return Table(columns if any(trees) else columns[1:], key="nodes")


def node_grid(tree: DecisionTree, title: str, currency: str) -> list[Table]:
    """A small tree laid out for the terminal, with time to the right and value upward."""
    last, final = len(tree.steps) - 1, tree.steps[-1].project_value
    if not 0 < last <= _MOST_STEPS_PRINTED or final[0] == final[-1]:
        return []
    levels, columns = [""] * (2 * last + 1), []
    for step, nodes in enumerate(tree.steps):
        cells = [""] * len(levels)
        for at in range(step + 1):
            row = last + step - 2 * at
            levels[row] = number(nodes.project_value[at])
            cells[row] = f"{number(nodes.option_value[at])} {nodes.decision[at]}"
        columns.append(Column(str(step), f"Year {nodes.year:.3g}", cells))
    columns.insert(0, Column("project_value", "Project value", levels))
    return [Table(columns, title=f"{title} ({currency})")]


def tree_chart(tree: DecisionTree, title: str, currency: str) -> Chart:
    """Each node at its year and project value, marked with its decision."""
    points = list(_sample(tree))
    series = [_branches(tree)] if len(tree.steps) <= _MOST_STEPS_BRANCHED + 1 else []
    for decision in _DECISIONS:
        if chosen := [(nodes, at) for nodes, at in points if nodes.decision[at] == decision]:
            years = [nodes.year for nodes, _ in chosen]
            values = [nodes.project_value[at] for nodes, at in chosen]
            labeled = chosen if len(tree.steps) <= _MOST_STEPS_PRINTED + 1 else []
            labels = [number(nodes.option_value[at]) for nodes, at in labeled]
            series.append(Series(decision, years, values, "points", labels))
    return Chart(title, "Year", f"Project value ({currency})", series, log_y=True)


def _branches(tree: DecisionTree) -> Series:
    """A line from each node to the two that follow it."""
    years: list[float | None] = []
    values: list[float | None] = []
    for now, later in zip(tree.steps, tree.steps[1:], strict=False):
        for at, value in enumerate(now.project_value):
            years += [later.year, now.year, later.year, None]
            values += [later.project_value[at], value, later.project_value[at + 1], None]
    return Series("", years, values, "branches")


def _sample(tree: DecisionTree) -> Iterator[tuple[Nodes, int]]:
    """Every node, or in a long lattice an even sample of those within five deviations."""
    is_long = len(tree.steps[-1].decision) > _MOST_NODES_A_STEP
    for nodes in tree.steps:
        step = len(nodes.decision) - 1
        reach = min(2.5 * math.sqrt(step), step / 2) if is_long else step / 2
        first, last = math.ceil(step / 2 - reach), math.floor(step / 2 + reach)
        for at in range(first, last + 1, (last - first) // _MOST_NODES_A_STEP + 1):
            yield nodes, at
