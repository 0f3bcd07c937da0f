"""What the observer is given: licenses, their reviews, and the setting that they were in."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from hydrosim.agents.settings import INVESTOR_TYPES
from hydrosim.errors import InputError
from hydrosim.inference.files import read_volatilities
from hydrosim.scenario.documents import Document, override
from hydrosim.scenario.schema import ScenarioSettings

# Nobody's rule is known to the observer, and one of the user's own may not be installed.
_NO_RULES = {f"investors.{kind}.rule": "npv" for kind in INVESTOR_TYPES}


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


def observed_settings(document: Document, changes: Mapping[str, Any]) -> ScenarioSettings:
    """A variant's settings with some keys changed, and without the investors' rules."""
    return ScenarioSettings.model_validate(override(override(document, changes), _NO_RULES))


def with_volatilities(seen: Observations, path: Path) -> Observations:
    """The same with the user's own volatilities."""
    table = read_volatilities(path)
    if absent := set(seen.reviews.date.dt.year) - set(table.index):
        raise InputError(f"{path}: has no row for {min(absent)}. Add one.")
    return replace(seen, volatilities=table)
