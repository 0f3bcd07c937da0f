"""Solves kept for reuse. Each part is solved when first needed, and always to the same numbers."""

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
"""A row is solved as far as first asked, then this far, then all the way: three times at most."""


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
        self._plain: tuple[Floats, Floats] = np.empty(0), np.empty(0)
        self.bytes_used = self._costs.nbytes

    def prepare(self, projects: Floats) -> bool:
        """Solve what these projects need, and return whether anything was missing."""
        wanted = nodes_wanted(projects, self._gaps, self._times)
        missing = (wanted > self._solved).nonzero()[0].tolist()
        for row in missing:
            usual = even_weights(clock(USUAL_YEARS, self._times), self._times)[0] + 3
            further = usual if wanted[row] <= usual else self._times + 1
            self._solve(row, further if self._solved[row] else int(wanted[row]))
        return bool(missing)

    def read(self, projects: Floats) -> tuple[Choices, Floats, Floats]:
        """The decisions, option values and triggers of prepared projects."""
        invest, triggers = decide(self._costs, self._shares, projects)
        values = appraise(self._values, self._revenues, self._shares, projects, invest)
        return invest, values, triggers

    def _solve(self, row: int, nodes: int) -> None:
        if row == 0:
            values, costs = self._one_factor(nodes)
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

    def _one_factor(self, nodes: int) -> tuple[Floats, Floats]:
        """Without support: the values by time and revenue, and the highest costs by time.

        The last node, never, takes most of the steps. It is left out until `nodes` include it.
        """
        if len(self._plain[0]) < nodes:
            nothing, values, costs = np.zeros((self._plane[0], 1)), [], []
            slices = sweep(self._problem.without_support(), np.zeros(1), 0.0, lambda _: nothing)
            for solution in islice(slices, max(nodes, self._times) + 1):
                values.append(solution.value[:, 0].copy())
                costs.append(solution.highest_cost[0])
            self._plain = np.array(values[1:]), np.array(costs)
        return self._plain

    def _unsupported(self, years: float) -> Floats:
        """The license's value on the whole grid, with `years` left and no support."""
        if years == 0:
            return np.zeros(self._plane)
        first, weights = even_weights(clock(years, self._times), self._times)
        values = np.dot(weights, self._one_factor(first + 3)[0][first : first + 3])
        return spread(self._revenues, self._shares.nodes, values)


_tables: dict[Problem, Table] = {}
"""In the order of their last use."""
_lock = Lock()


def answer(problem: Problem, projects: Floats) -> tuple[Choices, Floats, Floats]:
    """Read from the problem's table, and drop the least recently used if memory runs over."""
    with _lock:
        table = _tables.pop(problem) if problem in _tables else Table(problem)
        _tables[problem] = table
        if table.prepare(projects):
            used = sum(kept.bytes_used for kept in _tables.values())
            while used > CACHE_BYTES or len(_tables) > CACHE_TABLES:
                used -= _tables.pop(next(iter(_tables))).bytes_used
        return table.read(projects)


def forget() -> None:
    """Empty the cache."""
    with _lock:
        _tables.clear()
