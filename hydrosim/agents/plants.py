"""The state of every plant, from its order to its retirement."""

from dataclasses import dataclass

import numpy as np

from hydrosim.agents.beliefs import expect_yields
from hydrosim.agents.licenses import Licenses
from hydrosim.numerics.days import NEVER, Ints, Mask
from hydrosim.plant.fleet import Fleet
from hydrosim.plant.storage_fleet import StorageFleet
from hydrosim.plant.technologies import HYDRO, TECHNOLOGIES
from hydrosim.policy.offers import Projects, Published
from hydrosim.valuation.numbers import Floats, Numbers


@dataclass(frozen=True)
class Upgrades:
    """What an upgrade adds to each of some plants."""

    online_day: Ints
    added_mw: Floats
    added_mwh: Floats
    capex: Floats

    def where(self, chosen: Mask) -> "Upgrades":
        """Some of these."""
        return Upgrades(*(column[chosen] for column in vars(self).values()))


class Plants:
    """Arrays are by site, and only the methods here write to them. The `fleet` does the physics."""

    def __init__(self, licenses: Licenses, fleet: Fleet, has_reservoir: Mask) -> None:
        self.licenses, self.fleet, self.has_reservoir = licenses, fleet, has_reservoir
        count = len(licenses)
        self.decided_day, self.online_day, self.retired_day = np.full((3, count), NEVER)
        self.capacity_mw, self.production_mwh, self._cost, self._cost_index = np.zeros((4, count))
        self.capex, self.refurbishment = np.zeros((2, count))
        """What the plant cost, and what has been spent on it in the current year."""
        self.debt_share, self.debt_rate = np.zeros((2, count))
        """The loan that it was built with."""
        self.upgrades = Upgrades(np.full(count, NEVER), *np.zeros((3, count)))

    def order(
        self, projects: Projects, cost_index: Numbers, debt_share: Numbers, debt_rate: Numbers
    ) -> None:
        """Use some licenses, at the size and the cost of these projects."""
        sites = projects.sites
        self.decided_day[sites] = projects.decided_day
        self.online_day[sites] = projects.decided_day + projects.build_days
        self.retired_day[sites] = self.online_day[sites] + projects.life_days
        self.capacity_mw[sites] = projects.capacity_mw
        self.production_mwh[sites] = projects.production_mwh
        self._cost[sites], self._cost_index[sites] = projects.investment_cost, cost_index
        self.debt_share[sites], self.debt_rate[sites] = debt_share, debt_rate
        self.capex[sites] = projects.capex
        self.fleet.resize(sites, projects.capacity_mw)
        for site, day in zip(sites.tolist(), projects.decided_day.tolist(), strict=True):
            self.licenses.use(site, day)

    def commission(self, site: int) -> None:
        """A plant starts to produce."""
        online = self.online_day.item(site)
        self.fleet.commission(site, online, self.retired_day.item(site))
        self.licenses.note(site, "online", online, "built")

    def retire(self, site: int) -> None:
        """It stops for good."""
        self.licenses.note(site, "retired", self.retired_day.item(site), "retired")

    def upgrade(self, sites: Ints, upgrades: Upgrades, efficiency: float) -> None:
        """Reservoir plants get larger turbines, which get `efficiency` times as much from water."""
        assert isinstance(self.fleet, StorageFleet)
        for name, column in vars(upgrades).items():
            getattr(self.upgrades, name)[sites] = column
        self.fleet.upgrade(sites, self.total_mw(sites), efficiency, self.supported_share(sites))
        for site, day in zip(sites.tolist(), upgrades.online_day.tolist(), strict=True):
            self.licenses.note(site, "upgraded", day)

    def refurbish(self, sites: Ints, share: float, now: Published) -> None:
        """Their owners spend a share of what they would cost to build today."""
        self.refurbishment[sites] = share * self.building_cost(sites, now)
        for site in sites.tolist():
            self.licenses.note(site, "refurbished", now.today)

    def open_year(self, year: int) -> None:
        """Start a new year's records."""
        self.refurbishment[:] = 0.0
        self.fleet.open_year(year)

    def as_ordered(self, sites: Ints, now: Published) -> Projects:
        """Some plants as the projects that they were, at today's required return."""
        ordered = self.licenses.quote(sites, now)._replace(
            capacity_mw=self.capacity_mw[sites],
            production_mwh=self.production_mwh[sites],
            investment_cost=self._cost[sites],
            decided_day=self.decided_day[sites],
            build_days=self.online_day[sites] - self.decided_day[sites],
            life_days=self.retired_day[sites] - self.online_day[sites],
        )
        return expect_yields(ordered, self.fleet.sites, now.today)

    def building_mw(self, day: int) -> float:
        """The capacity that is under construction on a day."""
        return float(self.capacity_mw[self.online_day > day].sum())

    def twh(self, among: Mask) -> Floats:
        """Some plants' yearly production, by technology."""
        technology = self.licenses.table.technology[among]
        return np.bincount(technology, self.total_mwh(among), len(TECHNOLOGIES)) / 1e6

    def running(self, day: int) -> Mask:
        """Which plants produce on a day."""
        return np.asarray((self.online_day <= day) & (day < self.retired_day))

    def building_cost(self, sites: Ints, now: Published) -> Floats:
        """What some hydro plants would cost today, as they were first built."""
        return np.asarray(self.capex[sites] * now.cost_index[HYDRO] / self._cost_index[sites])

    def total_mw(self, sites: Ints | Mask) -> Floats:
        """Some plants' capacity, with any upgrade."""
        return np.asarray(self.capacity_mw[sites] + self.upgrades.added_mw[sites])

    def total_mwh(self, sites: Ints | Mask) -> Floats:
        """Their yearly production, likewise."""
        return np.asarray(self.production_mwh[sites] + self.upgrades.added_mwh[sites])

    def supported_share(self, sites: Ints) -> Floats:
        """A scheme pays for the plant that it admitted, and not for what an upgrade adds."""
        return np.asarray(self.production_mwh[sites] / self.total_mwh(sites))
