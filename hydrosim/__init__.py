"""Who builds hydropower, and when, under a renewable support scheme.

The names in `__all__` are the public interface, with those that `hydrosim.valuation` and
`hydrosim.extend` export. Each is imported when it is first used, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hydrosim import extend, valuation
    from hydrosim.appraisal import reproduce, sweep, value
    from hydrosim.bundled import catalog, init
    from hydrosim.calibration import calibrate
    from hydrosim.errors import InputError
    from hydrosim.fitting import fit
    from hydrosim.inference import infer
    from hydrosim.report import explain, write_report
    from hydrosim.results.exporting import export
    from hydrosim.results.reading import Results, open
    from hydrosim.results.verifying import verify
    from hydrosim.scenario.description import check
    from hydrosim.scenario.loading import Scenario, load
    from hydrosim.simulation.model import HydroModel
    from hydrosim.studies.failure import StudyError
    from hydrosim.studies.repeat import repeat
    from hydrosim.studies.run import run
    from hydrosim.studies.sensitivity import sensitivity
    from hydrosim.studies.solve import solve

__all__ = [
    "HydroModel",
    "InputError",
    "Results",
    "Scenario",
    "StudyError",
    "calibrate",
    "catalog",
    "check",
    "explain",
    "export",
    "extend",
    "fit",
    "infer",
    "init",
    "load",
    "open",
    "repeat",
    "reproduce",
    "run",
    "sensitivity",
    "solve",
    "sweep",
    "valuation",
    "value",
    "verify",
    "write_report",
]

_HOMES = {
    "appraisal": ("reproduce", "sweep", "value"),
    "bundled": ("catalog", "init"),
    "calibration": ("calibrate",),
    "errors": ("InputError",),
    "fitting": ("fit",),
    "inference": ("infer",),
    "report": ("explain", "write_report"),
    "results.exporting": ("export",),
    "results.reading": ("Results", "open"),
    "results.verifying": ("verify",),
    "scenario.description": ("check",),
    "scenario.loading": ("Scenario", "load"),
    "simulation.model": ("HydroModel",),
    "studies.failure": ("StudyError",),
    "studies.repeat": ("repeat",),
    "studies.run": ("run",),
    "studies.sensitivity": ("sensitivity",),
    "studies.solve": ("solve",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"hydrosim.{home}"), name)
    if name in __all__:
        return import_module(f"hydrosim.{name}")
    raise AttributeError(f"module 'hydrosim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
