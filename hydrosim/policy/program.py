"""A scheme during a run: what it offers today, whom it has admitted, and on which terms."""

from dataclasses import replace

import numpy as np

from hydrosim.numerics.days import NEVER, YEAR, Ints, Mask, day_of
from hydrosim.policy.eligibility import (
    Applicants,
    Bands,
    Eligibility,
    online_deadlines,
    order_window,
    paid_days,
)
from hydrosim.policy.kinds import Certificates
from hydrosim.policy.offers import Offer, Projects, Published
from hydrosim.policy.pace import Pace
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.tax import Books
from hydrosim.policy.terms import Outlook
from hydrosim.policy.timeline import Standing
from hydrosim.valuation.numbers import Floats, Numbers


class Program:
    """Arrays are by licensed site. A plant keeps the terms under which it was admitted."""

    def __init__(self, name: str, history: list[Standing], sites: Applicants, pace: Pace) -> None:
        self.name, self.history, self.pace, self._sites = name, history, pace, sites
        build_days = sites.build_days
        self.paid_from, self.paid_until = np.full((2, len(build_days)), NEVER)
        self.band = np.ones(len(build_days))
        self.award_price = np.zeros(len(build_days))
        self.versions: list[Scheme] = []
        self.version = np.full(len(build_days), -1)
        """Which of `versions` a plant was admitted under; -1 if it was not."""
        self.committed = self.paid = 0.0
        self.stopped_on = NEVER
        """The day of a retroactive withdrawal."""
        self._cut_short, self._counted_on = np.zeros((2, len(build_days)), dtype=bool)
        self._penalties = 0.0
        self.announce(history[0])

    def announce(self, standing: Standing) -> None:
        """Make a new standing public."""
        self.standing, self._eligibility = standing, Eligibility.of(standing.terms)
        self._deadline = online_deadlines(standing.terms, self._sites)
        self._bands = Bands(standing.terms, self._sites) if standing.terms.banding() else None
        self.versions.append(standing.terms)
        self._update_last_order_days()
        if standing.announcement and standing.announcement.retroactive:
            self.stopped_on = standing.day
            self._cut_short = (self.version >= 0) & (self.paid_until > standing.day)
            self.paid_until = np.minimum(self.paid_until, np.maximum(self.paid_from, standing.day))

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
        days = self._last_orders
        return np.asarray(((today <= days) & (days < next_review)).any(axis=0))

    def _window(self, projects: Projects, build_days: Ints) -> tuple[Ints, Ints]:
        """The first and last day on which each project, at its size, can be ordered and qualify."""
        online_by = self._online_by(projects.sites)
        return order_window(self._eligibility, projects.capacity_mw, build_days, online_by)

    def _online_by(self, sites: Ints | slice) -> Ints:
        return self._deadline[sites]

    def _update_last_order_days(self) -> None:
        safe_days = self.pace.safe_days(self._sites.build_days)
        of_bands = self._bands.deadlines.T - safe_days if self._bands else []
        self._last_orders = np.array([self._last_order_day(safe_days), *of_bands])
        latest = self._last_order_day(self.pace.fewest_days(self._sites.build_days))
        self._closes = int(latest.max(initial=-NEVER))

    def _last_order_day(self, build_days: Ints) -> Ints:
        """By site, the last day on which an order of any size qualifies."""
        limits, times = self.standing.terms.size_limits(), (build_days, self._online_by(np.s_[:]))
        sizes = [np.minimum(self._sites.capacity_mw, limit) for limit in (np.inf, *limits)]
        return np.asarray(
            np.max([order_window(self._eligibility, mw, *times)[1] for mw in sizes], 0)
        )

    def offer(self, projects: Projects, now: Published, credibility: Floats | None = None) -> Offer:
        """The scheme's value to projects, each ordered on the first day that it would qualify."""
        offer = self._offer_in_time(projects, now, credibility)
        if self.pace.is_fixed:
            return offer
        days_left = offer.online_by - now.today - offer.wait_days
        if (days_left > 2 * projects.build_days).all():
            return offer
        plan = projects.build_days, days_left, projects.investment_cost
        share = self.pace.expected_share(*plan, np.maximum(offer.gain, 1e-9))
        paid = share * offer.paid + (1 - share) * offer.lasting
        return offer._replace(
            open=offer.open & (paid > 0),
            paid=paid,
            replaced=share * offer.replaced,
            unit=offer.unit * paid / np.maximum(offer.paid, 1e-300),
            at_stake=share * offer.at_stake,
        )

    def _offer_in_time(
        self, projects: Projects, now: Published, credibility: Floats | None = None
    ) -> Offer:
        """The offer to a plant that meets the deadline. `last_order_day` is the last safe one."""
        terms, price = self.standing.terms, now.certificate_price
        first, last = self._window(projects, projects.build_days)
        latest, safe_days, fewest_days = last, projects.build_days, projects.build_days
        if not self.pace.is_fixed:
            safe_days, fewest_days = (
                self.pace.safe_days(safe_days),
                self.pace.fewest_days(safe_days),
            )
            latest = self._window(projects, fewest_days)[1]
            last = np.minimum(np.maximum(self._window(projects, safe_days)[1], now.today), latest)
        order_day, online_by = np.maximum(first, now.today), self._online_by(projects.sites)
        outlook = self._outlook(projects, now, order_day, order_day, fewest_days)
        if terms.risk.retroactive:  # each payment is made only if the scheme has survived so long
            rate = outlook.discount_rate + terms.risk.withdrawal_rate
            outlook = replace(outlook, discount_rate=rate)
        value, at_stake = terms.value(outlook, now.price_risk), self._at_stake()
        is_open = (order_day <= latest) & (value.net(price) + at_stake > 0)
        lasting: Numbers = 0.0
        if self._bands:
            plants = projects.sites, projects.capacity_mw
            band_ends = self._bands.of(*plants, order_day + fewest_days)[1]
            if (cut := band_ends < online_by).any():
                later = replace(outlook, band=self._bands.of(*plants, band_ends + 1)[0])
                gain = terms.value(later, now.price_risk).net(price)
                lasting = np.where(cut, np.minimum(np.maximum(gain, 0.0), value.net(price)), 0.0)
                online_by = np.minimum(online_by, band_ends)
                last = np.minimum(last, np.maximum(band_ends - safe_days, now.today))
        if (room := self._room()) < np.inf:
            is_open &= self._expected_payments(projects, now, order_day, order_day) <= room
        if credibility is None:
            credibility = np.ones(len(last))
        elif self.standing.status != "law" and not terms.risk.introduction_rate:
            is_open &= credibility > 0
        uncertain, secured = isinstance(terms, Certificates), terms.secured(outlook, now.price_risk)
        return Offer(
            self.standing,
            credibility,
            is_open,
            wait_days=order_day - now.today,
            last_order_day=last,
            paid=value.gross(price),
            replaced=value.power_replaced,
            unit=value.certificates if uncertain else secured.annuity(value.growth),
            drift=now.certificate_drift if uncertain else value.growth,
            at_stake=at_stake,
            online_by=online_by,
            lasting=lasting,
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
        cost = self._expected_payments(projects, now, projects.decided_day, now.today)
        return np.asarray(counts & (np.cumsum(cost * counts) > self._room()))

    def admit(self, projects: Projects, now: Published) -> None:
        """Take in the ordered plants that qualify and would not lose by it, while there is room."""
        if self.standing.status != "law":
            return
        sites, decided = projects.sites, projects.decided_day
        first, last = self._window(projects, projects.build_days)
        qualifies = (first <= decided) & (decided <= last)
        projects = projects.where(qualifies & (self.version[sites] < 0))
        if not len(projects.sites):
            return
        decided, terms = projects.decided_day, self.standing.terms
        outlook = self._outlook(projects, now, decided, now.today)
        joins = (
            terms.value(outlook, now.price_risk).net(now.certificate_price) + self._at_stake() >= 0
        )
        joins = joins & (outlook.end > outlook.start) & (outlook.band > 0)
        self._reserve(projects, now, joins)
        first, stop = self._paid_days(projects, decided)
        sites = projects.sites[joins]
        self.paid_from[sites] = np.maximum(first[joins], self.standing.day)
        self.paid_until[sites] = stop[joins]
        self.band[sites] = np.broadcast_to(outlook.band, len(joins))[joins]
        self.version[sites] = len(self.versions) - 1

    def rely_on(self, sites: Ints) -> None:
        """These plants were ordered in the belief that they would get its support."""
        self._counted_on[sites] = True

    def let_down(self) -> Mask:
        """By site, whether a plant that relied on it was left out, or had its payments stopped."""
        left_out = (self.version < 0) & (self.standing.status not in ("proposed", "promised"))
        return np.asarray(self._counted_on & (left_out | self._cut_short))

    def collect_penalties(self) -> float:
        """What has fallen due since the last time."""
        due, self._penalties = self._penalties, 0.0
        return due

    def within_budget(self, payments: Floats) -> Floats:
        """A year's payments, cut in proportion if they would break the budget."""
        terms, due = self.standing.terms, np.maximum(payments, 0.0)
        # Certificates are bought in the market, where no budget can stop a payment.
        if terms.budget is not None and not isinstance(terms, Certificates):
            excess = self.paid + payments.sum() - terms.budget
            if excess > 0 and due.any():
                payments = payments - due * min(excess / due.sum(), 1.0)
        self.paid += float(payments.sum())
        return payments

    def still_to_pay(self, plants: Projects, now: Published) -> Floats:
        """The present value of what it has yet to pay some plants, per MWh of yearly production."""
        value, versions = np.zeros(len(plants.sites)), self.version[plants.sites]
        price = now.certificate_price
        for version in set(versions.tolist()) - {-1}:
            same, terms = plants.where(versions == version), self.versions[version]
            days = self.paid_from[same.sites], self.paid_until[same.sites]
            outlook = self._outlook_of(terms, days, same, now, same.decided_day, now.today)
            ahead, band = days[0] >= now.today, self.band[same.sites]
            outlook = replace(outlook, first_year_ahead=ahead, band=band)
            value[versions == version] = terms.value(outlook, now.price_risk).net(price)
        return value

    def _at_stake(self) -> float:
        return 0.0

    def _room(self) -> float:
        budget = self.standing.terms.budget
        return np.inf if budget is None else budget - max(self.committed, self.paid)

    def _reserve(self, projects: Projects, now: Published, joins: Mask) -> None:
        """Commit the budget to each joining plant in turn, and turn away those that do not fit."""
        if all(standing.terms.budget is None for standing in self.history):
            return
        cost = self._expected_payments(projects, now, projects.decided_day, now.today)
        for index in np.flatnonzero(joins):
            joins[index] = cost[index] <= self._room()
            self.committed += cost[index] * joins[index]

    def _expected_payments(
        self, projects: Projects, now: Published, order_day: Ints, seen_from: Ints | int
    ) -> Floats:
        outlook = replace(self._outlook(projects, now, order_day, seen_from), discount_rate=0.0)
        undiscounted = self.standing.terms.terms(outlook)
        return np.maximum(undiscounted.net(now.certificate_price), 0.0) * projects.production_mwh

    def _paid_days(self, projects: Projects, order_day: Ints) -> tuple[Ints, Ints]:
        return paid_days(self._eligibility, order_day + projects.build_days, projects.life_days)

    def _outlook(
        self,
        projects: Projects,
        now: Published,
        order_day: Ints,
        seen_from: Ints | int,
        build_days: Ints | None = None,
    ) -> Outlook:
        """`build_days` is the building time that decides the band, if not the planned one."""
        days, terms = self._paid_days(projects, order_day), self.standing.terms
        outlook = self._outlook_of(terms, days, projects, now, order_day, seen_from)
        if not self._bands:
            return outlook
        online = order_day + (projects.build_days if build_days is None else build_days)
        return replace(
            outlook, band=self._bands.of(projects.sites, projects.capacity_mw, online)[0]
        )

    def _outlook_of(
        self,
        terms: Scheme,
        paid: tuple[Ints, Ints],
        projects: Projects,
        now: Published,
        order_day: Ints,
        seen_from: Ints | int,
    ) -> Outlook:
        first, stop = paid
        start = np.maximum(first - seen_from, 0) / YEAR
        build_years = (order_day + projects.build_days - seen_from) / YEAR
        scheme_age = (now.today - day_of(terms.starts, now.today)) / YEAR
        maintenance = now.maintenance_cost[projects.technology] * np.exp(
            now.inflation * build_years
        )
        return Outlook(
            start=start,
            end=np.maximum((stop - seen_from) / YEAR, start),
            discount_rate=projects.discount_rate,
            inflation=now.inflation,
            price_index=float(np.exp(now.inflation * scheme_age)),
            power_price=now.power_price,
            power_drift=now.power_drift,
            power_volatility=now.power_volatility,
            certificate_drift=now.certificate_drift,
            capacity_mw=projects.capacity_mw,
            production_mwh=projects.production_mwh,
            investment_cost=projects.investment_cost,
            build_years=build_years,
            award_price=self.award_price[projects.sites],
            first_year_ahead=np.ones(len(start), dtype=bool),
            books=Books(
                now.taxes.of(projects.technology),
                projects.investment_cost,
                np.ones(len(start)),
                maintenance,
                now.inflation,
            ),
            capture=projects.capture,
            output=projects.output,
            output_growth=projects.output_growth,
        )
