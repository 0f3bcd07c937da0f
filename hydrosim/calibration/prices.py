"""The spot price's season, mean reversion and yearly level, after Andersson et al., Section 2.1.

The fit is in logarithms, as the simulation's price is: each year has its own level, and weekdays
and the season are taken out before the noise is measured.
"""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrosim.answers.charts import Chart, Series
from hydrosim.calibration.hours import hourly_profile
from hydrosim.calibration.options import Options
from hydrosim.calibration.result import Calibration, Parameter, Reading, calibration
from hydrosim.errors import InputError
from hydrosim.inputs.prices import read_prices
from hydrosim.numerics.days import YEAR
from hydrosim.numerics.streams import mean_reverting
from hydrosim.valuation.numbers import Floats

_FEWEST_DAYS, _DAYS_FOR_A_SEASON, _FEWEST_YEARS = 60, 330, 5
_RESAMPLES = 200
# Memory is read from the lags of 1 and 8 days, so a spike that is gone the next day leaves it be.
_LAG = 7


@dataclass(frozen=True)
class _Regression:
    """Log prices on the years, the weekdays and, with enough days, a yearly wave."""

    design: Floats
    solver: Floats
    day: np.ndarray
    """Each row's distance in days from the first."""
    seasonal: bool

    @classmethod
    def on(cls, dates: pd.DatetimeIndex) -> "_Regression":
        angle = 2 * np.pi * (dates.day_of_year.to_numpy() - 1) / YEAR
        seasonal = dates.day_of_year.nunique() >= _DAYS_FOR_A_SEASON
        wave = [np.cos(angle), np.sin(angle)] if seasonal else []
        years = [dates.year == year for year in dates.year.unique()]
        design = np.column_stack([*wave, *years, *(dates.day_of_week == d for d in range(6))])
        design = design.astype(float)
        return cls(design, np.linalg.pinv(design), (dates - dates[0]).days.to_numpy(), seasonal)

    def fit(self, logs: Floats) -> Floats:
        """The wave's two coefficients, the noise's deviation, and the share that a day keeps.

        `logs` has a row for each series, and so has the answer.
        """
        coefficients = logs @ self.solver.T
        misses = logs - coefficients @ self.design.T
        return np.array([self._describe(*each) for each in zip(coefficients, misses, strict=True)])

    def _describe(self, coefficients: Floats, misses: Floats) -> Floats:
        noise = np.full(self.day[-1] + 1, np.nan)
        noise[self.day] = misses
        near, far = (np.nanmean(noise[lag:] * noise[:-lag]) for lag in (1, 1 + _LAG))
        kept = np.clip(far / near, 1e-6, 1) ** (1 / _LAG) if near > 1e-12 else 0.0
        return np.array([*(coefficients[:2] * self.seasonal), np.nanstd(noise), kept])


def calibrate(paths: list[Path], column: str | None, options: Options) -> Calibration:
    """Read the files as one series, and fit what it is long enough for."""
    observed, currency, reading = _read(paths, column, options)
    daily = observed.resample("D").mean().dropna()
    notes, positive = list(reading.notes), daily[daily > 0]
    if len(positive) < len(daily):
        notes.append(f"{len(daily) - len(positive)} days at or below zero are left out of the fit.")
    within, fitted = _within_years(positive, notes)
    years = _whole_years(daily)
    keys: dict[str, Any] = {each.key: each.value for each in within}
    if "noise" in keys:
        keys["wet_effect"] = 0
        notes.append("The noise includes the weather's effect, so wet_effect is set to 0.")
    if len(years):
        keys["mean_spot"] = years.to_dict()
        notes.append(
            f"mean_spot is in {currency + ' a MWh' if currency else 'the unit of the file'}."
        )
    profile = hourly_profile(observed)
    if len(observed) > len(daily) and not profile.keys:
        notes.append("The price through the day needs two days of a kind with each hour's price.")

    def charts() -> list[Chart]:
        lines = [Series("Daily mean", daily.index, daily)]
        lines += [Series("Level and season", fitted.index, fitted)] * bool(len(fitted))
        unit = f"{currency}/MWh" if currency else "Price"
        return [Chart("Spot price and fit", "Date", unit, lines), *profile.charts]

    return calibration(
        f"Spot prices{f' in {currency}' * bool(currency)}",
        replace(reading, notes=notes),
        [*within, *_between_years(years)],
        {"power": keys} | profile.keys,
        charts,
        profile.tables,
    )


