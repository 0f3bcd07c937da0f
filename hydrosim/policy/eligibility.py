"""Who can get into a scheme, by when a plant must be ordered, and what it is then paid for."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydrosim.numerics.compiled import kernel
from hydrosim.numerics.days import NEVER, Ints, day_of, whole_days
from hydrosim.plant.technologies import TECHNOLOGIES
from hydrosim.policy.scheme import Scheme
from hydrosim.valuation.numbers import Floats


class Applicants(NamedTuple):
    """What a scheme needs to know of every licensed site."""

    capacity_mw: Floats
    build_days: Ints
    technology: Ints
    price_area: NDArray[np.object_]
    granted_day: Ints


def online_deadlines(scheme: Scheme, sites: Applicants) -> Ints:
    """By site, the last day to come online; `-NEVER` if the scheme is not for it."""
    deadline = np.full(len(sites.granted_day), day_of(scheme.online_by))
    if grace := scheme.grace:
        deadline[sites.granted_day <= day_of(grace.granted_by)] = day_of(grace.online_by)
    fits = sites.granted_day <= day_of(scheme.granted_by)
    if scheme.technologies:
        fits &= np.isin(TECHNOLOGIES, scheme.technologies)[sites.technology]
    if scheme.areas:
        fits &= np.isin(sites.price_area, scheme.areas)
    return np.where(fits, np.minimum(deadline, day_of(scheme.ends)), -NEVER)


class Eligibility(NamedTuple):
    """A scheme's keys of the same names as plain numbers, which a compiled loop can read."""

    min_capacity_mw: float
    max_capacity_mw: float
    small_capacity_mw: float
    small_decided_from: int
    decided_from: int
    decided_by: int
    online_from: int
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
            starts=day_of(scheme.starts, -NEVER),
            ends=day_of(scheme.ends),
            duration_days=int(whole_days(scheme.duration_years)),
            deduct_years_run=scheme.deduct_years_run,
        )


@kernel
def order_window(
    rules: Eligibility, capacity_mw: Floats, build_days: Ints, online_by: Ints
) -> tuple[Ints, Ints]:
    """The first and last day to order each project and be eligible. With none, `-NEVER` is last."""
    first, last = np.empty_like(build_days), np.empty_like(build_days)
    for n in range(len(build_days)):
        is_small = capacity_mw[n] <= rules.small_capacity_mw
        decided_from = rules.small_decided_from if is_small else rules.decided_from
        first[n] = max(decided_from, rules.online_from - build_days[n])
        last[n] = min(rules.decided_by, online_by[n] - build_days[n])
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
