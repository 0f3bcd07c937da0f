"""List the public interface, one item a line. A release records it, and later ones must keep it.

python scripts/write_interface.py
"""

import inspect
import json
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import typer

import hydrosim
from hydrosim.cli import app
from hydrosim.results.tables import TABLES

ROOT = Path(__file__).parents[1]
FILE = ROOT / "tests" / "released" / "interface.txt"
SCHEME_HOOKS = ("terms", "pay", "sets_the_price", "taxable", "payer")


def python_names(module: ModuleType) -> Iterator[str]:
    for name in module.__all__:
        thing, path = getattr(module, name), f"{module.__name__}.{name}"
        if isinstance(thing, ModuleType):
            yield from python_names(thing)
            continue
        members = vars(thing).items() if isinstance(thing, type) else ()
        if name == "Scheme":
            members = [(member, value) for member, value in members if member in SCHEME_HOOKS]
        yield signature(path, thing)
        for member, value in members:
            if not member.startswith(("_", "model_")):
                yield signature(f"{path}.{member}", value)


def signature(path: str, thing: Any) -> str:
    """A name with its arguments. A later release may add optional ones at the end."""
    if not (inspect.isfunction(thing) or hasattr(thing, "__dataclass_fields__")):
        return path
    names = [name for name in inspect.signature(thing).parameters if name != "self"]
    return " ".join([path, *(name for name in names if not name.startswith("_"))])


def commands() -> Iterator[str]:
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        options = (option for each in command.params for option in each.opts if option[0] == "-")
        yield from (f"command {name} {option}" for option in options)


def scenario_keys() -> Iterator[str]:
    schema = json.loads((ROOT / "scenarios" / "scenario.schema.json").read_text("utf-8"))
    for table, model in {"top": schema, **schema["$defs"]}.items():
        yield from (f"key {table} {key}" for key in model["properties"])


def interface() -> list[str]:
    columns = [f"column {name} {c.name} {c.type}" for name, t in TABLES.items() for c in t.columns]
    bundled = [f"{kind} {name}" for kind, names in hydrosim.catalog().items() for name in names]
    return [*python_names(hydrosim), *commands(), *scenario_keys(), *columns, *bundled]


if __name__ == "__main__":
    FILE.write_text("\n".join(interface()) + "\n", encoding="utf-8")
