"""Applications for licenses, which come in greater numbers when sites pay."""

import numpy as np
from simpy.events import ProcessGenerator

from hydrosim.agents.beliefs import expect_yields
from hydrosim.agents.license_settings import Applications
from hydrosim.numerics.clock import Hour
from hydrosim.numerics.days import month_start, whole_days
from hydrosim.simulation import lifecycle
from hydrosim.simulation.world import World


def receive(world: World, rule: Applications) -> ProcessGenerator:
    """Each owner weighs its site once, in the month that it would have to apply.

    It reckons with today's prices and usual costs, and the law as it would be for an order on the
    day of the grant. Every site has its own reluctance, so variants stay paired.
    """
    licenses, investors, lag = world.licenses, world.investors, int(whole_days(rule.lag_years))
    undecided = np.flatnonzero(licenses.applied_on >= world.clock.first_day)
    months = month_start(licenses.applied_on[undecided])
    for day in np.unique(months).tolist():
        yield world.clock.until(day, Hour.REVIEW)
        sites, now = undecided[months == day], world.published()
        projects = expect_yields(licenses.quote(sites, now), world.plants.fleet.sites, day)
        usual = projects.investment_cost / licenses.quote_factor[sites]
        then = now._replace(today=day + lag)
        projects = projects._replace(investment_cost=usual, decided_day=projects.decided_day + lag)
        worth = investors.valuer.worth(projects, *investors.believe(projects, then), then)
        gains = worth["share"] * (worth["paid"] - worth["replaced"])
        ratio = (worth["power"] + gains) / np.maximum(worth["cost"], 1e-9)
        applying = sites[licenses.table.reluctance[sites] < ratio**rule.elasticity]
        licenses.apply(applying)
        for site in applying.tolist():
            world.clock.process(lifecycle.hold(world, site))
