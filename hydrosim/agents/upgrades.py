"""What an upgrade is worth to the owner of a reservoir plant, and what its rule makes of that."""

from dataclasses import dataclass, replace

import numpy as np

from hydrosim.agents.rules import RULES, Prospect
from hydrosim.numerics.days import NEVER, YEAR, Ints, Mask
from hydrosim.plant.settings import ReservoirSettings
from hydrosim.policy.program import Projects, Published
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
class Upgrades:
    """By site, what an upgrade in operation has added."""

    online_day: Ints
    added_mw: Floats
    added_mwh: Floats
    capex: Floats

    @classmethod
    def none(cls, count: int) -> "Upgrades":
        """Before any."""
        return cls(np.full(count, NEVER), *np.zeros((3, count)))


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


@dataclass(frozen=True)
class Verdict:
    """By plant. Money is after tax."""

    invest: Mask
    alternative: Ints
    npv: Floats
    option_value: Floats


def refurbishment_value(settings: ReservoirSettings, projects: Projects, growth: float) -> Floats:
    """The present value of all refurbishment of plants ordered today, per MWh a year."""
    online = projects.decided_day + projects.build_days
    days = _refurbishment_days(settings, online)
    years = (days - projects.decided_day) / YEAR
    value = np.exp((growth - projects.discount_rate) * years) * (days < online + projects.life_days)
    return np.asarray(settings.refurbishment_cost * projects.investment_cost * value.sum(axis=0))


def refurbishment_due(settings: ReservoirSettings, online_day: Ints, day: Ints | int) -> Mask:
    """Whether plants are to be refurbished on a day."""
    return np.asarray((_refurbishment_days(settings, online_day) == day).any(axis=0))


def _refurbishment_days(settings: ReservoirSettings, online_day: Ints) -> Ints:
    ages = np.array(sorted(set(settings.refurbishment_years)), dtype="timedelta64[Y]")
    years = online_day.astype("datetime64[D]").astype("datetime64[Y]") + ages[:, None]
    return np.asarray(years.astype("datetime64[D]"), dtype=np.int64)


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
        plants, taxes, rate = options.plants, now.taxes, options.plants.discount_rate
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
        maintenance = now.maintenance_cost * np.exp(now.inflation * ahead)
        new = Plant(capex / added, maintenance, now.inflation, left, capacity_mw=new_mw)
        first_maintenance = now.maintenance_cost * np.exp(-now.inflation * age)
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
