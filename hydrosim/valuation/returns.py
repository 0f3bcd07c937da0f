"""Required returns, and the measures of a yearly cash flow (Santos and Soares 2012, Section 2.3).

Rates here compound yearly. The last axis of `flows` is the year, and its first entry is today.
"""

import numpy as np
from numpy.typing import ArrayLike

from hydrosim.valuation.checks import require_finite
from hydrosim.valuation.numbers import Floats, Numbers, plain


def capm(risk_free_rate: Numbers, beta: Numbers, market_premium: Numbers) -> Numbers:
    """The return that owners require: r + β·(market return - r).

    >>> round(capm(0.015, beta=0.7, market_premium=0.05), 4)
    0.05
    """
    return risk_free_rate + beta * market_premium


def wacc(
    equity_rate: Numbers, debt_rate: Numbers, debt_share: Numbers, income_tax: Numbers
) -> Numbers:
    """The weighted average cost of capital after tax (Eq. 15).

    >>> round(wacc(0.12, 0.06, debt_share=0.5, income_tax=0.25), 4)
    0.0825
    """
    return (1 - debt_share) * equity_rate + debt_share * debt_rate * (1 - income_tax)


def nominal_rate(real_rate: Numbers, inflation: Numbers) -> Numbers:
    """Fisher's relation (Eq. 14).

    >>> round(nominal_rate(0.10, 0.03), 4)
    0.133
    """
    return real_rate + inflation + real_rate * inflation


def discounted(flows: ArrayLike, rate: Numbers) -> Floats:
    """Each year's flow in today's money."""
    amounts = np.asarray(flows, dtype=float)
    require_finite(flows=amounts, rate=rate)
    if amounts.ndim == 0 or amounts.shape[-1] == 0:
        raise ValueError("flows must be a list with one amount for each year")
    if np.any(rate <= -1):
        raise ValueError("a rate must be above -1, which is -100% a year")
    years = np.arange(amounts.shape[-1], dtype=float)
    return np.asarray(amounts * (1.0 + np.expand_dims(rate, -1)) ** -years)


def net_present_value(flows: ArrayLike, rate: Numbers) -> Numbers:
    """Σ flowₜ / (1 + r)ᵗ.

    >>> round(net_present_value([-100, 60, 60], 0.10), 2)
    4.13
    """
    value: Numbers = plain(discounted(flows, rate).sum(axis=-1))
    return value


def internal_rates(flows: ArrayLike) -> tuple[float, ...]:
    """Every rate at which one project's NPV is zero, lowest first. There may be several or none.

    >>> [round(rate, 6) for rate in internal_rates([-100, 230, -132])]
    [0.1, 0.2]
    """
    amounts = discounted(flows, 0.0)
    if amounts.ndim != 1:
        raise ValueError("internal_rates takes the flows of one project")
    # The NPV times (1 + r)^T is a polynomial in 1 + r. Rounding splits a double root in two, or
    # moves it off the real line, by about the square root of the machine's precision.
    roots = np.roots(amounts)
    real = np.sort(roots[(np.abs(roots.imag) < 1e-6) & (roots.real > 0)].real)
    return tuple((real[np.diff(real, prepend=-np.inf) > 1e-6] - 1).tolist())


def modified_internal_rate(
    flows: ArrayLike, finance_rate: Numbers, reinvestment_rate: Numbers
) -> Numbers:
    """The rate at which the outlays, discounted to today, grow to the reinvested income (Eq. 16).

    It is -1 if there is no income, and infinite if there is income and no outlay.

    >>> round(modified_internal_rate([-100, 60, 60], 0.10, 0.10), 4)
    0.1225
    """
    outlays = -net_present_value(np.minimum(flows, 0.0), finance_rate)
    income = net_present_value(np.maximum(flows, 0.0), reinvestment_rate)
    years = np.shape(flows)[-1] - 1
    if years == 0:
        raise ValueError("a rate of return needs flows for at least one year after today")
    with np.errstate(divide="ignore", invalid="ignore"):
        multiple = np.where(income > 0, np.divide(income, np.abs(outlays)), 0.0)
    rate: Numbers = plain((1 + reinvestment_rate) * multiple ** (1 / years) - 1)
    return rate


def payback_years(flows: ArrayLike, rate: Numbers = 0.0) -> Numbers:
    """When the running sum, discounted at `rate`, leaves the red for good; infinite if never.

    A year's flow is taken to arrive evenly through that year.

    >>> payback_years([-100, 40, 40, 40])
    2.5
    """
    balance = np.cumsum(discounted(flows, rate), axis=-1)
    before, after = balance[..., :-1], balance[..., 1:]
    turns = (before < 0) & (after >= 0)
    crossing = np.arange(turns.shape[-1]) + before / np.where(turns, before - after, 1.0)
    last = np.max(crossing, axis=-1, where=turns, initial=0.0)
    years: Numbers = plain(np.where(balance[..., -1] < 0, np.inf, last))
    return years


def levelized_cost(
    costs: ArrayLike, production_mwh: ArrayLike, rate: Numbers, inflation: Numbers = 0.0
) -> Numbers:
    """Today's price that, growing with `inflation`, just pays the costs.

    >>> round(levelized_cost([100, 5, 5], [0, 2, 2], rate=0.0), 2)
    27.5
    """
    output = net_present_value(production_mwh, (1 + rate) / (1 + inflation) - 1)
    if np.any(output <= 0):
        raise ValueError("a levelized cost needs some production")
    return net_present_value(costs, rate) / output


def rates_of_return(outlay: Floats, flows: Floats, years: Floats) -> Floats:
    """The rate at which each column of flows repays its outlay, by bisection; NaN beyond ±100%."""
    low, high = np.full(len(outlay), -1.0), np.full(len(outlay), 1.0)
    for _ in range(24):
        rate = (low + high) / 2
        pays = (flows * np.exp(-rate * years)).sum(axis=0) > outlay
        low, high = np.where(pays, rate, low), np.where(pays, high, rate)
    return np.where((low > -1) & (high < 1), (low + high) / 2, np.nan)
