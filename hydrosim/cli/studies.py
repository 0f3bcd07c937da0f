"""`hydrosim repeat`, `sensitivity`, `solve` and `fit`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from hydrosim.cli.scenarios import (
    Assignments,
    Overwrite,
    Runs,
    ScenarioName,
    Scheduler,
    Seed,
    Workers,
    load,
    show_results,
    stopping_politely,
)
from hydrosim.cli.showing import Json, Plot, show
from hydrosim.errors import InputError

app = typer.Typer()

_Vary = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=LOW:HIGH", help="A key and its range. May be repeated."),
]
_Measure = Annotated[
    str,
    typer.Option(
        metavar="NAME|SQL",
        help="gwh, mw, plants, support, discounted_support or tax; the same after added_, "
        "against the baseline; or SQL that gives run_id and one number.",
    ),
]
_By = Annotated[
    int | None, typer.Option(metavar="YEAR", help="Take a named measure at the end of this year.")
]
_Variants = Annotated[
    list[str] | None,
    typer.Option("--variant", metavar="NAME", help="Only this variant. May be repeated."),
]


@app.command()
def repeat(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The result folder of a study.")],
    run: Annotated[int, typer.Option(metavar="ID", help="The run's run_id.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Its own result folder.", show_default="DIR-run-ID"),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Simulate one run of a study again, alone and with full detail."""
    from hydrosim.studies.repeat import repeat

    out = out or Path(f"{folder if folder.name else folder.resolve()}-run-{run}")
    with stopping_politely(resumable=False):
        results = repeat(folder, run, out, overwrite=overwrite)
    show_results(results, out)


@app.command()
def sensitivity(
    scenario: ScenarioName,
    vary: _Vary = None,
    measure: _Measure = "gwh",
    by: _By = None,
    method: Annotated[
        str, typer.Option(metavar="morris|sobol", help="Morris screens; Sobol takes more runs.")
    ] = "morris",
    samples: Annotated[
        int | None,
        typer.Option(help="More give narrower intervals.", show_default="20; for Sobol, 256"),
    ] = None,
    variants: _Variants = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For the runs.", show_default="out/SCENARIO-METHOD"),
    ] = None,
    seed: Seed = 0,
    runs: Runs = 1,
    assignments: Assignments = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    plot: Plot = None,
) -> None:
    """Find which keys a measure depends on most, with intervals and a chart."""
    from hydrosim.studies.sensitivity import sensitivity

    loaded = load(scenario, assignments)
    out = out or Path("out", f"{loaded.name}-{method}")
    with stopping_politely():
        found = sensitivity(
            loaded,
            out,
            _ranges(vary),
            measure=measure,
            by=by,
            method=method,
            samples=samples,
            variants=variants,
            seed=seed,
            runs=runs,
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=True,
        )
    typer.echo(json.dumps(found.to_dict(), indent=2) if as_json else found)
    found.plot(plot := plot or out / "sensitivity.html")
    typer.echo(f"The runs are in {out}, and the chart is {plot}", err=True)


@app.command()
def solve(
    scenario: ScenarioName,
    vary: _Vary = None,
    target: Annotated[
        float | None,
        typer.Option(help="The least that the measure must be.", show_default="the scenario's"),
    ] = None,
    budget: Annotated[
        float | None,
        typer.Option(help="In place of a target: the most that the discounted support may be."),
    ] = None,
    by: _By = None,
    probability: Annotated[float, typer.Option(help="Of meeting the target or budget.")] = 0.9,
    measure: _Measure = "gwh",
    tolerance: Annotated[
        float | None,
        typer.Option(help="The step between values.", show_default="0.1% to 1% of the range"),
    ] = None,
    variants: _Variants = None,
    seed: Seed = 0,
    runs: Annotated[int, typer.Option(help="Replications to search on, and to check on.")] = 40,
    assignments: Assignments = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the fresh runs here, for a report.")
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Find the least support for a target, or the most for a budget, and rank the schemes."""
    from hydrosim.studies.solve import solve

    with stopping_politely(resumable=False):
        found = solve(
            load(scenario, assignments),
            _ranges(vary),
            target=target,
            by=by,
            probability=probability,
            measure=measure,
            tolerance=tolerance,
            variants=variants,
            seed=seed,
            runs=runs,
            workers=workers,
            scheduler=scheduler,
            progress=True,
            budget=budget,
            out=out,
            overwrite=overwrite,
        )
    typer.echo(json.dumps(found.to_dict(), indent=2) if as_json else found)


@app.command()
def fit(
    scenarios: Annotated[
        list[str],
        typer.Argument(metavar="SCENARIO...", help="A file or a bundled name; several share keys."),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For the ensemble.", show_default="out/SCENARIO-fit"),
    ] = None,
    history: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="A table by year, for each scenario.", show_default="its own"
        ),
    ] = None,
    vary: _Vary = None,
    until: Annotated[
        list[int] | None,
        typer.Option(metavar="YEAR", help="Score the forecast from this year. May be repeated."),
    ] = None,
    seed: Seed = 0,
    runs: Annotated[int, typer.Option(help="Runs in each wave; a fit has seven or more.")] = 56,
    assignments: Assignments = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Fit keys to a history, score the forecasts, and write an ensemble for studies to draw."""
    from hydrosim.fitting import fit

    loaded = [load(scenario, assignments) for scenario in scenarios]
    out = out or Path("out", f"{loaded[0].name}-fit")
    with stopping_politely():
        found = fit(
            loaded,
            out,
            _ranges(vary),
            history=history,
            until=until or (),
            seed=seed,
            runs=runs,
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=True,
        )
    show(found, as_json)
    typer.echo(f"The ensemble is in {out}, and the chart is {out / 'fit.html'}", err=True)


def _ranges(texts: list[str] | None) -> dict[str, tuple[Any, Any]]:
    ranges = {}
    for text in texts or []:
        key, _, ends = (part.strip() for part in text.partition("="))
        try:
            low, high = (
                int(end) if end.is_integer() else end for end in map(float, ends.split(":"))
            )
        except ValueError:
            raise InputError(
                f"--vary {text}: write KEY=LOW:HIGH, as in --vary power.volatility=0.1:0.2."
            ) from None
        if key in ranges:
            raise InputError(f"--vary {key} is given twice. Remove one.")
        ranges[key] = low, high
    return ranges
