"""From prices to present values and back (Nygård 2013, Eq. 3.26, 3.31 and 5.1)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hydrosim.valuation.checks import require_non_negative, require_positive
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.numbers import Numbers, plain
from hydrosim.valuation.project import Beliefs, Decision, PresentValues
from hydrosim.valuation.taxes import Plant, Taxes, net_cost

_UNTAXED = Taxes()


@dataclass(frozen=True)
class Exposure:
    """A plant's NPV as a line in today's two prices, per MWh of yearly production.

    >>> beliefs = Beliefs(0.05, 0.025, 0.15, 0.025, 0.15, correlation=-0.5)
    >>> plant = Exposure.of(Plant(350, 9, inflation=0.025), beliefs, support_years=(1, 15))
    >>> round(plant.present_values(34, 23).npv, 2), round(plant.breakeven_subsidy(34), 2)
    (547.1, -24.49)
    """

    power: Numbers
    """B·r_P: what one more unit of the power price is worth after tax."""
    subsidy: Numbers
    """B·r_S: the same for the subsidy price."""
    cost: Numbers
    """K = I + X."""

    @classmethod
    def of(
        cls,
        plant: Plant,
        beliefs: Beliefs,
        taxes: Taxes = _UNTAXED,
        *,
        support_years: tuple[Numbers, Numbers] = (0.0, 15.0),
        loan_as_printed: bool = False,
    ) -> "Exposure":
        """Support is paid between the two `support_years`, counted from the first production."""
        require_positive(life_years=plant.life_years)
        require_non_negative(build_years=plant.build_years, support_years=support_years[0])
        rate, start, life = beliefs.discount_rate, plant.build_years, plant.life_years
        first, last = start + support_years[0], start + np.minimum(support_years[1], life)
        kept = taxes.kept_share(plant.capacity_mw)
        return cls(
            power=kept * annuity_factor(rate, beliefs.power_drift, start, start + life),
            subsidy=kept * annuity_factor(rate, beliefs.subsidy_drift, first, last),
            cost=net_cost(plant, rate, taxes, loan_as_printed=loan_as_printed),
        )

    def present_values(self, power_price: Numbers, subsidy_price: Numbers) -> PresentValues:
        """x = B·r_P·P, y = B·r_S·S and K, for a decision rule."""
        require_non_negative(power_price=power_price, subsidy_price=subsidy_price)
        return PresentValues(self.power * power_price, self.subsidy * subsidy_price, self.cost)

    def breakeven_subsidy(self, power_price: Numbers) -> Numbers:
        """The subsidy price at which the NPV is zero (Eq. 5.1). Negative if none is needed."""
        return self.subsidy_price(self.cost - self.power * power_price)

    def implied_subsidy(
        self, power_price: Numbers, rule: Callable[[PresentValues], Decision]
    ) -> Numbers:
        """The least subsidy price that an owner who follows `rule` and invests must expect.

        Section 5.1. One who waits expects less.
        """
        return self.subsidy_price(rule(self.present_values(power_price, 0.0)).subsidy_trigger)

    def subsidy_price(self, value: Numbers) -> Numbers:
        """The price at which y equals `value`: infinite if the plant has no year of support."""
        with np.errstate(divide="ignore", invalid="ignore"):
            price: Numbers = plain(np.where(value == 0, 0.0, np.divide(value, self.subsidy)))
        return price
