"""Cases of kind "cash_flow": the accounts year by year, and what they return."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from hydrosim.answers.answer import Answer
from hydrosim.answers.figures import PERCENT, Figure
from hydrosim.answers.text import number
from hydrosim.appraisal.kinds.base import Case, Delay, WholeYears, one_of
from hydrosim.appraisal.kinds.finance_tables import (
    Capital,
    ComponentSettings,
    GrantSettings,
    LoanSettings,
    Overhaul,
    PriceRisk,
    TariffSettings,
)
from hydrosim.appraisal.profitability import (
    account_charts,
    account_tables,
    rate_notes,
    return_figures,
)
from hydrosim.keys.base import NonNegative, Positive, Rate, Share
from hydrosim.valuation.cash_flows import Budget, CashFlows, Component, by_year, cash_flows
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.returns import capm, levelized_cost, net_present_value, nominal_rate, wacc
from hydrosim.valuation.tariff import Tariff, portuguese_tariff
from hydrosim.valuation.volatility import project_volatility


class CashFlowCase(Case):
    """Project finance (Santos and Soares 2012; Caporal and Brandão 2008), at today's prices."""

    production_mwh: Positive
    """A year."""
    price: NonNegative | None = None
    """The market price, for the years without a tariff."""
    tariff: TariffSettings | None = None
    """Portugal's feed-in tariff."""
    components: Annotated[dict[str, ComponentSettings], Field(min_length=1)]
    """The named parts of the investment."""
    operating_cost: NonNegative = 0.0
    """A year."""
    variable_cost: NonNegative = 0.0
    """Per MWh."""
    overhaul: Overhaul | None = None
    """Maintenance at intervals."""
    life_years: WholeYears
    """How long the plant runs."""
    construction_years: Delay = 0
    """The plant is paid for in equal parts at the end of each. With none, it is paid for today."""
    inflation: Rate = 0.0
    """It raises revenue and costs alike."""
    sales_tax: Share = 0.0
    """All taxes and charges on gross revenue."""
    income_tax: Share = 0.0
    """On profit."""
    losses: Literal["credited", "carried_forward"] = "credited"
    """Whether a loss earns a tax credit at once, or only offsets later profit."""
    loans: dict[str, LoanSettings] = Field(default_factory=dict)
    """Named loans."""
    grant: GrantSettings | None = None
    """Investment support."""
    discount_rate: Rate | None = None
    """Nominal, compounded yearly."""
    real_discount_rate: Rate | None = None
    """In place of `discount_rate`; inflation is added to it."""
    capital: Capital | None = None
    """In place of `discount_rate`."""
    reinvestment_rate: Rate | None = None
    """For the modified IRR. Left out, it is the discount rate."""
    price_risk: PriceRisk | None = None
    """Asks for the project's volatility."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        one_of(self, "discount_rate", "real_discount_rate", "capital")
        if self.price is not None and self.price_risk and self.price_risk.range:
            raise ValueError("price and price_risk.range both set the price. Keep one of them")
        if self._tariff_years() < self.life_years and self._price() is None:
            raise ValueError("price is missing. Add it for the years without a tariff")
        # A price is allowed beside any tariff.years, so that a sweep can run them up to the life.
        if (
            self.tariff
            and self.tariff.years is None
            and (self._price() is not None or self.price_risk)
        ):
            raise ValueError(
                "price and price_risk have no effect under a tariff for life. Add tariff.years"
            )
        if self.tariff and self.currency != "EUR":
            raise ValueError('the tariff is in euros, so currency must be "EUR"')
        investment = self._investment()
        grant = self.grant.of(investment).amount if self.grant else 0.0
        if self._debt_share() * investment + grant > investment * (1 + 1e-12):
            raise ValueError(
                "the loans and the grant together exceed the investment. Lower a share"
            )
        return self

    def appraise(self) -> Answer:
        budget, (rate, equity_rate) = self._budget(), self._rates()
        flows, money = cash_flows(budget), self.currency
        npv = net_present_value(flows.free_cash_flow + flows.grant, rate)
        decision, financed = "invest" if npv > 0 else "reject", self._financed()
        with_grant = Figure("npv_with_grant", "NPV with the grant", npv, money, main=True)
        figures = [
            Figure("decision", "Decision", decision, main=True),
            *return_figures(flows.free_cash_flow, rate, self.reinvestment_rate, money),
            *self._cost_figures(budget, flows, rate),
            *([with_grant] if self.grant else []),
            *self._equity_figures(flows, equity_rate),
            *self._tariff_figures(),
            *self._risk_figures(budget, rate),
        ]
        notes = rate_notes("project's", flows.free_cash_flow)
        notes += rate_notes("owners'", flows.equity_cash_flow) if financed else []
        measure = "the NPV with the grant" if self.grant else "the NPV"
        return Answer(
            f"{decision}: {measure} is {number(npv)} {money} at {rate:.2%}",
            figures,
            account_tables(flows, money, financed=financed),
            notes,
            lambda: account_charts(flows, rate, money, financed=financed),
        )

    def _financed(self) -> bool:
        return bool(self.loans or self.grant)

    def _investment(self) -> float:
        return sum(component.cost for component in self.components.values())

    def _debt_share(self) -> float:
        return sum(loan.share for loan in self.loans.values())

    def _price(self) -> float | None:
        implied = self.price_risk.mean_price() if self.price_risk else None
        return self.price if implied is None else implied

    def _tariff_years(self) -> int:
        return (self.tariff.years or self.life_years) if self.tariff else 0

    def _tariff(self) -> Tariff | None:
        if self.tariff is None:
            return None
        return portuguese_tariff(self.production_mwh, **self.tariff.model_dump(exclude={"years"}))

    def _revenue(self, price_factor: Numbers = 1.0) -> Floats:
        tariff, market = self._tariff(), (self._price() or 0.0) * self.production_mwh
        supported = np.arange(self.life_years) < self._tariff_years()
        return np.where(supported, tariff.yearly if tariff else 0.0, market * price_factor)

    def _budget(self) -> Budget:
        yearly = self.operating_cost + self.variable_cost * self.production_mwh
        costs = np.full(self.life_years, yearly)
        if self.overhaul:
            every = self.overhaul.every_years
            costs[every - 1 : -1 : every] += self.overhaul.cost
        return Budget(
            revenue=self._revenue(),
            operating_cost=costs,
            components=tuple(Component(**part.model_dump()) for part in self.components.values()),
            life_years=self.life_years,
            construction_years=self.construction_years,
            inflation=self.inflation,
            sales_tax=self.sales_tax,
            income_tax=self.income_tax,
            carry_losses=self.losses == "carried_forward",
            loans=tuple(loan.of(self._investment()) for loan in self.loans.values()),
            grant=self.grant.of(self._investment()) if self.grant else None,
        )

    def _rates(self) -> tuple[float, float]:
        """The discount rates of the project and of its owners."""
        if self.capital:
            equity_rate, share = capm(**self.capital.model_dump()), self._debt_share()
            debt_rate = sum(loan.share * loan.rate for loan in self.loans.values()) / (share or 1.0)
            return float(wacc(equity_rate, debt_rate, share, self.income_tax)), float(equity_rate)
        rate = self.discount_rate
        if rate is None:
            rate = float(nominal_rate(self.real_discount_rate or 0.0, self.inflation))
        return rate, rate

    def _cost_figures(self, budget: Budget, flows: CashFlows, rate: float) -> list[Figure]:
        costs = flows.investment + flows.operating_cost
        production = by_year(budget, self.production_mwh)
        cost = levelized_cost(costs, production, rate, self.inflation)
        value = net_present_value(_operating_flows(budget), rate)
        return [
            Figure("levelized_cost", "Levelized cost, before tax", cost, self.per_mwh, main=True),
            Figure("investment", "Investment", self._investment(), self.currency),
            Figure("project_value", "Value without the investment", value, self.currency),
            Figure("discount_rate", "Discount rate", rate, PERCENT),
        ]

    def _equity_figures(self, flows: CashFlows, rate: float) -> list[Figure]:
        if not self._financed():
            return []
        figures = return_figures(
            flows.equity_cash_flow, rate, self.reinvestment_rate, self.currency
        )
        owners = [
            replace(
                f,
                key=f"equity_{f.key}",
                label=f.label and f"Owners: {f.label}",
                main=f.key == "npv",
            )
            for f in figures
        ]
        return [*owners, Figure("equity_rate", "Owners: Discount rate", rate, PERCENT)]

    def _tariff_figures(self) -> list[Figure]:
        if (tariff := self._tariff()) is None:
            return []
        month = "EUR a month"
        return [
            Figure("tariff_fixed", "Tariff: fixed part", tariff.fixed, month),
            Figure("tariff_variable", "Tariff: variable part", tariff.variable, month),
            Figure(
                "tariff_environmental", "Tariff: environmental part", tariff.environmental, month
            ),
            Figure("tariff_monthly", "Tariff: payment", tariff.monthly, month),
            Figure("tariff_yearly", "Tariff: payment", tariff.yearly, "EUR a year"),
        ]

    def _risk_figures(self, budget: Budget, rate: float) -> list[Figure]:
        if (risk := self.price_risk) is None:
            return []

        def flows(price_factor: Floats) -> Floats:
            revenue = self._revenue(price_factor[:, self.construction_years :])
            return _operating_flows(replace(budget, revenue=revenue))[:, 1:]

        years, volatility = self.construction_years + self.life_years, risk.price_volatility()
        found = project_volatility(flows, years, volatility, rate, paths=risk.paths, seed=risk.seed)
        return [
            Figure("price", "Expected price", self._price(), self.per_mwh),
            Figure("price_volatility", "Volatility of the price", volatility, PERCENT),
            Figure(
                "project_volatility", "Project volatility (Brandão)", found.brandao, PERCENT, True
            ),
            Figure(
                "copeland_antikarov_volatility",
                "The same by Copeland-Antikarov",
                found.copeland_antikarov,
                PERCENT,
            ),
            Figure(
                "worthless_share", "Paths left out as worthless", found.worthless_share, PERCENT
            ),
        ]


def _operating_flows(budget: Budget) -> Floats:
    """The free cash flow without the first investment. Replacements stay in."""
    flows = cash_flows(budget)
    return flows.free_cash_flow + flows.investment * (flows.year <= budget.construction_years)
