"""The Mesa model: the state of one run. The SimPy processes in this package move it."""

import math
from enum import Enum

import mesa
import numpy as np
import simpy

from hydrosim.agents.appraisal import Appraiser
from hydrosim.agents.costing import Costing
from hydrosim.agents.investor import create_investors
from hydrosim.agents.licenses import CostIndex, draw_fates
from hydrosim.agents.population import split
from hydrosim.agents.sizes import Menu, Sizer
from hydrosim.agents.upgrades import Upgrades, refurbishment_value
from hydrosim.markets.certificates import CertificateMarket
from hydrosim.markets.power import PowerMarket
from hydrosim.numerics.days import NEVER, YEAR, Calendar, Ints, date_of, new_year, whole_days
from hydrosim.numerics.streams import Streams
from hydrosim.policy.auction import AuctionProgram
from hydrosim.policy.kinds import Auction, Certificates
from hydrosim.policy.program import Program, Projects, Published
from hydrosim.policy.timeline import standings
from hydrosim.scenario.variant import Variant
from hydrosim.simulation.fleets import create_fleet
from hydrosim.simulation.recorder import Recorder
from hydrosim.valuation.numbers import Floats


class Hour(float, Enum):
    """The order of things within a day, as parts of a day on SimPy's clock."""

    LAW = 0.1
    LICENSES = 0.2
    SETTLEMENT = 0.3
    MARKET = 0.4
    NEWS = 0.5
    AUCTION = 0.6
    REVIEW = 0.7
    ACCOUNTS = 0.8


