"""River flow by day and price area, from a seasonal model or from measured years."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from hydrosim.numerics.days import YEAR, Calendar, Ints
from hydrosim.numerics.streams import Streams, fading_mean, mean_reverting
from hydrosim.plant.settings import RiverModel
from hydrosim.plant.technologies import TECHNOLOGIES
from hydrosim.valuation.numbers import Floats

_DAYS = 366
# Reservoirs, which set the Nordic price, remember a wet spell for months. Assumption.
_WETNESS_HALF_LIFE_DAYS = 90


@dataclass(frozen=True)
class Rivers:
    """Flows as multiples of each river's long-run mean. The last axis is the area.

    Wind and sun are dispatched as two more rivers, named for their technology.
    """

    areas: tuple[str, ...]
    flow: Floats
    """By day of the run."""
    normal_flow: Floats
    """What `flow` is on average at that time of year."""
    climate: tuple[Floats, ...]
    """By area, a sample of days that stands for the long run. Turbines are sized on it."""

    def __add__(self, other: "Rivers") -> "Rivers":
        flows = np.hstack([self.flow, other.flow]), np.hstack([self.normal_flow, other.normal_flow])
        return Rivers(self.areas + other.areas, *flows, self.climate + other.climate)

    def wetness(self) -> Floats:
        """Recent flow above normal in all areas together, as a share of the mean flow, by day."""
        rivers = sum(area not in TECHNOLOGIES for area in self.areas)
        excess = (self.flow - self.normal_flow)[:, :rivers].sum(axis=1) / max(rivers, 1)
        return fading_mean(np.concatenate([[0.0], excess]), _WETNESS_HALF_LIFE_DAYS)[1:]


def modeled_rivers(model: RiverModel, calendar: Calendar, streams: Streams) -> Rivers:
    """Draw flow = mean(t) × exp(spread(t) z - spread(t)²/2), with z the area's weather."""
    keys = model.model_dump_json(include=set(RiverModel.model_fields))
    return _drawn(keys, calendar.years, streams)


@lru_cache(maxsize=4)
def _drawn(keys: str, years: range, streams: Streams) -> Rivers:
    """The model comes as JSON, so that it can be a key and a replication's variants share this."""
    model, calendar = RiverModel.model_validate_json(keys), Calendar(years[0], years[-1])
    if not (seasons := model.seasons()):
        return Rivers((), np.empty((len(calendar), 0)), np.empty((len(calendar), 0)), ())
    mean, spread, kept, climate = _statistics(keys)

    def weather(speed: str, half_life_days: float) -> Floats:
        shared = streams(f"weather {speed}").standard_normal((len(calendar), 1))
        own = [streams(f"weather {speed} {a}").standard_normal(len(calendar)) for a in seasons]
        shocks = model.correlation**0.5 * shared + (1 - model.correlation) ** 0.5 * np.array(own).T
        return mean_reverting(shocks, half_life_days)

    z = (1 - model.slow_share) ** 0.5 * weather("fast", model.fast_half_life_days)
    z += model.slow_share**0.5 * weather("slow", model.slow_half_life_days)
    drawn = lognormal_flow(mean, spread, calendar.day_of_year, z)
    normal = mean[calendar.day_of_year]
    starts = np.flatnonzero(calendar.day_of_year == 0)
    year = np.add.reduceat(drawn, starts) / np.add.reduceat(normal, starts)
    drawn *= np.repeat(kept + (1 - kept) / year, calendar.year_lengths, axis=0)
    return Rivers(tuple(seasons), drawn, normal, climate)


@lru_cache(maxsize=8)
def _statistics(keys: str) -> tuple[Floats, Floats, Floats, tuple[Floats, ...]]:
    """What no draw changes: the mean and spread of each day, `kept`, and the climate's sample."""
    model = RiverModel.model_validate_json(keys)
    seasons = model.seasons().values()
    mean = np.column_stack([through_the_year(area.monthly_flow) for area in seasons])
    mean /= mean.mean(axis=0)
    spread = np.column_stack([through_the_year(area.monthly_spread) for area in seasons])
    return mean, *_steadier_years(model, mean, spread), climate_sample(mean, spread)


def lognormal_flow(mean: Floats, spread: Floats, day_of_year: Ints, z: Floats) -> Floats:
    """The flow on some days in the weather z, given a mean and a spread for each day of a year."""
    today = spread[day_of_year]
    return np.asarray(mean[day_of_year] * np.exp(today * z - today**2 / 2))


