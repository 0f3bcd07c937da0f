"""Portugal's feed-in tariff for small hydropower (Santos and Soares 2012, Eq. 9 to 13)."""

from dataclasses import dataclass

import numpy as np

from hydrosim.valuation.checks import require_non_negative, require_positive
from hydrosim.valuation.numbers import Numbers

_FIXED_EUR_PER_KW = 5.44
_VARIABLE_EUR_PER_KWH = 0.036
_CARBON_EUR_PER_GRAM, _CARBON_GRAMS_PER_KWH = 2e-5, 370
_PEAK_FACTOR, _OFF_PEAK_FACTOR = 1.15, 0.80
_HOURS_A_MONTH, _FULL_LOAD_HOURS_A_MONTH = 720, 576


@dataclass(frozen=True)
class Tariff:
    """The three parts of an average month's payment and their total, in euros."""

    fixed: Numbers
    variable: Numbers
    environmental: Numbers
    monthly: Numbers

    @property
    def yearly(self) -> Numbers:
        """Twelve average months."""
        return 12 * self.monthly


def portuguese_tariff(
    production_mwh: Numbers,
    capacity_mw: Numbers,
    *,
    technology_factor: Numbers = 4.5,
    peak_share: Numbers | None = None,
    avoided_losses: Numbers = 0.035,
) -> Tariff:
    """[KMHO·(PF + PV) + PA·Z] / (1 - LEV) at today's prices, for 12 months of equal production.

    Z is `technology_factor` and LEV `avoided_losses`. KMHO weighs the `peak_share` of production
    at 1.15 and the rest at 0.80; without a share it is 1. The paper leaves out two terms of PF.
    These reproduce its Table 9: COEF is monthly kWh / (576 h × kW), and POT is monthly kWh / 720 h.

    >>> round(portuguese_tariff(1332.808, 0.5, technology_factor=4.2).yearly)
    96672
    """
    require_non_negative(production_mwh=production_mwh, technology_factor=technology_factor)
    require_positive(capacity_mw=capacity_mw)
    if np.any(production_mwh > 8784 * capacity_mw):
        raise ValueError("production_mwh is more than capacity_mw can produce in a year")
    if not np.all((avoided_losses >= 0) & (avoided_losses < 1)):
        raise ValueError("avoided_losses must be at least 0 and below 1")
    kwh, kw = production_mwh * 1000 / 12, capacity_mw * 1000
    fixed = _FIXED_EUR_PER_KW * kwh / (_FULL_LOAD_HOURS_A_MONTH * kw) * kwh / _HOURS_A_MONTH
    variable = _VARIABLE_EUR_PER_KWH * kwh
    environmental = _CARBON_EUR_PER_GRAM * _CARBON_GRAMS_PER_KWH * kwh
    base = _modulation(peak_share) * (fixed + variable) + technology_factor * environmental
    return Tariff(fixed, variable, environmental, base / (1 - avoided_losses))


def _modulation(peak_share: Numbers | None) -> Numbers:
    """KMHO of Eq. 10."""
    if peak_share is None:
        return 1.0
    if not np.all((peak_share >= 0) & (peak_share <= 1)):
        raise ValueError("peak_share must be from 0 to 1")
    return _PEAK_FACTOR * peak_share + _OFF_PEAK_FACTOR * (1 - peak_share)
