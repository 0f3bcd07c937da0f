"""How a plant comes to be: by an order in the run, or by being there on its first day."""

import numpy as np

from hydrosim.agents.worth import Worth
from hydrosim.numerics.days import Mask
from hydrosim.policy.offers import Projects, Published
from hydrosim.simulation import lifecycle, records
from hydrosim.simulation.world import World


def place(world: World, orders: Projects, worth: Worth, now: Published) -> None:
    """Order plants today, and enter them in the schemes that they qualify for."""
    relies = worth.by_scheme[:, 1 : 1 + len(world.economy.programs)] > 0
    if not world.economy.pace.is_fixed:
        orders = _at_true_pace(world, orders, relies, now)
    loan, index = now.taxes.general, now.cost_index[orders.technology]
    debt_share = loan.debt_share + now.extra_debt * worth["secured"]
    world.plants.order(orders, index, debt_share, loan.debt_rate)
    for site in orders.sites.tolist():
        world.clock.process(lifecycle.operate(world, site))
    for program, relying in zip(world.economy.programs, relies.T, strict=True):
        if program.takes_orders(now.today):
            program.roll.rely(orders.sites[relying])
            world.admit(program, orders, now)
    records.investments(world, orders, worth, now)


def _at_true_pace(world: World, orders: Projects, relies: Mask, now: Published) -> Projects:
    """Owners learn the true building time, and hurry where a deadline is worth it. Those who miss
    one no longer rely on its scheme."""
    true = world.licenses.fates.true_build_days[orders.sites]
    days = true.copy()
    for program, relying in zip(world.economy.programs, relies.T, strict=True):
        if len(own := relying.nonzero()[0]):
            chosen, missed = program.set_pace(orders.where(own), true[own], now)
            hurried, held_back = chosen < np.minimum(true, days)[own], chosen > true[own]
            days[own] = np.where(hurried | held_back, chosen, days[own])
            relying[own[missed]] = False
            for site in orders.sites[own[missed]].tolist():
                world.licenses.note(site, "too_late", now.today)
    saved = np.maximum(true - days, 0)
    for site in orders.sites[saved > 0].tolist():
        world.licenses.note(site, "hurried", now.today)
    extra = saved * world.economy.pace.daily_cost(orders.investment_cost)
    return orders._replace(build_days=days, investment_cost=orders.investment_cost + extra)


def take_over_fleet(world: World) -> None:
    """Set up the plants that run or are being built on the first day, as if they had been ordered
    one building time before they come online, at the costs of that day.

    One that is older than a plant's life has evidently been renewed, and starts another.
    """
    licenses, first_day, now = world.licenses, world.clock.first_day, world.published()
    if not len(sites := licenses.table.unused_first()[1]):
        return
    online, life = licenses.table.online_day[sites], licenses.life_days[sites]
    decided = np.minimum(online - licenses.fates.build_days[sites], first_day - 1)
    decided = np.maximum(decided, licenses.table.granted_day[sites])
    index = world.economy.cost_index(decided, licenses.table.technology[sites])
    plants = licenses.quote(sites, now)._replace(
        investment_cost=licenses.usual_cost(sites) * index,
        decided_day=decided,
        build_days=online - decided,
        life_days=life * (1 + np.maximum(first_day - online, 0) // life),
    )
    for site in sites.tolist():
        licenses.grant(site)
        world.clock.process(lifecycle.operate(world, site))
    world.plants.order(plants, index, now.taxes.general.debt_share, now.taxes.general.debt_rate)
    records.investments(world, plants.where(online >= first_day), None, now)
