"""When a plant must be ordered to get into a scheme, and which days it is then paid for."""

import math
from typing import NamedTuple

import numpy as np

from hydrosim.numerics.compiled import kernel
from hydrosim.numerics.days import NEVER, Ints, day_of, whole_days
from hydrosim.policy.scheme import Scheme
from hydrosim.valuation.numbers import Floats


class Eligibility(NamedTuple):
    """A scheme's keys of the same names as plain numbers, which a compiled loop can read."""

    min_capacity_mw: float
    max_capacity_mw: float
    small_capacity_mw: float
    small_decided_from: int
    decided_from: int
    decided_by: int
    online_from: int
    online_by: int
    starts: int
    ends: int
    duration_days: int
    deduct_years_run: bool

    @classmethod
    def of(cls, scheme: Scheme) -> "Eligibility":
        """A limit that the scheme does not set is put beyond every plant's reach."""
        small = scheme.small_plants
        return cls(
            min_capacity_mw=float(scheme.min_capacity_mw),
            max_capacity_mw=float(scheme.max_capacity_mw or math.inf),
            small_capacity_mw=float(small.max_capacity_mw if small else -math.inf),
            small_decided_from=day_of(small.decided_from if small else None),
            decided_from=day_of(scheme.decided_from, -NEVER),
            decided_by=day_of(scheme.decided_by),
            online_from=day_of(scheme.first_online_date(), -NEVER),
            online_by=day_of(scheme.online_by),
            starts=day_of(scheme.starts, -NEVER),
            ends=day_of(scheme.ends),
            duration_days=int(whole_days(scheme.duration_years)),
            deduct_years_run=scheme.deduct_years_run,
        )


@kernel
def order_window(rules: Eligibility, capacity_mw: Floats, build_days: Ints) -> tuple[Ints, Ints]:
    """The first and last day to order each project and be eligible. With none, `-NEVER` is last."""
    first, last = np.empty_like(build_days), np.empty_like(build_days)
    for n in range(len(build_days)):
        is_small = capacity_mw[n] <= rules.small_capacity_mw
        decided_from = rules.small_decided_from if is_small else rules.decided_from
        first[n] = max(decided_from, rules.online_from - build_days[n])
        last[n] = min(rules.decided_by, min(rules.online_by, rules.ends) - build_days[n])
        fits = rules.min_capacity_mw <= capacity_mw[n] <= rules.max_capacity_mw
        if not fits or last[n] < first[n]:
            last[n] = -NEVER
    return first, last


@kernel
def paid_days(rules: Eligibility, online_day: Ints, life_days: Ints) -> tuple[Ints, Ints]:
    """The first day that each eligible plant is paid for, and the day after its last."""
    first, stop = np.empty_like(online_day), np.empty_like(online_day)
    for n in range(len(online_day)):
        first[n] = max(online_day[n], rules.starts)
        used_up = (online_day[n] if rules.deduct_years_run else first[n]) + rules.duration_days
        stop[n] = max(min(used_up, online_day[n] + life_days[n], rules.ends + 1), first[n])
    return first, stop