def climate_sample(mean: Floats, spread: Floats) -> tuple[Floats, ...]:
    """Every quantile of the weather, each on some day of the year."""
    from scipy.special import ndtri

    samples = np.arange(_DAYS * 40)
    quantiles = ndtri((samples + 0.5) / len(samples))
    # The stride spreads them evenly over the year.
    return tuple(lognormal_flow(mean, spread, samples * 227 % _DAYS, quantiles[:, None]).T)


def _steadier_years(model: RiverModel, mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """The spread to draw days with, and by area the share of a year's excess that is kept.

    Pulling a year toward normal narrows its days too, so they are drawn that much wider. The
    variance of a year is that of a sum of correlated lognormals, taken on every third day.
    """
    most = np.array([area.year_spread for area in model.seasons().values()], dtype=float)
    days = np.arange(1, _DAYS, 3)
    lag = np.abs(days[:, None] - days)[..., None]
    memory = (1 - model.slow_share) * 0.5 ** (lag / model.fast_half_life_days)
    memory += model.slow_share * 0.5 ** (lag / model.slow_half_life_days)
    weight, drawn = mean[days] / mean[days].sum(axis=0), spread
    for _ in range(2):
        covariance = drawn[days, None] * drawn[days] * memory
        variance = np.einsum("ia,ija,ja->a", weight, np.expm1(covariance), weight)
        kept = np.fmin(most / np.sqrt(variance + 1e-300), 1.0)
        with_year = np.repeat(np.einsum("ija,ja->ia", covariance, weight), 3, axis=0)
        lost = 2 * (1 - kept) * with_year - (1 - kept) ** 2 * np.log1p(variance)
        drawn = np.sqrt(spread**2 + np.maximum(lost, 0.0))
    return drawn, kept


def through_the_year(monthly: list[float]) -> Floats:
    """A value for each day of a leap year, on lines between the middles of the months."""
    middles = (np.arange(12) + 0.5) * _DAYS / 12
    return np.asarray(np.interp(np.arange(_DAYS) + 0.5, middles, monthly, period=_DAYS))


def with_climate_trend(rivers: Rivers, model: RiverModel, calendar: Calendar) -> Rivers:
    """The same weather in a climate that changes from the first day on.

    Turbines stay sized on the climate of that day, so plants drift from their stated production.
    """
    if not (model.trend or model.winter_trend):
        return rivers
    years = (calendar.days - calendar.first_day) / YEAR
    factor = climate_factor(model, calendar.day_of_year, years)[:, None]
    return replace(rivers, flow=rivers.flow * factor, normal_flow=rivers.normal_flow * factor)


def climate_factor(model: RiverModel, day_of_year: Ints, years: Floats | float) -> Floats:
    """What the trend has made of a day's flow after some years."""
    # 1 in the middle of January, and 0 in the middle of July.
    winter = (1 + np.cos(2 * np.pi * (day_of_year - 14) / YEAR)) / 2
    return np.asarray(np.exp((model.trend + model.winter_trend * winter) * years))


def whole_years(flows: pd.DataFrame) -> Floats:
    """The years with a flow for every day and area, as an array by year, day of year and area.

    Years run from 1 January. The last day of a common year stands in for the 366th.
    """
    years = []
    for year, days in flows.dropna().groupby(lambda date: date.year):
        if len(days) == pd.Timestamp(f"{year}-12-31").day_of_year:
            years.append(np.pad(days.to_numpy(), ((0, _DAYS - len(days)), (0, 0)), mode="edge"))
    return np.array(years, dtype=np.float64).reshape(-1, _DAYS, flows.shape[1])


def resampled_rivers(
    flows: pd.DataFrame, calendar: Calendar, streams: Streams, stream: str = "weather years"
) -> Rivers:
    """Deal out whole measured years, the same year in all areas, like a deck of cards.

    No year comes back before all have been used, so the long-run mean is reached soon.
    """
    record = whole_years(flows)
    record /= record.mean(axis=(0, 1))
    shuffle = streams(stream)
    decks = -(-len(calendar.years) // len(record))
    dealt = np.concatenate([shuffle.permutation(len(record)) for _ in range(decks)])
    year = np.repeat(dealt[: len(calendar.years)], calendar.year_lengths)
    return Rivers(
        areas=tuple(flows.columns),
        flow=record[year, calendar.day_of_year],
        normal_flow=record.mean(axis=0)[calendar.day_of_year],
        climate=tuple(record.reshape(-1, flows.shape[1]).T),
    )
