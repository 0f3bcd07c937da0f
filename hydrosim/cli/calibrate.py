"""`hydrosim calibrate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import hydrosim
from hydrosim.cli.appraise import Json, Plot, show
from hydrosim.cli.scenarios import Assignments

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
    from hydrosim.scenario.documents import parse_assignments

    overrides = parse_assignments(assignments or [])
    show(hydrosim.calibrate(kind.value, files, column=column, overrides=overrides), as_json, plot)
