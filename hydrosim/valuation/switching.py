"""Selling at spot or by contract, chosen anew whenever a contract ends (Caporal and Brandão 2008).

Rates compound yearly. Year 0 is the start of operation, and flows fall at the end of each year.
"""

import math
from dataclasses import dataclass

import numpy as np

from hydrosim.valuation.checks import require_finite, require_non_negative, require_positive
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.lattice import Lattice, multiples, step_back
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.returns import discounted, internal_rates


@dataclass(frozen=True)
class Seller:
    """A plant whose yearly free cash flow is `fixed` + `per_price`·P (Eq. 5), and its markets."""

    per_price: float
    fixed: float
    life_years: int
    spot_price: float
    """Today's, which is also expected for every later year."""
    contract_price: float
    contract_years: int
    volatility: float
    discount_rate: float
    risk_free_rate: float

    def __post_init__(self) -> None:
        require_finite(fixed=self.fixed, risk_free_rate=self.risk_free_rate)
        require_non_negative(contract_price=self.contract_price, volatility=self.volatility)
        require_positive(
            per_price=self.per_price,
            life_years=self.life_years,
            spot_price=self.spot_price,
            contract_years=self.contract_years,
        )


@dataclass(frozen=True)
class SalesChoice:
    """The nodes of one decision year, from the lowest spot price to the highest."""

    year: int
    spot_price: Floats
    spot_value: Floats
    """Of selling at spot until the next decision, in that year's money."""
    contract_value: float
    """Of a contract for the same years."""
    switch_price: float
    """The spot price above which spot is the better choice."""


@dataclass(frozen=True)
class Switching:
    """The plant's value at the start of operation, and the choices behind it."""

    static_value: float
    """Under contract throughout."""
    spot_value: float
    """At spot throughout."""
    flexible_value: float
    risk_neutral_growth: float
    """Of the spot price, a year. Its expected growth is zero, so this is minus the risk premium."""
    choices: tuple[SalesChoice, ...]


def contract_switching(seller: Seller) -> Switching:
    """Value the choice on a yearly lattice of the spot price.

    A choice binds only until the next, so the flexible value is the sum over decision years of
    the discounted, risk-neutral expectation of max(spot, contract).

    >>> seller = Seller(1.0, 0.0, 10, 100, 100, 5, 0.3, discount_rate=0.10, risk_free_rate=0.045)
    >>> answer = contract_switching(seller)
    >>> round(answer.static_value, 1), round(answer.spot_value, 1)
    (614.5, 614.5)
    """
    growth = _risk_neutral_growth(seller)
    lattice = _price_lattice(seller, growth)
    years = range(0, seller.life_years, seller.contract_years)
    choices = tuple(_choice(seller, lattice, growth, year) for year in years)
    # Two columns roll back together: always at spot, and the better of the two.
    ahead = np.zeros((years[-1] + 2, 2))
    for year in range(years[-1], -1, -1):
        ahead = step_back(lattice, ahead)
        if year in years:
            choice = choices[years.index(year)]
            ahead[:, 0] += choice.spot_value
            ahead[:, 1] += np.maximum(choice.spot_value, choice.contract_value)
    static = _cash_flow(seller, seller.contract_price) * _annuity(seller, seller.discount_rate)
    return Switching(float(static), float(ahead[0, 0]), float(ahead[0, 1]), growth, choices)


def break_even_contract(
    spot_price: Numbers, spot_growth: Numbers, contract_growth: float, rate: Numbers, years: Numbers
) -> Numbers:
    """The contract price that is worth as much as selling at spot for the same `years`.

    A choice binds only until the next, so this settles it. `spot_growth` is the expected growth
    less the risk premium (Eq. 2). Rates are continuous here, as a simulation's are.

    >>> round(break_even_contract(120, -0.052, 0.0, rate=0.045, years=5), 1)
    106.2
    """
    spot = annuity_factor(rate, spot_growth, 0.0, years)
    return spot_price * spot / annuity_factor(rate, contract_growth, 0.0, years)


def _cash_flow(seller: Seller, price: float) -> float:
    return seller.fixed + seller.per_price * price


def _annuity(seller: Seller, rate: float, start: int = 0, end: int | None = None) -> float:
    """Year 0's value of one unit in each year after `start`, up to `end` or the plant's end."""
    factors = discounted(np.ones(seller.life_years + 1), rate)[1:]
    return float(factors[start:end].sum())


def _risk_neutral_growth(seller: Seller) -> float:
    """The growth at which spot sales, discounted free of risk, are worth their plain DCF value."""
    value = _cash_flow(seller, seller.spot_price) * _annuity(seller, seller.discount_rate)
    moving = value - seller.fixed * _annuity(seller, seller.risk_free_rate)
    if moving <= 0:
        raise ValueError(
            f"no risk premium fits a spot price of {seller.spot_price:g}: at the risk-free rate, "
            "the fixed part of the cash flow alone is worth more than the plant. "
            "Raise the spot price, or bring the discount rate closer to the risk-free rate"
        )
    # Growing at g and discounting at r is discounting a level flow at (1 + r)/(1 + g) - 1.
    sales = np.full(seller.life_years, seller.per_price * seller.spot_price)
    (net_rate,) = internal_rates(np.append(-moving, sales))
    return (1 + seller.risk_free_rate) / (1 + net_rate) - 1


def _price_lattice(seller: Seller, growth: float) -> Lattice:
    rate, drift = math.log1p(seller.risk_free_rate), math.log1p(growth)
    if 0 < seller.volatility < abs(drift):
        raise ValueError(
            "the probability of an up move is outside 0 to 1: a yearly lattice with a risk-neutral "
            f"growth of {growth:.2%} needs a volatility of 0, or above {abs(drift):.4f}"
        )
    life = seller.life_years
    return Lattice(seller.volatility, rate, life, life, payout_yield=rate - drift)


def _choice(seller: Seller, lattice: Lattice, growth: float, year: int) -> SalesChoice:
    term = min(seller.contract_years, seller.life_years - year)
    net_rate = (1 + seller.risk_free_rate) / (1 + growth) - 1
    per_price = seller.per_price * _annuity(seller, net_rate, end=term)
    fixed = seller.fixed * _annuity(seller, seller.risk_free_rate, end=term)
    # Valued as in the plain DCF and carried forward free of risk, so that contracts throughout
    # add up to the static value.
    today = _annuity(seller, seller.discount_rate, year, year + term)
    yearly = _cash_flow(seller, seller.contract_price)
    contract = yearly * today * (1 + seller.risk_free_rate) ** year
    prices = seller.spot_price * multiples(lattice, year)
    switch_price = max(float(contract - fixed) / per_price, 0.0)
    return SalesChoice(year, prices, fixed + per_price * prices, float(contract), switch_price)
