"""The result folder: a manifest, and for each table a folder of Parquet files.

Runs are stored in parts, each a file of the same name in every table. A part is written in a
hidden folder, moved in when it is whole, and counts once the manifest lists it.
"""

import json
import os
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from hydrosim.errors import InputError
from hydrosim.results.tables import TABLES

FORMAT_VERSION = 1
MANIFEST = "manifest.json"

Manifest = dict[str, Any]
Tables = Mapping[str, pa.Table]

_FORMAT = "hydrosim results"
_DRAFT, _LOCK = ".hydrosim-draft", ".hydrosim-lock"
_ROW_GROUP_BYTES, _ROW_GROUP_RUNS = 8 * 2**20, 64
_PART_BYTES = 512 * 2**20
# A part is closed after as long as the study has run so far, within these bounds. So a long
# study has few files, and a crash costs at most ten minutes.
_SHORTEST_PART_SECONDS, _LONGEST_PART_SECONDS = 5.0, 600.0
# Plain readers do not look at the manifest. A run enters `runs` last and leaves it first.
_RUNS_LAST = sorted(TABLES, key=lambda name: name == "runs")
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


def read_manifest(folder: Path) -> Manifest:
    """The manifest of a result folder that this version can read."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder. Give the --out folder of a hydrosim run.")
    manifest = _manifest_of_any_version(folder)
    if manifest is None and not (folder / _LOCK).exists():
        raise InputError(f"{folder}: not a hydrosim result folder. Give the --out of a run.")
    if manifest and manifest["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{folder}: these results have format {manifest['format_version']}, and this hydrosim "
            f"reads up to format {FORMAT_VERSION}. Install a newer hydrosim."
        )
    if not (manifest and manifest["parts"]):
        raise InputError(
            f"{folder}: no run is stored yet. Wait for the study, or repeat its command."
        )
    return manifest


def stored_manifest(folder: Path) -> Manifest | None:
    """What a folder that is to be written holds: results, or nothing. Any other is refused."""
    if not folder.exists():
        return None
    if folder.is_dir():
        if manifest := _manifest_of_any_version(folder):
            return None if manifest.get("finished") == 0 else manifest
        names = {entry.name for entry in folder.iterdir()}
        if not names or (_LOCK in names and not names & {MANIFEST, *TABLES}):
            return None
    raise InputError(
        f"{folder}: it exists and is not a hydrosim result folder, so it is never "
        "overwritten. Choose another --out."
    )


def stored_run_ids(folder: Path, manifest: Manifest) -> Iterator[pa.ChunkedArray]:
    """The runs that each part holds. A part with a missing or cut file is refused."""
    for part in manifest["parts"]:
        try:
            for name in TABLES:
                pq.read_metadata(folder / name / part)
            with pq.ParquetFile(folder / "runs" / part) as file:
                yield file.read(["run_id"])["run_id"]
        except (OSError, pa.ArrowException):
            raise InputError(
                f"{folder}: {name}/{part} is missing or damaged, so the study cannot go on. "
                "Copy the folder again, or add --overwrite."
            ) from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the folder's only writer. The system frees the lock of a process that dies."""
    from filelock import FileLock, Timeout

    is_new, lock = not folder.exists(), FileLock(folder / _LOCK, blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder}: another hydrosim is writing to it. Wait for that, or choose another --out."
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}). Choose another --out."
        ) from None
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):
            if is_new and {entry.name for entry in folder.iterdir()} <= {_LOCK}:
                shutil.rmtree(folder)


