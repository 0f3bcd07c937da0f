"""The record that `Worth` keeps for each project, and the compiled loops that fill it in."""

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

ROW = np.dtype(
    [
        # x and K, with all schemes but the leading one folded in.
        ("power", float),
        ("cost", float),
        # The leading scheme's number and offer, and the share of it that an order today can expect.
        ("lead", np.int64),
        ("paid", float),
        ("replaced", float),
        ("moving", float),
        ("unit", float),
        ("wait", np.int64),
        ("share", float),
        ("outlook", np.int64),
        # What an offer that is folded in adds to x and K, for the record.
        ("folded_power", float),
        ("folded_cost", float),
        ("folded_unit", float),
        # What else the rule is told.
        ("deadline_years", float),
        ("license_years", float),
        ("kept_steps", np.int64),
        ("remainder", float),
        ("subsidy", float),
        # All the revenue that an order today can expect, and the share of it that is fixed.
        ("revenue", float),
        ("secured", float),
        # x, y and x + y - K as expected for an order today; then two prices per MWh of support.
        ("power_value", float),
        ("support_value", float),
        ("npv", float),
        ("subsidy_price", float),
        ("subsidy_trigger", float),
        ("option_value", float),
        ("invest", bool),
        # The size was made for a scheme that offers it nothing, and so must not be chosen.
        ("in_vain", bool),
    ],
    align=True,
)

Rows: TypeAlias = NDArray[Any]


@kernel
def take(rows: Rows, by_scheme: Floats, places: Ints) -> tuple[Rows, Floats]:
    """Some rows of both. NumPy would copy records a field at a time."""
    return rows[places], by_scheme[places]


@kernel
def add_offer(
    rows: Rows,
    by_scheme: Floats,
    number: int,
    outlook: int,
    is_fixed: bool,
    may_fold: bool,
    made_for: Ints,
    is_open: Mask,
    money: Floats,
    credibility: Floats,
    wait: Ints,
    deadline_years: Floats,
) -> None:
    """Let an offer lead where it gives more than the leader so far, and fold in the loser."""
    for n, row in enumerate(rows):
        if not is_open[n]:
            continue
        paid, replaced, moving, unit = money[0, n], money[1, n], money[2, n], money[3, n]
        share, years = credibility[n] * (wait[n] == 0), deadline_years[n]
        by_scheme[n, number] = share * (paid - replaced)
        revenue = row.revenue + by_scheme[n, number]
        row.secured = (row.secured * row.revenue + is_fixed * share * paid) / revenue
        row.revenue = revenue
        if made_for[n] == number:
            row.in_vain = False
        if may_fold and share == 1 and years == np.inf:
            row.power, row.cost = row.power + moving, row.cost + moving - paid
            row.folded_power += moving
            row.folded_cost += moving - paid
            row.folded_unit = unit
        elif row.lead and (outlook, wait[n], years) == (row.outlook, row.wait, row.deadline_years):
            row.paid, row.replaced = row.paid + paid, row.replaced + replaced
            row.moving += moving
        elif paid - replaced > row.paid - row.replaced:
            row.power += row.share * (row.moving - row.replaced)
            row.cost -= row.share * (row.paid - row.moving)
            row.paid, row.replaced, row.moving, row.unit = paid, replaced, moving, unit
            row.lead, row.outlook = number, outlook
            row.share, row.wait, row.deadline_years = share, wait[n], years
        else:
            row.power += share * (moving - replaced)
            row.cost -= share * (paid - moving)


@kernel
def pose(rows: Rows, mind: Ints, last_review_day: Ints, today: int, leads: int) -> Ints:
    """Complete what the rule is told, and give each row its group's number."""
    groups = np.empty_like(mind)
    for n, row in enumerate(rows):
        kept = max(1 - row.replaced / row.power, 0.0)
        row.kept_steps = int(kept * KEPT_STEPS + 1e-9)
        row.remainder = row.power * (1 - row.kept_steps / KEPT_STEPS) - row.replaced
        row.subsidy = max(row.paid + row.remainder, 0.0)
        row.license_years = max(last_review_day[n] - today, 0) / YEAR
        outlook = (mind[n] * leads + row.lead) * WAITS + row.wait
        groups[n] = outlook * (KEPT_STEPS + 1) + row.kept_steps
    return groups


@kernel
def conclude(rows: Rows, schemes: int) -> None:
    """Add what an order today is expected to bring, and turn each trigger into a price."""
    for row in rows:
        row.power_value = row.power - row.share * row.replaced
        row.support_value = row.share * row.paid
        row.npv = row.power_value + row.support_value - row.cost
        if row.lead > schemes:  # escaping a tax is no support
            row.power_value += row.share * row.moving
            row.cost -= row.share * (row.paid - row.moving)
            row.support_value = row.unit = 0.0
        elif not row.lead and row.folded_unit:
            row.power_value, row.cost = row.power - row.folded_power, row.cost - row.folded_cost
            row.support_value = row.folded_power - row.folded_cost
            row.subsidy_price = row.support_value / row.folded_unit
        needed = 0.0
        if row.subsidy_trigger > 0:
            needed = max(row.subsidy_trigger / row.share - row.remainder, 0.0)
        if row.unit > 0:
            per_mwh = 1 / row.unit
            row.subsidy_price, row.subsidy_trigger = row.paid * per_mwh, needed * per_mwh
        else:
            row.subsidy_trigger = np.nan
