"""What a fit found, as tables, notes and charts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hydrosim.answers.answer import Answer
from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import PERCENT, Column, Figure, Table
from hydrosim.answers.words import counted, listing
from hydrosim.fitting.problem import Problem
from hydrosim.fitting.runs import Idle
from hydrosim.fitting.scores import INTERVAL, band, forecast_years, scores
from hydrosim.fitting.waves import Found
from hydrosim.inputs.fits import SERIES

# A key is pinned down if its interval is at most this share of its prior's.
_PINNED = 0.75
# It presses against an end of its range if its median lies this far from the middle, in ranges.
_AT_THE_END = 0.42
_LABELS = {
    "low": "80% interval\nfrom",
    "high": "to",
    "prior_low": "Before the fit\nfrom",
    "prior_high": "to",
    "error": "Mean\nerror",
    "crps": "CRPS",
    "inside": "Inside the\n80% interval",
    "three_year_mean_error": "Error of the\n3-year mean",
    "rate_of_use_error": "Error of the\nrate of use",
}
_WORDS = {"built_mw": "Built", "built_gwh": "Production built", "unused_mw": "Unused licenses"}


def answer(problem: Problem, found: Found, idle: Idle) -> Answer:
    """The estimates, the model against history, and the forecasts with their scores."""
    estimates, years = pd.DataFrame(_estimates(problem, found, idle)), _years(found)
    forecasts = pd.concat(map(forecast_years, found.forecasts)) if found.forecasts else None
    by_until = overall = None
    if forecasts is not None:
        by_until = scores(forecasts, ["scenario", "series", "until"])
        overall = scores(forecasts, ["scenario", "series"])
    is_joint = len(problem.cases) > 1
    names = listing(case.name for case in problem.cases)
    tables = [
        *_tables(estimates, "estimates", "Keys", is_joint, hidden=["pinned", "has_effect"]),
        *_tables(_misses(years), "misses", "The ensemble's runs against history", is_joint),
        *_tables(by_until, "scores", "Forecasts of the next four years", is_joint),
        *_tables(overall, "overall", "All forecasts", is_joint),
        *_tables(years, "years"),
        *_tables(forecasts, "forecasts"),
    ]
    return Answer(
        f"{names}: {counted(len(problem.keys), 'key')} fitted, for an ensemble of "
        f"{len(found.sets)} sets",
        [Figure("allowance", "", {case.name: case.allowance for case in problem.cases})],
        tables,
        list(_notes(problem, found, estimates)),
        lambda: list(_charts(years, forecasts)),
    )


def refusal(found: Found) -> Answer | None:
    """The charts and no estimates, if a history is out of the model's reach."""
    if not found.out_of_reach:
        return None
    case, years = found.out_of_reach[0], _years(found)
    own = years[years.scenario == case.name].dropna()
    worst = own.iloc[abs(own["median"] ** 0.5 - own.history**0.5).argmax()]
    return Answer(
        f"{case.name}: no values of the keys come near the history, within the runs' noise and an "
        f"allowance of {case.allowance:.0%}. In {worst.year}, {worst.series} is "
        f"{worst.history:,.0f} and the nearest runs give {worst.low:,.0f} to {worst.high:,.0f}. "
        "No ensemble is written. Check the history's units and the scenario's licenses, widen the "
        "ranges, or raise fit.allowance.",
        [],
        charts=lambda: list(_charts(years, None)),
    )


def _estimates(problem: Problem, found: Found, idle: Idle) -> Iterator[dict[str, Any]]:
    shares = np.array(list(INTERVAL.values()))
    for key, draws in zip(problem.keys, found.scores.T, strict=True):
        cases = [case for case in problem.cases if key in case.keys]
        has_effect = any((case, key) not in idle for case in cases)
        prior_low, _, prior_high = prior = key.values(ndtri(shares))
        low, median, high = key.values(np.quantile(draws, shares)) if has_effect else prior
        yield {
            "key": key.name,
            "scenario": ", ".join(case.name for case in cases),
            "low": low,
            "median": median,
            "high": high,
            "prior_low": prior_low,
            "prior_high": prior_high,
            "pinned": high - low < _PINNED * (prior_high - prior_low),
            "has_effect": has_effect,
        }


