"""What is to be fitted: the scenarios, their histories, and the keys with their priors."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from hydrosim.answers.words import listing, shorten
from hydrosim.errors import InputError
from hydrosim.inputs.fits import SERIES, read_history
from hydrosim.scenario.documents import lookup
from hydrosim.scenario.fit_settings import FitSettings, History, Prior
from hydrosim.scenario.loading import Given, Scenario, as_scenario, assemble
from hydrosim.scenario.shares import with_values
from hydrosim.scenario.sweep import Axis, Point, Sweep, checked
from hydrosim.scenario.validation import validate
from hydrosim.studies.study import check_seed
from hydrosim.valuation.numbers import Floats

HORIZON_YEARS = 4
RECENT_YEARS = 3
"""A forecast reaches so far ahead, and its baselines look so far back."""

Span = tuple[float, float] | Mapping[str, float]
"""A key's two ends, or a prior as in a file."""


@dataclass(frozen=True)
class Key:
    """A key that is fitted. Its values are reached from scores, whose prior is standard normal."""

    name: str
    prior: Prior
    whole: bool = False

    def position(self, scores: Floats) -> Floats:
        """How far along the range each score lies, from 0 to 1."""
        prior, shares = self.prior, np.asarray(ndtr(scores))
        if prior.mean is None or prior.sd is None:
            return shares
        below, within = ndtr((np.array([prior.low, prior.high]) - prior.mean) / prior.sd)
        values = prior.mean + prior.sd * ndtri(below + shares * (within - below))
        return np.asarray(np.clip((values - prior.low) / (prior.high - prior.low), 0, 1))

    def values(self, scores: Floats) -> list[float]:
        """The value at each score, to the digits that an ensemble's file holds."""
        low, high = self.prior.low, self.prior.high
        axis = Axis(self.name, (low, high), is_range=True, whole=self.whole)
        values = [axis.at(share) for share in self.position(scores)]
        return values if self.whole else [min(max(float(f"{v:.6g}"), low), high) for v in values]


@dataclass(frozen=True, eq=False)
class Case:
    """One scenario, cut to its baseline and to the years of its history."""

    scenario: Scenario
    history: "pd.Series[Any]"
    """By series and year, without blanks."""
    keys: tuple[Key, ...]
    allowance: float
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The scenario's."""
        return self.scenario.name

    @property
    def scored(self) -> str:
        """The series whose forecasts are scored."""
        return next(name for name in SERIES if name in self.history)

    def can_forecast(self, until: int) -> bool:
        """Whether its history has something to learn from by that year, and to score after it."""
        ahead = self.history[self.scored].index.to_numpy() - until
        before = (ahead <= 0).sum() >= RECENT_YEARS
        return bool(before and ((ahead > 0) & (ahead <= HORIZON_YEARS)).any())


@dataclass(frozen=True, eq=False)
class Problem:
    """Cases share a key if they give it the same prior."""

    cases: tuple[Case, ...]
    untils: tuple[int, ...]
    seed: int
    runs: int
    """In each wave."""

    @property
    def keys(self) -> list[Key]:
        """Of all cases. Scores have a column for each."""
        return list(dict.fromkeys(key for case in self.cases for key in case.keys))

    def points(self, case: Case, scores: Floats) -> list[Point]:
        """The values of a case's keys, for each row of scores."""
        columns = {key.name: key.values(scores[:, self.keys.index(key)]) for key in case.keys}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def pose(
    scenarios: Given | Sequence[Given],
    vary: Mapping[str, Span] | None,
    histories: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None,
    untils: Sequence[int],
    seed: int,
    runs: int,
) -> Problem:
    """Check the arguments of a fit, before anything is run."""
    check_seed(seed)
    loaded, files = [as_scenario(each) for each in _listed(scenarios)], _listed(histories)
    if len({each.name for each in loaded}) < max(len(loaded), 1):
        raise InputError("give one or more scenarios, each with a name of its own.")
    if files and len(files) != len(loaded):
        raise InputError(f"--history: give one for each of the scenarios, {len(loaded)} in all.")
    priors = {key: _prior(key, given) for key, given in (vary or {}).items()}
    cases = [
        _case(each, priors, file)
        for each, file in zip(loaded, files or [None] * len(loaded), strict=True)
    ]
    for until in untils:
        if not any(case.can_forecast(until) for case in cases):
            years = cases[0].history[cases[0].scored].index
            raise InputError(
                f"--until {until}: it needs {RECENT_YEARS} years of history up to it, and one in "
                f"the next {HORIZON_YEARS}. {cases[0].scored} is given from {years.min()} to "
                f"{years.max()}."
            )
    return Problem(tuple(cases), tuple(sorted(set(map(int, untils)))), seed, runs)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given] * (given is not None)


