"""What surrounds the investors: the markets, the law, and the costs and rates of the day."""

import numpy as np

from hydrosim.agents.capital import Capital
from hydrosim.agents.license_table import CostIndex
from hydrosim.agents.licenses import Licenses
from hydrosim.markets.certificates import CertificateMarket
from hydrosim.markets.local import LocalPrices
from hydrosim.markets.power import PowerMarket
from hydrosim.numerics.days import YEAR, Calendar, Ints, date_of, new_year
from hydrosim.numerics.streams import Streams
from hydrosim.plant.technologies import HYDRO, Technology
from hydrosim.policy.auction import AuctionProgram
from hydrosim.policy.eligibility import Applicants
from hydrosim.policy.kinds import Auction, Certificates
from hydrosim.policy.offers import Published
from hydrosim.policy.pace import Pace
from hydrosim.policy.program import Program
from hydrosim.policy.reform import Reform
from hydrosim.policy.tax import TaxCode, own_taxes
from hydrosim.policy.timeline import announced, standings
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.taxes import Taxes


class Economy:
    """It holds the whole run's draws, so agents get only what is `published`."""

    def __init__(
        self,
        settings: ScenarioSettings,
        calendar: Calendar,
        streams: Streams,
        power: PowerMarket,
        prices: LocalPrices,
        costs: CostIndex,
        licenses: Licenses,
    ) -> None:
        self._settings, self._first_day = settings, calendar.first_day
        self.power, self.prices, self.cost_index = power, prices, costs
        table, technologies = licenses.table, settings.technology()
        self._capital = {year: settings.capital(year) for year in calendar.years}
        self.taxes = _tax_codes(self._capital, technologies, np.unique(table.technology).tolist())
        self._growth = tuple(each.cost_growth for each in technologies)
        self._upkeep = np.array([each.maintenance_cost for each in technologies])
        every = np.arange(len(technologies))
        self._costs = costs(calendar.days[:, None], every) * np.ones(len(every))
        self._maintenance = self.maintenance_cost(calendar.days[:, None], every)
        plant, facts = settings.plants, (table.technology, table.price_area, table.granted_day)
        sites = Applicants(table.capacity_mw, licenses.fates.build_days, *facts)
        self.pace = Pace(plant.build_risk, plant.hurry_share, plant.hurry_cost)
        self.programs: list[Program] = []
        self.reforms = [
            Reform(name, announced(terms, calendar.first_day), settings.power.noise)
            for name, terms in settings.enabled_reforms().items()
        ]
        self.certificate_program: Program | None = None
        self.certificates: CertificateMarket | None = None
        for name, scheme in settings.enabled_schemes().items():
            history = standings(scheme, calendar.first_day, streams(f"policy {name}"))
            kind = AuctionProgram if isinstance(scheme, Auction) else Program
            program = kind(name, history, sites, self.pace)
            self.programs.append(program)
            if isinstance(scheme, Certificates):
                market = CertificateMarket(settings.certificates, calendar, streams, power.shocks)
                self.certificate_program, self.certificates = program, market

    def maintenance_cost(self, day: Ints, technology: Ints | int = HYDRO) -> Floats:
        """Per MWh of expected production, on some days."""
        settings = self._settings
        years = (day - new_year(settings.price_year)) / YEAR - 0.5
        return np.asarray(self._upkeep[technology] * np.exp(settings.inflation * years))

    def market_of(self, program: Program) -> CertificateMarket | None:
        """The market in which a scheme's support is bought, if there is one."""
        return self.certificates if program is self.certificate_program else None

    def competitors_twh(self, after: int, by: int) -> float:
        """The yearly production of others' plants that came online between two days."""
        return self.certificates.competitors_online_twh(after, by) if self.certificates else 0.0

    def published(self, today: int) -> Published:
        """All that agents may know on a day."""
        settings, row = self._settings, today - self._first_day
        year, (level, drift) = date_of(today).year, self.power.long_end(today)
        capital = self._capital[year]
        quote = self.certificates.quote(today) if self.certificates else (0.0, 0.0)
        return Published(
            today=today,
            year=year,
            inflation=settings.inflation,
            discount_rates=capital.discount_rates,
            price_risk=capital.price_risk,
            extra_debt=capital.extra_debt,
            cost_index=self._costs[row],
            cost_growth=self._growth,
            maintenance_cost=self._maintenance[row],
            taxes=self.taxes[year],
            price_factor=self.prices.expected(row),
            power_price=level,
            power_drift=settings.investors.expected_drift(drift, settings.inflation),
            power_volatility=settings.power.volatility,
            certificate_price=quote[0],
            certificate_drift=quote[1],
            certificate_volatility=settings.certificates.volatility,
            correlation=settings.certificates.correlation,
        )


def _tax_codes(
    capital: dict[int, Capital], technologies: tuple[Technology, ...], used: list[int]
) -> dict[int, TaxCode]:
    """By year. Years with the same rules share one, so that tables made from it last."""
    codes: dict[tuple[Taxes, ...], TaxCode] = {}
    by_year = {}
    for year, each in capital.items():
        rules = each.taxes, *(own_taxes(each.taxes, other, year) for other in technologies[1:])
        by_year[year] = codes.get(rules) or codes.setdefault(rules, TaxCode(list(rules), used))
    return by_year
