"""Projects on their way to a rule and back, one record each: compiled.

The scheme that is worth most to a project leads: its value is y, and its deadline and risks shape
the option. Any others are added to x and K at their expected value.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hydrosim.agents.beliefs import WAITS
from hydrosim.numerics.compiled import kernel
from hydrosim.numerics.days import YEAR, Ints, Mask
from hydrosim.valuation.numbers import Floats

KEPT_STEPS = 20
"""The share of power revenue that a tariff leaves is rounded down to twentieths, so that licenses
share a solution of the rule. The remainder moves into y, and the NPV stays exact."""

_CASE = np.dtype(
    [
        # x and K, with all schemes but the leading one folded in.
        ("power", float),
        ("cost", float),
        # The leading scheme, counted from 1, and its `Support`. All are 0 if no scheme is open.
        ("lead", np.int64),
        ("paid", float),
        ("replaced", float),
        ("share", float),
        ("unit", float),
        ("wait", np.int64),
        # The rest of the `Prospect`. Cases of one group are put to the rule together.
        ("deadline_years", float),
        ("license_years", float),
        ("kept_steps", np.int64),
        ("remainder", float),
        ("subsidy", float),
        ("group", np.int64),
        # The `Appraisal`.
        ("power_value", float),
        ("support_value", float),
        ("npv", float),
        ("subsidy_price", float),
        ("subsidy_trigger", float),
        ("option_value", float),
        ("invest", bool),
    ],
    align=True,
)

Cases: TypeAlias = NDArray[Any]


def unsupported_cases(power: Floats, cost: Floats) -> Cases:
    """Projects with these x and K, and no scheme."""
    cases = np.zeros(len(power), _CASE)
    cases["power"], cases["cost"], cases["deadline_years"] = power, cost, -1.0
    return cases


@kernel
def add_scheme(
    cases: Cases,
    number: int,
    is_open: Mask,
    paid: Floats,
    replaced: Floats,
    share: Floats,
    unit: Floats,
    wait: Ints,
    deadline_years: Floats,
) -> None:
    """Let a scheme lead where it gives more than the leader so far, and fold in the loser."""
    for n, case in enumerate(cases):
        if is_open[n] and paid[n] - replaced[n] > case.paid - case.replaced:
            case.power -= case.share * case.replaced
            case.cost -= case.share * case.paid
            case.lead, case.paid, case.replaced = number, paid[n], replaced[n]
            case.share, case.unit, case.wait = share[n], unit[n], wait[n]
            case.deadline_years = deadline_years[n]
        else:
            case.power -= share[n] * replaced[n]
            case.cost -= share[n] * paid[n]


@kernel
def pose(cases: Cases, holder: Ints, last_review_day: Ints, today: int, schemes: int) -> None:
    """Complete what the rule is asked. Holders with the same number think alike."""
    for n, case in enumerate(cases):
        kept = max(1 - case.replaced / case.power, 0.0)
        case.kept_steps = int(kept * KEPT_STEPS + 1e-9)
        case.remainder = case.power * (1 - case.kept_steps / KEPT_STEPS) - case.replaced
        case.subsidy = max(case.paid + case.remainder, 0.0)
        case.license_years = max(last_review_day[n] - today, 0) / YEAR
        outlook = (holder[n] * (schemes + 1) + case.lead) * WAITS + case.wait
        case.group = outlook * (KEPT_STEPS + 1) + case.kept_steps


@kernel
def conclude(cases: Cases) -> None:
    """Add what an order today is expected to bring, and turn the rule's trigger into a price."""
    for case in cases:
        case.power_value = case.power - case.share * case.replaced
        case.support_value = case.share * case.paid
        case.npv = case.power_value + case.support_value - case.cost
        needed = 0.0
        if case.subsidy_trigger > 0:
            needed = max(case.subsidy_trigger / case.share - case.remainder, 0.0)
        if case.unit > 0:
            per_mwh = 1 / case.unit
            case.subsidy_price, case.subsidy_trigger = case.paid * per_mwh, needed * per_mwh
        else:
            case.subsidy_trigger = np.nan