def _prior(key: str, given: Span) -> Prior:
    if isinstance(given, tuple | list) and len(given) == 2:
        given = {"from": given[0], "to": given[1]}
    if isinstance(given, Mapping):
        given = {name: np.asarray(value).tolist() for name, value in given.items()}
    return validate(Prior, given, lambda _: f"--vary {key}")


def _case(scenario: Scenario, priors: dict[str, Prior], file: Any) -> Case:
    own = scenario._fit or FitSettings()
    history, notes = _history(scenario, own.history, file or own.history.file)
    if not (priors := priors or own.vary):
        raise InputError(
            f"{scenario.name}: no key is to be fitted. Add, for example, "
            "--vary investors.anchoring=0:1, or a table [fit.vary]."
        )
    for key in priors:
        _refuse_other_than_number(key, scenario)
    last_year = int(history.index.get_level_values("year").max())
    draft = next(draft for draft in scenario._drafts if draft.is_baseline)
    document = with_values(draft.document, own.set | {"end_year": last_year})
    layers = [*draft.layers, ("fit.set", with_values({}, own.set))]
    draft = replace(draft, document=document, layers=layers, drawn=())
    ranges = [
        Axis(key, tuple(int(end) if end.is_integer() else end for end in (p.low, p.high)), True)
        for key, p in priors.items()
    ]
    sweep = checked(Sweep(tuple(ranges)), "the fit")
    cut = assemble(scenario.name, [draft], sweep, scenario._files, None)
    keys = tuple(Key(axis.key, priors[axis.key], axis.whole) for axis in cut._sweep.axes)
    power = cut._variant(None).settings.power
    if power.volatility and max(power.level) < last_year - 1:
        notes += (
            f"{scenario.name}: the power price is random in years that bear on the history, which "
            f"blurs the fit. Give the real one as power.level by year, up to {last_year}.",
        )
    return Case(cut, history, keys, own.allowance, notes)


def _history(
    scenario: Scenario, given: History, file: Any
) -> tuple["pd.Series[float]", tuple[str, ...]]:
    series, notes = {name: getattr(given, name) for name in SERIES}, tuple[str, ...]()
    if file:
        read = read_history(Path(file), given.format, "fit.history.format")
        series, notes = read.series, read.notes
    values = {(name, year): each[year] for name, each in series.items() for year in sorted(each)}
    place, settings = file or f"{scenario.name}, fit.history", scenario._variant(None).settings
    if not values:
        fix = "Fill it in." if file else "Give a table by year with --history FILE."
        raise InputError(f"{place}: there is no history to fit to. {fix}")
    run = range(settings.start_year, settings.end_year + 1)
    if outside := sorted({year for _, year in values if year not in run}):
        raise InputError(
            f"{place}: the history has {listing(outside, most=5)}, outside the run's years, "
            f"{run[0]} to {run[-1]}. Remove those, or change start_year or end_year."
        )
    return pd.Series(values, dtype=float).rename_axis(["series", "year"]), notes


def _refuse_other_than_number(key: str, scenario: Scenario) -> None:
    value = lookup(scenario.settings(), key)
    if key in ("start_year", "end_year"):
        raise InputError(f"{key} cannot be fitted: the history sets the years. Remove it.")
    if value is not None and type(value) not in (int, float):
        inner = (
            f"Name one within it, such as {key}.{next(iter(value), 'NAME')}."
            if isinstance(value, dict)
            else "Remove it."
        )
        raise InputError(
            f"{key} is not a number but {shorten(str(value))}, so it cannot be fitted. {inner}"
        )
