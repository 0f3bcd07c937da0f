"""The certificate market: quotas, competing supply, the ledger and the price, day by day."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hydrosim.markets.certificate_price import Entry, Forecast, market_price
from hydrosim.markets.competitors import CostCurve, Technology, merit_order
from hydrosim.markets.ledger import Ledger
from hydrosim.markets.paths import replay_then_drift
from hydrosim.markets.quotas import MWH_PER_TWH, Quotas, yearly_surprises
from hydrosim.markets.settings import CertificateSettings, QuotaReview
from hydrosim.numerics.compiled import kernel
from hydrosim.numerics.days import NEVER, YEAR, Calendar, Ints, date_of, new_year
from hydrosim.numerics.streams import Streams
from hydrosim.valuation.numbers import Floats

_MID_YEAR = 182


@dataclass(frozen=True)
class Charter:
    """What the law says of the market, as it stands."""

    starts: int
    stops: int
    """The day after the last on which certificates are issued and owed."""
    decided_by: int
    online_by: int
    duration_days: int


@dataclass(frozen=True)
class Hydro:
    """What the market knows of our licenses."""

    production_mwh: Floats
    certified_from: Ints
    certified_until: Ints
    build_days: int
    waiting: Callable[[], CostCurve]
    """The cost of the licenses that could still be built."""


class CertificateMarket:
    """Until the law opens it, the market has only a quoted price that investors look to."""

    def __init__(
        self,
        settings: CertificateSettings,
        calendar: Calendar,
        streams: Streams,
        power_shocks: Floats,
    ) -> None:
        self._settings, self._first_day = settings, calendar.first_day
        tables = [table for buyer in settings.buyers.values() for table in buyer.quota.values()]
        last_quota = max((year for table in tables for year in table), default=calendar.years[0])
        self._horizon = horizon = Calendar(calendar.years[0], max(last_quota, calendar.years[-1]))
        self._year_of_row = np.repeat(horizon.years, horizon.year_lengths).tolist()
        self.quotas = Quotas(settings, horizon.years, streams)
        self.ledger = Ledger(settings)
        self._technologies = [Technology(each) for each in settings.competitors.values()]
        self._supply = horizon.by_day(settings.other_supply_twh) * MWH_PER_TWH / YEAR
        surprises = yearly_surprises(streams, "supply", settings.supply_spread, len(horizon.years))
        self._supply_surprise = np.repeat(surprises, horizon.year_lengths)
        self._arrivals = np.zeros(len(horizon))
        self._drift = calendar.by_day(settings.drift)
        self._quoted = _quoted_prices(settings, calendar, streams, power_shocks)
        self._charter = Charter(0, 0, 0, 0, 0)
        self._forecast: Forecast | None = None
        self._hydro: Hydro
        self._forecast_day, self._expected_net, self._last_price = 0, 0.0, 0.0
        self.price, self._long_run, self.penalty, self.bank = np.zeros((4, len(calendar)))
        """By day; 0 while the market is closed."""
        self.outdated = True
        """Whether there is news since the last forecast."""
        self.revise_quotas(calendar.first_day)

    def is_open(self, day: int) -> bool:
        """Whether certificates are issued and owed on a day."""
        return self._charter.starts <= day < self._charter.stops

    def next_change(self, today: int) -> int:
        """The next day on which it opens or closes, as the law stands."""
        starts, stops = self._charter.starts, self._charter.stops
        return starts if today < starts else stops if today < stops else NEVER

    def enact(self, charter: Charter) -> None:
        """Follow a new or changed law."""
        self._charter = charter
        self.outdated = True

    def revise_quotas(self, today: int) -> None:
        """Take up the quota tables that are law by today."""
        self.quotas.publish(today)
        self.outdated = True
        lengths = self._horizon.year_lengths
        self._demand = np.repeat(self.quotas.expected / lengths, lengths)
        self._owed = np.repeat(self.quotas.actual / lengths, lengths)

    def review_quotas(self, rule: QuotaReview, today: int) -> float:
        """Let the regulator correct the last forecast's balance. Returns the certificates added.

        It asks for no certificate before that is issued: a later surplus waits for a later review.
        """
        if (forecast := self._forecast) is None:
            return 0.0
        margin = rule.margin_twh * MWH_PER_TWH
        excess = forecast.surplus + forecast.supply - forecast.demand - margin
        if excess > 0:
            stop = new_year(date_of(today).year + 1 + rule.over_years)
            demand, supply = self._balance(self._forecast_day, stop)
            excess = min(excess, max(forecast.surplus + supply - demand - margin, 0.0))
        elif forecast.entry and forecast.entry.closed_at is None:
            excess = 0.0
        added = self.quotas.review(rule, today, rule.correction * excess)
        self.revise_quotas(today)
        return added

    def quote(self, today: int) -> tuple[float, float]:
        """The long-run price that investors count on today, and its expected growth."""
        row = today - self._first_day
        opened = self._forecast is not None
        price = self._last_price if opened else self._quoted.item(row)
        return price, self._drift.item(row)

    def forward(self) -> Floats:
        """The price for delivery in a year, by day: the long-run price, carried at its drift."""
        carried: Floats = self._long_run * np.exp(self._drift)
        return carried

    def competitors_online_twh(self, after: int, by: int) -> float:
        """The yearly production of competitors that came online between two days."""
        rows = slice(max(after + 1 - self._first_day, 0), by + 1 - self._first_day)
        return float(self._arrivals[rows].sum()) / MWH_PER_TWH

    def look_ahead(self, today: int, hydro: Hydro, power_price: float, new_month: bool) -> None:
        """Renew the forecast; at the start of a month, competitors first place their orders."""
        if self._forecast is None:
            self.ledger.opening_price = self._last_price = self._quoted.item(
                today - self._first_day
            )
            self._fill_pipeline(today)
        elif new_month:
            self._take_orders(today, power_price)
        self._renew_forecast(today, hydro, power_price)

    def trade(self, today: int, hydro_certificates: float, power_price: float) -> None:
        """Set the day's price, and enter its certificates and obligations."""
        assert self._forecast is not None
        row, ledger = today - self._first_day, self.ledger
        penalty = ledger.penalty()
        if self._settings.pricing == "market":
            expected = self._forecast.surplus + (today - self._forecast_day) * self._expected_net
            news = ledger.surplus - expected
            price, long_run = market_price(
                self._settings, self._forecast, news, power_price, penalty
            )
        else:
            price = long_run = self._quoted.item(row)
        issued = hydro_certificates + self._supply.item(row) * self._supply_surprise.item(row)
        ledger.post(self._year_of_row[row], issued, self._owed.item(row), price)
        self._last_price = self._long_run[row] = long_run
        self.price[row], self.penalty[row], self.bank[row] = price, penalty, ledger.surplus

    def _earning_days(self, today: int, online: int) -> int:
        charter = self._charter
        if today > charter.decided_by or online > charter.online_by:
            return 0
        return max(min(charter.duration_days, charter.stops - online), 0)

    def _add(self, online: int, mwh: float) -> None:
        if mwh > 0:
            row = online - self._first_day
            self._supply[row : row + self._charter.duration_days] += mwh / YEAR
            self._arrivals[row : row + 1] += mwh

    def _take_orders(self, today: int, power_price: float) -> None:
        for technology in self._technologies:
            online = today + technology.build_days
            if share := self._earning_days(today, online) / self._charter.duration_days:
                self._add(online, technology.order(today, power_price + share * self._last_price))

    def _fill_pipeline(self, today: int) -> None:
        for technology in self._technologies:
            arrivals = range(today, today + max(technology.build_days, 1), 30)
            for online in arrivals:
                self._add(online, technology.ordered_mwh / len(arrivals))

    def _mean_obligation(self) -> float:
        if self._forecast and not self.outdated:
            return self._forecast.mean_obligation
        first, stop = self._charter.starts - self._first_day, self._charter.stops - self._first_day
        return max(float(self._demand[max(first, 0) : stop].mean()) * YEAR, 1.0)

    def _proven_cost(self, curves: list[CostCurve]) -> float:
        """How far up its curve the cheapest competitor that has entered has had to go.

        A license of ours that looks cheaper was passed over at that price, and so does not set it.
        """
        pairs = zip(self._technologies, curves, strict=True)
        entered = (c.lowest_cost for each, c in pairs if each.ordered_mwh and c.potential_mwh)
        return min(entered, default=-np.inf)

    def _balance(self, first: int, stop: int) -> tuple[float, float]:
        """The obligations and the certificates that are expected from `first` to before `stop`."""
        hydro, stop = self._hydro, min(stop, self._charter.stops)
        rows = slice(first - self._first_day, stop - self._first_day)
        certified = hydro.production_mwh, hydro.certified_from, hydro.certified_until
        ours = expected_certificates(*certified, first, stop)
        return float(self._demand[rows].sum()), float(self._supply[rows].sum() + ours)

    def _renew_forecast(self, today: int, hydro: Hydro, power_price: float) -> None:
        self._hydro = hydro
        charter = self._charter
        lead = max([hydro.build_days, *(each.build_days for each in self._technologies)])
        entry = self._forecast.entry if self._forecast else None
        if earning_days := self._earning_days(today, today + lead):
            curves = [hydro.waiting(), *(each.curve(today) for each in self._technologies)]
            if any(curve.potential_mwh for curve in curves):
                volumes, costs = merit_order(curves)
                costs = np.maximum(costs, self._proven_cost(curves[1:])).tolist()
                entry = Entry(volumes, costs, earning_days / YEAR, charter.duration_days / YEAR)
        elif entry and entry.closed_at is None:
            entry = replace(entry, closed_at=power_price)
        self._forecast = Forecast(
            self.ledger.surplus,
            *self._balance(today, charter.stops),
            *self._balance(today, today + lead),
            mean_obligation=self._mean_obligation(),
            entry=entry,
        )
        owed, issued = self._balance(today, today + 1)
        self._forecast_day, self._expected_net = today, issued - owed
        self.outdated = False


@kernel
def expected_certificates(
    production_mwh: Floats, certified_from: Ints, certified_until: Ints, first: int, stop: int
) -> float:
    """What some plants earn from the day `first` to before `stop`, if the weather is normal."""
    mwh_days = 0.0
    for n, mwh in enumerate(production_mwh):
        mwh_days += mwh * max(min(certified_until[n], stop) - max(certified_from[n], first), 0)
    return mwh_days / YEAR


def _quoted_prices(
    settings: CertificateSettings, calendar: Calendar, streams: Streams, power_shocks: Floats
) -> Floats:
    own = streams("certificate price").standard_normal(len(calendar))
    shocks = settings.correlation * power_shocks + (1 - settings.correlation**2) ** 0.5 * own
    history = {new_year(year) + _MID_YEAR: price for year, price in settings.price.items()}
    drift = calendar.by_day(settings.drift)
    return replay_then_drift(history, drift, settings.volatility, shocks, calendar)
