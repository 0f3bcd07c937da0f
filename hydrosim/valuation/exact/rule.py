"""The exact rule: check the inputs, and read each project's answer from a shared solve."""

import math
from typing import Literal

import numpy as np

from hydrosim.valuation.exact.grid import RESOLUTIONS
from hydrosim.valuation.exact.problem import Problem, longest_wait
from hydrosim.valuation.exact.risk import NO_RISK, PolicyRisk, npv_today
from hydrosim.valuation.numbers import Floats, Numbers, plain
from hydrosim.valuation.project import Beliefs, Decision, PresentValues

LARGEST = 1e300
"""Larger amounts count as infinite, since their sums can overflow."""


def exact_rule(
    values: PresentValues,
    beliefs: Beliefs,
    *,
    license_years: Numbers = math.inf,
    deadline_years: Numbers = math.inf,
    risk: PolicyRisk = NO_RISK,
    power_kept: float = 1.0,
    grid: Literal["fine", "coarse"] = "fine",
) -> Decision:
    """Invest at the time τ that maximizes E[exp(-rτ) (x + y - K)].

    The license expires in `license_years`. Support is for plants ordered within `deadline_years`:
    0 is the last moment, and a negative number a deadline that has passed. After the deadline or
    a withdrawal, the license goes on without support. A supported plant keeps the share
    `power_kept` of x, which is below 1 if a tariff replaces years of market revenue; the holder
    may always decline the support. The coarse `grid` trades accuracy for speed.

    Projects that share the beliefs, risk, `power_kept` and grid share one solve.

    >>> beliefs = Beliefs(0.05, 0.025, 0.15, 0.025, 0.15, correlation=-0.5)
    >>> project = PresentValues(power=20 * 25.285, subsidy=20 * 11.521, cost=577.563)
    >>> decision = exact_rule(project, beliefs, license_years=10)
    >>> decision.invest, round(decision.option_value)
    (False, 227)
    """
    # Imported here so that Numba loads with the first valuation, not with the package.
    from hydrosim.valuation.exact.table import answer

    if grid not in RESOLUTIONS:
        raise ValueError(f"grid must be 'fine' or 'coarse', not {grid!r}")
    inputs = values.power, values.subsidy, values.cost, license_years, deadline_years
    shape = np.broadcast(*inputs).shape
    stacked = np.empty((6, *shape))
    stacked[0], stacked[1], stacked[2], stacked[3], stacked[4] = inputs
    projects = stacked.reshape(6, -1)
    signs = _checked_signs(projects[:5]) if projects.size else {True}
    stacked[5] = npv_today(
        values, beliefs, deadline_years=stacked[4], risk=risk, power_kept=power_kept
    )
    problem = Problem(beliefs, risk, power_kept, grid, has_cost=True in signs)
    _check_waiting_ends(problem, projects[3], projects[4])
    if len(signs) == 1:
        invest, worth, trigger = answer(problem, projects)
    else:
        invest, (worth, trigger) = np.empty(projects.shape[1], bool), np.empty_like(projects[:2])
        for has_cost in signs:
            group = (projects[2] > 0) == has_cost
            found = answer(problem._replace(has_cost=has_cost), projects.compress(group, axis=1))
            invest[group], worth[group], trigger[group] = found
    return Decision(*(plain(column.reshape(shape)) for column in (invest, worth, trigger)))


def _checked_signs(inputs: Floats) -> set[bool]:
    """Refuse a project that makes no sense, and return the answers to K > 0 that occur."""
    lowest, highest = inputs.min(axis=1).tolist(), inputs.max(axis=1).tolist()
    for name, low, high in zip(("power", "subsidy"), lowest, highest, strict=False):
        if not 0 <= low <= high < LARGEST:
            wrong = high if low >= 0 else low
            raise ValueError(f"the present value of {name} must be finite and ≥ 0, not {wrong}")
    if not -LARGEST < lowest[2] <= highest[2] < LARGEST:
        raise ValueError("the cost must be a finite number")
    if not lowest[3] >= 0:
        raise ValueError(f"license_years must be 0 or more (inf for no expiry), not {lowest[3]}")
    if math.isnan(lowest[4]):
        raise ValueError("deadline_years must be a number (inf for no deadline), not nan")
    return {lowest[2] > 0, highest[2] > 0}


def _check_waiting_ends(problem: Problem, license_years: Floats, deadline_years: Floats) -> None:
    """Refuse a license whose holder would gain by waiting forever."""
    beliefs = problem.beliefs
    if beliefs.discount_rate < 0:
        raise ValueError(f"the discount rate must be 0 or more, not {beliefs.discount_rate:g}")
    if problem.growth < 0:
        return
    if beliefs.power_drift >= beliefs.discount_rate:
        price, drift, years, limit = "power", beliefs.power_drift, license_years, "license_years"
    else:
        price, drift = "subsidy", beliefs.subsidy_drift
        years, limit = np.minimum(license_years, deadline_years), "license_years or deadline_years"
    if years.max(initial=0.0) > longest_wait(problem.growth):
        raise ValueError(
            f"the discount rate ({beliefs.discount_rate:g}) is not above the {price} drift "
            f"({drift:g}), so waiting always pays and a license that never expires has no trigger: "
            f"raise the rate, or set {limit} to at most {longest_wait(problem.growth):.0f}"
        )
