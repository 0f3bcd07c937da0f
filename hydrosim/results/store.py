"""The result folder: a manifest, and for each table a folder of Parquet files."""

import json
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from hydrosim.errors import InputError
from hydrosim.results.tables import TABLES

FORMAT_VERSION = 1
MANIFEST = "manifest.json"

_FORMAT = "hydrosim results"
_PART_BYTES = 128 * 2**20
_TYPES = {
    "int": pa.int64(),
    "float": pa.float64(),
    "text": pa.string(),
    "date": pa.date32(),
    "bool": pa.bool_(),
}


def arrow_schema(table: str) -> pa.Schema:
    """A table's columns as Parquet stores them."""
    return pa.schema([(column.name, _TYPES[column.type]) for column in TABLES[table].columns])


def read_manifest(folder: Path) -> dict[str, Any]:
    """The manifest of a result folder that this version can read."""
    manifest = _manifest_of_any_version(folder)
    if manifest["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{folder}: these results have format {manifest['format_version']}, and this hydrosim "
            f"reads up to format {FORMAT_VERSION}. Install a newer hydrosim."
        )
    return manifest


def _manifest_of_any_version(folder: Path) -> dict[str, Any]:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder. Give the --out folder of a hydrosim run.")
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except FileNotFoundError:
        manifest = None
    except (OSError, ValueError) as error:
        raise InputError(f"{folder}: its {MANIFEST} is damaged ({error}). Run it again.") from None
    if not isinstance(manifest, dict) or manifest.get("format") != _FORMAT:
        raise InputError(f"{folder}: not a hydrosim result folder. Give the --out of a run.")
    return manifest


class Writer:
    """Takes runs one at a time, and writes them in parts so that memory does not grow."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._pending, self._bytes = folder, list[dict[str, pa.Table]](), 0
        self.parts: list[str] = []

    def add(self, tables: dict[str, pa.Table]) -> None:
        """Take one run's tables."""
        self._pending.append(tables)
        self._bytes += sum(table.nbytes for table in tables.values())
        if self._bytes >= _PART_BYTES:
            self.flush()

    def flush(self) -> None:
        """Write the runs that are held."""
        if not self._pending:
            return
        part = f"part-{len(self.parts):05}.parquet"
        for name in TABLES:
            (self._folder / name).mkdir(exist_ok=True)
            table = pa.concat_tables(run[name] for run in self._pending)
            texts = [field.name for field in table.schema if field.type == pa.string()]
            pq.write_table(table, self._folder / name / part, use_dictionary=texts)
        self.parts.append(part)
        self._pending, self._bytes = [], 0


@contextmanager
def new_results(folder: Path, manifest: dict[str, Any], overwrite: bool) -> Iterator[Writer]:
    """Write results beside `folder`, and move them there only when they are whole."""
    _check_free(folder, overwrite)
    target = folder.resolve()
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        draft.mkdir(parents=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be created ({error.strerror}). Choose another."
        ) from None
    try:
        writer = Writer(draft)
        yield writer
        writer.flush()
        whole = {"format": _FORMAT, "format_version": FORMAT_VERSION, **manifest}
        text = json.dumps(whole | {"parts": writer.parts}, indent=1, ensure_ascii=False)
        (draft / MANIFEST).write_text(text, encoding="utf-8")
        _check_free(folder, overwrite)
        _move_in(draft, target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _check_free(folder: Path, overwrite: bool) -> None:
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return
    try:
        _manifest_of_any_version(folder)
    except InputError:
        raise InputError(
            f"{folder}: it exists and is not a hydrosim result folder, so it is never "
            "overwritten. Choose another --out."
        ) from None
    if not overwrite:
        raise InputError(f"{folder}: it holds results. Choose another --out, or add --overwrite.")


def _move_in(draft: Path, target: Path) -> None:
    """Swap the folders. What the user has put among the old results stays."""
    if not target.exists():
        draft.rename(target)
        return
    old = draft.with_suffix(".old")
    target.rename(old)
    draft.rename(target)
    for entry in old.iterdir():
        if entry.name != MANIFEST and entry.name not in TABLES:
            entry.rename(target / entry.name)
    shutil.rmtree(old)
