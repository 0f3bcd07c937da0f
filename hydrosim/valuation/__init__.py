"""Option and cash-flow mathematics: pure functions on numbers and arrays.

Importing this package loads NumPy alone. Numba and SciPy load when a function needs them.
"""

from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.project import Beliefs, Decision, PresentValues, npv_rule
from hydrosim.valuation.quasi_analytic import quasi_analytic_rule
from hydrosim.valuation.taxes import Plant, Taxes, net_cost

__all__ = [
    "Beliefs",
    "Decision",
    "Plant",
    "PresentValues",
    "Taxes",
    "annuity_factor",
    "net_cost",
    "npv_rule",
    "quasi_analytic_rule",
]
