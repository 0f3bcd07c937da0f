"""The certificate register: issue, banking, and cancellation on 1 April for the year before."""

from collections import defaultdict, deque
from dataclasses import dataclass

from hydrosim.markets.settings import CertificateSettings


@dataclass(frozen=True)
class ComplianceYear:
    """One year's account, in certificates of 1 MWh."""

    year: int
    opening_bank: float
    issued: float
    obligation: float
    cancelled: float
    shortfall: float
    closing_bank: float
    mean_price: float
    penalty_price: float


class Ledger:
    """Certificates and obligations as they accrue, day by day."""

    def __init__(self, settings: CertificateSettings) -> None:
        self._settings = settings
        self._bank = settings.opening_bank_twh * 1e6
        self._issued: defaultdict[int, float] = defaultdict(float)
        self._owed: defaultdict[int, float] = defaultdict(float)
        self._trades: deque[tuple[float, float]] = deque()
        self._volume = self._turnover = 0.0
        self.opening_price = 0.0
        """Stands for the mean price until there is one."""
        self.surplus = self._bank
        """The bank today: all certificates in hand, less the obligations that have accrued."""

    def post(self, year: int, issued: float, owed: float, price: float) -> None:
        """Enter a day. Each certificate is sold on the day of issue, at that day's price."""
        self._issued[year] += issued
        self._owed[year] += owed
        self.surplus += issued - owed
        volume = issued + 1e-3  # so that a year without certificates still has a mean price
        self._trades.append((volume, volume * price))
        self._volume += volume
        self._turnover += volume * price
        if len(self._trades) > 365:
            volume, turnover = self._trades.popleft()
            self._volume -= volume
            self._turnover -= turnover

    def mean_price(self) -> float:
        """The volume-weighted price of the last 365 days."""
        return max(self._turnover / self._volume, 0.0) if self._trades else self.opening_price

    def penalty(self) -> float:
        """What a missing certificate would cost if the year were settled today."""
        settings = self._settings
        penalty = settings.penalty_factor * self.mean_price()
        return min(max(penalty, settings.lowest_penalty), settings.highest_penalty)

    def has_entries(self, year: int) -> bool:
        """Whether the market was open in a year that is not yet settled."""
        return year in self._owed

    def cancel(self, year: int) -> ComplianceYear:
        """Settle a year. What is missing is paid for by the penalty, and not carried forward."""
        opening, issued, owed = self._bank, self._issued.pop(year), self._owed.pop(year)
        cancelled = min(owed, opening + issued)
        self._bank = opening + issued - cancelled
        self.surplus += owed - cancelled
        return ComplianceYear(
            year,
            opening,
            issued,
            owed,
            cancelled,
            owed - cancelled,
            self._bank,
            self.mean_price(),
            self.penalty(),
        )
