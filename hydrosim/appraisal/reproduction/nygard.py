"""Nygård (2013): Chapters 2 to 5, and the exact rule beside the thesis's formula."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from hydrosim.appraisal.kinds.two_factor import TwoFactorCase
from hydrosim.appraisal.reproduction.monte_carlo import earned_value
from hydrosim.appraisal.reproduction.rows import Paper, Row, answer, bundled_case
from hydrosim.markets.competitors import CostCurve, merit_order
from hydrosim.scenario.documents import override
from hydrosim.valuation.exposure import Exposure
from hydrosim.valuation.project import Beliefs
from hydrosim.valuation.quasi_analytic import quasi_analytic_rule
from hydrosim.valuation.returns import net_present_value
from hydrosim.valuation.taxes import Plant, Taxes

# By power price: the paper's trigger, the formula's recomputed, and the exact one.
_TRIGGERS = {
    5: ("105", "105.36", "114.1"),
    10: ("", "77.28", "96.5"),
    20: ("", "41.35", "68.2"),
    30: ("", "27.11", "45.9"),
    34: ("23", "23.09", "38.3"),
    40: ("", "17.65", "28.1"),
    50: ("9", "9.37", "13.4"),
}
_BY_SUBSIDY_VOLATILITY = {0.05: ("30.6", "37.4"), 0.15: ("23.1", "38.3"), 0.25: ("17.0", "42.9")}
# By power price, subsidy price and years left: finite differences, or QuantLib with an expiry.
_OPTION_VALUES = {
    (34, 23, None): "561.0",
    (20, 20, None): "265.5",
    (20, 20, 5): "200.99",
    (20, 20, 10): "226.60",
    (15, 10, 10): "66.38",
}


@dataclass(frozen=True)
class _Year:
    """What investors believed in one year (Tables 4.1 to 4.3), and what follows (Table 5.1)."""

    subsidy_lag: int
    power_price: float
    power_drift: float
    subsidy_drift: float
    required_return: float
    breakeven_subsidy: float
    trigger: str
    recomputed: str


_YEARS = {
    2001: _Year(3, 16.7, 0.05, 0.02, 0.08, 6.2, "46.7", "46.5"),
    2002: _Year(2, 19.6, 0.04, 0.02, 0.08, 12.8, "46.0", "44.8"),
    2003: _Year(1, 21.3, 0.04, 0.02, 0.07, -12.0, "22.2", "21.6"),
    2004: _Year(2, 24.9, 0.02, 0.02, 0.06, -5.7, "21.1", "20.6"),
    2005: _Year(2, 28.3, 0.01, 0.03, 0.06, 1.8, "24.7", "23.5"),
    2006: _Year(2, 37.4, 0.00, 0.04, 0.06, -4.9, "14.4", "14.0"),
    2007: _Year(1, 44.3, -0.01, 0.00, 0.07, 4.0, "19.4", "18.7"),
    2008: _Year(4, 51.8, 0.00, 0.02, 0.07, -10.6, "21.5", "20.8"),
    2009: _Year(3, 46.9, 0.00, 0.00, 0.06, -6.5, "23.6", "23.4"),
    2010: _Year(2, 41.1, 0.01, 0.01, 0.06, -3.0, "28.1", "27.7"),
    2011: _Year(1, 42.9, 0.02, 0.04, 0.05, -15.0, "40.3", "39.4"),
    2012: _Year(0, 40.4, 0.02, 0.04, 0.05, -3.1, "60.3", "54.5"),
}


def _case(**changes: Any) -> TwoFactorCase:
    return TwoFactorCase.model_validate(override(bundled_case("two-factor").document, changes))


def _trigger(price: float, **changes: Any) -> float:
    case = _case(**changes)
    return float(case.exposure.implied_subsidy(price, case.decide))


def _exact_row(figure: str, ours: float, expected: str) -> Row:
    """The recomputed boundary is read off a 600 × 600 grid, which is good to 2% or 0.4."""
    return Row(figure, ours, "", expected, within=max(0.02 * float(expected), 0.4))


def _present_values() -> Iterator[Row]:
    found, plant = answer("two-factor", {"method": "quasi_analytic"}), _case().exposure
    yield Row("Net cost K", plant.cost, "", "577.563")
    yield Row("Annuity of power", plant.power, "", "25.285")
    yield Row("Annuity of the subsidy", plant.subsidy, "", "11.521")
    yield Row("NPV at prices 34 and 23", found["npv"], "", "547.10")
    yield Row("Break-even subsidy at 34", found["breakeven_subsidy"], "", "-24.49")
    certificates = np.array([0] + [20] * 15) * Taxes(0.28).kept_share(0.0)
    yield Row("Certificates after tax, Eq. 2.1", net_present_value(certificates, 0.05), "149.47")
    curves = [CostCurve(32, 48, 13.5e6), CostCurve(54, 64, 3e6), CostCurve(59, 89, 27e6)]
    yield Row("Merit order at 26.4 TWh", np.interp(26.4e6, *merit_order(curves)), "72", "70.0")


def _triggers() -> Iterator[Row]:
    formula = partial(_trigger, method="quasi_analytic")
    for price, (paper, recomputed, _) in _TRIGGERS.items():
        yield Row(f"Formula: trigger at {price}", formula(price), paper, recomputed)
    for price, (*_, expected) in _TRIGGERS.items():
        yield _exact_row(f"Exact: trigger at {price}", _trigger(price), expected)
    for volatility, (by_formula, exact) in _BY_SUBSIDY_VOLATILITY.items():
        label, subsidy = f"at 34, subsidy volatility {volatility:.0%}", {"volatility": volatility}
        yield Row(f"Formula: {label}", formula(34, subsidy=subsidy), "", by_formula)
        yield _exact_row(f"Exact: {label}", _trigger(34, subsidy=subsidy), exact)
    there = _case().exposure.present_values(34, formula(34))
    yield Row("Formula: (x + y)/K at its trigger", 1 + there.npv / there.cost, "", "1.95")
    for label, printed, expected in (
        ("with tax", False, "33.00"),
        ("Eq. 3.27 as printed", True, "33.93"),
    ):
        taxed = answer("norwegian-tax", {"taxes.loan_as_printed": printed})
        yield Row(f"Formula: at 34, {label}", taxed["subsidy_trigger"], "33", expected)


def _option_values() -> Iterator[Row]:
    for (power, subsidy, years), expected in _OPTION_VALUES.items():
        case = _case(license_years=years)
        ours = case.decide(case.exposure.present_values(power, subsidy)).option_value
        figure = f"Exact: value at {power} and {subsidy}" + (f", {years} years" if years else "")
        yield Row(figure, ours, "", expected, within=0.002 * float(expected))
    for label, method, power, subsidy, expected in (
        ("Exact", "exact", 34, 23, "560.6"),
        ("Exact", "exact", 20, 20, "265.5"),
        ("Formula", "quasi_analytic", 20, 20, "258.9"),
    ):
        case = _case(method=method)
        ours = earned_value(case.exposure.present_values(power, subsidy), case.beliefs, case.decide)
        # The recomputed figures are simulated too: allow twice their standard error of 0.4.
        yield Row(f"{label}: simulated at {power} and {subsidy}", ours, "", expected, within=0.8)


def _implied_subsidies() -> Iterator[Row]:
    """For each year, the one plant whose break-even subsidy is Table 5.1's."""
    for year, then in _YEARS.items():
        motion = then.power_drift, 0.155, then.subsidy_drift, 0.153
        beliefs, price = Beliefs(then.required_return, *motion, correlation=-0.5), then.power_price
        found = Exposure.of(Plant(0.0, 0.0), beliefs, support_years=(then.subsidy_lag, 15))
        # That plant's K is x + y at the break-even subsidy. Costs and taxes reach the trigger
        # through K/B alone, so they need not be worked out.
        found = replace(found, cost=found.power * price + found.subsidy * then.breakeven_subsidy)
        ours = found.implied_subsidy(price, partial(quasi_analytic_rule, beliefs=beliefs))
        yield Row(f"Implied subsidy in {year}", ours, then.trigger, then.recomputed)


def _rows() -> Iterator[Row]:
    for part in (_present_values, _triggers, _option_values, _implied_subsidies):
        yield from part()


PAPER = Paper(
    "Two factors and tax (Nygård 2013)",
    _rows,
    (
        "Nygård, erratum: the thesis's formula is not the optimal rule. With both drifts at 2.5% "
        "and a return of 5%, waiting earns more whenever x + y < 2K, and the formula invests at "
        "1.95 K. Its finding that subsidy volatility lowers the trigger reverses too. Exact "
        "triggers may differ from the recomputed by 2% or 0.4, values by 0.2%, and simulated "
        "values by 0.8.",
        "Nygård, erratum: Eq. 3.27 and B.9 run the 20-year loan over the plant's 40 years, where "
        "its balance turns negative. Stopping at 20 years gives the thesis's own 33.",
        "Nygård: Table 5.1 averages plants whose data are unpublished. The one plant with the "
        "table's break-even subsidy comes within 1.3 of it in every year but 2012. The thesis "
        "reads the merit order's 72 off a chart.",
    ),
)
