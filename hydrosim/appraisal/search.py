"""Finding the level at which a decision turns."""

import math
from collections.abc import Callable


def lowest_level(invests: Callable[[float], bool], scale: float) -> float:
    """Where a rule that waits at low levels starts to invest: 0 if always, infinite if never.

    The search covers a million times `scale` in each direction.

    >>> round(lowest_level(lambda price: price >= 33.8, scale=20), 6)
    33.8
    """
    low, high = scale * 1e-6, scale * 1e6
    if invests(low):
        return 0.0
    if not invests(high):
        return math.inf
    while high > low * (1 + 1e-9):
        middle = low * math.sqrt(high / low)
        low, high = (low, middle) if invests(middle) else (middle, high)
    return high
