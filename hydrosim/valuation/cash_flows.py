"""A project's accounts, year by year (Caporal and Brandão 2008, Eq. 5; Santos and Soares 2012).

Year 0 is today, and each flow falls at the end of its year. The plant is paid for today, or in
equal parts over its construction years, and runs from the year after that.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hydrosim.valuation.checks import require_finite, require_non_negative, require_positive
from hydrosim.valuation.financing import Grant, Loan, repayments
from hydrosim.valuation.numbers import Floats, Numbers


@dataclass(frozen=True)
class Component:
    """A part of the investment, written off in equal parts from its historical cost."""

    cost: float
    depreciation_years: int | None = None
    """None for land, which is never written off."""
    life_years: int | None = None
    """It is bought anew at this interval. None if it lasts as long as the plant."""
    replacement_cost: float | None = None
    """At today's prices. None for the same as `cost`."""

    def __post_init__(self) -> None:
        require_non_negative(cost=self.cost, replacement_cost=self.replacement_cost or 0.0)
        spans = {"depreciation_years": self.depreciation_years, "life_years": self.life_years}
        require_positive(**{name: years for name, years in spans.items() if years is not None})


@dataclass(frozen=True)
class Budget:
    """What a project earns and spends, at today's prices.

    `revenue` and `operating_cost` are one number for all years, or arrays whose last axis is the
    operating year. Earlier axes hold several projects or price paths.
    """

    revenue: Numbers
    operating_cost: Numbers
    components: tuple[Component, ...]
    life_years: int
    construction_years: int = 0
    inflation: float = 0.0
    """It raises revenue, operating cost and replacements alike, and not depreciation."""
    sales_tax: float = 0.0
    """All taxes and charges that are a share of gross revenue."""
    income_tax: float = 0.0
    carry_losses: bool = False
    """Whether a loss only offsets later profit. Otherwise it earns a credit at once."""
    loans: tuple[Loan, ...] = ()
    grant: Grant | None = None

    def __post_init__(self) -> None:
        require_finite(revenue=self.revenue, operating_cost=self.operating_cost)
        require_positive(life_years=self.life_years, one_plus_inflation=1 + self.inflation)
        require_non_negative(construction_years=self.construction_years)
        for name, rate in (("sales_tax", self.sales_tax), ("income_tax", self.income_tax)):
            if not 0 <= rate < 1:
                raise ValueError(f"{name} must be at least 0 and below 1, not {rate:g}")


@dataclass(frozen=True)
class CashFlows:
    """The accounts in each year's money. The last axis is the year."""

    year: Floats
    revenue: Floats
    sales_tax: Floats
    operating_cost: Floats
    investment: Floats
    """The plant, and replacements."""
    depreciation: Floats
    income_tax: Floats
    """As if there were no debt."""
    free_cash_flow: Floats
    """To all who finance the project: revenue less taxes, operating cost and investment."""
    grant: Floats
    """Received, less repaid."""
    loans: Floats
    """Drawn, less repaid."""
    interest: Floats
    tax_shield: Floats
    """The income tax that interest saves."""
    equity_cash_flow: Floats
    """To the owners: the free cash flow with the grant, loans, interest and tax shield."""


def cash_flows(budget: Budget) -> CashFlows:
    """Draw up the accounts.

    >>> budget = Budget(80, 10, (Component(100, depreciation_years=2),), 2, income_tax=0.25)
    >>> cash_flows(budget).free_cash_flow
    array([-100.,   65.,   65.])
    """
    year = np.arange(budget.construction_years + budget.life_years + 1.0)
    prices = (1 + budget.inflation) ** year
    revenue = by_year(budget, budget.revenue) * prices
    operating_cost = by_year(budget, budget.operating_cost) * prices
    paid = np.diff(_share_paid(budget, year), prepend=0.0)
    investment, depreciation = _capital(budget, paid, prices)
    grant, loans, interest = _financing(budget, paid)
    sales_tax = budget.sales_tax * revenue
    earnings = revenue - sales_tax - operating_cost
    income_tax = _income_tax(budget, earnings - depreciation)
    tax_shield = income_tax - _income_tax(budget, earnings - depreciation - interest)
    free = earnings - income_tax - investment
    return CashFlows(
        year=year,
        revenue=revenue,
        sales_tax=sales_tax,
        operating_cost=operating_cost,
        investment=investment,
        depreciation=depreciation,
        income_tax=income_tax,
        free_cash_flow=free,
        grant=grant,
        loans=loans,
        interest=interest,
        tax_shield=tax_shield,
        equity_cash_flow=free + grant + loans - interest + tax_shield,
    )


def by_year(budget: Budget, amounts: Numbers) -> Floats:
    """Amounts for the operating years, with zeros before them for today and construction."""
    if np.shape(amounts)[-1:] not in ((), (1,), (budget.life_years,)):
        raise ValueError(f"give one amount, or one for each of the {budget.life_years} years")
    running = amounts * np.ones(budget.life_years)
    idle = np.zeros((*running.shape[:-1], budget.construction_years + 1))
    return np.concatenate([idle, running], axis=-1)


def _share_paid(budget: Budget, year: Floats) -> Floats:
    building = budget.construction_years
    return np.minimum(year / building, 1.0) if building else np.ones_like(year)


def _capital(budget: Budget, paid: Floats, prices: Floats) -> tuple[Floats, Floats]:
    """Investment and depreciation. What is left on the books goes in the plant's last year."""
    investment, depreciation = np.zeros_like(paid), np.zeros_like(paid)
    for component in budget.components:
        replacements = list(_replacements(budget, component, prices))
        investment += component.cost * paid
        for year, cost in replacements:
            investment[year] += cost
        if term := component.depreciation_years:
            for year, cost in [(budget.construction_years, component.cost), *replacements]:
                depreciation[year + 1 : year + 1 + term] += cost / term
                depreciation[-1] += cost / term * max(year + 1 + term - len(paid), 0)
    return investment, depreciation


def _replacements(
    budget: Budget, component: Component, prices: Floats
) -> Iterator[tuple[int, float]]:
    """The year and the cost of each replacement. Nothing is replaced as the plant closes."""
    life = component.life_years or budget.life_years
    cost = component.cost if component.replacement_cost is None else component.replacement_cost
    for year in range(budget.construction_years + life, len(prices) - 1, life):
        yield year, cost * prices[year]


def _financing(budget: Budget, paid: Floats) -> tuple[Floats, Floats, Floats]:
    """The grant and the loans, each received less repaid, and interest on the opening balance."""

    def received(source: Loan | Grant) -> Floats:
        return source.amount * paid - by_year(budget, repayments(source, budget.life_years))

    loans, interest = np.zeros_like(paid), np.zeros_like(paid)
    for loan in budget.loans:
        drawn = received(loan)
        loans += drawn
        last = budget.construction_years + loan.years
        interest[1 : last + 1] += loan.rate * np.cumsum(drawn[:last])
    return received(budget.grant or Grant(0.0)), loans, interest


def _income_tax(budget: Budget, profit: Floats) -> Floats:
    if budget.carry_losses:
        taxed_so_far = np.maximum.accumulate(np.maximum(np.cumsum(profit, axis=-1), 0.0), axis=-1)
        profit = np.diff(taxed_so_far, prepend=0.0)
    return budget.income_tax * profit
