"""Observations from a user's table: the reviews that its licenses would have had."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from hydrosim.agents.settings import INVESTOR_TYPES
from hydrosim.errors import InputError
from hydrosim.inference.files import read_outcomes
from hydrosim.inference.observations import Observations, observed_settings
from hydrosim.numerics.streams import Streams
from hydrosim.scenario.loading import load
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.scenario.variant import Variant

_NEEDED = "granted_date", "production_gwh", "investment_cost"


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
    if any(map(file.lacks, _NEEDED)) or (file.rows.status != "unused").any():
        raise InputError(
            f"{path}: inference needs each license's {', '.join(_NEEDED)}, and no plant that "
            f"exists in {settings.start_year}. Complete the table, or leave those rows out."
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
    if settings.has_certificates():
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
        "licenses.ready_years": 0,
        "licenses.quote_spread": 0,
        "licenses.grid_stop": None,
        "plants.build_spread": 0,
    }
    for kind in INVESTOR_TYPES:
        changes |= {f"investors.{kind}.review_months": 1, f"investors.{kind}.capital_limit": 1e-9}
    settings = observed_settings(variant.settings.model_dump(mode="json"), changes)
    tables = simulate(replace(variant, settings=settings), Streams(0, 0))
    licenses, reviews = (
        tables[name].to_pandas(date_as_object=False) for name in ("licenses", "decisions")
    )
    return licenses, reviews


def _mid_year(reviews: pd.DataFrame) -> pd.DataFrame:
    rows = reviews.assign(year=reviews.date.dt.year, off=abs(reviews.date.dt.day_of_year - 182))
    nearest = rows.sort_values(["off", "date"]).drop_duplicates(["license_id", "year"])
    return nearest.drop(columns=["year", "off"])
