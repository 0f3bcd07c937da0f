"""What may happen to a support scheme, and what building pays in view of it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.numbers import Numbers, plain
from hydrosim.valuation.project import Beliefs, PresentValues


@dataclass(frozen=True)
class PolicyRisk:
    """The yearly hazards that a scheme ends or begins. The default is a scheme sure to stay."""

    withdrawal_rate: float = 0.0
    """The hazard that the scheme, or the promise of it, is dropped for good."""
    retroactive: bool = False
    """In force only: a withdrawal also stops the payments to plants already built."""
    support_years: tuple[float, float] = (0.0, 15.0)
    """Retroactive only: when support is paid, in years from the decision."""
    arrival_rate: float | None = None
    """None if the scheme is in force. Else it is only promised, and enacted at this hazard."""
    early_share: float = 0.0
    """Promised only: the share of the support that a plant ordered before enactment can expect."""

    def __post_init__(self) -> None:
        for name in ("withdrawal_rate", "arrival_rate"):
            rate = getattr(self, name)
            if rate is not None and not 0 <= rate < math.inf:
                raise ValueError(f"{name} must be a finite yearly rate of 0 or more, not {rate}")
        if not 0 <= self.early_share <= 1:
            raise ValueError(f"early_share must be from 0 to 1, not {self.early_share}")
        years = tuple(self.support_years)
        if len(years) != 2 or not 0 <= years[0] < years[1] < math.inf:
            raise ValueError(
                f"support_years must be a start and a later end, such as (0, 15), not {years}"
            )
        # A list would leave the risk unhashable, and solves are cached by it.
        object.__setattr__(self, "support_years", years)


NO_RISK = PolicyRisk()


def npv_today(
    values: PresentValues,
    beliefs: Beliefs,
    *,
    deadline_years: Numbers = math.inf,
    risk: PolicyRisk = NO_RISK,
    power_kept: float = 1.0,
) -> Numbers:
    """What building today is expected to pay: x - K, plus the gain from support if there is any.

    >>> beliefs = Beliefs(0.05, 0.025, 0.15)
    >>> npv_today(PresentValues(400.0, 300.0, 500.0), beliefs, power_kept=0.5)
    0.0
    >>> npv_today(PresentValues(400.0, 300.0, 500.0), beliefs, deadline_years=-1.0)
    -100.0
    """
    power_lost, subsidy_paid = _expected_shares(beliefs, risk, power_kept)
    gain = np.maximum(subsidy_paid * values.subsidy - power_lost * values.power, 0.0)
    npv: Numbers = plain(values.power + gain * (deadline_years >= 0) - values.cost)
    return npv


@lru_cache(maxsize=1024)
def _expected_shares(beliefs: Beliefs, risk: PolicyRisk, power_kept: float) -> tuple[float, float]:
    """The share of x that a supported plant expects to give up, and the share of y it gets."""
    if not 0 <= power_kept <= 1:
        raise ValueError(f"power_kept must be from 0 to 1, not {power_kept}")
    if risk.arrival_rate is not None:
        return risk.early_share * (1 - power_kept), risk.early_share
    if not risk.retroactive:
        return 1 - power_kept, 1.0

    def surviving(drift: float) -> float:
        rate, years = beliefs.discount_rate, risk.support_years
        at_risk = annuity_factor(rate + risk.withdrawal_rate, drift, *years)
        return float(at_risk / annuity_factor(rate, drift, *years))

    # A plant that loses its tariff sells on the market again, so both sides of the swap shrink.
    return (1 - power_kept) * surviving(beliefs.power_drift), surviving(beliefs.subsidy_drift)


def indifferent_share(beliefs: Beliefs, risk: PolicyRisk, power_kept: float) -> float:
    """The w = y/(x + y) at which support is worth just the power revenue that it replaces."""
    power_lost, subsidy_paid = _expected_shares(beliefs, risk, power_kept)
    if subsidy_paid == 0:
        return (1 - power_kept) / (2 - power_kept)
    return power_lost / (power_lost + subsidy_paid)
