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
    from hydrosim.results.reading import Results, open
    from hydrosim.scenario.description import check
    from hydrosim.scenario.loading import Scenario, load
    from hydrosim.studies.run import run

__all__ = [
    "InputError",
    "Results",
    "Scenario",
    "calibrate",
    "catalog",
    "check",
    "extend",
    "init",
    "load",
    "open",
    "reproduce",
    "run",
    "sweep",
    "valuation",
    "value",
]

_HOMES = {
    "InputError": "errors",
    "Results": "results.reading",
    "Scenario": "scenario.loading",
    "calibrate": "calibration",
    "catalog": "bundled",
    "check": "scenario.description",
    "init": "bundled",
    "load": "scenario.loading",
    "open": "results.reading",
    "reproduce": "appraisal",
    "run": "studies.run",
    "sweep": "appraisal",
    "value": "appraisal",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"hydrosim.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"hydrosim.{name}")
    raise AttributeError(f"module 'hydrosim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
