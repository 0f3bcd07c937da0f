"""Estimating a scenario's parameters from prices, forwards and river flow."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from hydrosim.calibration import forwards, prices, river
from hydrosim.calibration.options import Options
from hydrosim.calibration.result import Calibration
from hydrosim.errors import InputError, suggestion
from hydrosim.scenario.documents import override
from hydrosim.scenario.validation import validate

_KINDS = {"prices": prices.calibrate, "forwards": forwards.calibrate, "river": river.calibrate}


def calibrate(
    kind: str,
    files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    column: str | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Calibration:
    """Fit the model of `prices`, `forwards` or a `river` to one or more files.

    `overrides` takes the dotted keys that say how to read them, as an error message names them.
    """
    if kind not in _KINDS:
        raise InputError(f"there is no calibration {kind}. {suggestion(kind, _KINDS)}")
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else [Path(f) for f in files]
    if not paths:
        raise InputError("give at least one file to calibrate on.")
    options = validate(Options, override({}, overrides or {}), lambda _: "--set")
    table = {"prices": "power", "forwards": "forwards", "river": "rivers"}[kind]
    if others := options.model_fields_set - {table}:
        raise InputError(
            f"--set: the keys of {min(others)} have no effect on {kind}. Use those of {table}."
        )
    return _KINDS[kind](paths, column, options)
