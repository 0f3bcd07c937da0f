"""The commands that read results, from `sql` to `infer`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import hydrosim
from hydrosim.cli.scenarios import Assignments, overrides
from hydrosim.cli.showing import Json
from hydrosim.errors import InputError

app = typer.Typer()

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]
Run = Annotated[int | None, typer.Option(metavar="ID", help="A run_id. Default: the first run.")]


class Format(StrEnum):
    """How an answer is written."""

    TABLE = "table"
    CSV = "csv"
    JSON = "json"


@app.command()
def sql(
    folder: Folder,
    query: Annotated[
        str | None,
        typer.Argument(
            metavar="[QUERY]", help="SQL text, a .sql file or a query's name. Default: list them."
        ),
    ] = None,
    form: Annotated[
        Format | None,
        typer.Option("--format", help="Default: a table, or what the suffix of --out says."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write to this file instead.")
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="GROUP", help="Answer for each technology, price_area or status."),
    ] = None,
) -> None:
    """Query a result folder with DuckDB's SQL."""
    from hydrosim.destination import replacing
    from hydrosim.results import detail, formats, queries

    results = hydrosim.open(folder)
    if query is None:
        typer.echo(queries.describe())
        return
    writers = {"table": formats.as_table, "csv": formats.as_csv, "json": formats.as_json}
    suffix = out.suffix.lower().lstrip(".") if out else ""
    if suffix in ("xlsx", "duckdb"):
        raise InputError(f"--out {out}: sql writes text. Name a .csv file, or use hydrosim export.")
    text = writers.get(form or suffix, formats.as_table)(results.sql(query, by=by))
    if warning := detail.missing_detail(results, query):
        typer.echo(f"Note: {warning}", err=True)
    if out is None:
        typer.echo(text, nl=False)
        return
    with replacing(out) as draft:
        draft.write_text(text, encoding="utf-8")


@app.command()
def tables(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A table or a named query.")
    ] = None,
) -> None:
    """Describe the result tables and the named queries, with each column's unit."""
    from hydrosim.results.queries import describe

    typer.echo(describe(name))


@app.command()
def report(
    folder: Folder,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: report.html in the folder.")
    ] = None,
) -> None:
    """Write a study's findings, charts and assumptions as one HTML file."""
    typer.echo(f"The report is in {hydrosim.write_report(folder, out or folder / 'report.html')}")


@app.command()
def explain(
    folder: Folder,
    license_id: Annotated[str, typer.Option("--license", metavar="ID", help="Its license_id.")],
    run: Run = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it with charts to this HTML file.")
    ] = None,
) -> None:
    """Tell why one license waited or was used, review by review."""
    story = hydrosim.explain(folder, license_id, run=run)
    if plot:
        story.plot(plot)
    typer.echo(str(story))


@app.command()
def export(
    folder: Folder,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A .duckdb or an .xlsx file.")],
) -> None:
    """Write the results as a standalone database, or their summary tables as a workbook."""
    typer.echo(f"The results are in {hydrosim.export(folder, file)}")


@app.command()
def verify(folder: Folder) -> None:
    """Check every stored file against the manifest."""
    typer.echo(hydrosim.verify(folder))


@app.command()
def infer(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SOURCE", help="A result folder, or a table of licenses with decided_year."
        ),
    ],
    run: Run = None,
    scenario: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For a table: the prices, taxes and schemes it faced."),
    ] = None,
    assignments: Assignments = None,
    until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The last year that was observed.")
    ] = None,
    volatilities: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="year, power_volatility and subsidy_volatility."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Estimate from decisions what subsidy investors expected, and which rules they follow."""
    found = hydrosim.infer(
        source,
        run=run,
        scenario=scenario,
        overrides=overrides(assignments),
        until=until,
        volatilities=volatilities,
    )
    typer.echo(json.dumps(found.to_dict(), ensure_ascii=False) if as_json else str(found))
