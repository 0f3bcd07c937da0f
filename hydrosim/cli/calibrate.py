"""`hydrosim calibrate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import hydrosim
from hydrosim.cli.scenarios import Assignments, overrides
from hydrosim.cli.showing import Json, Plot, show

app = typer.Typer()


class Kind(StrEnum):
    """What the files hold."""

    PRICES = "prices"
    FORWARDS = "forwards"
    RIVER = "river"


@app.command()
def calibrate(
    kind: Annotated[Kind, typer.Argument(help="What the files hold.")],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="One or more tables.")],
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column, area or station to read.")
    ] = None,
    assignments: Assignments = None,
    as_json: Json = False,
    plot: Plot = None,
) -> None:
    """Estimate a scenario's parameters from your own series, and print them as TOML."""
    found = hydrosim.calibrate(kind.value, files, column=column, overrides=overrides(assignments))
    show(found, as_json, plot)
