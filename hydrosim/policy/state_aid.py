"""The kinds of scheme that the state pays for, and that do not go by the MWh."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from hydrosim.keys.base import Rate, Share
from hydrosim.policy.scheme import Follows, Scheme
from hydrosim.policy.tax import Books
from hydrosim.policy.terms import Outlook, SchemeYear, Terms
from hydrosim.valuation.discounting import declining_balance_factor
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.taxes import tax_bill


class Grant(Scheme):
    """A share of the investment, paid when the plant comes online, and taxed as revenue."""

    payer: ClassVar[str] = "state"
    follows: ClassVar[Follows] = "cost"

    share: Share
    """Of the investment."""

    def terms(self, outlook: Outlook) -> Terms:
        grant = self.share * outlook.investment_cost * (outlook.end > outlook.start)
        grant = grant * outlook.first_year_ahead
        return Terms(grant * np.exp(-outlook.discount_rate * outlook.start), outlook.inflation)

    def pay(self, year: SchemeYear) -> Floats:
        return self.share * year.books.capex * year.first_year

    @model_validator(mode="after")
    def _paid_once(self) -> Self:
        if "duration_years" in self.model_fields_set:
            raise ValueError("a grant is paid once. Remove duration_years")
        return self


class Loan(Scheme):
    """A cheap loan, or a guarantee that makes one cheap. The interest saved is the state's cost.

    It is repaid in equal parts over `duration_years`, and takes the place of dearer debt.
    """

    payer: ClassVar[str] = "state"
    follows: ClassVar[Follows] = "cost"

    share: Share
    """Of the investment."""
    interest_rate: Annotated[Rate, Field(ge=0)] | None = None
    """What the state lends at."""
    rate_cut: Annotated[Rate, Field(ge=0)] | None = None
    """Or, for a guarantee: how much less than usual the lenders ask."""

    def terms(self, outlook: Outlook) -> Terms:
        rate, term = outlook.discount_rate, self.duration_years
        ages = (np.minimum(t - outlook.build_years, term) for t in (outlook.start, outlook.end))
        first, last = (declining_balance_factor(rate, term, age) for age in ages)
        owed = outlook.investment_cost * np.exp(-rate * outlook.build_years) * (last - first)
        return Terms(self._saving(outlook.books) * owed, outlook.inflation)

    def pay(self, year: SchemeYear) -> Floats:
        ages = (np.minimum(age, self.duration_years) for age in (year.from_age, year.to_age))
        first, last = (declining_balance_factor(0.0, self.duration_years, age) for age in ages)
        return np.asarray(self._saving(year.books) * year.books.capex * (last - first))

    def _saving(self, books: Books) -> Numbers:
        """A year's, for each unit of the investment that is not yet paid off."""
        usual = books.taxes.debt_rate
        rate = usual - (self.rate_cut or 0.0) if self.interest_rate is None else self.interest_rate
        return np.asarray(self.share * (usual - np.clip(rate, 0.0, usual)))

    @model_validator(mode="after")
    def _has_one_rate(self) -> Self:
        if (self.interest_rate is None) == (self.rate_cut is None):
            raise ValueError("a loan needs either interest_rate or rate_cut. Set just one")
        return self


class TaxRelief(Scheme):
    """Other tax rules for eligible plants. The state refunds the difference, on power sales."""

    taxable: ClassVar[bool] = False
    follows: ClassVar[Follows] = "power"
    payer: ClassVar[str] = "state"

    profit_rate: Share | None = None
    """In place of `tax.profit_rate`."""
    rent_rate: Share | None = None
    """In place of `tax.rent_rate`."""
    property_rate: Share | None = None
    """In place of `tax.property_rate`."""
    depreciation_years: Annotated[float, Field(ge=1, le=200)] | None = None
    """In place of `tax.depreciation_years`. `duration_years` must then cover the normal one."""

    def terms(self, outlook: Outlook) -> Terms:
        """Tax is linear: a refund on the revenue, less one on the deductions."""
        years, weight = outlook.slices(120)
        books, capacity_mw = outlook.books, outlook.capacity_mw
        step = np.maximum(outlook.end - outlook.start, 1e-9) / len(years)
        age = years - outlook.build_years
        on_costs = self._refund(books, capacity_mw, 0 * age, age - step / 2, age + step / 2)
        eased = replace(books.taxes, **self._changes())
        kept = eased.kept_share(capacity_mw) - books.taxes.kept_share(capacity_mw)
        return Terms(
            certain=(on_costs * weight / step).sum(axis=0),
            growth=outlook.power_drift,
            power_added=kept * outlook.market_revenue(),
        )

    def pay(self, year: SchemeYear) -> Floats:
        revenue = year.earned(year.spot_price)
        return self._refund(year.books, year.capacity_mw, revenue, year.from_age, year.to_age)

    def _changes(self) -> dict[str, Any]:
        rules = ("profit_rate", "rent_rate", "property_rate", "depreciation_years")
        return self.model_dump(include=set(rules), exclude_none=True)

    def _refund(
        self, books: Books, capacity_mw: Floats, revenue: Floats, from_age: Floats, to_age: Floats
    ) -> Floats:
        eased = replace(books, taxes=replace(books.taxes, **self._changes()))
        before, after = (
            tax_bill(each.taxes, capacity_mw, each.tax_base(revenue, from_age, to_age)).total()
            for each in (books, eased)
        )
        return np.asarray(before - after)

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self._changes():
            raise ValueError("tax relief needs a rate or depreciation_years. Add one")
        return self
