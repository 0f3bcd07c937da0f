"""A scheme during a run: what it offers today, and whom it admits."""

from dataclasses import replace

import numpy as np

from hydrosim.numerics.days import NEVER, Ints, Mask
from hydrosim.policy.bands import Bands
from hydrosim.policy.eligibility import (
    Applicants,
    Eligibility,
    online_deadlines,
    order_window,
    paid_days,
)
from hydrosim.policy.offers import Offer, Projects, Published, outlook_of
from hydrosim.policy.pace import Pace
from hydrosim.policy.roll import Roll
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.terms import Outlook
from hydrosim.policy.timeline import Standing
from hydrosim.valuation.numbers import Floats, Numbers


class Program:
    """Arrays are by licensed site. The `roll` has the plants that are in."""

    def __init__(
        self, name: str, history: list[Standing[Scheme]], sites: Applicants, pace: Pace
    ) -> None:
        self.name, self.history, self.pace, self._sites = name, history, pace, sites
        self.roll, self.award_price = Roll(len(sites.build_days)), np.zeros(len(sites.build_days))
        self.stopped_on = NEVER
        """The day of a retroactive withdrawal."""
        self._safe_days, self._penalties = pace.safe_days(sites.build_days), 0.0
        self._take_up(0)

    def announce(self, step: int, plants: Projects, now: Published) -> None:
        """Make a step of its history public. `plants` are all that have been ordered."""
        self._take_up(step)
        announcement, roll = self.standing.announcement, self.roll
        if announcement and announcement.retroactive and announcement.kind == "withdrawal":
            self.stopped_on = self.standing.day
            roll.stop(self.stopped_on)
        elif announcement and announcement.retroactive:
            day, sites = self.standing.day, plants.sites
            plants = plants.where((roll.version[sites] >= 0) & (roll.paid_until[sites] > day))
            before, sites = self.still_to_pay(plants, now), plants.sites
            band = self._band(plants, plants.build_days, roll.admitted_before[sites])[0]
            roll.amend(day, sites, self._paid_days(plants)[1], step, band)
            roll.hurt(sites[self.still_to_pay(plants, now) < before - 1e-9])

    def _take_up(self, step: int) -> None:
        self._step, self.standing = step, self.history[step]
        terms = self.standing.terms
        self._eligibility = Eligibility.of(terms)
        self._deadline = online_deadlines(terms, self._sites)
        self._bands = Bands(terms, self._sites) if terms.banding() or terms.steps() else None
        self._update_last_order_days()

    def takes_orders(self, today: int) -> bool:
        """Whether any site could qualify by an order today or later, as the scheme stands."""
        return self.standing.status != "none" and today <= self._closes

    def has_budget(self) -> bool:
        """Whether it is law, and could run out of money for new orders."""
        return self.standing.status == "law" and self._room() < np.inf

    def size_limits(self) -> list[Numbers]:
        """The capacities that the scheme gives all sites, or each, a reason to build at."""
        return list(self.standing.terms.size_limits())

    def closing(self, today: int, next_review: int) -> Mask:
        """The sites for which a review today is the last safe one for the scheme, or for a band."""
        last: Mask = (today <= self._last_order) & (self._last_order < next_review)
        if self._bands:
            last |= self._bands.changes(today + self._safe_days, next_review + self._safe_days)
        return last

    def offer(self, projects: Projects, now: Published, credibility: Floats | None = None) -> Offer:
        """The scheme's value to projects, each ordered on the first day that it would qualify."""
        offer = self._offer_in_time(projects, now, credibility)
        if self.pace.is_fixed:
            return offer
        days_left = offer.online_by - now.today - offer.wait_days
        if (days_left > 2 * projects.build_days).all():
            return offer
        plan = projects.build_days, days_left, projects.investment_cost
        return offer.at_odds(self.pace.expected_share(*plan, np.maximum(offer.gain, 1e-9)))

    def _offer_in_time(
        self, projects: Projects, now: Published, credibility: Floats | None = None
    ) -> Offer:
        """The offer to a plant that meets its deadline."""
        terms, planned = self.standing.terms, projects.build_days
        first, last = self._window(projects, planned)
        latest, safe_days, fewest_days = last, planned, planned
        if not self.pace.is_fixed:
            safe_days, fewest_days = self.pace.safe_days(planned), self.pace.fewest_days(planned)
            latest = self._window(projects, fewest_days)[1]
            last = np.minimum(np.maximum(self._window(projects, safe_days)[1], now.today), latest)
        projects = projects._replace(decided_day=(order_day := np.maximum(first, now.today)))
        in_time, online_by = order_day <= latest, self._online_by(projects.sites)
        if credibility is None:
            credibility = np.ones(len(last))
        elif self.standing.status != "law" and not terms.risk.introduction_rate:
            in_time &= credibility > 0
        days = order_day - now.today, last
        timing = Offer(
            self.standing, terms.follows, credibility, in_time, *days, online_by=online_by
        )
        band, band_ends = self._band(projects, fewest_days, self.roll.admitted_mwh)
        offer = self._valued(timing, projects, now, band)
        if self._bands and (cut := band_ends < online_by).any():
            after = np.where(cut, band_ends + 1 - order_day, fewest_days)
            lower = np.minimum(self._band(projects, after, self.roll.admitted_mwh)[0], band)
            later = self._valued(timing._replace(open=in_time & cut), projects, now, lower)
            last = np.minimum(last, np.maximum(band_ends - safe_days, now.today))
            online_by = np.minimum(online_by, band_ends)
            offer = offer._replace(last_order_day=last, online_by=online_by, later=later)
        return offer

    def _valued(self, timing: Offer, projects: Projects, now: Published, band: Numbers) -> Offer:
        terms, price, day = self.standing.terms, now.certificate_price, projects.decided_day
        outlook = self._outlook(projects, now, day, band)
        if terms.risk.retroactive:  # each payment is made only if the scheme has survived so long
            rate = outlook.discount_rate + terms.risk.withdrawal_rate
            outlook = replace(outlook, discount_rate=rate)
        value, at_stake = terms.value(outlook, now.price_risk), self._at_stake()
        is_open = timing.open & (value.net(price) + at_stake > 0)
        if (room := self._room()) < np.inf:
            is_open &= self._expected_payments(projects, now, day, band) <= room
        if terms.follows == "certificates":
            unit, drift = value.certificates, now.certificate_drift
        else:
            growth = now.inflation if terms.follows == "power" else value.growth
            unit, drift = terms.secured(outlook, now.price_risk).annuity(growth), value.growth
        return timing._replace(
            open=is_open,
            paid=value.gross(price),
            drift=drift,
            moving=value.power_added,
            replaced=value.power_replaced,
            unit=unit,
            at_stake=at_stake,
        )

    def set_pace(self, orders: Projects, true_days: Ints, now: Published) -> tuple[Ints, Mask]:
        """The building time that owners choose for its sake, once they know the true one, and
        whether they miss their deadline. None comes online too early to qualify."""
        days = np.maximum(true_days, self._eligibility.online_from - now.today)
        if not self._bands and (now.today + days <= self._online_by(orders.sites)).all():
            return days, days < 0
        offer = self._offer_in_time(orders, now)
        late, plan = now.today + days - offer.online_by, (orders.build_days, orders.investment_cost)
        missed = late > self.pace.days_worth_saving(*plan, np.asarray(offer.gain))
        return days - np.maximum(late, 0) * ~missed, missed

    def crowded_out(self, projects: Projects, now: Published) -> Mask:
        """Which of today's orders, taken in turn, the law's budget has no room left for."""
        offer = self.offer(projects, now)
        counts = offer.open & (offer.wait_days == 0)
        cost = self._expected_payments(projects, now, now.today)
        return np.asarray(counts & (np.cumsum(cost * counts) > self._room()))

    def admit(self, projects: Projects, now: Published) -> None:
        """Take in the ordered plants that qualify and would not lose by it, while there is room."""
        if self.standing.status != "law":
            return
        decided, (first, last) = projects.decided_day, self._window(projects, projects.build_days)
        qualifies = (first <= decided) & (decided <= last) & (self.roll.version[projects.sites] < 0)
        if not qualifies.any():
            return
        projects = projects if qualifies.all() else projects.where(qualifies)
        outlook = self._outlook(projects, now, now.today)
        gain = self.standing.terms.value(outlook, now.price_risk).net(now.certificate_price)
        joins = (gain + self._at_stake() >= 0) & (outlook.end > outlook.start) & (outlook.band > 0)
        self._reserve(projects, now, joins)
        first, stop = self._paid_days(projects)
        days = np.maximum(first[joins], self.standing.day), stop[joins]
        band = np.broadcast_to(outlook.band, len(joins))[joins]
        self.roll.enter(
            projects.sites[joins], projects.production_mwh[joins], days, self._step, band
        )

    def collect_penalties(self) -> float:
        """What has fallen due since the last time."""
        due, self._penalties = self._penalties, 0.0
        return due

    def still_to_pay(self, plants: Projects, now: Published) -> Floats:
        """The present value of what it has yet to pay some plants, per MWh of yearly production."""
        roll, value = self.roll, np.zeros(len(plants.sites))
        for version in set(roll.version[plants.sites].tolist()) - {-1}:
            alike, terms = roll.version[plants.sites] == version, self.history[version].terms
            sites = plants.sites[alike]
            days, own = (roll.paid_from[sites], roll.paid_until[sites]), plants.where(alike)
            levels = self.award_price[sites], roll.band[sites]
            outlook = outlook_of(terms, days, own, now, now.today, *levels)
            value[alike] = terms.value(outlook, now.price_risk).net(now.certificate_price)
        return value

    def _window(self, projects: Projects, build_days: Ints) -> tuple[Ints, Ints]:
        """The first and last day on which each project, at its size, can be ordered and qualify."""
        online_by = self._online_by(projects.sites)
        return order_window(self._eligibility, projects.capacity_mw, build_days, online_by)

    def _online_by(self, sites: Ints | slice) -> Ints:
        return self._deadline[sites]

    def _update_last_order_days(self) -> None:
        self._last_order = self._last_order_day(self._safe_days)
        latest = self._last_order_day(self.pace.fewest_days(self._sites.build_days))
        self._closes = int(latest.max(initial=-NEVER))

    def _last_order_day(self, build_days: Ints) -> Ints:
        """By site, the last day on which an order of any size qualifies."""
        limits, times = self.standing.terms.size_limits(), (build_days, self._online_by(np.s_[:]))
        sizes = [np.minimum(self._sites.capacity_mw, limit) for limit in (np.inf, *limits)]
        return np.asarray(
            np.max([order_window(self._eligibility, mw, *times)[1] for mw in sizes], 0)
        )

    def _band(
        self, projects: Projects, build_days: Ints, admitted_mwh: Numbers
    ) -> tuple[Numbers, Ints | int]:
        if not self._bands:
            return 1.0, NEVER
        online = projects.decided_day + build_days
        return self._bands.of(projects.sites, projects.capacity_mw, online, admitted_mwh)

    def _at_stake(self) -> float:
        return 0.0

    def _room(self) -> float:
        budget = self.standing.terms.budget
        return np.inf if budget is None else budget - max(self.roll.committed, self.roll.paid)

    def _reserve(self, projects: Projects, now: Published, joins: Mask) -> None:
        """Commit the budget to each joining plant in turn, and turn away those that do not fit."""
        if all(standing.terms.budget is None for standing in self.history):
            return
        cost = self._expected_payments(projects, now, now.today)
        for index in np.flatnonzero(joins):
            joins[index] = cost[index] <= self._room()
            self.roll.commit(cost[index] * joins[index])

    def _expected_payments(
        self, projects: Projects, now: Published, seen_from: Ints | int, band: Numbers | None = None
    ) -> Floats:
        outlook = replace(self._outlook(projects, now, seen_from, band), discount_rate=0.0)
        undiscounted = self.standing.terms.terms(outlook)
        return np.maximum(undiscounted.net(now.certificate_price), 0.0) * projects.production_mwh

    def _paid_days(self, projects: Projects) -> tuple[Ints, Ints]:
        online = projects.decided_day + projects.build_days
        return paid_days(self._eligibility, online, projects.life_days)

    def _outlook(
        self, projects: Projects, now: Published, seen_from: Ints | int, band: Numbers | None = None
    ) -> Outlook:
        """The default `band` is that of the planned building time."""
        if band is None:
            band = self._band(projects, projects.build_days, self.roll.admitted_mwh)[0]
        days, prices = self._paid_days(projects), self.award_price[projects.sites]
        if seen_from is not projects.decided_day:  # a plant is paid from its admission at most
            days = np.maximum(days[0], self.standing.day), days[1]
        return outlook_of(self.standing.terms, days, projects, now, seen_from, prices, band)