class HydroModel(mesa.Model):  # type: ignore[misc]
    """Investors, their licenses and plants, the markets and the law. Arrays are by site."""

    def __init__(self, variant: Variant, streams: Streams) -> None:
        super().__init__(rng=streams("mesa"))
        self.settings = settings = variant.settings
        # The year after the last holds the day on which the last year's certificates are settled.
        self.calendar = calendar = Calendar(settings.start_year, settings.end_year + 1)
        self.last_day = new_year(settings.end_year + 1) - 1
        self.env = simpy.Environment(calendar.first_day)
        self.recorder = Recorder(compact=settings.output.detail == "compact")
        self.history: list[tuple[int, int, str]] = []
        """The day, site and name of each step in the licenses' lives so far."""
        self.taxes = {year: settings.tax.in_force(year) for year in calendar.years}

        costs = CostIndex(settings.licenses, settings.price_year)
        self._cost_by_day = costs(calendar.days)
        self._maintenance_by_day = self.maintenance_cost(calendar.days)
        self._rates = {year: settings.investors.discount_rates(year) for year in calendar.years}
        self.licenses = licenses = variant.licenses(costs, streams)
        self._base_cost = licenses.investment_cost / costs(licenses.granted_day)
        self.fates = draw_fates(settings.licenses, settings.plants, len(licenses), streams)
        self.owner = create_investors(self, licenses, settings.investors, streams)
        self.unused, self.called = np.zeros((2, len(licenses)), dtype=bool)
        """Whether a license can still be used, and whether it is due at the next monthly review."""
        self.blocked_until = licenses.granted_day + np.maximum(
            self.fates.grid_days, self.fates.appeal_days
        )
        self.decided_day: Ints = np.full(len(licenses), NEVER)
        self.life_days = whole_days(np.full(len(licenses), settings.plants.life_years))
        self.capex = np.zeros(len(licenses))
        self.capacity_mw = licenses.capacity_mw.copy()
        self.production_mwh = licenses.production_mwh.copy()
        """The size that was ordered; until then, the licensed one."""
        share = settings.reservoirs.share
        self.has_reservoir = (
            split(streams("license reservoir"), len(licenses), (share, 1 - share)) == 0
        )
        self.upgrades = Upgrades.none(len(licenses))
        self.appraiser = self._appraiser()

        rivers = variant.rivers(calendar, streams)
        self.power = PowerMarket(
            settings.power, calendar, streams, rivers.wetness(), variant.spot_by_day
        )
        self.fleet = create_fleet(
            variant, calendar, licenses, self.has_reservoir, rivers, self.power
        )
        self._sizer = Sizer(
            settings.plants.size_choice, licenses, self.fleet.sites.production_at, self.projects
        )
        self.produced, self.certified = np.zeros((2, len(calendar)))
        """Our plants' MWh by day, and how many of those earned a certificate."""
        self.programs = self._programs(streams)
        self.certificate_program = next(
            (each for each in self.programs if isinstance(each.standing.terms, Certificates)), None
        )
        self.certificates = (
            CertificateMarket(settings.certificates, calendar, streams, self.power.shocks)
            if self.certificate_program
            else None
        )

    @property
    def today(self) -> int:
        """The day that SimPy's clock shows."""
        return math.floor(self.env.now + 1e-6)

    def until(self, day: int, hour: Hour) -> simpy.Timeout:
        """An event at an hour of a day; of today if that day has passed."""
        wait = day + hour - self.env.now
        if wait < 0:
            wait = max(self.today + hour - self.env.now, 0)
        return self.env.timeout(wait)

    @property
    def online_day(self) -> Ints:
        """Each plant's first day of production; after any run if it has not been ordered."""
        return self.decided_day + self.fates.build_days

    def maintenance_cost(self, day: Ints) -> Floats:
        """Per MWh of expected production, on some days."""
        years = (day - new_year(self.settings.price_year)) / YEAR - 0.5
        cost: Floats = self.settings.plants.maintenance_cost * np.exp(
            self.settings.inflation * years
        )
        return cost

    def published(self) -> Published:
        """All that agents may know today."""
        today, settings = self.today, self.settings
        year, (level, drift) = date_of(today).year, self.power.long_end(today)
        quote = self.certificates.quote(today) if self.certificates else (0.0, 0.0)
        return Published(
            today=today,
            year=year,
            inflation=settings.inflation,
            discount_rates=self._rates[year],
            maintenance_cost=self._maintenance_by_day.item(today - self.calendar.first_day),
            taxes=self.taxes[year],
            power_price=level,
            power_drift=settings.investors.expected_drift(drift, settings.inflation),
            power_volatility=settings.power.volatility,
            certificate_price=quote[0],
            certificate_drift=quote[1],
        )

    def projects(self, sites: Ints) -> Projects:
        """Some sites as they were ordered, or as they would be today."""
        today = self.today
        decided = np.minimum(self.decided_day[sites], today)
        return Projects(
            sites=sites,
            capacity_mw=self.capacity_mw[sites],
            production_mwh=self.production_mwh[sites],
            investment_cost=self._base_cost[sites] * self._cost_index(decided),
            discount_rate=np.array(self._rates[date_of(today).year])[
                self.licenses.investor_type[sites]
            ],
            decided_day=decided,
            build_days=self.fates.build_days[sites],
            life_days=self.life_days[sites],
        )

    def building_cost(self, sites: Ints) -> Floats:
        """What some plants would cost today, as they were first built."""
        return self._base_cost[sites] * self._cost_index(self.today) * self.production_mwh[sites]

    def total_mw(self, sites: Ints) -> Floats:
        """Some plants' capacity, with any upgrade."""
        return self.capacity_mw[sites] + self.upgrades.added_mw[sites]

    def menu(self, sites: Ints, now: Published) -> Menu:
        """Unused licenses at each size that their holders weigh today."""
        return self._sizer.menu(sites, now.taxes, self.programs)

    def fix_sizes(self, orders: Projects) -> None:
        """Let sites have the size, and so the cost, at which they are ordered today."""
        sites = orders.sites
        self.capacity_mw[sites] = orders.capacity_mw
        self.production_mwh[sites] = orders.production_mwh
        self._base_cost[sites] = orders.investment_cost / self._cost_index(self.today)
        self.fleet.resize(sites, orders.capacity_mw)

    def admit(self, program: Program, orders: Projects, now: Published) -> None:
        """Let a scheme take in those of the ordered plants that qualify."""
        program.admit(orders, now)
        if program is self.certificate_program:
            self.fleet.certify(program.paid_from, program.paid_until)

    def log(self, site: int, event: str, day: int) -> None:
        """Record a step in a license's life."""
        self.history.append((day, site, event))

    def dismiss_agents(self) -> None:
        """Let go of the model. Mesa 3.3 counts agents in a table that would keep it forever."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

    def _cost_index(self, day: Ints | int) -> Floats:
        return self._cost_by_day[day - self.calendar.first_day]

    def _appraiser(self) -> Appraiser:
        rules, rule = np.unique([owner.rule for owner in self.owner], return_inverse=True)
        life_years, types = self.settings.plants.life_years, self.licenses.investor_type
        return Appraiser(
            settings=self.settings.investors,
            investor_type=types,
            rules=rules.tolist(),
            rule=rule,
            last_review_day=np.full(len(self.licenses), NEVER),
            life_years=life_years,
            costing=Costing(self.settings.inflation, life_years, self.fates.build_days, types),
            certificate_volatility=self.settings.certificates.volatility,
            correlation=self.settings.certificates.correlation,
            refurbishment=self._refurbishment if self.has_reservoir.any() else None,
        )

    def _refurbishment(self, projects: Projects) -> Floats:
        growth = self.settings.investors.expected_cost_growth
        value = refurbishment_value(self.settings.reservoirs, projects, growth)
        return np.asarray(value * self.has_reservoir[projects.sites])

    def _programs(self, streams: Streams) -> list[Program]:
        programs = []
        for name, scheme in self.settings.enabled_schemes().items():
            history = standings(scheme, self.calendar.first_day, streams(f"policy {name}"))
            program = AuctionProgram if isinstance(scheme, Auction) else Program
            programs.append(
                program(name, history, self.licenses.capacity_mw, self.fates.build_days)
            )
        return programs
