"""Solves kept for reuse. Each part is solved when first needed, and always to the same numbers."""

from collections import OrderedDict
from itertools import islice
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from hydrosim.valuation.exact.grid import RESOLUTIONS, year_nodes
from hydrosim.valuation.exact.lookup import clock, even_weights, look_up, spread
from hydrosim.valuation.exact.problem import Problem
from hydrosim.valuation.exact.sweep import sweep
from hydrosim.valuation.numbers import Floats

CACHE_BYTES = 110e6
USUAL_YEARS = 10.0
"""A sweep goes at least this far, so that ordinary licenses share one."""


class Table:
    """Values and boundaries by gap and time left.

    Row 0 is the license without support. Row 1 + g is the license with support, which outlasts
    the scheme's deadline by node g of the gap.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._z, self._w = problem, problem.revenues, problem.shares
        resolution = RESOLUTIONS[problem.grid]
        self._gaps, self._times = year_nodes(resolution.gaps), resolution.times
        rows, nodes = resolution.gaps + 2, resolution.times + 1
        # Memory that is never written is never taken from the system.
        self._values = np.empty((rows, nodes, self._z.size, self._w.size), dtype=np.float32)
        self._costs = np.empty((rows, nodes + 1, self._w.size))
        self._solved = np.zeros(rows, dtype=np.int64)
        self._one_factor: tuple[Floats, Floats] | None = None

    @property
    def bytes_used(self) -> int:
        return int(self._solved.sum() * (self._values[0, 0].nbytes + self._costs[0, 0].nbytes))

    def answer(self, projects: Floats, invest: NDArray[np.bool_], answers: Floats) -> bool:
        """Fill in the answers as `look_up` does, and return whether that took a solve."""
        wanted = np.zeros(self._solved.size, dtype=np.int64)
        table = self._values, self._costs, self._z, self._w, self._solved, wanted
        if look_up(*table, projects, invest, answers):
            return False
        usual = even_weights(clock(USUAL_YEARS, self._times), self._times)[0] + 3
        for row in np.flatnonzero(wanted):
            self._solve(row, usual if wanted[row] <= usual else self._times + 1)
        look_up(*table, projects, invest, answers)
        return True

    def _solve(self, row: int, nodes: int) -> None:
        if row == 0:
            values, costs = self._unsupported()
            self._values[0, :nodes] = values[:nodes, :, None]
            self._costs[0, : nodes + 1] = costs[: nodes + 1, None]
        else:
            slices = sweep(self._problem, self._w, self._gaps[row - 1], self._fallback)
            for index, solution in enumerate(islice(slices, nodes + 1)):
                self._values[row, max(index - 1, 0)] = solution.value
                self._costs[row, index] = solution.highest_cost
        self._solved[row] = nodes

    def _unsupported(self) -> tuple[Floats, Floats]:
        """The one-factor values by time and revenue, and the highest costs by time."""
        if self._one_factor is None:
            nothing = np.zeros((self._z.size, 1))
            slices = sweep(self._problem.without_support(), np.zeros(1), 0.0, lambda _: nothing)
            values, costs = zip(*((s.value[:, 0].copy(), s.highest_cost[0]) for s in slices))
            self._one_factor = np.array(values[:1] + values[2:]), np.array(costs)
        return self._one_factor

    def _fallback(self, years: float) -> Floats:
        """The license's value on the grid with `years` left and no support."""
        if years == 0:
            return np.zeros((self._z.size, self._w.size))
        first, weights = even_weights(clock(years, self._times), self._times)
        return spread(self._z, self._w, np.dot(weights, self._unsupported()[0][first : first + 3]))


_tables: OrderedDict[Problem, Table] = OrderedDict()
_lock = Lock()


def answer(problem: Problem, projects: Floats, invest: NDArray[np.bool_], answers: Floats) -> None:
    """Answer from the problem's table, and drop the least recently used if memory runs over."""
    with _lock:
        table = _tables.get(problem)
        if table is None:
            table = _tables[problem] = Table(problem)
        _tables.move_to_end(problem)
        if table.answer(projects, invest, answers):
            used = sum(kept.bytes_used for kept in _tables.values())
            while used > CACHE_BYTES and len(_tables) > 1:
                used -= _tables.popitem(last=False)[1].bytes_used


def forget() -> None:
    """Empty the cache."""
    with _lock:
        _tables.clear()
