"""An auction during a run: clearing a round, and the awards that winners hold."""

import numpy as np

from hydrosim.numerics.days import NEVER, Ints, Mask, whole_days
from hydrosim.policy.eligibility import Applicants, order_window
from hydrosim.policy.kinds import Auction
from hydrosim.policy.offers import Projects, Published
from hydrosim.policy.pace import Pace
from hydrosim.policy.program import Program
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.timeline import Standing
from hydrosim.valuation.numbers import Floats, Numbers


class AuctionProgram(Program):
    """Only the holder of an award is eligible, and the budget is committed when it is won."""

    def __init__(
        self, name: str, history: list[Standing[Scheme]], sites: Applicants, pace: Pace
    ) -> None:
        self.award_expires = np.full(len(sites.build_days), -NEVER)
        """The day by which a winner must be online."""
        self._reserved, self._award_mw = np.zeros((2, len(sites.build_days)))
        super().__init__(name, history, sites, pace)

    @property
    def rules(self) -> Auction:
        """The auction as it stands."""
        assert isinstance(self.standing.terms, Auction)
        return self.standing.terms

    def may_bid(self, projects: Projects, today: int) -> Mask:
        """Which projects hold no award, and could meet the terms of one that they won today."""
        online_by = np.minimum(self._deadline[projects.sites], self.build_deadline(today))
        days = self.pace.fewest_days(projects.build_days)
        first, last = order_window(self._eligibility, projects.capacity_mw, days, online_by)
        return (np.maximum(first, today) <= last) & (self.award_expires[projects.sites] < today)

    def build_deadline(self, round_day: int) -> int:
        """The day by which the winners of a round must be online."""
        return round_day + int(whole_days(self.rules.build_within_years))

    def award(self, sites: Ints, price: Numbers, expires: int, capacity_mw: Numbers = 0.0) -> None:
        """Give sites an award for one size, or for any. One that expires at `-NEVER` is none."""
        self._award_mw[sites] = capacity_mw
        self.award_price[sites], self.award_expires[sites] = price, expires
        self._update_last_order_days()

    def size_limits(self) -> list[Numbers]:
        """The awarded sizes too, which stay on offer if the limit that they were made for moves."""
        return [*super().size_limits(), self._award_mw]

    def clear(self, bidders: Projects, bids: Floats, now: Published) -> Projects:
        """Award the lowest bids, for as long as the next fits the volume and the budgets."""
        rules, expires = self.rules, self.build_deadline(now.today)
        order = np.argsort(bids, kind="stable")[: np.count_nonzero(bids <= rules.max_price)]
        bidders, bids = bidders.where(order), bids[order]
        volume = np.inf if rules.volume_gwh is None else rules.volume_gwh * 1000
        count = int(np.searchsorted(bidders.production_mwh.cumsum(), volume, side="right"))
        money = min(super()._room(), np.inf if rules.round_budget is None else rules.round_budget)
        for taken in range(count, 0, -1):
            winners = bidders.where(np.arange(taken))
            price = bids[taken - 1] if rules.pricing == "uniform" else bids[:taken]
            self.award(winners.sites, price, expires, winners.capacity_mw)
            cost = self._expected_payments(winners, now, now.today)
            if cost.sum() <= money:
                self._reserved[winners.sites] = cost
                self.roll.commit(float(cost.sum()))
                return winners
            self.award(winners.sites, 0.0, -NEVER)
        return bidders.where(np.arange(0))

    def lapse(self, winners: Projects, penalty: float) -> Ints:
        """At a round's deadline, fine the winners who did not build, and free their budget."""
        failed = winners.where(self.roll.version[winners.sites] < 0)
        self.roll.commit(-float(self._reserved[failed.sites].sum()))
        if self.standing.status == "law":
            self._penalties += penalty * float(failed.production_mwh.sum())
        return failed.sites

    def _window(self, projects: Projects, build_days: Ints) -> tuple[Ints, Ints]:
        (first, last), size = super()._window(projects, build_days), self._award_mw[projects.sites]
        return first, np.where((size == 0) | (size == projects.capacity_mw), last, -NEVER)

    def _online_by(self, sites: Ints | slice) -> Ints:
        return np.asarray(np.minimum(super()._online_by(sites), self.award_expires[sites]))

    def _at_stake(self) -> float:
        return self.rules.penalty

    def _room(self) -> float:
        return np.inf

    def _reserve(self, projects: Projects, now: Published, joins: Mask) -> None:
        """Nothing to do: the award has its share of the budget."""