def _years(found: Found) -> pd.DataFrame:
    """The band of the ensemble's runs in every year and series, beside any history."""
    bands = {
        case.name: band(own := runs[list(SERIES)]).assign(mean=own.mean(), history=case.history)
        for case, runs in found.runs.items()
    }
    return pd.concat(bands, names=["scenario"]).reset_index()


def _misses(years: pd.DataFrame) -> pd.DataFrame:
    years = years.dropna().assign(
        error=lambda rows: abs(rows["median"] - rows.history),
        inside=lambda rows: rows.history.between(rows.low, rows.high),
    )
    means = {name: (name, "mean") for name in ("history", "mean", "error", "inside")}
    groups = years.groupby(["scenario", "series"], sort=False)
    return (
        groups.agg(years=("year", "size"), **means).rename(columns={"mean": "model"}).reset_index()
    )


def _tables(
    rows: pd.DataFrame | None,
    key: str,
    title: str | None = None,
    is_joint: bool = False,
    hidden: list[str] | None = None,
) -> Iterator[Table]:
    """All columns for the JSON, and if there is a title, those that are worth printing."""
    columns = [
        Column(
            str(name),
            _LABELS.get(str(name), str(name).capitalize()),
            values.tolist(),
            PERCENT if name == "inside" else "",
        )
        for name, values in (() if rows is None else rows.items())
    ]
    yield Table(columns, key=key)
    if title and columns:
        left_out = [*(hidden or []), *["scenario"] * (not is_joint)]
        yield Table([column for column in columns if column.key not in left_out], title)


def _notes(problem: Problem, found: Found, estimates: pd.DataFrame) -> Iterator[str]:
    if len(idle := estimates.key[~estimates.has_effect]):
        yield f"No effect on what the history holds, so the prior is kept: {', '.join(idle)}."
    if len(loose := estimates.key[estimates.has_effect & ~estimates.pinned]):
        yield f"The history does not pin down: {', '.join(loose)}."
    medians = zip(problem.keys, np.median(found.scores, axis=0), strict=True)
    if pressed := [key.name for key, at in medians if abs(key.position(at) - 0.5) > _AT_THE_END]:
        yield f"At an end of its range, which may be too narrow: {', '.join(pressed)}."
    for case in problem.cases:
        if odd := [f"{series} in {year}" for series, year in found.odd_years(case).index]:
            yield f"Far from the runs of {case.name}, and given less weight: {listing(odd)}."
    allowances = listing(dict.fromkeys(f"{case.allowance:.0%}" for case in problem.cases))
    yield (
        f"Beside the runs' noise, the model is allowed an error of its own of about {allowances} "
        "a year (fit.allowance). The forecasts' intervals include it, and the runs' do not."
    )
    yield from (note for case in problem.cases for note in case.notes)


def _charts(years: pd.DataFrame, forecasts: pd.DataFrame | None) -> Iterator[Chart]:
    for (name, series), rows in years.groupby(["scenario", "series"], sort=False):
        if rows.history.notna().any():
            title, unit = f"{name}: {_WORDS[str(series)].lower()}", SERIES[str(series)]
            history = Series("History", rows.year, rows.history, "points")
            yield Chart(title, "Year", unit, [_band("The ensemble's runs", rows), history])
            if forecasts is not None:
                own = forecasts[(forecasts.scenario == name) & (forecasts.series == series)]
                bands = [_band(f"Fitted to {year}", each) for year, each in own.groupby("until")]
                if bands:
                    yield Chart(f"{title}, as forecast", "Year", unit, [*bands, history])


def _band(name: str, rows: pd.DataFrame) -> Series:
    return Series(f"{name}, 80% interval", rows.year, rows["median"], band=(rows.low, rows.high))
