"""Owners' choices between the spot market and a fixed-price contract, and what contracts pay."""

from dataclasses import dataclass

import numpy as np
from simpy.events import ProcessGenerator

from hydrosim.keys.base import in_year
from hydrosim.markets.settings import ContractSettings
from hydrosim.numerics.clock import Hour
from hydrosim.numerics.days import NEVER, YEAR, Ints, new_year, whole_days
from hydrosim.simulation.world import World
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.switching import break_even_contract


@dataclass(frozen=True)
class _Signed:
    """The contracts of one day."""

    sites: Ints
    day: int
    until_day: Ints
    price: float
    growth: float


class Contracts:
    """A contract swaps each day's mean spot price for its own, on all of a plant's output."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._signed: list[_Signed] = []

    def renew(self, settings: ContractSettings) -> ProcessGenerator:
        """Let each owner choose when its plant comes online, and whenever a choice runs out.

        A plant whose price a scheme sets has no choice to make until that ends.
        """
        world = self._world
        bound_until = np.full(len(world.licenses), -NEVER)
        for day in world.clock.calendar.days.tolist():
            yield world.clock.until(day, Hour.NEWS)
            free = world.plants.running(day) & (bound_until <= day)
            if not free.any():
                continue
            sites = np.flatnonzero(free)
            if len(sites := sites[self._priced_by_scheme(sites, day) > day]):
                retired = world.plants.retired_day[sites]
                bound_until[sites] = np.minimum(day + whole_days(settings.years), retired)
                self._choose(settings, sites, bound_until[sites])

    def _priced_by_scheme(self, sites: Ints, day: int) -> Ints:
        """The day from which a scheme sets each plant's price, unless that is over by `day`."""
        first = np.full(len(sites), NEVER)
        for program in self._world.economy.programs:
            if program.standing.terms.sets_the_price():
                sooner = (program.roll.paid_until[sites] > day) & (
                    program.roll.paid_from[sites] < first
                )
                np.copyto(first, program.roll.paid_from[sites], where=sooner)
        return first

    def _choose(self, settings: ContractSettings, sites: Ints, until_day: Ints) -> None:
        world, now = self._world, self._world.published()
        price = in_year(settings.price, now.year)
        growth = now.inflation if settings.indexed else 0.0
        plants = world.plants.as_ordered(sites, now)
        break_even = plants.capture * break_even_contract(
            now.power_price,
            now.power_drift - settings.risk_premium,
            growth,
            plants.discount_rate,
            (until_day - now.today) / YEAR,
        )
        signs = np.asarray(price > break_even)
        if signs.any():
            self._signed.append(_Signed(sites[signs], now.today, until_day[signs], price, growth))
        world.recorder.block(
            "contracts",
            len(sites),
            date=now.today,
            license_id=world.licenses.table.license_id[sites],
            choice=np.where(signs, "contract", "spot"),
            until_date=until_day,
            contract_price=price,
            break_even_price=break_even,
        )

    def settle(self, year: int) -> Floats:
        """By site, what contracts paid above the spot price in a year.

        A contract ends early if a scheme comes to set the plant's price.
        """
        world, rows = self._world, self._world.clock.calendar.rows(year)
        paid, days = np.zeros(len(world.licenses)), world.clock.calendar.days[rows]
        fleet = world.plants.fleet
        for each in self._signed:
            prices = each.price * np.exp(each.growth * (days - each.day) / YEAR)
            first = np.full(len(each.sites), each.day)
            stop = np.minimum(each.until_day, self._priced_by_scheme(each.sites, each.day))
            for same, spot in world.markets(each.sites, year):
                sites = each.sites[same]
                paid[sites] += fleet.earnings(sites, first[same], stop[same], prices - spot)
        self._signed = [each for each in self._signed if each.until_day.max() > new_year(year + 1)]
        return paid
