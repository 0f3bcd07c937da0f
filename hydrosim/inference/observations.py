"""Reviews of licenses, as a result folder has recorded them or as a user's table implies them."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from hydrosim.agents.settings import INVESTOR_TYPES
from hydrosim.errors import InputError
from hydrosim.inference.files import read_outcomes, read_volatilities
from hydrosim.results.formats import records
from hydrosim.results.reading import Results, detailed_run
from hydrosim.scenario.documents import override
from hydrosim.scenario.loading import load
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.scenario.variant import Variant
from hydrosim.streams import Streams

# Nobody's rule is known to the observer, and one of the user's own may not be installed.
_NO_RULES = {f"investors.{kind}.rule": "npv" for kind in INVESTOR_TYPES}
_ROLLING_DAYS = 730


@dataclass(frozen=True)
class Observations:
    """All that the study is given."""

    title: str
    settings: ScenarioSettings
    licenses: pd.DataFrame
    """As the result table."""
    reviews: pd.DataFrame
    """As `decisions`, one for each license and year, with the flags `invested` and `delayed`."""
    volatilities: pd.DataFrame | None
    """`power_volatility` and `subsidy_volatility` by year, where they have been measured."""
    notes: tuple[str, ...] = ()


def from_results(results: Results, run: int | None, until: int | None) -> Observations:
    """One run. A year counts by its last review, which is the order if there was one."""
    chosen = detailed_run(results, run)
    run_id, last_year = int(chosen.run_id), min(until or chosen.end_year, chosen.end_year)
    reviews = results.sql(
        """
        select *, action = 'invest' as invested,
            action = 'blocked' or coalesce(reason in ('capital', 'budget'), false) as delayed
        from (
            from decisions
            where run_id = ? and action <> 'expire' and year(date) <= ?
            qualify date <= coalesce(
                min(date) filter (action = 'invest') over (partition by license_id), date
            )
        )
        qualify row_number() over (partition by license_id, year(date) order by date desc) = 1
        """,
        run_id,
        int(last_year),
    )
    try:
        stored = _settings_of(results.manifest, chosen)
        settings = ScenarioSettings.model_validate(_without_rules(stored))
    except ValidationError as error:
        problem = error.errors()[0]["msg"]
        raise InputError(f"{results.path}: its scenario cannot be read ({problem}).") from None
    return Observations(
        f"{results.manifest['scenario']}, run {run_id} (variant {chosen.variant})",
        settings,
        results.sql("from licenses where run_id = ?", run_id),
        reviews,
        _rolling_volatilities(results.sql("from market_days where run_id = ?", run_id), settings),
    )


def _settings_of(manifest: dict[str, Any], run: "pd.Series[Any]") -> dict[str, Any]:
    """The variant's settings, with the swept keys as this run had them."""
    columns, [row] = manifest.get("sweep", []), records(run.to_frame().T.infer_objects())
    keys = [axis["key"] for axis in manifest["points"]["axes"]] if columns else []
    swept = {key: row[column] for key, column in zip(keys, columns, strict=True)}
    for key, value in swept.items():
        with suppress(TypeError, ValueError):  # a table or a list is stored as JSON
            swept[key] = json.loads(value)
    return override(manifest["variants"][run.variant], swept)


def _without_rules(settings: dict[str, Any]) -> dict[str, Any]:
    return override(settings, _NO_RULES)


def _rolling_volatilities(days: pd.DataFrame, settings: ScenarioSettings) -> pd.DataFrame:
    """Each year's mean of the two-year rolling volatility (Nygård, Section 5.2.1).

    A replayed price is a smooth path, with no volatility to measure. Such a year, like one
    without prices, borrows that of the next year that has one, as her 2001 and 2002 do.
    """
    days = days.sort_values("date")
    year, market = days.date.dt.year, settings.certificates
    replayed_to = max(market.price) if market.pricing == "replay" else 0
    prices = pd.DataFrame(
        {
            "power_volatility": days.long_term_price.where(year >= max(settings.power.level)),
            "subsidy_volatility": days.certificate_forward.where(year >= replayed_to),
        }
    )
    returns = pd.DataFrame(np.log(prices.where(prices > 0))).diff()
    rolling = returns.rolling(_ROLLING_DAYS, min_periods=30).std() * np.sqrt(365.25)
    return pd.DataFrame(rolling.groupby(year).mean().bfill().ffill())


