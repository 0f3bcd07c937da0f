"""Option and cash-flow mathematics: pure functions on numbers and arrays.

Importing this package loads NumPy alone. Numba and SciPy load when a function needs them.
An argument for which a formula has no meaning raises a ValueError. Only the names in `__all__`
are public; docs/valuation/README.md describes them.
"""

from hydrosim.valuation.capacity import Margin, choose_capacity, fixed_size_trigger
from hydrosim.valuation.cash_flows import Budget, Component, cash_flows
from hydrosim.valuation.curves import Exponential
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.european import black_scholes
from hydrosim.valuation.exact import PolicyRisk, exact_rule
from hydrosim.valuation.exposure import Exposure
from hydrosim.valuation.financing import Grant, Loan
from hydrosim.valuation.lattice import Action, Lattice, lattice_value
from hydrosim.valuation.project import Beliefs, Decision, PresentValues, npv_rule
from hydrosim.valuation.quasi_analytic import quasi_analytic_rule
from hydrosim.valuation.returns import (
    internal_rates,
    levelized_cost,
    modified_internal_rate,
    net_present_value,
    payback_years,
)
from hydrosim.valuation.switching import Seller, contract_switching
from hydrosim.valuation.taxes import Plant, Taxes
from hydrosim.valuation.trees import decision_tree

__all__ = [
    "Action",
    "Beliefs",
    "Budget",
    "Component",
    "Decision",
    "Exponential",
    "Exposure",
    "Grant",
    "Lattice",
    "Loan",
    "Margin",
    "Plant",
    "PolicyRisk",
    "PresentValues",
    "Seller",
    "Taxes",
    "annuity_factor",
    "black_scholes",
    "cash_flows",
    "choose_capacity",
    "contract_switching",
    "decision_tree",
    "exact_rule",
    "fixed_size_trigger",
    "internal_rates",
    "lattice_value",
    "levelized_cost",
    "modified_internal_rate",
    "net_present_value",
    "npv_rule",
    "payback_years",
    "quasi_analytic_rule",
]
