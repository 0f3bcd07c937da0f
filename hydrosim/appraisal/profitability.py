"""A project's accounts and returns as figures, tables and charts."""

import numpy as np

from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import PERCENT, Column, Figure, Table
from hydrosim.answers.text import number
from hydrosim.valuation.cash_flows import CashFlows
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.returns import (
    discounted,
    internal_rates,
    modified_internal_rate,
    net_present_value,
    payback_years,
)


def return_figures(
    flows: Floats, rate: float, reinvestment_rate: float | None, currency: str
) -> list[Figure]:
    """NPV, IRR, modified IRR and payback. `irr` is a number only if there is exactly one."""
    rates = internal_rates(flows)
    reinvested = rate if reinvestment_rate is None else reinvestment_rate
    modified = modified_internal_rate(flows, rate, reinvested)
    return [
        Figure("npv", "NPV", net_present_value(flows, rate), currency, main=True),
        Figure("irr", "IRR, if unique", rates[0] if len(rates) == 1 else None, PERCENT, main=True),
        Figure("internal_rates", "", rates, PERCENT),
        Figure("mirr", "Modified IRR", modified, PERCENT),
        Figure("payback_years", "Payback", payback_years(flows), "years"),
        Figure(
            "discounted_payback_years", "Discounted payback", payback_years(flows, rate), "years"
        ),
    ]


def rate_notes(whose: str, flows: Floats) -> list[str]:
    """A warning if the flows have several internal rates of return, or none."""
    rates = internal_rates(flows)
    if len(rates) == 1:
        return []
    found = f"{len(rates)} IRRs ({number(rates, PERCENT)})" if rates else "no IRR"
    return [f"The {whose} cash flow has {found}. Judge it by the NPV or the modified IRR."]


def account_tables(flows: CashFlows, currency: str, *, financed: bool) -> list[Table]:
    """Every column for the JSON, and as many as fit a terminal for the text."""
    everything = vars(flows) | {"year": flows.year.astype(int)}
    shown = {
        "Revenue": flows.revenue,
        "Operating\ncost": flows.operating_cost,
        "Depre-\nciation": flows.depreciation,
        "Taxes": flows.sales_tax + flows.income_tax,
        "Investment": flows.investment,
        "Free\ncash flow": flows.free_cash_flow,
    } | ({"To the\nowners": flows.equity_cash_flow} if financed else {})
    digits = 0 if np.abs(flows.free_cash_flow).max() >= 1000 else 2
    printed = [Column("year", "Year", everything["year"])]
    printed += [
        Column(k, k, [f"{x:z,.{digits}f}" for x in amounts]) for k, amounts in shown.items()
    ]
    return [
        Table(printed, title=f"Cash flows ({currency} of each year)"),
        Table([Column(key, key, values) for key, values in everything.items()], key="cash_flows"),
    ]


def account_charts(flows: CashFlows, rate: float, currency: str, *, financed: bool) -> list[Chart]:
    """The yearly flows, and the NPV against the discount rate."""
    free = flows.free_cash_flow
    streams = {"Free cash flow": free} | (
        {"To the owners": flows.equity_cash_flow} if financed else {}
    )
    yearly = [Series(name, flows.year, amounts, "bars") for name, amounts in streams.items()]
    yearly.append(
        Series("Running NPV of the project", flows.year, np.cumsum(discounted(free, rate)))
    )
    rates = np.linspace(rate - 0.05, rate + 0.15, 101).clip(min(rate, 0.0))
    profile = [
        Series(k, 100 * rates, net_present_value(amounts, rates)) for k, amounts in streams.items()
    ]
    profile.append(Series("Discount rate", [100 * rate], [net_present_value(free, rate)], "points"))
    return [
        Chart("Cash flow by year", "Year", currency, yearly),
        Chart("NPV against the discount rate", "Discount rate (% a year)", currency, profile),
    ]
