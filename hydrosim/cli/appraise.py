"""`hydrosim value` and `hydrosim reproduce`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from hydrosim import appraisal
from hydrosim.errors import InputError

app = typer.Typer()

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the charts to this HTML file.")
]


@app.command()
def value(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A case file, or a bundled name.")],
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change one key. May be repeated."),
    ] = None,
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
    from hydrosim.scenario.documents import parse_assignments

    overrides = parse_assignments(assignments or [])
    if not sweeps:
        answer = appraisal.value(case, overrides)
    elif len(sweeps) == 1:
        answer = appraisal.sweep(case, *parse_sweep(sweeps[0]), overrides)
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


def show(answer: appraisal.Appraisal, as_json: bool, plot: Path | None = None) -> None:
    """Print an answer, and write its charts if asked to."""
    if plot:
        answer.plot(plot)
        typer.echo(f"Wrote {plot}", err=True)
    if as_json:
        typer.echo(json.dumps(answer.to_dict(), indent=2, allow_nan=False))
        return
    headline, _, rest = str(answer).partition("\n")
    typer.secho(headline, bold=True)
    typer.echo(rest)