def _read(
    paths: list[Path], column: str | None, options: Options
) -> tuple["pd.Series[float]", str, Reading]:
    power = options.power
    files = [
        read_prices(
            path,
            power.spot_format,
            "power.spot_format",
            column=column or power.spot_column,
            currency=power.spot_currency,
            unit=power.spot_unit,
            any_unit=True,
            chooser="--column" if column else "power.spot_column",
        )
        for path in paths
    ]
    observed, notes = files[0].observed, [note for file in files for note in file.notes]
    for path, file in zip(paths[1:], files[1:], strict=True):
        if file.currency != files[0].currency:
            raise InputError(
                f"{path}: its prices are in {file.currency or 'no stated currency'}, and those of "
                f"{paths[0].name} in {files[0].currency or 'none'}. Calibrate them separately."
            )
        repeated = pd.DatetimeIndex(observed.index).normalize().isin(file.daily.index)
        if repeated.any():
            notes.append(f"{path.name} replaces {repeated.sum():,} prices of earlier files.")
        observed = pd.concat([observed[~repeated], file.observed])
    return observed.sort_index(), files[0].currency, Reading.of(files, observed.index, notes)


def _within_years(
    daily: "pd.Series[float]", notes: list[str]
) -> tuple[list[Parameter], "pd.Series[float]"]:
    """Errors and the correction for bias come from refitting series that the fit itself draws."""
    dates = pd.DatetimeIndex(daily.index)
    if len(daily) < _FEWEST_DAYS or (np.diff(dates) == pd.Timedelta(days=1)).mean() < 0.5:
        notes.append(f"The season and the noise need {_FEWEST_DAYS} days of daily prices or more.")
        return [], daily[:0]
    regression, logs = _Regression.on(dates), np.log(daily.to_numpy())
    [found] = regression.fit(logs[None])
    shocks = np.random.default_rng(0).standard_normal((regression.day[-1] + 1, _RESAMPLES))
    drawn = found[2] * mean_reverting(shocks, _half_life(found[3]))[regression.day]
    refits = regression.fit(drawn.T)
    noise, kept = 2 * found[2:] - refits[:, 2:].mean(axis=0)
    half_life, errors = _half_life(kept), refits.std(axis=0)
    estimates = [
        Parameter("noise", "Noise around level and season", noise, errors[2]),
        Parameter(
            "noise_half_life_days",
            "Its half-life",
            half_life,
            errors[3] * half_life**2 / math.log(2),
        ),
    ]
    if regression.seasonal:
        # 1 + A cos(t) has the logarithm 2r cos(t) + ..., where A = 2r / (1 + r²).
        wave, error = math.hypot(*found[:2]), errors[:2].mean()
        peak = round(math.atan2(found[1], found[0]) / (2 * np.pi) * YEAR) % 365 + 1
        peak_error = min(error / max(wave, 1e-9), np.pi) / (2 * np.pi) * YEAR
        estimates[:0] = [
            Parameter("season", "Seasonal peak above the mean", wave / (1 + wave**2 / 4), error),
            Parameter("peak_day", "Day of the peak", peak, peak_error),
        ]
    else:
        notes.append("The season needs a whole year of prices, so the noise includes it.")
    fitted = pd.Series(np.exp(regression.design @ (regression.solver @ logs)), dates)
    return estimates, fitted.rolling(7, center=True).mean()


def _half_life(kept: float) -> float:
    return math.log(0.5) / math.log(min(max(kept, 0.01), 0.999))


def _whole_years(daily: "pd.Series[float]") -> "pd.Series[float]":
    years = daily.groupby(pd.DatetimeIndex(daily.index).year)
    return years.mean()[(years.size() >= 360) & (years.mean() > 0)]


def _between_years(years: "pd.Series[float]") -> list[Parameter]:
    """The yearly level's reversion to a long-run mean: Andersson et al., Eq. 7 and 8."""
    from scipy.stats import linregress

    following = years.reindex(years.index + 1).to_numpy()
    level, change = (
        a[np.isfinite(following)] for a in (years.to_numpy(), following - years.to_numpy())
    )
    if len(level) + 1 < _FEWEST_YEARS or np.ptp(level) == 0:
        return []
    line, count = linregress(level, change), len(level)
    shock = float(np.std(change - line.intercept - line.slope * level, ddof=2))
    swings = float(np.std(np.log1p(change / level), ddof=1))
    estimates = [
        Parameter(
            "yearly_reversion", "Share of a yearly gap that closes", -line.slope, line.stderr
        ),
        Parameter(
            "yearly_shock", "Yearly shock to the level", shock, shock / (2 * count - 4) ** 0.5
        ),
        Parameter(
            "yearly_volatility",
            "Volatility of yearly means",
            swings,
            swings / (2 * count - 2) ** 0.5,
        ),
    ]
    if line.slope < 0:
        mean = -line.intercept / line.slope
        error = math.hypot(shock / count**0.5, (mean - level.mean()) * line.stderr) / -line.slope
        estimates.insert(0, Parameter("long_run_level", "Long-run level", mean, error))
    return estimates
