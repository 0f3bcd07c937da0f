"""The cost of capital: a safe rate, plus a premium for the risk that a plant's revenue bears.

Revenue that a scheme fixes is discounted at a lower rate than revenue that moves with a market
price, and carries more debt. A plant's required return and debt are the means of the two, weighted
by value. So a tariff lowers the cost of capital, and certificates do not.
"""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from hydrosim.agents.settings import REQUIRED_RETURN, InvestorSettings
from hydrosim.keys.base import Rate, Schedule, Settings, Share, always, in_year
from hydrosim.policy.tax import TaxSettings
from hydrosim.valuation.returns import wacc
from hydrosim.valuation.taxes import Taxes

Premium = Annotated[Rate, Field(ge=0)]


class FinancingSettings(Settings):
    """The cost of capital follows the safe rate, and the risk in each plant's revenue."""

    safe_rate: Schedule[Rate] = always(0.035)
    """The ten-year government bond. Default: Norway's in 2023 and 2024."""
    debt_margin: Premium = 0.02
    """What lenders ask on top of it. `tax.debt_rate`, if set, replaces the sum. Assumption."""
    risk_premium: Premium = 0.05
    """What owners ask on top of the lenders for revenue that moves with a market price.
    `investors.required_return`, if set, replaces the sum of all three. Assumption."""
    secured_debt_share: Share = 0.9
    """The debt of a plant whose revenue is all fixed; one that sells at market prices has
    `tax.debt_share`. With 0.6 there, a 15-year contract for difference adds about the 15 to 27
    points found for offshore wind (The Energy Journal, 2025)."""


@dataclass(frozen=True)
class Capital:
    """What money costs in one year."""

    discount_rates: tuple[float, ...]
    """What each type of investor requires of revenue that moves with a market price."""
    price_risk: float
    """How much less they require of revenue that is fixed."""
    taxes: Taxes
    """With the loan of a plant that sells at market prices."""
    extra_debt: float
    """The further share of the investment that fixed revenue can borrow."""


def capital(
    year: int, investors: InvestorSettings, tax: TaxSettings, financing: FinancingSettings | None
) -> Capital:
    """Without `financing`, the required return is given and interest is only a deduction."""
    given = in_year(investors.required_return, year) if investors.required_return else None
    if financing is None:
        rates = investors.discount_rates(investors.asked(given or REQUIRED_RETURN))
        return Capital(rates, 0.0, tax.in_force(year), 0.0)
    lenders = in_year(financing.safe_rate, year) + financing.debt_margin
    owners = investors.asked(given or lenders + financing.risk_premium)
    taxes = tax.in_force(year, lenders)

    def blend(equity_rate: float, debt_share: float) -> float:
        # Owners stand behind the lenders, and so ask no less. The interest's deduction is in K.
        return float(wacc(max(equity_rate, taxes.debt_rate), taxes.debt_rate, debt_share, 0.0))

    secured_share = max(financing.secured_debt_share, tax.debt_share)
    merchant = blend(owners, tax.debt_share)
    secured = blend(owners - financing.risk_premium, secured_share)
    extra_debt = secured_share - tax.debt_share
    return Capital(investors.discount_rates(merchant), merchant - secured, taxes, extra_debt)
