"""What the holder of a license bids at auction."""

import numpy as np

from hydrosim.agents.investors import Investors
from hydrosim.agents.sizes import best_of_each
from hydrosim.numerics.days import NEVER, Ints, Mask
from hydrosim.policy.auction import AuctionProgram
from hydrosim.policy.offers import Projects, Published
from hydrosim.valuation.numbers import Floats

_HALVINGS = 14
# An award must add this share of the investment to a license's value to be worth a bid. Without
# it, an award that carries no penalty would be worth having at any price.
_LEAST_GAIN = 0.001


def lowest_bids(
    investors: Investors, sites: Ints, now: Published, auction: AuctionProgram
) -> tuple[Projects, Floats]:
    """Who bids, with what size, and the lowest price at which each is better off with an award.

    A winner owes the penalty and gets it back by building. Under the NPV rule this gives the
    break-even price. A real-options investor values the right to walk away, and bids lower.
    """
    rules, expires = auction.rules, auction.build_deadline(now.today)
    projects = investors.projects(sites, now)
    license, eligible = sites.searchsorted(projects.sites), auction.may_bid(projects, now.today)
    unaided = investors.weigh(projects, now)
    value = unaided["option_value"] * projects.production_mwh
    needed = value[investors.best_sizes(projects, unaided, now)][license]
    needed += (rules.penalty + _LEAST_GAIN * projects.investment_cost) * projects.production_mwh

    def gains(price: Floats) -> Floats:
        auction.award(sites, price, expires)
        worth = investors.weigh(projects, now)["option_value"] * projects.production_mwh
        return np.where(eligible, worth - needed, -np.inf)

    def accepts(price: Floats) -> Mask:
        return np.bincount(license, gains(price) >= 0, len(sites)) > 0

    low, high = np.zeros(len(sites)), np.full(len(sites), rules.max_price)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        enough = accepts(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    gain = gains(high)
    best = best_of_each(projects.sites, gain, projects.capacity_mw)
    auction.award(sites, 0.0, -NEVER)
    takes_part = gain[best] >= 0
    return projects.where(best[takes_part]), high[takes_part]
