"""When investors meet.

They meet on the first of a month, or on the day of news. When a license comes up never depends on
anybody's rule.
"""

import math
from itertools import pairwise

import numpy as np
from simpy.events import ProcessGenerator

from hydrosim.agents.investors import INVEST
from hydrosim.agents.upgrades import Candidates, refurbishment_due, review_upgrades
from hydrosim.numerics.clock import Hour
from hydrosim.numerics.days import NEVER, Ints, Mask, day_of, new_year
from hydrosim.policy.program import Program
from hydrosim.simulation import orders, records
from hydrosim.simulation.world import World


class Reviews:
    """The investors' calendar."""

    def __init__(self, world: World) -> None:
        self._world = world
        self.reacts = np.array(
            [h.behavior.reacts_to_announcements for h in world.investors.holders]
        )
        """By site, whether its holder reviews it on a day of news."""

    def monthly(self) -> ProcessGenerator:
        """Hold the regular reviews, and those that a grant, a deadline or an expiry calls for."""
        world, holders = self._world, self._world.investors.holders
        days = [*world.clock.calendar.month_starts(), NEVER]
        first, every = np.array([(h.first_review, h.behavior.review_months) for h in holders]).T
        cycle = math.lcm(*set(every.tolist()))
        agendas = [np.flatnonzero(month % every == first) for month in range(min(cycle, len(days)))]
        for month, (today, following) in enumerate(pairwise(days)):
            yield world.clock.until(today, Hour.REVIEW)
            due = world.licenses.call_up(today)
            due[agendas[month % cycle]] = True
            world.licenses.requote(agendas[month % cycle])
            world.investors.industry.adapt()
            for program in world.economy.programs:
                if program.takes_orders(today):
                    due[self.concerned(program, program.closing(today, following))] = True
            for reform in world.economy.reforms:  # the last chance to be spared
                last = day_of(reform.standing.terms.decided_from) - 1
                due |= reform.matters(today) and today <= last < following
            self._hold((due & world.licenses.unused).nonzero()[0])

    def concerned(self, program: Program, among: Mask) -> Ints:
        """The unused licenses `among` some that stand to gain from a scheme as it stands."""
        world = self._world
        sites = (among & world.licenses.unused).nonzero()[0]
        if not (len(sites) and program.takes_orders(world.clock.today)):
            return sites[:0]
        now = world.published()
        projects = world.investors.projects(sites, now)
        return np.unique(projects.sites[program.offer(projects, now).open])

    def summon(self, sites: Ints) -> None:
        """Review some licenses today, whatever day it is."""
        clock = self._world.clock
        clock.until(clock.today, Hour.REVIEW).callbacks.append(lambda _: self._hold(sites))

    def _hold(self, sites: Ints) -> None:
        world = self._world
        if len(sites := world.licenses.take_up(sites, world.clock.today)):
            now = world.published()
            review = world.investors.review(sites, now)
            if len(chosen := (review.outcome == INVEST).nonzero()[0]):
                orders.place(world, review.projects.where(chosen), review.worth.where(chosen), now)
            records.decisions(world, review, now)


def review_reservoirs(world: World) -> ProcessGenerator:
    """Owners decide on an upgrade on 31 December, and the work is done overnight, as Andersson et
    al. assume. A plant that they keep is refurbished when that is due."""
    settings, clock, plants = world.settings.reservoirs, world.clock, world.plants
    for day in map(new_year, clock.calendar.years[1:]):
        yield clock.until(day - 1, Hour.REVIEW)
        old = plants.has_reservoir & (plants.upgrades.online_day == NEVER)
        sites = np.flatnonzero(old & plants.running(day - 1) & plants.running(day))
        due, chosen = refurbishment_due(settings, plants.online_day[sites], day), sites < 0
        if len(sites) and settings.upgrades:
            options = Candidates.of(settings, plants, sites, now := world.published())
            verdict, upgrades, chosen = review_upgrades(settings, options, world.investors, now)
            records.upgrade_reviews(world, options.plants, verdict, upgrades, chosen, due)
        yield clock.until(day, Hour.LAW)
        if chosen.any():
            plants.upgrade(sites[chosen], upgrades.where(chosen), 1 + settings.efficiency_gain)
        plants.refurbish(sites[due & ~chosen], settings.refurbishment_cost, world.published())