def from_table(
    path: Path,
    scenario: str | os.PathLike[str] | None,
    overrides: Mapping[str, Any],
    until: int | None,
) -> Observations:
    """A user's licenses, each valued in the middle of every year until its decision."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder. Give a result folder or a table.")
    if scenario is None:
        raise InputError(
            f"{path}: a table needs the prices, taxes and schemes of its years. Add --scenario "
            "norway, or a scenario of your own."
        )
    loaded = load(scenario, {**overrides, "licenses.file": path})
    variant = next(each for each in loaded._variants if each.is_baseline)
    settings, file = variant.settings, variant.license_file
    if file is None or file.is_register:
        raise InputError(
            f"{path}: the register has no costs or license dates, so nothing can be inferred from "
            "it. Give a license table with decided_year."
        )
    outcomes = read_outcomes(path, settings.licenses.format, file.rows, settings.start_year)
    last_year = until or int(outcomes.decided_year.max())
    _check_prices_are_known(settings, last_year, scenario)
    # A grant in December would otherwise have its first review in the next year.
    granted = file.rows.granted_date
    granted = granted.mask(granted.dt.month == 12, granted - pd.to_timedelta(granted.dt.day, "D"))
    variant = replace(
        variant, license_file=replace(file, rows=file.rows.assign(granted_date=granted))
    )
    licenses, reviews = _appraise_without_building(variant, last_year)
    reviews = _mid_year(reviews).merge(outcomes, on="license_id")
    year = reviews.date.dt.year
    reviews = reviews.assign(
        invested=year == reviews.decided_year, delayed=year <= reviews.blocked_until_year
    )[~(year > reviews.decided_year)]
    notes = tuple(note for note in loaded.notes if "columns not used" not in note)
    title = f"{path.name}, in the setting of {loaded.name}"
    return Observations(title, settings, licenses, reviews, None, notes)


def _check_prices_are_known(
    settings: ScenarioSettings, last_year: int, scenario: str | os.PathLike[str]
) -> None:
    """Decisions must not be judged against prices that were drawn at random."""
    if last_year < settings.start_year:
        raise InputError(f"--until {last_year}: the scenario starts in {settings.start_year}.")
    known = {"power.level": max(settings.power.level)}
    if any(scheme.kind == "certificates" for scheme in settings.enabled_schemes().values()):
        known["certificates.price"] = max(settings.certificates.price)
    for key, year in known.items():
        if year < last_year:
            raise InputError(
                f"{scenario}: {key} has no entry for {last_year} or later, which the table "
                "reaches. Give it by year up to then, or stop sooner with --until."
            )


def _appraise_without_building(
    variant: Variant, last_year: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The model's own monthly appraisals of licenses that nobody has the capital to use."""
    from hydrosim.simulation.run import simulate

    changes: dict[str, Any] = {
        "end_year": last_year,
        "target": None,
        "output.detail": "full",
        "certificates.pricing": "replay",
        "licenses.term_years": 200,
        "licenses.grid.share": 0,
        "licenses.appeal.share": 0,
        "plants.build_spread": 0,
    }
    for kind in INVESTOR_TYPES:
        changes |= {f"investors.{kind}.review_months": 1, f"investors.{kind}.capital_limit": 1e-9}
    document = override(_without_rules(variant.settings.model_dump(mode="json")), changes)
    settings = ScenarioSettings.model_validate(document)
    tables = simulate(replace(variant, settings=settings), Streams(0, 0))
    licenses, reviews = (
        tables[name].to_pandas(date_as_object=False) for name in ("licenses", "decisions")
    )
    return licenses, reviews


def _mid_year(reviews: pd.DataFrame) -> pd.DataFrame:
    rows = reviews.assign(year=reviews.date.dt.year, off=abs(reviews.date.dt.day_of_year - 182))
    nearest = rows.sort_values(["off", "date"]).drop_duplicates(["license_id", "year"])
    return nearest.drop(columns=["year", "off"])


def with_volatilities(seen: Observations, path: Path) -> Observations:
    """The same with the user's own volatilities."""
    table = read_volatilities(path)
    if absent := set(seen.reviews.date.dt.year) - set(table.index):
        raise InputError(f"{path}: has no row for {min(absent)}. Add one.")
    return replace(seen, volatilities=table)
