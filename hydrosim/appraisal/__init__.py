"""Appraise one project from a case file, and reproduce the papers' figures.

Importing this package is cheap: NumPy and Pydantic load when a function runs.
"""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from hydrosim.answers.answer import Answer

__all__ = ["reproduce", "sweep", "value"]


def value(case: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Answer:
    """Appraise a case, given as a path or a bundled name. `overrides` has dotted keys.

    >>> round(value("capacity", {"volatility": 0.20})["trigger_price"], 2)
    30.57
    """
    from hydrosim.appraisal.loading import CaseFile

    return CaseFile.read(case).appraise(overrides or {})


def sweep(
    case: str | os.PathLike[str],
    key: str,
    values: Iterable[Any],
    overrides: Mapping[str, Any] | None = None,
) -> Answer:
    """Appraise a case once for each of the `values` of one dotted `key`.

    >>> [row["decision"] for row in sweep("capacity", "price", [20, 25])["rows"]]
    ['wait', 'invest']
    """
    from hydrosim.appraisal.loading import CaseFile
    from hydrosim.appraisal.sweeps import sweep_case

    return sweep_case(CaseFile.read(case), key, list(values), overrides or {})


def reproduce() -> Answer:
    """Compute the papers' figures, and set each beside the published one."""
    from hydrosim.appraisal.reproduction import report

    return report()
