"""`hydrosim list`, `init`, `check` and `run`."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

import hydrosim
from hydrosim.bundled import catalog
from hydrosim.errors import InputError
from hydrosim.studies.failure import StudyError

app = typer.Typer()

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a bundled name.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change one key. May be repeated."),
]
Seed = Annotated[int, typer.Option(help="The same seed gives the same rows.")]
Runs = Annotated[int, typer.Option(help="Replications of each variant, at each point of a sweep.")]
Workers = Annotated[
    int | None,
    typer.Option(help="Local processes.", show_default="the cores, if the study is large"),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the results that DIR holds.")]

_HEADINGS = {
    "scenario": "Scenarios (hydrosim run NAME --out DIR)",
    "case": "Cases (hydrosim value NAME)",
    "query": "Queries (hydrosim sql DIR NAME)",
}


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    """The keys and values of `--set`."""
    from hydrosim.scenario.documents import parse_assignments

    return parse_assignments(assignments or [])


def load(scenario: str, assignments: list[str] | None) -> "hydrosim.Scenario":
    """A scenario with the changes of `--set`."""
    return hydrosim.load(scenario, overrides(assignments))


@contextmanager
def stopping_politely(resumable: bool = True) -> Iterator[None]:
    """What stops a study gets a message and exit status 1, in place of a traceback."""
    go_on = " To go on from the stored runs, repeat the command without --overwrite." * resumable
    try:
        yield
    except KeyboardInterrupt:
        typer.echo(f"Interrupted.{go_on}", err=True)
    except OSError as error:
        typer.echo(f"error: the results could not be written: {error}.{go_on}", err=True)
    except StudyError as error:
        typer.echo("\n".join([*getattr(error, "__notes__", []), f"error: {error}"]), err=True)
    else:
        return
    raise typer.Exit(1)


def show_results(results: "hydrosim.Results", out: Path) -> None:
    """Print the summary, and what to try next."""
    folder = shlex.quote(str(out))
    typer.echo(results.summary())
    typer.echo(
        f"\nThe results are in {folder}. Try next:\n"
        f"  hydrosim report {folder}\n"
        f"  hydrosim sql {folder} investment_waves\n"
        f'  hydrosim sql {folder} "select * from investments order by npv desc limit 10"'
    )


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
def check(scenario: ScenarioName, assignments: Assignments = None, runs: Runs = 1) -> None:
    """Validate a scenario and its input files, summarize it, and estimate the study's size."""
    typer.echo(hydrosim.check(load(scenario, assignments), runs=runs))


@app.command()
def run(
    scenario: ScenarioName,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The result folder.", show_default="out/SCENARIO"),
    ] = None,
    seed: Seed = 0,
    runs: Runs = 1,
    assignments: Assignments = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Simulate a scenario, store the results and print a summary. A stopped study goes on."""
    from hydrosim.studies.run import Execution, complete
    from hydrosim.studies.study import Study

    study = Study(load(scenario, assignments), seed, runs)
    out = out or Path("out", study.scenario.name)
    with stopping_politely():
        if not complete(study, out, Execution(workers, scheduler, overwrite, progress=True)):
            raise InputError(
                f"{out}: it holds this study, finished, so nothing was run or changed. To extend "
                f"it, give --runs above {runs}. To run it again, add --overwrite."
            )
    show_results(hydrosim.open(out), out)
