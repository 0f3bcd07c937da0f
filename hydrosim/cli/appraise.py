"""`hydrosim value` and `hydrosim reproduce`."""

from typing import Annotated

import typer

from hydrosim import appraisal
from hydrosim.cli.scenarios import Assignments, overrides
from hydrosim.cli.showing import Json, Plot, show
from hydrosim.errors import InputError

app = typer.Typer()


@app.command()
def value(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A case file, or a bundled name.")],
    assignments: Assignments = None,
    sweeps: Annotated[
        list[str] | None,
        typer.Option(
            "--sweep", metavar="KEY=VALUES", help="Vary one key over A,B,C or FIRST:LAST:COUNT."
        ),
    ] = None,
    as_json: Json = False,
    plot: Plot = None,
) -> None:
    """Appraise one project: whether to build, when, and what the choice is worth."""
    from hydrosim.appraisal.sweeps import parse_sweep

    changes = overrides(assignments)
    if not sweeps:
        answer = appraisal.value(case, changes)
    elif len(sweeps) == 1:
        answer = appraisal.sweep(case, *parse_sweep(sweeps[0]), changes)
    else:
        raise InputError("--sweep varies one key at a time. Fix the others with --set.")
    show(answer, as_json, plot)


@app.command()
def reproduce(as_json: Json = False) -> None:
    """Compute the papers' figures, and print each beside the published one, with the errata."""
    answer = appraisal.reproduce()
    show(answer, as_json)
    if answer["missed"]:
        raise typer.Exit(1)
