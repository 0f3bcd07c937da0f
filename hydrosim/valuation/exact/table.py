"""Solves kept for reuse. Each part is solved when first needed, and always to the same numbers."""

from collections import OrderedDict
from functools import cached_property
from itertools import islice
from threading import Lock

import numpy as np

from hydrosim.valuation.exact.grid import RESOLUTIONS, year_nodes
from hydrosim.valuation.exact.interpolation import Axis, clock, even_weights, spread
from hydrosim.valuation.exact.lookup import Choices, appraise, decide, nodes_wanted
from hydrosim.valuation.exact.problem import Problem
from hydrosim.valuation.exact.sweep import sweep
from hydrosim.valuation.numbers import Floats

CACHE_BYTES = 110e6
CACHE_TABLES = 256

USUAL_YEARS = 10.0
"""A sweep goes this far, or else all the way, so that no row is solved more than twice."""


class Table:
    """Values and boundaries by gap and time left, in the rows that `lookup` describes."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._revenues, self._shares = Axis.of(problem.revenues), Axis.of(problem.shares)
        self._gaps, self._times = problem.gaps, RESOLUTIONS[problem.grid].times
        self._plane = self._revenues.nodes.size, self._shares.nodes.size
        rows, nodes = self._gaps + 2, self._times + 1
        # Memory is taken from the system only as it is written.
        self._values = np.empty((rows, nodes, *self._plane), dtype=np.float32)
        self._costs = np.zeros((rows, nodes + 1, self._plane[1]))
        self._solved = np.zeros(rows, dtype=np.int64)
        self.bytes_used = self._costs.nbytes

    def prepare(self, projects: Floats) -> bool:
        """Solve what these projects need, and return whether anything was missing."""
        wanted = nodes_wanted(projects, self._gaps, self._times)
        missing = (wanted > self._solved).nonzero()[0].tolist()
        for row in missing:
            usual = even_weights(clock(USUAL_YEARS, self._times), self._times)[0] + 3
            self._solve(row, usual if wanted[row] <= usual else self._times + 1)
        return bool(missing)

    def read(self, projects: Floats) -> tuple[Choices, Floats, Floats]:
        """The decisions, option values and triggers of prepared projects."""
        invest, triggers = decide(self._costs, self._shares, projects)
        values = appraise(self._values, self._revenues, self._shares, projects, invest)
        return invest, values, triggers

    def _solve(self, row: int, nodes: int) -> None:
        if row == 0:
            values, costs = self._one_factor
            self._values[0, :nodes] = values[:nodes, :, None]
            self._costs[0, : nodes + 1] = costs[: nodes + 1, None]
        else:
            gap = float(year_nodes(self._gaps)[row - 1])
            slices = sweep(self._problem, self._shares.nodes, gap, self._unsupported)
            for index, solution in enumerate(islice(slices, nodes + 1)):
                self._values[row, max(index - 1, 0)] = solution.value
                self._costs[row, index] = solution.highest_cost
        self.bytes_used += int(nodes - self._solved[row]) * self._values[0, 0].nbytes
        self._solved[row] = nodes

    @cached_property
    def _one_factor(self) -> tuple[Floats, Floats]:
        """Without support: the values by time and revenue, and the highest costs by time."""
        nothing = np.zeros((self._plane[0], 1))
        values, costs = [], []
        for solution in sweep(self._problem.without_support(), np.zeros(1), 0.0, lambda _: nothing):
            values.append(solution.value[:, 0].copy())
            costs.append(solution.highest_cost[0])
        return np.array(values[1:]), np.array(costs)

    def _unsupported(self, years: float) -> Floats:
        """The license's value on the whole grid, with `years` left and no support."""
        if years == 0:
            return np.zeros(self._plane)
        first, weights = even_weights(clock(years, self._times), self._times)
        values = np.dot(weights, self._one_factor[0][first : first + 3])
        return spread(self._revenues, self._shares.nodes, values)


_tables: OrderedDict[Problem, Table] = OrderedDict()
_lock = Lock()


def answer(problem: Problem, projects: Floats) -> tuple[Choices, Floats, Floats]:
    """Read from the problem's table, and drop the least recently used if memory runs over."""
    with _lock:
        table = _tables.get(problem) or _tables.setdefault(problem, Table(problem))
        _tables.move_to_end(problem)
        if table.prepare(projects):
            used = sum(kept.bytes_used for kept in _tables.values())
            while used > CACHE_BYTES or len(_tables) > CACHE_TABLES:
                used -= _tables.popitem(last=False)[1].bytes_used
        return table.read(projects)


def forget() -> None:
    """Empty the cache."""
    with _lock:
        _tables.clear()
