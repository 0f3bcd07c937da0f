"""The compiled loop of `lattice_value`. It has its own file so that Numba loads only when used."""

import numpy as np

from hydrosim.compilation.kernels import compiler
from hydrosim.valuation.numbers import Floats

# Values far out of the money would halve at each step until subnormal, which is slow in hardware.
_FLOOR = 1e-200


@compiler(fastmath=True)
def roll_back(
    actions: Floats, last: Floats, before: Floats, trend: float, down: float, up: float
) -> Floats:
    """Today's option value for each project, given (share·V, cash) by project and action.

    `last` and `before` hold the multiples at the last two steps. Each earlier step has the middle
    nodes of one of them, which keeps every inner loop on adjacent memory.
    """
    steps, today = len(before), np.empty(len(actions))
    for project in range(len(actions)):
        value = np.zeros(steps + 2)
        for back in range(steps + 1):
            nodes, skipped = steps + 1 - back, back // 2
            multiples = (before if back % 2 else last)[skipped : skipped + nodes]
            for node in range(nodes):
                value[node] = down * value[node] + up * value[node + 1] + _FLOOR
            for action in actions[project]:
                gain, cash = action[0] / trend ** (2 * skipped), action[1]
                for node in range(nodes):
                    value[node] = max(value[node], gain * multiples[node] + cash)
        today[project] = value[0] if value[0] > np.sqrt(_FLOOR) else 0.0
    return today
