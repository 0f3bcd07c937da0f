"""Loans and grants, year by year (Santos and Soares 2012, Section 2.2).

Both are paid out as the plant is paid for, and their years count from the end of construction.
"""

from dataclasses import dataclass

import numpy as np

from hydrosim.valuation.checks import require_non_negative, require_positive
from hydrosim.valuation.numbers import Floats


@dataclass(frozen=True)
class Loan:
    """Debt that is repaid by the end of operating year `years`."""

    amount: float
    rate: float
    years: int
    grace_years: int = 0
    """The first years, in which interest alone is paid."""
    annuity: bool = True
    """Whether interest and repayment add up to a constant. Otherwise the repayment is constant."""

    def __post_init__(self) -> None:
        require_non_negative(amount=self.amount, grace_years=self.grace_years)
        require_positive(one_plus_rate=1 + self.rate)
        if self.years <= self.grace_years:
            raise ValueError(
                f"years ({self.years}) must be more than grace_years ({self.grace_years}), "
                "or nothing is ever repaid"
            )


@dataclass(frozen=True)
class Grant:
    """Investment support, free of tax. A part may be repaid in equal parts without interest."""

    amount: float
    repayable: float = 0.0
    years: int = 1
    grace_years: int = 0

    def __post_init__(self) -> None:
        require_non_negative(amount=self.amount, repayable=self.repayable)
        if self.repayable > self.amount:
            raise ValueError("the repayable part of a grant cannot exceed the grant")


def repayments(source: Loan | Grant, life_years: int) -> Floats:
    """The principal repaid in each operating year.

    >>> repayments(Loan(210, rate=0.10, years=3, grace_years=1), life_years=4).round(6)
    array([  0., 100., 110.,   0.])
    """
    if isinstance(source, Grant):
        source = Loan(source.repayable, 0.0, source.years, source.grace_years)
    if source.years > life_years:
        raise ValueError(
            f"a loan or grant repaid over {source.years} years outlasts the plant's "
            f"{life_years}: shorten it"
        )
    # In an annuity, each repayment exceeds the last by the interest that the last one saved.
    growth = 1.0 + source.rate if source.annuity else 1.0
    parts = growth ** np.arange(source.years - source.grace_years)
    idle_years = source.grace_years, life_years - source.years
    return np.pad(source.amount * parts / parts.sum(), idle_years)
