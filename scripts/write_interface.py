"""Add what is new in the public interface to its record, which every later release must keep.

python scripts/write_interface.py
"""

import inspect
from collections.abc import Iterable, Iterator
from dataclasses import is_dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, get_type_hints

import typer
from pydantic import BaseModel

import hydrosim
from hydrosim.appraisal.kinds import KINDS as CASES
from hydrosim.cli import app
from hydrosim.keys.base import classes_in
from hydrosim.policy.kinds import KINDS as SCHEMES
from hydrosim.policy.scheme import Scheme
from hydrosim.results.tables import TABLES
from hydrosim.scenario.ensemble import NamesEnsemble
from hydrosim.scenario.fit_settings import HasFit
from hydrosim.scenario.schema import ScenarioSettings

RELEASED = Path(__file__).parents[1] / "tests" / "released"
SCHEME_HOOKS = "terms", "pay", "sets_the_price", "taxable", "payer"
FILE_KEYS = "extends", "baseline", "variants", "sweep"
# An answer of `value`, `sweep`, `reproduce` or `calibrate` is read by key, not by attribute.
ANSWER_MEMBERS = "to_dict", "plot"


def python_names(module: ModuleType) -> Iterator[str]:
    for name in module.__all__:
        thing, path = getattr(module, name), f"{module.__name__}.{name}"
        if isinstance(thing, ModuleType):
            yield from python_names(thing)
        elif isinstance(thing, type):
            yield signature(path, thing)
            yield from members(path, thing)
        else:
            yield signature(path, thing)
            yield from returned(f"{path}()", get_type_hints(thing).get("return"))


def members(path: str, cls: type) -> Iterator[str]:
    names: Iterable[str] = dict.fromkeys([*getattr(cls, "__dataclass_fields__", ()), *vars(cls)])
    if cls is Scheme:
        names = SCHEME_HOOKS
    elif hasattr(cls, "__getitem__"):
        names = ANSWER_MEMBERS
    for name in names:
        if not name.startswith("_"):
            yield signature(f"{path}.{name}", getattr(cls, name, None))


def returned(path: str, annotation: Any) -> Iterator[str]:
    """What a function's answer offers, and the answers within it, unless its class is exported."""
    for cls in classes_in(annotation, object):
        exported = cls.__name__ in [*hydrosim.__all__, *hydrosim.valuation.__all__]
        if cls.__module__.startswith("hydrosim") and not exported:
            yield from members(path, cls)
            for name, hint in get_type_hints(cls).items():
                if not (name.startswith("_") or hasattr(cls, "__getitem__")):
                    yield from returned(f"{path}.{name}", hint)


def signature(path: str, thing: Any) -> str:
    """A name with its arguments. A later release may add optional ones at the end."""
    is_function = inspect.isfunction(thing) or inspect.ismethod(thing)
    if not (is_function or (isinstance(thing, type) and is_dataclass(thing))):
        return path
    names = [name for name in inspect.signature(thing).parameters if name != "self"]
    return " ".join([path, *(name for name in names if not name.startswith("_"))])


def commands() -> Iterator[str]:
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        options = (option for each in command.params for option in each.opts if option[0] == "-")
        yield from (f"command {name} {option}" for option in options)


def keys(model: type[BaseModel]) -> Iterator[str]:
    """A file's dotted keys, without the names that the user gives to tables."""
    for name, field in model.model_fields.items():
        yield field.alias or name
        for inner in classes_in(field.annotation, BaseModel):
            yield from (f"{name}.{key}" for key in keys(inner))


def file_keys() -> Iterator[str]:
    yield from (
        f"key {key}"
        for key in [*FILE_KEYS, *keys(ScenarioSettings), *keys(NamesEnsemble), *keys(HasFit)]
    )
    shared = set(keys(Scheme))
    for kind, model in SCHEMES.built_in.items():
        yield f"scheme {kind}"
        yield from (f"scheme {kind} {key}" for key in keys(model) if key not in shared)
    for kind, model in CASES.items():
        yield from (f"case-key {kind} {key}" for key in keys(model))


def columns() -> Iterator[str]:
    yield from (f"column {name} {c.name} {c.type}" for name, t in TABLES.items() for c in t.columns)
    results = hydrosim.open(RELEASED / "format-1" / "results")
    for query in hydrosim.catalog()["query"]:
        yield from (f"query {query} {column}" for column in results.sql(query))


def interface() -> list[str]:
    bundled = [f"{kind} {name}" for kind, names in hydrosim.catalog().items() for name in names]
    return [*python_names(hydrosim), *commands(), *file_keys(), *columns(), *bundled]


if __name__ == "__main__":
    record = RELEASED / "interface.txt"
    lines = dict.fromkeys([*record.read_text("utf-8").splitlines(), *interface()])
    record.write_text("\n".join(lines) + "\n", encoding="utf-8")
