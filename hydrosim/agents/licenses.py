"""The state of every license, and each thing that can happen to one."""

import datetime
from dataclasses import dataclass

import numpy as np

from hydrosim.agents.license_settings import Population
from hydrosim.agents.license_table import CostIndex, Fates, LicenseTable
from hydrosim.numerics.days import NEVER, Ints, Mask, date_of, month_start, whole_days
from hydrosim.numerics.streams import Streams
from hydrosim.plant.technologies import TECHNOLOGIES, Technology, by_site
from hydrosim.policy.offers import Projects, Published
from hydrosim.valuation.numbers import Floats


@dataclass(frozen=True)
class License:
    """One license, as it stands today."""

    license_id: str
    status: str
    """`unused`, `expired`, `under_construction`, `built` or `retired`."""
    granted_date: datetime.date
    capacity_mw: float
    production_gwh: float
    """These two are the most that it allows."""
    price_area: str
    technology: str


class Licenses:
    """Arrays are by site, and only the methods here write to them."""

    def __init__(
        self,
        table: LicenseTable,
        fates: Fates,
        rules: Population,
        costs: CostIndex,
        technologies: tuple[Technology, ...],
        streams: Streams,
        first_day: int,
    ) -> None:
        self.table, self.fates, count = table, fates, len(table)
        self.life_years = by_site(technologies, "life_years", table.technology)
        self.life_days = whole_days(self.life_years)
        self.areas, self.area = np.unique(table.price_area.astype(str), return_inverse=True)
        """The price areas in use, and each site's place among them."""
        self._base_cost = table.investment_cost / costs(table.granted_day, table.technology)
        self._spread, self._quotes = rules.quote_spread, streams("license quote")
        self._quoted, self._luck = table.unused_first()[0], np.zeros(count)
        self.quote_factor = np.ones(count)
        """The latest quote over the site's usual cost."""
        self.requote(np.arange(count))
        term_years = by_site(technologies, "term_years", table.technology)[:, None]
        terms = np.maximum(whole_days(term_years * np.arange(1.0, rules.extensions + 2)), 1)
        self.term_ends = table.granted_day[:, None] + terms
        """By site and extension, the day on which the license would lapse."""
        self._last_reviews = month_start(self.term_ends - 1)
        self.last_review_day: Ints = self._last_reviews[:, rules.expected_extensions()].copy()
        """The last review before the license expires, as its holder expects."""
        held = np.array([*fates.obstacles.values()])
        self.blocked_until, self.last_obstacle = table.granted_day + held.max(0), held.argmax(0)
        lag = whole_days(rules.applications.lag_years) if rules.applications else NEVER
        self.applied_on = np.where(table.reluctance > 0, table.granted_day - lag, -NEVER)
        self.is_certain = (table.online_day == NEVER) & (self.applied_on < first_day)
        """Whether a site without a plant has been applied for, and so gets its license."""
        self.unused, self._called = np.zeros((2, count), dtype=bool)
        self._reviewed_on = np.full(count, -NEVER)
        self._status: dict[int, str] = {}
        self.history: list[tuple[int, int, str]] = []
        """The day, site and name of each event so far."""

    def __len__(self) -> int:
        return len(self.table)

    def apply(self, sites: Ints) -> None:
        """Their owners apply, and will get their licenses."""
        self.is_certain[sites] = True

    def grant(self, site: int) -> None:
        """The license can be used from now on, once any obstacle is gone."""
        day = self.table.granted_day.item(site)
        self.unused[site] = self._called[site] = True
        self.note(site, "granted", day, "unused")

    def block(self, site: int) -> None:
        """The obstacles of a new license come to light."""
        for cause, days in self.fates.obstacles.items():
            if days[site]:
                self.note(site, f"blocked_by_{cause}", self.table.granted_day.item(site))

    def unblock(self, site: int) -> None:
        """The last obstacle is gone."""
        self._called[site] = True
        self.note(site, "unblocked", self.blocked_until.item(site))

    def extend(self, site: int, extension: int) -> None:
        """It gets another term, which its holder may not have counted on."""
        last = self._last_reviews[site, extension]
        self.last_review_day[site] = max(self.last_review_day[site], last)
        self.note(site, "extended", self.term_ends.item(site, extension - 1))

    def expire(self, site: int, day: int) -> None:
        """It lapses unused."""
        self.unused[site] = False
        self.note(site, "expired", day, "expired")

    def use(self, site: int, day: int) -> None:
        """A plant is ordered on it."""
        self.unused[site] = False
        self.note(site, "ordered", day, "under_construction")

    def note(self, site: int, event: str, day: int, status: str | None = None) -> None:
        """Add an event to a license's history, or to that of its plant."""
        self.history.append((day, site, event))
        if status:
            self._status[site] = status

    def requote(self, sites: Ints) -> None:
        """A month's regular reviews bring new quotes. Every site draws each month, so that a quote
        belongs to a site and a date, whoever else asks for one."""
        if spread := self._spread:
            self._luck[self._quoted] = self._quotes.standard_normal(len(self._quoted))
            self.quote_factor[sites] = np.exp(spread * self._luck[sites] - spread**2 / 2)

    def queue(self, sites: Ints) -> None:
        """Their orders found no contractor, and are taken up again next month."""
        self._called[sites] = True

    def call_up(self, today: int) -> Mask:
        """Those that a month's first day brings up: new, freed, queued, or about to expire."""
        due: Mask = self._called | (self.last_review_day == today)
        self._called[:] = False
        return due

    def take_up(self, sites: Ints, today: int) -> Ints:
        """Open today's review of those that are unused. None is reviewed twice in a day."""
        sites = sites[self.unused[sites] & (self._reviewed_on[sites] < today)]
        self._reviewed_on[sites] = today
        return sites

    def usual_cost(self, sites: Ints) -> Floats:
        """Per MWh of yearly production, in the prices of the scenario's `price_year`."""
        return np.asarray(self._base_cost[sites])

    def quote(self, sites: Ints, now: Published) -> Projects:
        """Some sites as they would be ordered today, at their licensed size and output."""
        technology, ones = self.table.technology[sites], np.ones(len(sites))
        factors = now.price_factor
        cost = self._base_cost[sites] * now.cost_index[technology] * self.quote_factor[sites]
        return Projects(
            sites=sites,
            technology=technology,
            capacity_mw=self.table.capacity_mw[sites],
            production_mwh=self.table.production_mwh[sites],
            capture=ones if factors is None else factors[self.area[sites], technology],
            output=ones,
            output_growth=np.zeros(len(sites)),
            investment_cost=cost,
            discount_rate=np.array(now.discount_rates)[self.table.investor_type[sites]],
            decided_day=np.full(len(sites), now.today),
            build_days=self.fates.build_days[sites],
            life_days=self.life_days[sites],
            made_for=np.zeros(len(sites), dtype=np.int64),
        )

    def granted(self, sites: list[int]) -> list[License]:
        """Those of some sites that have their license by now."""
        return [self._license(site) for site in sites if site in self._status]

    def _license(self, site: int) -> License:
        table, status = self.table, self._status[site]
        day = date_of(table.granted_day.item(site))
        size = table.capacity_mw.item(site), table.production_mwh.item(site) / 1000
        kind = table.price_area[site], TECHNOLOGIES[table.technology[site]]
        return License(table.license_id[site], status, day, *size, *kind)
