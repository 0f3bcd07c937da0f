"""Cases of kind "two_factor": when to build, under an uncertain power price and subsidy."""

import math
from dataclasses import replace
from functools import cached_property, partial
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from hydrosim.answers.answer import Answer
from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import Figure
from hydrosim.answers.text import number
from hydrosim.appraisal.kinds.base import Case
from hydrosim.appraisal.kinds.two_factor_tables import Price, Risk, Subsidy, TaxSettings
from hydrosim.appraisal.search import lowest_level
from hydrosim.keys.base import Correlation, NonNegative, Positive, Rate
from hydrosim.valuation.exact import PolicyRisk, exact_rule
from hydrosim.valuation.exact.risk import npv_today
from hydrosim.valuation.exposure import Exposure
from hydrosim.valuation.numbers import Numbers
from hydrosim.valuation.project import Beliefs, Decision, PresentValues
from hydrosim.valuation.quasi_analytic import quasi_analytic_rule
from hydrosim.valuation.taxes import Plant, lifetime_base, tax_bill

_RULE_NAMES = {"exact": "Exact rule", "quasi_analytic": "The thesis's formula"}


class TwoFactorCase(Case):
    """The subsidy price that triggers investment (Nygård 2013), per MWh of yearly production."""

    method: Literal["exact", "quasi_analytic"] = "exact"
    """The optimal rule, or the thesis's formula."""
    investment_cost: float
    """Paid on the day of the decision, less any grant."""
    maintenance_cost: NonNegative = 0.0
    """A year, at today's prices."""
    inflation: Rate = 0.0
    """The growth of maintenance."""
    discount_rate: Rate
    """Continuous, and after tax if there are taxes."""
    life_years: Positive
    """How long the plant runs."""
    build_years: NonNegative = 0.0
    """From the decision to the first production."""
    capacity_mw: Positive | None = None
    """Decides whether the plant pays rent tax."""
    power: Price
    """The power price."""
    subsidy: Subsidy
    """The subsidy price."""
    correlation: Correlation = 0.0
    """Between the two prices' shocks."""
    taxes: TaxSettings = TaxSettings()
    """Left out, there are none."""
    license_years: NonNegative | None = None
    """Until the license expires. Left out, it never does. Exact rule only."""
    deadline_years: NonNegative | None = None
    """Until new plants get no support. Left out, they always do. Exact rule only."""
    risk: Risk | None = None
    """What may happen to the scheme. Exact rule only."""

    @model_validator(mode="after")
    def _honored(self) -> Self:
        if self.method == "quasi_analytic" and (keys := self._beyond_the_formula()):
            raise ValueError(
                f'method = "quasi_analytic" cannot honor {keys[0]}: the formula is for a license '
                f'and a scheme that last forever. Remove {keys[0]}, or set method = "exact"'
            )
        if self.taxes.rent_threshold_mva and self.capacity_mw is None:
            raise ValueError("taxes.rent_threshold_mva needs capacity_mw. Add it")
        if self.capacity_mw is not None and "taxes" not in self.model_fields_set:
            raise ValueError("capacity_mw matters only to taxes. Remove it, or add [taxes]")
        return self

    def _beyond_the_formula(self) -> list[str]:
        keys = ("license_years", "deadline_years", "risk")
        return [key for key in keys if getattr(self, key) is not None]

    @cached_property
    def beliefs(self) -> Beliefs:
        """The rate and the two prices' motion."""
        power, subsidy = self.power, self.subsidy
        motion = power.drift, power.volatility, subsidy.drift, subsidy.volatility
        return Beliefs(self.discount_rate, *motion, self.correlation)

    @cached_property
    def plant(self) -> Plant:
        """The plant, per MWh of yearly production."""
        return Plant(
            self.investment_cost,
            self.maintenance_cost,
            self.inflation,
            self.life_years,
            self.build_years,
            self.capacity_mw or 0.0,
        )

    @cached_property
    def exposure(self) -> Exposure:
        """The plant's NPV as a line in the two prices."""
        return Exposure.of(
            self.plant,
            self.beliefs,
            self.taxes.taxes(),
            support_years=(self.subsidy.first_year, self.subsidy.last_year),
            loan_as_printed=self.taxes.loan_as_printed,
        )

    def decide(self, values: PresentValues) -> Decision:
        """The case's rule."""
        if self.method == "quasi_analytic":
            return quasi_analytic_rule(values, self.beliefs)
        return exact_rule(
            values,
            self.beliefs,
            license_years=math.inf if self.license_years is None else self.license_years,
            deadline_years=math.inf if self.deadline_years is None else self.deadline_years,
            risk=self._policy_risk(),
        )

    def appraise(self) -> Answer:
        values = self.exposure.present_values(self.power.price, self.subsidy.price)
        decision, unit = self.decide(values), self.per_mwh
        subsidy = float(self.exposure.subsidy_price(decision.subsidy_trigger))
        power, money = self._power_trigger(self.subsidy.price), f"{self.currency} per MWh a year"
        action = "invest" if decision.invest else "expire" if self.license_years == 0 else "wait"
        npv, breakeven = self._npv(values), self._breakeven(self.power.price)
        advice = {
            "invest": self._why_invest(subsidy),
            "expire": f"no time is left, and building would earn {number(npv, money)} {money}",
            "wait": self._wait_for(subsidy, power),
        }
        figures = [
            Figure("decision", "Decision", action, main=True),
            Figure("subsidy_trigger", "Subsidy trigger", subsidy, unit, main=True),
            Figure("breakeven_subsidy", "Break-even subsidy", breakeven, unit, main=True),
            Figure("npv", "NPV now", npv, money, main=True),
            Figure("option_value", "Option value", decision.option_value, money, main=True),
            Figure("power_trigger", "Power trigger, at today's subsidy", power, unit),
            *self._formula_figures(),
            Figure("power_value", "Value of power (x)", values.power, money),
            Figure("subsidy_value", "Value of the subsidy (y)", values.subsidy, money),
            Figure("net_cost", "Net cost (K)", values.cost, money),
            *self._tax_figures(values, money),
            Figure("method", "Method", self.method),
        ]
        return Answer(
            f"{action}: {advice[action]}",
            figures,
            notes=self._notes(action, decision, subsidy),
            charts=lambda: [self._boundary_chart(), self._value_chart(subsidy)],
        )

    def _policy_risk(self) -> PolicyRisk:
        if self.risk is None:
            return PolicyRisk()
        first, last = self.subsidy.first_year, min(self.subsidy.last_year, self.life_years)
        if last <= first:  # no year of support, so none to lose
            return PolicyRisk()
        years = self.build_years + first, self.build_years + last
        return PolicyRisk(**self.risk.model_dump(), support_years=years)

    def _npv(self, values: PresentValues) -> Numbers:
        return npv_today(values, self.beliefs, risk=self._policy_risk())

    def _breakeven(self, power_price: Numbers) -> Numbers:
        """Eq. 5.1, for the share of the support that the plant can expect to be paid."""
        paid, sure = self._npv(PresentValues(0.0, 1.0, 0.0)), self.exposure
        return Exposure(sure.power, paid * sure.subsidy, sure.cost).breakeven_subsidy(power_price)

    def _power_trigger(self, subsidy_price: float) -> float:
        def invests(price: float) -> bool:
            return bool(self.decide(self.exposure.present_values(price, subsidy_price)).invest)

        return lowest_level(invests, self._price_scale())

    def _price_scale(self) -> float:
        """The power price that alone would pay for the plant, or today's if that is higher."""
        return max(float(self.exposure.cost / self.exposure.power), self.power.price) or 1.0

    def _formula_trigger(self, power_price: Numbers) -> Numbers:
        formula = partial(quasi_analytic_rule, beliefs=self.beliefs)
        return self.exposure.implied_subsidy(power_price, formula)

    def _has_formula_beside_it(self) -> bool:
        return self.method == "exact" and not self._beyond_the_formula() and self.discount_rate > 0

    def _formula_figures(self) -> list[Figure]:
        if not self._has_formula_beside_it():
            return []
        trigger = self._formula_trigger(self.power.price)
        label = "Subsidy trigger by the thesis's formula"
        return [Figure("quasi_analytic_trigger", label, trigger, self.per_mwh)]

    def _tax_figures(self, values: PresentValues, unit: str) -> list[Figure]:
        """What a plant built today pays over its life, if its support lasts."""
        if "taxes" not in self.model_fields_set:
            return []
        taxes, size = self.taxes.taxes(), self.plant.capacity_mw
        printed = self.taxes.loan_as_printed
        base = lifetime_base(self.plant, self.discount_rate, taxes, loan_as_printed=printed)
        revenue = (values.power + values.subsidy) / taxes.kept_share(size)
        bill = tax_bill(taxes, size, replace(base, revenue=revenue))
        return [
            Figure(f"{name}_tax", f"Value of {name.replace('_', ' ')} tax", amount, unit)
            for name, amount in vars(bill).items()
        ]

    def _why_invest(self, subsidy_trigger: float) -> str:
        if subsidy_trigger == 0:
            return "at this power price no subsidy is needed"
        return f"the subsidy is above the trigger of {subsidy_trigger:,.1f} {self.per_mwh}"

    def _wait_for(self, subsidy_trigger: float, power_trigger: float) -> str:
        prices = (
            ("the subsidy", self.subsidy.price, subsidy_trigger),
            ("the power price", self.power.price, power_trigger),
        )
        ways = " or ".join(
            f"{name} reaches {trigger:,.1f}"
            for name, today, trigger in prices
            if today <= trigger < math.inf
        )
        if not ways:
            return "at no higher price is it best to build today"
        if self.deadline_years == 0:
            return f"let the support go, unless {ways} {self.per_mwh} today"
        return f"build when {ways} {self.per_mwh}"

    def _notes(self, action: str, decision: Decision, subsidy_trigger: float) -> list[str]:
        notes = []
        if action == "wait" and decision.option_value < 1e-9:
            notes.append("In this model the prices never get there: the option is worth 0.")
        if action == "wait" and subsidy_trigger < self.subsidy.price:
            notes.append(
                "The rule would build at the subsidy trigger, but today's higher subsidy is worth "
                "more to one who waits."
            )
        elif 0 < subsidy_trigger < math.inf:
            notes.append(
                "The subsidy trigger is also the implied subsidy: the least that an owner who "
                "follows this rule and builds today must expect."
            )
        if self.method == "quasi_analytic":
            notes.append(
                "The thesis's formula invests too early, and its option value is only an "
                'estimate below the trigger. The optimal rule is method = "exact".'
            )
        return notes

    def _boundary_chart(self) -> Chart:
        unaided, scale = self._power_trigger(0.0), self._price_scale()
        reach = 1.2 * max(unaided, scale) if unaided < 10 * scale else 3 * scale
        prices = np.linspace(0.0, reach, 241)
        triggers = self.exposure.implied_subsidy(prices, self.decide)
        series = [Series(_RULE_NAMES[self.method], prices, triggers)]
        series.append(
            Series("NPV of zero", prices, np.maximum(self._breakeven(prices), 0.0), "dashed")
        )
        if self._has_formula_beside_it():
            series.append(
                Series(_RULE_NAMES["quasi_analytic"], prices, self._formula_trigger(prices))
            )
        series.append(Series("Today", [self.power.price], [self.subsidy.price], "points"))
        labels = f"Power price ({self.per_mwh})", f"Subsidy price ({self.per_mwh})"
        return Chart("The investment boundary: build above it, wait below it", *labels, series)

    def _value_chart(self, trigger: float) -> Chart:
        reach = max(self.subsidy.price, trigger if math.isfinite(trigger) else 0.0)
        prices = np.linspace(0.0, 1.5 * (reach or self._price_scale()), 121)
        along = self.exposure.present_values(self.power.price, prices)
        today = self.decide(self.exposure.present_values(self.power.price, self.subsidy.price))
        series = [
            Series("Option value", prices, self.decide(along).option_value),
            Series("NPV", prices, self._npv(along), "dashed"),
            Series("Today", [self.subsidy.price], [today.option_value], "points"),
        ]
        labels = f"Subsidy price ({self.per_mwh})", f"{self.currency} per MWh a year"
        return Chart("Value against the subsidy, at today's power price", *labels, series)
