"""The optimal two-factor investment rule, found by solving its free-boundary problem."""

from hydrosim.valuation.exact.risk import PolicyRisk
from hydrosim.valuation.exact.rule import exact_rule

__all__ = ["PolicyRisk", "exact_rule"]
