"""What an upgrade is worth to the owner of a reservoir plant, and what its rule makes of that."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from hydrosim.agents.beliefs import prices
from hydrosim.agents.investors import Investors, by_merit
from hydrosim.agents.plants import Plants, Upgrades
from hydrosim.agents.rules import RULES, Prospect
from hydrosim.numerics.days import YEAR, Ints, Mask, new_years, years_of
from hydrosim.plant.settings import ReservoirSettings
from hydrosim.plant.storage_fleet import StorageFleet
from hydrosim.plant.technologies import HYDRO
from hydrosim.policy.offers import Projects, Published
from hydrosim.valuation.discounting import annuity_factor
from hydrosim.valuation.exact import PolicyRisk
from hydrosim.valuation.numbers import Floats, Numbers
from hydrosim.valuation.project import Beliefs, PresentValues
from hydrosim.valuation.taxes import Plant, net_cost
from hydrosim.valuation.upgrade import level_transitions, upgrade_policy

# The log price's distance from its median path, in standard deviations of one year's change.
_DEVIATIONS = np.linspace(-20, 20, 81)
_TODAY = len(_DEVIATIONS) // 2


@dataclass(frozen=True)
class Candidates:
    """Plants that could be upgraded from tomorrow, 1 January. The last axis is the plant."""

    plants: Projects
    """As they were ordered."""
    building_cost: Floats
    """What they would cost today."""
    capacity_mw: Floats
    production_mwh: Floats
    sales: Floats
    """A year's revenue at a mean price of 1. Row 0 of these three is the plant as it is, and the
    other rows are the alternatives."""

    @classmethod
    def of(
        cls, settings: ReservoirSettings, plants: Plants, sites: Ints, now: Published
    ) -> "Candidates":
        """Some plants, each with every alternative."""
        fleet = plants.fleet
        assert isinstance(fleet, StorageFleet)
        multiples = np.array([[1.0], *([each.capacity] for each in settings.upgrades.values())])
        capacity = multiples * plants.capacity_mw[sites]
        # A better turbine is a smaller one of the old kind, with its output scaled up.
        efficiency = np.where(multiples > 1, 1 + settings.efficiency_gain, 1.0)
        area = plants.licenses.quote(sites, now).capture
        return cls(
            plants=plants.as_ordered(sites, now),
            building_cost=plants.building_cost(sites, now),
            capacity_mw=capacity,
            production_mwh=efficiency * fleet.sites.production_at(sites, capacity / efficiency),
            sales=efficiency * fleet.sales_at(sites, capacity / efficiency) * area,
        )


@dataclass(frozen=True)
class Verdict:
    """By plant. Money is after tax."""

    invest: Mask
    alternative: Ints
    npv: Floats
    option_value: Floats


def review_upgrades(
    settings: ReservoirSettings, options: Candidates, investors: Investors, now: Published
) -> tuple[Verdict, Upgrades, Mask]:
    """What each owner's rule says, each plant's best upgrade, and which of those are ordered."""
    sites, growth = options.plants.sites, now.cost_growth[HYDRO]
    count = len(sites)
    values, groups = UpgradeValues.of(settings, options, now, growth), defaultdict(list)
    for index, rate in enumerate(options.plants.discount_rate.tolist()):
        groups[investors.holders[sites[index]].rule, rate].append(index)
    verdict = Verdict(np.zeros(count, dtype=bool), np.zeros(count, np.int64), *np.zeros((2, count)))
    for (rule, rate), same in groups.items():
        part = values.decide(rule, np.array(same), prices(rate, growth, now), growth)
        for name, column in vars(part).items():
            getattr(verdict, name)[same] = column
    best = verdict.alternative + 1, np.arange(count)
    shares = np.array([each.cost for each in settings.upgrades.values()])
    upgrades = Upgrades(
        online_day=np.full(count, now.today + 1),
        added_mw=options.capacity_mw[best] - options.capacity_mw[0],
        added_mwh=options.production_mwh[best] - options.production_mwh[0],
        capex=shares[verdict.alternative] * options.building_cost,
    )
    chosen = np.zeros(count, dtype=bool)
    for n in by_merit(verdict.npv, upgrades.capex).tolist():
        owner = investors.holders[sites[n]]
        chosen[n] = verdict.invest[n] and owner.commit(upgrades.capex[n], now.year)
    return verdict, upgrades, chosen


def refurbishment_value(
    settings: ReservoirSettings, has_reservoir: Mask, growth: float, projects: Projects
) -> Floats:
    """The present value of all refurbishment of plants ordered today, per MWh a year."""
    online = projects.decided_day + projects.build_days
    days = _refurbishment_days(settings, online)
    years = (days - projects.decided_day) / YEAR
    value = np.exp((growth - projects.discount_rate) * years) * (days < online + projects.life_days)
    outlay = settings.refurbishment_cost * projects.investment_cost * has_reservoir[projects.sites]
    return np.asarray(outlay * value.sum(axis=0))


def refurbishment_due(settings: ReservoirSettings, online_day: Ints, day: Ints | int) -> Mask:
    """Whether plants are to be refurbished on a day."""
    return np.asarray((_refurbishment_days(settings, online_day) == day).any(axis=0))


def _refurbishment_days(settings: ReservoirSettings, online_day: Ints) -> Ints:
    ages = np.array(sorted(set(settings.refurbishment_years)), dtype=np.int64)
    return new_years(years_of(online_day) + ages[:, None])


@dataclass(frozen=True)
class UpgradeValues:
    """Upgrading against keeping for good, by coming year, alternative and plant, in that year's
    money. The price is that on today's forward curve."""

    power: Floats
    cost: Floats
    years_left: Floats
    """By year and plant."""

    @classmethod
    def of(
        cls, settings: ReservoirSettings, options: Candidates, now: Published, growth: float
    ) -> "UpgradeValues":
        """`growth` is that of building costs."""
        plants, taxes, rate = options.plants, now.taxes.general, options.plants.discount_rate
        online, life = plants.decided_day + plants.build_days, plants.life_days / YEAR
        age = (now.today + 1 - online) / YEAR
        ahead = np.arange(np.ceil((life - age).max()))[:, None, None]
        left = np.maximum(life - age - ahead, 0.0)
        old_mw, new_mw = options.capacity_mw[0], options.capacity_mw[1:]
        kept = taxes.kept_share(options.capacity_mw) * options.sales
        price = now.power_price * np.exp(now.power_drift * ahead)
        power = price * annuity_factor(rate, now.power_drift, 0.0, left) * (kept[1:] - kept[0])

        added = options.production_mwh[1:] - options.production_mwh[0]
        shares = np.array([[each.cost] for each in settings.upgrades.values()])
        capex = shares * options.building_cost * np.exp(growth * ahead)
        maintenance = now.maintenance_cost[HYDRO] * np.exp(now.inflation * ahead)
        new = Plant(capex / added, maintenance, now.inflation, left, capacity_mw=new_mw)
        first_maintenance = now.maintenance_cost[HYDRO] * np.exp(-now.inflation * age)
        old = Plant(plants.investment_cost, first_maintenance, now.inflation, life)

        def still_to_bear(capacity_mw: Floats) -> Numbers:
            """The old plant's deductions count against rent tax too, if it comes to pay that."""
            whole = replace(old, capacity_mw=capacity_mw)
            past = net_cost(replace(whole, life_years=life - left), rate, taxes)
            return (net_cost(whole, rate, taxes) - past) * np.exp(rate * (life - left))

        due = _refurbishment_days(settings, online)
        wait = np.rint((due - now.today - 1) / YEAR) - ahead
        coming = np.exp(growth * (ahead + wait) - rate * wait) * (wait >= 0)
        outlays = (coming * (due < online + plants.life_days)).sum(axis=1, keepdims=True)
        cost = (
            added * net_cost(new, rate, taxes)
            + plants.production_mwh * (still_to_bear(new_mw) - still_to_bear(old_mw))
            - taxes.kept_share(old_mw)
            * settings.refurbishment_cost
            * options.building_cost
            * outlays
        )
        return cls(power, cost, left[:, 0])

    def decide(self, rule: str, plants: Ints, beliefs: Beliefs, growth: float) -> Verdict:
        """Ask one rule about some plants. `beliefs` are net of the costs' `growth`.

        The cost jumps whenever a refurbishment is paid, which the exact rule for licenses cannot
        know. So `real_options` solves Andersson et al.'s dynamic program here.
        """
        power, cost = self.power[..., plants], self.cost[..., plants]
        npv, each = power[0] - cost[0], np.arange(len(plants))
        if rule == "real_options":
            spread, years = beliefs.power_volatility, np.arange(len(power))[:, None, None, None]
            moved = np.exp(spread * _DEVIATIONS - spread**2 / 2 * years)
            gains = power[..., None] * moved - cost[..., None]
            transitions = level_transitions(_DEVIATIONS, _DEVIATIONS, 1.0)
            policy = upgrade_policy(gains, transitions, np.exp(-beliefs.discount_rate - growth))
            invest, worth = policy.choice[0, :, _TODAY] > 0, policy.value[0, :, _TODAY]
            return Verdict(invest, npv.argmax(axis=0), npv.max(axis=0), worth)
        # Rent tax can make the added revenue negative, and a rule takes no negative x.
        gained = np.maximum(power[0], 0.0).ravel()
        values = PresentValues(gained, np.zeros(npv.size), gained - npv.ravel())
        years_left = np.tile(self.years_left[0, plants], len(npv))
        no_offer = np.full(npv.size, -1.0)
        decision = RULES[rule](Prospect(values, 1.0, beliefs, PolicyRisk(), years_left, no_offer))
        invest, worth = (np.reshape(a, npv.shape) for a in (decision.invest, decision.option_value))
        best = np.lexsort((npv, worth), axis=0)[-1]
        return Verdict(invest[best, each], best, npv[best, each], worth[best, each])
