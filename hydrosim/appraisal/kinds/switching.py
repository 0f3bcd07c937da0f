"""Cases of kind "switching": sell at spot or by contract."""

from collections.abc import Sequence

import numpy as np

from hydrosim.answers.answer import Answer
from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import PERCENT, Column, Figure, Table
from hydrosim.answers.text import number
from hydrosim.appraisal.kinds.base import Case, Delay, WholeYears
from hydrosim.keys.base import NonNegative, Positive, Rate, Share, Volatility
from hydrosim.valuation.cash_flows import Budget, CashFlows, Component, cash_flows
from hydrosim.valuation.returns import net_present_value
from hydrosim.valuation.switching import SalesChoice, Seller, Switching, contract_switching


class SwitchingCase(Case):
    """A plant that chooses spot or a contract whenever one ends (Caporal and Brandão 2008)."""

    production_mwh: Positive
    """A year."""
    investment: NonNegative
    """Paid in equal parts at the end of each construction year, and written off over the life."""
    construction_years: Delay = 0
    """With none, the plant is paid for today."""
    life_years: WholeYears
    """How long the plant runs."""
    spot_price: Positive
    """Today's, and the one expected for every later year."""
    contract_price: NonNegative
    """The same for every contract."""
    contract_years: WholeYears
    """The time between choices."""
    volatility: Volatility
    """Of the spot price."""
    discount_rate: Rate
    """For expected cash flows, compounded yearly."""
    risk_free_rate: Rate
    """Compounded yearly."""
    variable_cost: NonNegative = 0.0
    """Per MWh."""
    sales_tax: Share = 0.0
    """A share of gross revenue."""
    sector_charges: Share = 0.0
    """Another share of gross revenue."""
    income_tax: Share = 0.0
    """On profit. A loss earns a credit."""

    def appraise(self) -> Answer:
        answer, money = contract_switching(self._seller()), self.currency
        decision = _decisions(answer.choices[0])[0]
        gain = self._today(answer.flexible_value - answer.static_value)
        how = "sell at spot" if decision == "spot" else "sign a contract"
        return Answer(
            f"{decision}: {how} first; switching adds {number(gain)} {money} to contracts alone",
            [Figure("decision", "First choice", decision, main=True), *self._figures(answer)],
            [self._rule_table(answer.choices), _node_table(answer.choices)],
            charts=lambda: [self._chart(answer.choices)],
        )

    def _accounts(self, price: float) -> CashFlows:
        if self.sales_tax + self.sector_charges >= 1:
            raise ValueError("sales_tax and sector_charges together must be below 1")
        budget = Budget(
            revenue=price * self.production_mwh,
            operating_cost=self.variable_cost * self.production_mwh,
            components=(Component(self.investment, self.life_years),),
            life_years=self.life_years,
            construction_years=self.construction_years,
            sales_tax=self.sales_tax + self.sector_charges,
            income_tax=self.income_tax,
        )
        return cash_flows(budget)

    def _seller(self) -> Seller:
        # Tax is linear, so the accounts at two prices give the cash flow at every price.
        fixed, at_spot = (self._accounts(p).free_cash_flow[-1] for p in (0.0, self.spot_price))
        return Seller(
            per_price=(at_spot - fixed) / self.spot_price,
            fixed=fixed,
            life_years=self.life_years,
            spot_price=self.spot_price,
            contract_price=self.contract_price,
            contract_years=self.contract_years,
            volatility=self.volatility,
            discount_rate=self.discount_rate,
            risk_free_rate=self.risk_free_rate,
        )

    def _today(self, value_at_start: float) -> float:
        return value_at_start / (1 + self.discount_rate) ** self.construction_years

    def _figures(self, answer: Switching) -> list[Figure]:
        money, yearly = self.currency, self._accounts(self.contract_price).free_cash_flow[-1]
        static, flexible = self._today(answer.static_value), self._today(answer.flexible_value)
        outlay = net_present_value(self._accounts(0.0).investment, self.discount_rate)
        return [
            Figure("static_value", "Value under contract", static, money, main=True),
            Figure("spot_value", "Value at spot", self._today(answer.spot_value), money),
            Figure("flexible_value", "Value with switching", flexible, money, main=True),
            Figure("option_value", "Option value", flexible - static, money, main=True),
            Figure("investment_value", "Present value of the investment", outlay, money),
            Figure("npv", "NPV under contract", static - outlay, money),
            Figure("flexible_npv", "NPV with switching", flexible - outlay, money),
            Figure("yearly_cash_flow", "Free cash flow under contract", yearly, f"{money} a year"),
            Figure(
                "static_value_at_start",
                "Under contract, at first production",
                answer.static_value,
                money,
            ),
            Figure(
                "flexible_value_at_start",
                "With switching, at first production",
                answer.flexible_value,
                money,
            ),
            Figure(
                "risk_premium",
                "Risk premium of the spot price",
                -answer.risk_neutral_growth,
                PERCENT,
            ),
        ]

    def _rule_table(self, choices: Sequence[SalesChoice]) -> Table:
        prices = [choice.switch_price for choice in choices]
        columns = [
            Column("year", "Year of operation", [choice.year for choice in choices]),
            Column("switch_price", f"Sell at spot above ({self.per_mwh})", prices),
        ]
        return Table(columns, title="The best choice", key="switch_prices")

    def _chart(self, choices: Sequence[SalesChoice]) -> Chart:
        nodes = _node_table(choices).rows()
        series = [
            Series(
                decision,
                [node["year"] for node in nodes if node["decision"] == decision],
                [node["spot_price"] for node in nodes if node["decision"] == decision],
                "points",
            )
            for decision in ("contract", "spot")
        ]
        years, prices = [c.year for c in choices], [c.switch_price for c in choices]
        series.append(Series("Switch price", years, prices, "dashed"))
        y_label = f"Spot price ({self.per_mwh})"
        return Chart(
            "The best choice at each node", "Year of operation", y_label, series, log_y=True
        )


def _decisions(choice: SalesChoice) -> list[str]:
    return ["spot" if value > choice.contract_value else "contract" for value in choice.spot_value]


def _node_table(choices: Sequence[SalesChoice]) -> Table:
    sizes = [len(choice.spot_price) for choice in choices]
    cells = {
        "year": np.repeat([choice.year for choice in choices], sizes),
        "spot_price": np.concatenate([choice.spot_price for choice in choices]),
        "spot_value": np.concatenate([choice.spot_value for choice in choices]),
        "contract_value": np.repeat([choice.contract_value for choice in choices], sizes),
        "decision": np.concatenate([_decisions(choice) for choice in choices]),
    }
    return Table([Column(key, key, values) for key, values in cells.items()], key="nodes")
