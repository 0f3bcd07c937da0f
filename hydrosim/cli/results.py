"""`hydrosim sql`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import hydrosim
from hydrosim.errors import InputError

app = typer.Typer()

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]


class Format(StrEnum):
    """How an answer is written."""

    TABLE = "table"
    CSV = "csv"
    JSON = "json"


@app.command()
def sql(
    folder: Folder,
    query: Annotated[
        str, typer.Argument(metavar="QUERY", help="SQL text, a .sql file or a query's name.")
    ],
    form: Annotated[
        Format | None,
        typer.Option("--format", help="Default: a table, or what the suffix of --out says."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write to this file instead.")
    ] = None,
) -> None:
    """Query a result folder with DuckDB's SQL."""
    from hydrosim.results import formats

    results = hydrosim.open(folder)
    writers = {"table": formats.as_table, "csv": formats.as_csv, "json": formats.as_json}
    suffix = out.suffix.lower().lstrip(".") if out else ""
    text = writers.get(form or suffix, formats.as_table)(results.sql(query))
    if out is None:
        typer.echo(text, nl=False)
        return
    if out.suffix == ".parquet" or out.resolve() == results.path / "manifest.json":
        raise InputError(f"--out {out}: that could replace stored results. Name a text file.")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"--out {out}: not written ({error.strerror}). Choose another.") from None
