"""Norway's taxes on hydropower, for one year and over a plant's life (Nygård 2013, Appendix B).

Tax is linear: the owner has other income, so a loss earns a credit in the year it falls.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrosim.valuation.discounting import annuity_factor, declining_balance_factor
from hydrosim.valuation.numbers import Numbers, plain


@dataclass(frozen=True)
class Taxes:
    """The rates in force, and the loan whose interest is deducted. The default is no tax.

    A rate may be an array, with an entry for each plant.
    """

    profit_rate: Numbers = 0.0
    property_rate: Numbers = 0.0
    property_base: float = 0.0
    """The assessed value, per MWh of yearly production."""
    rent_rate: Numbers = 0.0
    """Resource rent tax, on plants at or above the threshold."""
    rent_threshold_mva: Numbers = 0.0
    norm_rate: float = 0.0
    """The return on book value that is free of rent tax."""
    natural_resource_per_mwh: Numbers = 0.0
    """Paid at or above the threshold, and credited in full against profit tax."""
    depreciation_years: Numbers = 40.0
    debt_share: Numbers = 0.0
    debt_rate: Numbers = 0.0
    loan_years: float = 20.0
    """The loan is repaid in equal parts over these years."""

    def __post_init__(self) -> None:
        if not (_always(self.depreciation_years > 0) and self.loan_years > 0):
            raise ValueError("depreciation_years and loan_years must be above zero")
        if not _always(self.profit_rate + self.rent_rate < 1):
            raise ValueError(
                f"profit tax ({np.max(self.profit_rate):g}) and rent tax "
                f"({np.max(self.rent_rate):g}) together must be below 1, or no revenue is left to "
                "the owner"
            )

    def rent_rate_for(self, capacity_mw: Numbers) -> Numbers:
        """The rent tax rate of a plant of this size, taking 1 MW as 1 MVA (Section 4.2)."""
        rate: Numbers = plain(self.rent_rate * (capacity_mw >= self.rent_threshold_mva))
        return rate

    def kept_share(self, capacity_mw: Numbers) -> Numbers:
        """B of Eq. 3.26: what is left of one more unit of revenue."""
        return 1.0 - self.profit_rate - self.rent_rate_for(capacity_mw)


def _always(holds: bool | NDArray[np.bool_]) -> bool:
    return holds if isinstance(holds, bool) else bool(holds.all())


@dataclass(frozen=True)
class TaxBase:
    """What a plant is taxed on: one year's amounts, or their present values over its life."""

    revenue: Numbers
    maintenance: Numbers
    depreciation: Numbers
    book_value_years: Numbers
    """Book value times the time it is held."""
    debt_years: Numbers
    """The loan's balance times the time it is owed."""
    mean_production_mwh: Numbers
    """Expected production over the time, on which property and natural resource tax fall."""

    def __add__(self, other: "TaxBase") -> "TaxBase":
        return TaxBase(**{name: own + getattr(other, name) for name, own in vars(self).items()})


@dataclass(frozen=True)
class TaxBill:
    """The four terms of Eq. B.1."""

    profit: Numbers
    """After the credit for natural resource tax."""
    property: Numbers
    rent: Numbers
    natural_resource: Numbers

    def total(self) -> Numbers:
        """All four together."""
        return self.profit + self.property + self.rent + self.natural_resource


def tax_bill(taxes: Taxes, capacity_mw: Numbers, base: TaxBase) -> TaxBill:
    """Eq. B.4, B.13 and B.15, and Section B.4.

    >>> base = TaxBase(100, 10, 20, book_value_years=0, debt_years=0, mean_production_mwh=1)
    >>> tax_bill(Taxes(profit_rate=0.25), 3.0, base).total()
    17.5
    """
    earnings = base.revenue - base.maintenance - base.depreciation
    property_tax = taxes.property_rate * taxes.property_base * base.mean_production_mwh
    free_income = taxes.norm_rate * base.book_value_years
    liable = capacity_mw >= taxes.rent_threshold_mva
    natural_resource = taxes.natural_resource_per_mwh * liable * base.mean_production_mwh
    interest = taxes.debt_rate * base.debt_years
    return TaxBill(
        profit=taxes.profit_rate * (earnings - interest) - natural_resource,
        property=property_tax,
        rent=taxes.rent_rate_for(capacity_mw) * (earnings - property_tax - free_income),
        natural_resource=natural_resource,
    )


@dataclass(frozen=True)
class Plant:
    """A plant that could be ordered today. Money is per MWh of yearly production."""

    investment_cost: Numbers
    """Paid today."""
    maintenance_cost: Numbers
    """At today's prices; it grows with inflation."""
    inflation: float = 0.0
    life_years: Numbers = 40.0
    build_years: Numbers = 0.0
    """Production, depreciation and the loan all start after these years."""
    capacity_mw: Numbers = 0.0


def net_cost(
    plant: Plant, discount_rate: Numbers, taxes: Taxes, *, loan_as_printed: bool = False
) -> Numbers:
    """K = I + X (Eq. 3.5 and 3.27): investment, maintenance and the tax that no price moves.

    Eq. 3.27 and B.9 integrate the loan over the plant's life, in which its balance turns
    negative. We stop when it is repaid, unless `loan_as_printed`.

    >>> round(net_cost(Plant(350, 9, inflation=0.025), 0.05, Taxes()), 3)
    577.563
    """
    base = lifetime_base(plant, discount_rate, taxes, loan_as_printed=loan_as_printed)
    tax = tax_bill(taxes, plant.capacity_mw, base).total()
    cost: Numbers = plain(plant.investment_cost + base.maintenance + tax)
    return cost


def lifetime_base(
    plant: Plant, discount_rate: Numbers, taxes: Taxes, *, loan_as_printed: bool = False
) -> TaxBase:
    """The present values in Eq. B.2, for a plant with no revenue."""
    rate, start, life = discount_rate, plant.build_years, plant.life_years
    outlay = plant.investment_cost * np.exp(-rate * start)
    written_off = np.minimum(taxes.depreciation_years, life)
    owed = life if loan_as_printed else np.minimum(taxes.loan_years, life)
    maintenance = plant.maintenance_cost * annuity_factor(
        rate, plant.inflation, start, start + life
    )
    return TaxBase(
        revenue=0.0,
        maintenance=maintenance,
        depreciation=outlay / taxes.depreciation_years * annuity_factor(rate, 0, 0, written_off),
        book_value_years=outlay
        * declining_balance_factor(rate, taxes.depreciation_years, written_off),
        debt_years=outlay
        * taxes.debt_share
        * declining_balance_factor(rate, taxes.loan_years, owed),
        mean_production_mwh=annuity_factor(rate, 0, start, start + life),
    )
