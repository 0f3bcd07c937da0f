"""The yearly choice of a reservoir plant's owner: upgrade it, or keep and refurbish it."""

from collections import defaultdict

import numpy as np
from simpy.events import ProcessGenerator

from hydrosim.agents.investor import Wish, financed
from hydrosim.agents.upgrades import Candidates, Upgrades, UpgradeValues, Verdict, refurbishment_due
from hydrosim.numerics.days import NEVER, Ints, Mask, date_of, new_year
from hydrosim.plant.storage_fleet import StorageFleet
from hydrosim.simulation.accounts import Accounts
from hydrosim.simulation.model import Hour, HydroModel


def yearly(model: HydroModel, accounts: Accounts) -> ProcessGenerator:
    """Owners decide on 31 December, and the work is done overnight, as Andersson et al. assume."""
    settings, fleet = model.settings.reservoirs, model.fleet
    assert isinstance(fleet, StorageFleet)
    for year in model.calendar.years[1:]:
        day = new_year(year)
        yield model.until(day - 1, Hour.REVIEW)
        online = model.online_day
        running = (online < day) & (day < online + model.life_days)
        sites = np.flatnonzero(model.has_reservoir & running & (model.upgrades.online_day == NEVER))
        due = refurbishment_due(settings, online[sites], day)
        chosen, orders = np.zeros(len(sites), dtype=bool), Upgrades.none(len(sites))
        if len(sites) and settings.upgrades:
            chosen, orders = _review(model, fleet, sites, due)
        yield model.until(day, Hour.LAW)
        _install(model, fleet, sites[chosen], orders, chosen)
        kept = sites[due & ~chosen]
        accounts.refurbishment[kept] = settings.refurbishment_cost * model.building_cost(kept)
        for event, concerned in (("upgraded", sites[chosen]), ("refurbished", kept)):
            for site in concerned.tolist():
                model.log(site, event, day)


def _review(
    model: HydroModel, fleet: StorageFleet, sites: Ints, due: Mask
) -> tuple[Mask, Upgrades]:
    """Which plants are upgraded, and each plant's best upgrade."""
    alternatives, options = model.settings.reservoirs.upgrades, _candidates(model, fleet, sites)
    verdict = _verdict(model, options)
    best = verdict.alternative + 1, np.arange(len(sites))
    shares = np.array([each.cost for each in alternatives.values()])
    orders = Upgrades(
        online_day=np.full(len(sites), model.today + 1),
        added_mw=options.capacity_mw[best] - options.capacity_mw[0],
        added_mwh=options.production_mwh[best] - options.production_mwh[0],
        capex=shares[verdict.alternative] * options.building_cost,
    )
    eager = verdict.invest
    wishes = list(map(Wish, sites[eager].tolist(), orders.capex[eager], verdict.npv[eager]))
    chosen = np.isin(sites, financed(wishes, model.owner, date_of(model.today).year))
    model.recorder.block(
        "upgrade_reviews",
        len(sites),
        date=model.today,
        license_id=model.licenses.license_id[sites],
        choice=np.where(chosen, "upgrade", np.where(verdict.invest, "capital", "keep")),
        alternative=np.array(list(alternatives), dtype=object)[verdict.alternative],
        power_price=model.power.long_end(model.today)[0],
        npv=verdict.npv,
        option_value=verdict.option_value,
        refurbishment_due=due,
    )
    model.recorder.block(
        "investments",
        int(chosen.sum()),
        license_id=model.licenses.license_id[sites[chosen]],
        kind="upgrade",
        decided_date=model.today,
        online_date=model.today + 1,
        capacity_mw=orders.added_mw[chosen],
        production_gwh=orders.added_mwh[chosen] / 1000,
        capex=orders.capex[chosen],
        npv=verdict.npv[chosen],
        expected_support=0.0,
        promised_support=0.0,
        discount_rate=options.plants.discount_rate[chosen],
    )
    return chosen, orders


def _candidates(model: HydroModel, fleet: StorageFleet, sites: Ints) -> Candidates:
    settings = model.settings.reservoirs
    multiples = np.array([[1.0], *([each.capacity] for each in settings.upgrades.values())])
    capacity = multiples * model.capacity_mw[sites]
    # A better turbine is a smaller one of the old kind, with its output scaled up.
    efficiency = np.where(multiples > 1, 1 + settings.efficiency_gain, 1.0)
    return Candidates(
        plants=model.projects(sites),
        building_cost=model.building_cost(sites),
        capacity_mw=capacity,
        production_mwh=efficiency * fleet.sites.production_at(sites, capacity / efficiency),
        sales=efficiency * fleet.sales_at(sites, capacity / efficiency),
    )


def _verdict(model: HydroModel, options: Candidates) -> Verdict:
    """Owners who share a rule and a required return are asked together."""
    now, growth = model.published(), model.settings.investors.expected_cost_growth
    values = UpgradeValues.of(model.settings.reservoirs, options, now, growth)
    plants, count = options.plants, len(options.building_cost)
    groups = defaultdict(list)
    for index, site in enumerate(plants.sites.tolist()):
        groups[model.owner[site].rule, float(plants.discount_rate[index])].append(index)
    verdict = Verdict(np.zeros(count, dtype=bool), np.zeros(count, np.int64), *np.zeros((2, count)))
    for (rule, rate), same in groups.items():
        part = values.decide(rule, np.array(same), model.appraiser.beliefs(rate, now), growth)
        for name, column in vars(part).items():
            getattr(verdict, name)[same] = column
    return verdict


def _install(
    model: HydroModel, fleet: StorageFleet, sites: Ints, orders: Upgrades, chosen: Mask
) -> None:
    for name, column in vars(orders).items():
        getattr(model.upgrades, name)[sites] = column[chosen]
    fleet.upgrade(sites, model.total_mw(sites), 1 + model.settings.reservoirs.efficiency_gain)
    mwh = model.production_mwh[sites]
    fleet.supported_share[sites] = mwh / (mwh + model.upgrades.added_mwh[sites])
