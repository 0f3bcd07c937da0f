"""The Mesa model: it wires the parts of one run together, and keeps the clock."""

from functools import partial

import mesa
import numpy as np

from hydrosim.agents.costing import Costing
from hydrosim.agents.industry import Industry
from hydrosim.agents.investors import Investors, create_investors
from hydrosim.agents.license_table import CostIndex, draw_fates
from hydrosim.agents.licenses import Licenses
from hydrosim.agents.plants import Plants
from hydrosim.agents.population import split
from hydrosim.agents.sizes import Sizer
from hydrosim.agents.upgrades import refurbishment_value
from hydrosim.agents.worth import Valuer
from hydrosim.errors import InputError
from hydrosim.markets.power import PowerMarket
from hydrosim.numerics.clock import Clock, Hour
from hydrosim.numerics.days import date_of, new_year
from hydrosim.numerics.streams import Streams
from hydrosim.plant.technologies import HYDRO, by_site
from hydrosim.policy.auction import AuctionProgram
from hydrosim.results.recorder import Recorder
from hydrosim.scenario.loading import Given, as_scenario
from hydrosim.scenario.variant import Variant
from hydrosim.simulation import applications, law, lifecycle, orders, records, rounds
from hydrosim.simulation.accounts import Accounts
from hydrosim.simulation.economy import Economy
from hydrosim.simulation.fleets import create_fleet, local_prices
from hydrosim.simulation.returns import record_returns
from hydrosim.simulation.reviews import Reviews, review_reservoirs
from hydrosim.simulation.world import World


class HydroModel(mesa.Model):  # type: ignore[misc]
    """One run of a scenario, a year at a time. Its `agents` are the investors.

    It makes the same draws as `hydrosim.run` does for that `seed` and `replication`.
    """

    def __init__(
        self,
        scenario: Given | Variant,
        variant: str | None = None,
        seed: int = 0,
        replication: int = 0,
    ) -> None:
        if not isinstance(scenario, Variant):
            scenario = as_scenario(scenario)._for_run(variant, Streams(seed, replication))
        self._variant = scenario
        self._streams = Streams(seed, replication, scenario.settings.sampling == "stratified")
        super().__init__(rng=self._streams("mesa"))
        self._world = self._wire(self._variant, self._streams)
        # Mesa 3.3 counts agents in a table that would keep the model forever.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self._accounts = Accounts(self._world)
        self._start(self._world, Reviews(self._world))

    @property
    def year(self) -> int:
        """The year that the next step runs."""
        return date_of(self._world.clock.today).year

    def step(self) -> None:
        """Run one calendar year. After the scenario's last, `running` is false."""
        if not self.running:
            raise InputError(f"the run ended with {self.year - 1}. Set a later end_year.")
        self._world.clock.run(until=new_year(self.year + 1))
        end = self._world.settings.end_year
        self.running: bool = self.year <= min(end, self._variant.orders_until or end)

    def _wire(self, variant: Variant, streams: Streams) -> World:
        settings, plant = variant.settings, variant.settings.plants
        clock, technologies = Clock(settings.start_year, settings.end_year), settings.technology()
        calendar, share = clock.calendar, settings.reservoirs.share
        costs = CostIndex(settings.licenses, settings.price_year, technologies[1:])
        table = variant.licenses(costs, streams)
        build_years = by_site(technologies, "build_years", table.technology)
        fates = draw_fates(settings.licenses, plant, table, build_years, streams)
        licenses = Licenses(
            table, fates, settings.licenses, costs, technologies, streams, clock.first_day
        )

        rivers, spot = variant.rivers(calendar, streams), variant.spot_by_day
        power = PowerMarket(settings.power, calendar, streams, rivers.wetness(), spot)
        prices = local_prices(variant, calendar, streams, licenses.areas.tolist(), rivers, power)
        economy = Economy(settings, calendar, streams, power, prices, costs, licenses)
        stores = np.zeros(len(table), dtype=bool)
        for part in table.unused_first():
            hydro = part[table.technology[part] == HYDRO]
            stores[hydro] = split(streams("license reservoir"), len(hydro), (share, 1 - share)) == 0
        fleet = create_fleet(variant, calendar, table, stores, rivers, power)
        plants = Plants(licenses, fleet, stores)

        growth = settings.investors.expected_cost_growth
        outlays = partial(refurbishment_value, settings.reservoirs, stores, growth)
        laws, later = len(economy.programs) + len(economy.reforms), outlays if share else None
        investors = Investors(
            create_investors(self, licenses, settings.investors, streams),
            licenses,
            economy.programs,
            economy.reforms,
            Sizer(plant.size_choice, licenses, fleet.sites),
            Valuer(licenses.life_years, Costing(licenses), laws, later),
            Industry(settings.industry, plants.building_mw),
        )
        recorder = Recorder("orders" if variant.orders_until else settings.output.detail)
        return World(settings, clock, economy, licenses, plants, investors, recorder)

    def _start(self, world: World, reviews: Reviews) -> None:
        process = world.clock.process
        if self._variant.orders_until and not rounds.bear_on_orders(world):
            process(rounds.monthly(world))
        else:
            process(rounds.daily(world))
            process(rounds.yearly(world, self._accounts))
        process(reviews.monthly())
        orders.take_over_fleet(world)
        for site in np.flatnonzero(world.licenses.is_certain).tolist():
            process(lifecycle.hold(world, site))
        if world.settings.licenses.applications:
            process(applications.receive(world, world.settings.licenses.applications))
        for program in world.economy.programs:
            process(law.legislate(world, program, reviews))
            if isinstance(program, AuctionProgram):
                process(law.hold_auctions(world, program, reviews))
        for reform in world.economy.reforms:
            process(law.reform_taxes(world, reform, reviews))
        process(law.regulate_quotas(world))
        if world.plants.has_reservoir.any():
            process(review_reservoirs(world))
        if world.settings.contracts:
            process(self._accounts.contracts.renew(world.settings.contracts))

    def _close(self) -> Recorder:
        """After the last step, record what is known only in the end."""
        world = self._world
        records.run(world, self._variant, self._streams)
        if self._variant.orders_until:
            return world.recorder
        record_returns(world, self._accounts)
        records.market_days(world)
        if world.economy.certificates:
            # The last year is settled in April of the next, just as in a longer run.
            world.recorder.keep_only("certificate_years")
            world.clock.run(until=rounds.settlement_day(world.settings.end_year) + Hour.MARKET)
        return world.recorder
