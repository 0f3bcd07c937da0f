"""The seasonal river model's parameters, from a station table or from single series."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import Column, Table
from hydrosim.answers.words import toml_key
from hydrosim.calibration.options import Options
from hydrosim.calibration.result import Calibration, Parameter, Reading, calibration
from hydrosim.errors import InputError
from hydrosim.inputs.flows import read_flow
from hydrosim.inputs.rivers import is_station_table, read_rivers
from hydrosim.plant.rivers import through_the_year
from hydrosim.valuation.numbers import Floats

_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
_LAGS = np.unique(np.geomspace(1, 180, 30).round().astype(int))
_FEWEST_YEARS, _BLOCKS = 3, 20
_WEATHER = {
    "slow_share": "Share of the weather in slow spells",
    "fast_half_life_days": "Half-life of a flood",
    "slow_half_life_days": "Half-life of a slow spell",
    "correlation": "Correlation between the rivers",
}


@dataclass(frozen=True)
class _Season:
    """One river by month, and its weather by day as a standard normal score."""

    flow: Floats
    spread: Floats
    weather: "pd.Series[float]"


def calibrate(paths: list[Path], column: str | None, options: Options) -> Calibration:
    """Standard errors come from leaving out one block of years at a time."""
    flows, reading = _read(paths, column, options)
    dates, notes = pd.DatetimeIndex(flows.index), list(reading.notes)
    whole = [name for name in flows if (flows[name].groupby(dates.month).count() > 0).sum() == 12]
    if short := [str(name) for name in flows if name not in whole]:
        notes.append(f"A season needs flow in all twelve months, which {', '.join(short)} lacks.")
    flows = flows[whole] / flows[whole].mean()
    seasons = {str(name): _season(flow) for name, flow in flows.items()}
    years = dates.year.unique()
    parts = np.array_split(years, min(_BLOCKS, len(years)))
    samples = [flows.mask(pd.Series(dates.year.isin(part), dates), axis=0) for part in parts]
    estimates, tables = [], []
    if whole and len(flows.dropna(how="all")) >= 365 * _FEWEST_YEARS:
        refits = [{str(name): _season(flow) for name, flow in s.items()} for s in samples]
        errors = _jackknife([_weather(refit) for refit in refits])
        found = zip(_WEATHER.items(), _weather(seasons), errors, strict=False)
        estimates = [Parameter(key, label, value, error) for (key, label), value, error in found]
        tables = [_season_table(name, seasons[name], [r[name] for r in refits]) for name in seasons]
    elif whole:
        notes.append(f"The weather's memory and the errors need {_FEWEST_YEARS} years of flow.")
    yearly = flows.groupby(dates.year).mean().where(flows.groupby(dates.year).count() >= 365)
    keys = {"rivers": {each.key: each.value for each in estimates}} | {
        f"rivers.areas.{toml_key(name)}": {
            "monthly_flow": season.flow.round(2),
            "monthly_spread": season.spread.round(2),
        }
        | _year_spread(yearly[name].dropna())
        for name, season in seasons.items()
    }
    return calibration(
        "River flow",
        replace(reading, notes=notes),
        estimates,
        keys,
        lambda: [_chart(name, flows[name], season) for name, season in seasons.items()],
        tables,
    )


def _year_spread(years: "pd.Series[float]") -> dict[str, float]:
    return {"year_spread": round(years.std() / years.mean(), 2)} if len(years) >= 10 else {}


def _read(paths: list[Path], column: str | None, options: Options) -> tuple[pd.DataFrame, Reading]:
    file_format, key = options.rivers.format, "rivers.format"
    if len(paths) == 1 and column is None and is_station_table(paths[0], file_format, key):
        table = read_rivers(paths[0], file_format, key)
        dates = table.flows.dropna(how="all").index
        return table.flows, Reading(table.observations, table.mean, dates, table.notes)
    if len({path.stem for path in paths}) < len(paths):
        raise InputError(
            "each river is named after its file, and two files share a name. Rename one."
        )
    files = {path.stem: read_flow(path, file_format, key, column=column) for path in paths}
    flows = pd.concat({name: file.daily for name, file in files.items()}, axis=1, sort=True)
    notes = [note for file in files.values() for note in file.notes]
    return flows.asfreq("D"), Reading.of(files.values(), flows.dropna(how="all").index, notes)


def _season(flow: "pd.Series[float]") -> _Season:
    from scipy.special import ndtri

    dates = pd.DatetimeIndex(flow.index)
    means = flow.groupby(dates.month).mean().reindex(range(1, 13)).fillna(1.0).to_numpy()
    # The model draws lines between mid-months, which mixes an eighth of each neighbor into a month.
    mixing = 0.75 * np.eye(12) + 0.125 * (np.roll(np.eye(12), 1, 0) + np.roll(np.eye(12), -1, 0))
    nodes = np.maximum(np.linalg.solve(mixing, means), np.maximum(means / 2, 0.01))
    relative = (flow / through_the_year(nodes.tolist())[dates.day_of_year - 1]).groupby(dates.month)
    spreads = relative.apply(_spread).reindex(range(1, 13)).fillna(0.0).to_numpy()
    weather = ndtri((relative.rank() - 0.5) / relative.transform("count"))
    return _Season(nodes, spreads.astype(np.float64), pd.Series(weather))


def _spread(flow: "pd.Series[float]") -> float:
    """The spread of the lognormal that loses as much above twice its mean as this sample does.

    A plant's output depends on that share. The spread of the logarithm itself is swayed by the
    driest days, which yield nothing either way.
    """
    from scipy.special import ndtr

    if not flow.mean() > 0:
        return 0.0
    spread = np.linspace(0.001, 2, 400)
    above, half = np.log(2) / spread, spread / 2
    lost = 1 - ndtr(above - half) - 2 * ndtr(-above - half)
    sample = 1 - (flow / flow.mean()).clip(upper=2).mean()
    if sample < 0.002:  # too even a river to spill
        return float(np.sqrt(np.log1p((flow / flow.mean()).var(ddof=0))))
    return float(np.interp(sample, lost, spread))


def _weather(seasons: dict[str, _Season]) -> Floats:
    """The parameters of `_WEATHER`: two decays fitted to the autocorrelation, and a correlation."""
    from scipy.optimize import least_squares

    scores = pd.DataFrame({name: season.weather for name, season in seasons.items()})
    values = scores.to_numpy()
    memory = np.array([np.nanmean(values[lag:] * values[:-lag]) for lag in _LAGS])

    def misses(parameters: Floats) -> Floats:
        share, fast, slow = parameters
        return np.asarray(
            (1 - share) * 0.5 ** (_LAGS / fast) + share * 0.5 ** (_LAGS / slow) - memory
        )

    fit: Floats = least_squares(misses, (0.2, 4, 60), bounds=((0, 0.1, 20), (1, 20, 3650))).x
    pairs = scores.corr().to_numpy()[np.triu_indices(len(seasons), k=1)]
    pairs = pairs[np.isfinite(pairs)]
    return np.append(fit, max(pairs.mean(), 0.0)) if len(pairs) else fit


def _jackknife(refits: list[Floats]) -> Floats:
    shortest = min(map(len, refits))
    errors: Floats = np.std([refit[:shortest] for refit in refits], axis=0)
    return np.asarray(errors * (len(refits) - 1) ** 0.5)


def _season_table(name: str, season: _Season, refits: list[_Season]) -> Table:
    columns = [
        Column("month", "Month", _MONTHS),
        Column("flow", "Flow", season.flow),
        Column("flow_error", "Std. error", _jackknife([each.flow for each in refits])),
        Column("spread", "Spread", season.spread),
        Column("spread_error", "Std. error", _jackknife([each.spread for each in refits])),
    ]
    return Table(columns, f"{name}, with flow as a multiple of its mean", f"season {name}")


def _chart(name: str, flow: "pd.Series[float]", season: _Season) -> Chart:
    measured = flow.groupby(pd.DatetimeIndex(flow.index).day_of_year).mean()
    fit = Series("Fit", np.arange(1, 367), through_the_year(season.flow.tolist()))
    lines = [Series("Mean of all years", measured.index, measured), fit]
    return Chart(name, "Day of the year", "Flow, as a multiple of its mean", lines)