class Writer:
    """Streams runs into a folder that is `locked`. Leaving it, even by Ctrl-C, stores the rest.

    `manifest["runs"]` is how many runs the study has. If it goes on from the manifest `earlier`,
    that one's failures are forgotten, as they are about to be tried again. If not, whatever
    results the folder holds are replaced when the first part with a finished run is whole.
    """

    def __init__(
        self, folder: Path, manifest: Manifest, runs_schema: pa.Schema, earlier: Manifest | None
    ) -> None:
        self._folder, self._draft = folder, folder / _DRAFT
        self._manifest = {"format": _FORMAT, "format_version": FORMAT_VERSION, **manifest}
        self._schemas = {name: arrow_schema(name) for name in TABLES} | {"runs": runs_schema}
        self._parts: list[str] = list(earlier["parts"]) if earlier else []
        self._finished: int = earlier["finished"] if earlier else 0
        self.failed = 0
        self._part: _Part | None = None
        self._started = self._committed = time.monotonic()

    def __enter__(self) -> "Writer":
        self._tidy()
        self._draft.mkdir()
        if self._parts:
            self._write_manifest(self._parts)
            self._forget_failures()
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._commit()
        finally:
            self._tidy()

    def add(self, tables: Tables) -> None:
        """Take one run: all its tables, or its row of `failures` alone."""
        # The part is out of reach while it changes, so that an error never commits half a run.
        part, self._part = self._part or _Part(self._draft, self._schemas), None
        try:
            part.add(tables)
        except BaseException:
            part.abandon()
            raise
        self._finished += "runs" in tables
        self.failed += "runs" not in tables
        self._part = part
        allowed = max(self._committed - self._started, _SHORTEST_PART_SECONDS)
        is_old = time.monotonic() - self._committed >= min(allowed, _LONGEST_PART_SECONDS)
        if is_old or part.bytes >= _PART_BYTES:
            self._commit()

    def _commit(self) -> None:
        if self._part is None or self.keeps_old:
            return
        part, self._part = self._part, None
        try:
            part.close()
        finally:
            part.abandon()
        name = f"part-{len(self._parts):05}.parquet"
        # Written first, so that a full disk stops the study before anything has moved.
        manifest = self._draft_manifest([*self._parts, name])
        if not self._parts:
            self._write_manifest([])
            _remove_parts(self._folder, keep=[])
        for table in TABLES:
            (self._folder / table).mkdir(exist_ok=True)
        for table in _RUNS_LAST:
            (self._draft / table).replace(self._folder / table / name)
        manifest.replace(self._folder / MANIFEST)
        self._parts.append(name)
        self._committed = time.monotonic()

    @property
    def keeps_old(self) -> bool:
        """Whether the folder holds another study, and this one has only failures to replace it."""
        return not (self._finished or self._parts) and stored_manifest(self._folder) is not None

    def _draft_manifest(self, parts: list[str]) -> Path:
        finished, failed = (self._finished, self.failed) if parts else (0, 0)
        state = {"finished": finished, "failed": failed, "parts": parts}
        whole = self._manifest | {"complete": finished + failed == self._manifest["runs"]} | state
        path = self._draft / f"manifest-{len(parts)}.json"
        path.write_text(json.dumps(whole, indent=1, ensure_ascii=False), encoding="utf-8")
        _sync(path)
        return path

    def _write_manifest(self, parts: list[str]) -> None:
        self._draft_manifest(parts).replace(self._folder / MANIFEST)

    def _forget_failures(self) -> None:
        for path in (self._folder / "failures" / part for part in self._parts):
            if pq.read_metadata(path).num_rows:
                pq.write_table(self._schemas["failures"].empty_table(), self._draft / "empty")
                _sync(self._draft / "empty")
                (self._draft / "empty").replace(path)

    def _tidy(self) -> None:
        """Remove what this writer, or one that was killed, began and did not finish."""
        if self._part:
            self._part.abandon()
        shutil.rmtree(self._draft, ignore_errors=True)
        if (manifest := _manifest_of_any_version(self._folder)) and "parts" in manifest:
            _remove_parts(self._folder, keep=manifest["parts"])


class _Part:
    """An open file for each table. Runs are held only until they fill a row group."""

    def __init__(self, folder: Path, schemas: Mapping[str, pa.Schema]) -> None:
        self._folder, self._schemas = folder, schemas
        self._files: dict[str, pq.ParquetWriter] = {}
        self._held: list[Tables] = []
        self.bytes = self._written = 0

    def add(self, tables: Tables) -> None:
        self._held.append(tables)
        self.bytes += sum(table.get_total_buffer_size() for table in tables.values())
        if self.bytes - self._written >= _ROW_GROUP_BYTES or len(self._held) >= _ROW_GROUP_RUNS:
            self._write()

    def close(self) -> None:
        self._write()
        for name, file in self._files.items():
            file.close()
            _sync(self._folder / name)

    def abandon(self) -> None:
        for file in self._files.values():
            with suppress(OSError):
                file.close()

    def _write(self) -> None:
        for name, schema in self._schemas.items():
            if name not in self._files:
                texts = [field.name for field in schema if field.type == pa.string()]
                path = self._folder / name
                self._files[name] = pq.ParquetWriter(path, schema, use_dictionary=texts)
            if filled := [run[name] for run in self._held if len(run.get(name, ()))]:
                self._files[name].write_table(pa.concat_tables(filled))
        self._held, self._written = [], self.bytes


def _manifest_of_any_version(folder: Path) -> Manifest | None:
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except FileNotFoundError:
        return None
    except (OSError, ValueError) as error:
        raise InputError(
            f"{folder}: its {MANIFEST} is damaged ({error}). Run it again into another folder."
        ) from None
    return manifest if isinstance(manifest, dict) and manifest.get("format") == _FORMAT else None


def _remove_parts(folder: Path, keep: list[str]) -> None:
    kept = set(keep)
    for table in reversed(_RUNS_LAST):
        for path in (folder / table).glob("part-*.parquet"):
            if path.stem.removeprefix("part-").isdecimal() and path.name not in kept:
                path.unlink()


def _sync(path: Path) -> None:
    """Have the file on the disk before its name says that it is whole."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())
