"""What decisions reveal about investors: the empirical study of Nygård (2013), Chapter 5."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hydrosim.errors import InputError
from hydrosim.inference.answer import Inference
from hydrosim.inference.implied import implied_subsidies, judge
from hydrosim.inference.listed import from_table
from hydrosim.inference.mixture import rule_shares
from hydrosim.inference.observations import with_volatilities
from hydrosim.inference.panel import SHOWN, license_years
from hydrosim.inference.probit import probits, require_statsmodels
from hydrosim.inference.recorded import from_results
from hydrosim.results.reading import Results, Source, opened

__all__ = ["Inference", "infer"]


def infer(
    source: Source,
    *,
    run: int | None = None,
    scenario: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    until: int | None = None,
    volatilities: str | os.PathLike[str] | None = None,
) -> Inference:
    """Estimate implied subsidies, the probit regressions and the share of each decision rule.

    `source` is a result folder, of which one `run` is studied, or a table of licenses with a
    `decided_year`. A table needs the `scenario`, with any `overrides`, that holds the prices, taxes
    and schemes of its years. `until` is the last year observed, and `volatilities` a table by year.
    """
    require_statsmodels()
    if isinstance(source, Results) or Path(source).is_dir():
        if scenario is not None or overrides:
            raise InputError(
                "--scenario and --set are for a table of licenses. A result folder has its own "
                "scenario: remove them."
            )
        seen = from_results(opened(source), run, until)
    else:
        if run is not None:
            raise InputError("--run is for a result folder, not a table of licenses. Remove it.")
        seen = from_table(Path(source), scenario, overrides or {}, until)
    if volatilities is not None:
        seen = with_volatilities(seen, Path(volatilities))
    panel = license_years(seen)
    free = judge(panel[~panel.delayed], seen.settings)
    regressions = probits(panel)
    mixture = rule_shares(free)
    return Inference(
        title=seen.title,
        panel=panel[SHOWN],
        implied_subsidies=implied_subsidies(free),
        probit=regressions.coefficients,
        probit_fit=regressions.fit,
        rule_shares=mixture.shares,
        notes=(*seen.notes, *regressions.notes, *mixture.notes),
    )
