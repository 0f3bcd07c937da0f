"""Results as one file for other programs: a DuckDB database, or a workbook."""

import io
import json
import os
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from hydrosim.bundled import bundled
from hydrosim.destination import replacing
from hydrosim.errors import InputError
from hydrosim.results.database import Database, identifier, literal
from hydrosim.results.detail import missing_detail
from hydrosim.results.formats import records
from hydrosim.results.manifest import Manifest
from hydrosim.results.overview import gaps
from hydrosim.results.queries import CONVENTIONS, explanation, named_query
from hydrosim.results.reading import Results, Source, opened
from hydrosim.results.tables import TABLES

_SHEET_ROWS = 1_048_575


def export(results: Source, file: str | os.PathLike[str]) -> Path:
    """Write results to a `.duckdb` or an `.xlsx` file, replacing it. Returns the file.

    The database has every table, and the named queries as views. The workbook has a sheet for
    each named query.
    """
    results, path = opened(results), Path(file)
    writers = {".duckdb": _write_database, ".xlsx": _write_workbook}
    if path.suffix.lower() not in writers:
        raise InputError(
            f"{path}: name the file .duckdb for a database, or .xlsx for a workbook. "
            "For CSV or JSON, use hydrosim sql with --out."
        )
    with replacing(path) as draft:
        writers[path.suffix.lower()](results, draft)
    return path


def _write_database(results: Results, path: Path) -> None:
    stored = Database(results._files)
    try:
        with stored.connection as database, stored.reading(TABLES):
            # The oldest storage format, so that a client need not be as new as our DuckDB.
            database.execute(f"attach {literal(str(path))} as export (storage_version 'v1.0.0')")
            for name in TABLES:
                database.execute(f"create table export.{name} as from {name}")
            database.execute("use export")
            database.begin()  # or each comment would wait for the disk
            _describe(database, results.manifest)
            database.commit()
            database.execute("checkpoint export")  # closing does it too, but hides a full disk
    except duckdb.Error as error:
        # The system's reason follows the draft's name, which would mean nothing to the user.
        raise OSError(str(error).rpartition(str(path))[2].split(": ", 1)[-1].strip('"')) from None


def _describe(database: duckdb.DuckDBPyConnection, manifest: Manifest) -> None:
    for name, table in TABLES.items():
        _comment(database, f"table {name}", f"One row for each {table.row}.")
        for column in table.columns:
            unit = f" Unit: {column.unit}." if column.unit else ""
            place = f"column {name}.{identifier(column.name)}"
            _comment(database, place, column.description + unit)
    # A view is stored parsed. DuckDB 1 knows `if` only as syntax, and looks for this function.
    database.execute('create macro "if"(test, yes, no) as case when test then yes else no end')
    for name in bundled("query"):
        text = named_query(name, manifest.get("sweep", []))
        database.execute(f"create view {identifier(name)} as\n{text}")
        _comment(database, f"view {identifier(name)}", "\n".join(explanation(name)))
    database.execute("create table manifest (key varchar, value varchar)")
    entries = [(key, json.dumps(value, ensure_ascii=False)) for key, value in manifest.items()]
    database.executemany("insert into manifest values (?, ?)", entries)


def _comment(database: duckdb.DuckDBPyConnection, place: str, text: str) -> None:
    database.execute(f"comment on {place} is {literal(text)}")


def _write_workbook(results: Results, path: Path) -> None:
    import xlsxwriter

    names = sorted(bundled("query"), key=lambda name: name != "variant_measures")
    answers = {name: frame for name in names if len(frame := results.sql(name))}
    answers["runs"] = results.sql("from runs order by run_id")
    # Made in memory: XlsxWriter's own files each complain of a full disk, and stay behind.
    zipped, options = io.BytesIO(), {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(zipped, options) as book:
        about, bold = book.add_worksheet("about"), book.add_format({"bold": True})
        about.set_column(0, 0, 24)
        for row, (topic, text) in enumerate(_about(results, [n for n in names if n in answers])):
            about.write_string(row, 0, topic, bold)
            about.write_string(row, 1, text)
        for name, frame in answers.items():
            _write_sheet(book, name, frame)
    path.write_bytes(zipped.getvalue())


def _about(results: Results, names: list[str]) -> list[tuple[str, str]]:
    manifest = results.manifest
    currencies = results.sql("select distinct currency from runs order by all").currency
    rows = [("Scenario", manifest["scenario"]), ("Seed", str(manifest["seed"]))]
    rows += [("Currency", ", ".join(currencies))]
    rows += [("Note", text) for text in [*gaps(results.sql, manifest), *manifest["notes"]]]
    rows += [("How to read", CONVENTIONS)]
    for name in names:
        question, *rest = explanation(name)
        rest += filter(None, [missing_detail(results, name)])
        rows += [("", ""), (name, question), *(("", line) for line in rest)]
    return rows


def _write_sheet(book: Any, name: str, frame: pd.DataFrame) -> None:
    if len(frame) > _SHEET_ROWS:
        raise InputError(f"{name} has more rows than a sheet holds. Export to a .duckdb file.")
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True, "bottom": 1})
    for place, (column, cells) in enumerate(frame.items()):
        style = None
        if pd.api.types.is_float_dtype(cells):
            style = book.add_format({"num_format": "#,##0" if cells.abs().max() > 999 else "0.000"})
        sheet.set_column(place, place, max(len(str(column)) + 4, 15), style)
        sheet.write_string(0, place, str(column), bold)
    for row, record in enumerate(records(frame), start=1):
        for place, value in enumerate(record.values()):
            # `write` would take some text for a formula or a link.
            (sheet.write_string if isinstance(value, str) else sheet.write)(row, place, value)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)
