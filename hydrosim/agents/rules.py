"""Decision rules. Each takes what an investor believes and calls `hydrosim.valuation`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hydrosim.keys.registry import Registry
from hydrosim.valuation.exact import PolicyRisk, exact_rule
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Beliefs, Decision, PresentValues, npv_rule
from hydrosim.valuation.quasi_analytic import quasi_analytic_rule


@dataclass(frozen=True)
class Prospect:
    """Licenses whose holders believe the same. Money is per MWh of yearly production."""

    supported: PresentValues
    """Power revenue without support, the full value of the support, and the cost."""
    power_kept: float
    """The share of the power revenue that a supported plant keeps."""
    beliefs: Beliefs
    """With rates net of the expected growth in cost."""
    risk: PolicyRisk
    license_years: Floats
    """Until the last review at which the license can be used."""
    deadline_years: Floats
    """Until the last review at which an order gets the support; negative if none is on offer."""

    @property
    def support_share(self) -> float:
        """The share of the support that a plant ordered today can expect."""
        return 1.0 if self.risk.arrival_rate is None else self.risk.early_share

    @property
    def values(self) -> PresentValues:
        """What building today is expected to bring."""
        full, share = self.supported, self.support_share
        power = full.power * (1 - share * (1 - self.power_kept))
        return PresentValues(power, share * full.subsidy, full.cost)


Rule = Callable[[Prospect], Decision]
"""Its `subsidy_trigger` is the `prospect.values.subsidy` at which it would invest."""


def npv(prospect: Prospect) -> Decision:
    """Build as soon as it pays."""
    return npv_rule(prospect.values)


def quasi_analytic(prospect: Prospect) -> Decision:
    """The thesis's formula, which knows of no expiry, deadline or change of policy."""
    return quasi_analytic_rule(prospect.values, prospect.beliefs)


def real_options(prospect: Prospect) -> Decision:
    """Build when that is worth more than waiting."""
    decision = exact_rule(
        prospect.supported,
        prospect.beliefs,
        license_years=prospect.license_years,
        deadline_years=prospect.deadline_years,
        risk=prospect.risk,
        power_kept=prospect.power_kept,
        grid="coarse",
    )
    share, trigger = prospect.support_share, decision.subsidy_trigger
    expected = trigger * share if share else np.where(trigger > 0, np.inf, 0.0)
    return Decision(decision.invest, decision.option_value, expected)


RULES: Registry[Rule] = Registry(
    "decision rule",
    "hydrosim.rules",
    {"npv": npv, "real_options": real_options, "quasi_analytic": quasi_analytic},
)
