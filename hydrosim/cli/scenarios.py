"""`hydrosim list`, `init`, `check` and `run`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

import hydrosim
from hydrosim.bundled import catalog

app = typer.Typer()

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a bundled name.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change one key. May be repeated."),
]

_HEADINGS = {
    "scenario": "Scenarios (hydrosim run NAME --out DIR)",
    "case": "Cases (hydrosim value NAME)",
    "query": "Queries (hydrosim sql DIR NAME)",
}


def load(scenario: str, assignments: list[str] | None) -> "hydrosim.Scenario":
    """A scenario with the changes of `--set`."""
    from hydrosim.scenario.documents import parse_assignments

    return hydrosim.load(scenario, parse_assignments(assignments or []))


@app.command("list")
def list_bundled() -> None:
    """List the bundled scenarios, cases and queries."""
    for kind, entries in catalog().items():
        typer.secho(_HEADINGS[kind], bold=True)
        width = max(map(len, entries), default=0)
        typer.echo("".join(f"  {name:{width}}  {line}\n" for name, line in entries.items()))


@app.command()
def init(
    name: Annotated[str, typer.Argument(metavar="NAME", help="One that `hydrosim list` shows.")],
    path: Annotated[
        str | None, typer.Argument(metavar="[PATH]", help="A new file, or a folder.")
    ] = None,
) -> None:
    """Copy a bundled scenario, case or query out to edit."""
    typer.echo(f"Wrote {hydrosim.init(name, path)}")


@app.command()
def check(scenario: ScenarioName, assignments: Assignments = None) -> None:
    """Validate a scenario and its input files, and summarize it without running."""
    typer.echo(hydrosim.check(load(scenario, assignments)))


@app.command()
def run(
    scenario: ScenarioName,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The result folder.", show_default="out/SCENARIO"),
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same rows.")] = 0,
    runs: Annotated[int, typer.Option(help="Replications of each variant.")] = 1,
    assignments: Assignments = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the results that DIR holds.")
    ] = False,
) -> None:
    """Simulate a scenario, store the results and print a summary."""
    loaded = load(scenario, assignments)
    out = out or Path("out", loaded.name)
    results = hydrosim.run(loaded, out, seed=seed, runs=runs, overwrite=overwrite, progress=True)
    folder = shlex.quote(str(out))
    typer.echo(results.summary())
    typer.echo(
        f"\nThe results are in {folder}. Try next:\n"
        f"  hydrosim sql {folder} investment_waves\n"
        f'  hydrosim sql {folder} "select * from investments order by npv desc limit 10"'
    )
