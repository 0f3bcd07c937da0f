"""The tax regime year by year, and what a plant is taxed on in a stretch of its life."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from hydrosim.keys.base import NonNegative, Rate, Schedule, Settings, Share, always, in_year
from hydrosim.numerics.days import Ints
from hydrosim.plant.technologies import Technology
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.taxes import TaxBase, Taxes

_DEBT_RATE = 0.045


class TaxSettings(Settings):
    """Taxes and debt. The defaults are Norway's in 2012 (Nygård, Table 3.1 and Appendix B)."""

    profit_rate: Schedule[Share] = always(0.28)
    """On revenue less maintenance, depreciation and interest."""
    property_rate: Schedule[Share] = always(0.007)
    """On `property_base`."""
    property_base: Schedule[NonNegative] = always(330)
    """A plant's assessed value, per MWh of yearly production."""
    rent_rate: Schedule[Share] = always(0.30)
    """Resource rent tax, on plants at or above the threshold."""
    rent_threshold_mva: Schedule[NonNegative] = always(5.5)
    """1 MW counts as 1 MVA."""
    norm_rate: Schedule[Rate] = always(0.02)
    """The return on book value that is free of rent tax."""
    natural_resource_per_mwh: Schedule[NonNegative] = always(1.625)
    """Paid at or above the threshold, and credited against profit tax."""
    depreciation_years: Annotated[float, Field(ge=1, le=200)] = 40
    """Depreciation is linear."""
    debt_share: Share = 0.75
    """Of the investment. With `[financing]`, fixed revenue carries more."""
    debt_rate: Annotated[Rate, Field(ge=0)] | None = _DEBT_RATE
    """Interest on the loan. With `[financing]` it is part of the cost of capital, and its default
    follows the safe rate. Without, it is only a deduction from profit tax."""
    loan_years: Annotated[float, Field(ge=1, le=200)] = 20
    """The loan is repaid in equal parts, from the first day of production."""

    @model_validator(mode="after")
    def _something_is_left(self) -> Self:
        for year in {*self.profit_rate, *self.rent_rate}:
            if in_year(self.profit_rate, year) + in_year(self.rent_rate, year) >= 1:
                raise ValueError("profit_rate and rent_rate together must stay below 1")
        return self

    def in_force(self, year: int, usual_interest: float = _DEBT_RATE) -> Taxes:
        """The rules of one year. Investors expect them to last."""
        rules = {name: in_year(v, year) if isinstance(v, dict) else v for name, v in self}
        interest = usual_interest if self.debt_rate is None else self.debt_rate
        return Taxes(**rules | {"debt_rate": interest})


class TaxCode:
    """The rules in force for hydro, wind and solar, of which a run may use only some."""

    def __init__(self, by_technology: list[Taxes], used: list[int]) -> None:
        self.general = by_technology[used[0]]
        """Those of the first technology in use. All share its loan."""
        rules = {name: [getattr(t, name) for t in by_technology] for name in vars(self.general)}
        self._differing: dict[str, Any] = {
            name: np.array(values)
            for name, values in rules.items()
            if len({values[each] for each in used}) > 1
        }

    def of(self, technology: Ints) -> Taxes:
        """The rules for some plants, with an array for each that differs among them."""
        if not self._differing:
            return self.general
        return replace(self.general, **{k: v[technology] for k, v in self._differing.items()})


def own_taxes(general: Taxes, technology: Technology, year: int) -> Taxes:
    """The rules of a year for wind or solar."""
    own = {k: in_year(v, year) if isinstance(v, dict) else v for k, v in technology.tax if v}
    own.setdefault("depreciation_years", min(general.depreciation_years, technology.life_years))
    return replace(general, **own)


@dataclass(frozen=True)
class Books:
    """What the accounts of some plants rest on. Ages are years since the first production."""

    taxes: Taxes
    capex: Floats
    production_mwh: Floats
    first_maintenance: Floats
    """Yearly maintenance at age 0."""
    inflation: float

    def tax_base(self, revenue: Numbers, from_age: Floats, to_age: Floats) -> TaxBase:
        """The amounts that fall between two ages."""
        years, loan = self.taxes.depreciation_years, self.capex * self.taxes.debt_share
        return TaxBase(
            revenue=revenue,
            maintenance=self.first_maintenance
            * annuity_factor(0, self.inflation, from_age, to_age),
            depreciation=self.capex * (_left(from_age, years) - _left(to_age, years)),
            book_value_years=self.capex * _held(from_age, to_age, years),
            debt_years=loan * _held(from_age, to_age, self.taxes.loan_years),
            mean_production_mwh=self.production_mwh * (to_age - from_age),
        )

    def debt_service(self, from_age: Floats, to_age: Floats) -> Floats:
        """Interest and repayment between two ages."""
        years, loan = self.taxes.loan_years, self.capex * self.taxes.debt_share
        repaid = _left(from_age, years) - _left(to_age, years)
        return loan * (repaid + self.taxes.debt_rate * _held(from_age, to_age, years))


def _left(age: Floats, term: Numbers) -> Floats:
    """A balance that falls in a line from 1 to 0 over `term`."""
    return np.maximum(1 - age / term, 0.0)


def _held(from_age: Floats, to_age: Floats, term: Numbers) -> Floats:
    """The integral of that balance between two ages."""
    return term / 2 * (_left(from_age, term) ** 2 - _left(to_age, term) ** 2)
