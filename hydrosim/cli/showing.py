"""How a command prints an answer."""

import json
from pathlib import Path
from typing import Annotated

import typer

from hydrosim.answers.answer import Answer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the charts to this HTML file.")
]


def show(answer: Answer, as_json: bool, plot: Path | None = None) -> None:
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
