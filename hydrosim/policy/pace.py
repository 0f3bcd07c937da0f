"""How fast a plant is built: the risk of a delay, and what hurrying to a deadline is worth."""

from dataclasses import dataclass

import numpy as np

from hydrosim.numerics.days import YEAR, Ints
from hydrosim.valuation.numbers import Floats


@dataclass(frozen=True)
class Pace:
    """The true building time is uniform within the share `risk` of the planned one.

    An owner who would miss a deadline hurries, if that is possible and costs less than it saves.
    """

    risk: float = 0.0
    hurry_share: float = 0.0
    hurry_cost: float = 1.0
    """The share of the investment that saves a year."""

    @property
    def is_fixed(self) -> bool:
        """Whether every plant takes just its planned time."""
        return not (self.risk or self.hurry_share)

    def safe_days(self, planned: Ints) -> Ints:
        """The time to allow, so that hurrying can make up for any delay."""
        margin = self.risk - self.hurry_share
        return planned if margin <= 0 else np.ceil(planned * (1 + margin)).astype(np.int64)

    def fewest_days(self, planned: Ints) -> Ints:
        """With luck and hurry together."""
        return np.asarray(np.ceil(planned * (1 - self.risk - self.hurry_share)), dtype=np.int64)

    def daily_cost(self, investment: Floats) -> Floats:
        """What each day saved costs."""
        return self.hurry_cost * investment / YEAR

    def days_worth_saving(self, planned: Ints, investment: Floats, prize: Floats) -> Floats:
        """The most that an owner would hurry for a prize."""
        affordable = prize / self.daily_cost(investment)
        return np.asarray(np.minimum(self.hurry_share * planned, affordable))

    def expected_share(
        self, planned: Ints, days_left: Ints, investment: Floats, prize: Floats
    ) -> Floats:
        """The share of a prize that an order today can expect, net of the cost of hurrying.

        Half the time it is late, by 20 days on average, and a day costs a hundredth of the prize:

        >>> pace, days = Pace(risk=0.1, hurry_share=0.2, hurry_cost=0.36525), np.array([400])
        >>> pace.expected_share(days, days, np.array([1000.0]), np.array([100.0])).round(3)
        array([0.9])
        """
        spread = np.maximum(self.risk * planned, 0.5)
        earliest, latest = planned - spread - days_left, planned + spread - days_left
        made = np.clip(self.days_worth_saving(planned, investment, prize), earliest, latest)
        hurried = (np.maximum(made, 0) ** 2 - np.maximum(earliest, 0) ** 2) / 2
        cost = self.daily_cost(investment) * hurried / prize
        return np.asarray((made - earliest - cost) / (2 * spread))
