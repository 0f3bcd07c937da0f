"""What the holder of a license bids at auction."""

import numpy as np

from hydrosim.agents.appraisal import Appraiser
from hydrosim.days import NEVER
from hydrosim.policy.auction import AuctionProgram
from hydrosim.policy.program import Program, Projects, Published
from hydrosim.valuation.numbers import Floats

_HALVINGS = 14
# An award must add this share of the investment to a license's value to be worth a bid. Without
# it, an award that carries no penalty would be worth having at any price.
_LEAST_GAIN = 0.001


def lowest_acceptable_prices(
    appraiser: Appraiser,
    bidders: Projects,
    now: Published,
    auction: AuctionProgram,
    programs: list[Program],
) -> Floats:
    """The lowest price at which each bidder is better off with an award; infinite above the cap.

    A winner owes the penalty and gets it back by building. Under the NPV rule this gives the
    break-even price. A real-options investor values the right to walk away, and bids lower.
    """
    rules, expires = auction.rules, auction.build_deadline(now.today)
    without = appraiser.appraise(bidders, now, programs).option_value
    needed = without + rules.penalty + _LEAST_GAIN * bidders.investment_cost

    def accepts(price: Floats) -> np.ndarray:
        auction.award(bidders.sites, price, expires)
        return appraiser.appraise(bidders, now, programs).option_value >= needed

    low, high = np.zeros(len(without)), np.full(len(without), rules.max_price)
    takes_part = accepts(high)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        enough = accepts(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    auction.award(bidders.sites, 0.0, -NEVER)
    return np.where(takes_part, high, np.inf)
