"""The result folder: a manifest, and for each table a folder of Parquet files.

Runs are stored in parts, each a file of the same name in every table. A part is written in a
hidden folder, moved in when it is whole, and counts once the manifest lists it.
"""

import shutil
import time
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from hydrosim.destination import MANIFEST, not_written, sync
from hydrosim.errors import InputError
from hydrosim.results.inventory import Record, record
from hydrosim.results.manifest import (
    LOCK,
    Manifest,
    any_manifest,
    stored_manifest,
    write_manifest,
)
from hydrosim.results.tables import TABLES

Tables = Mapping[str, pa.Table]
Files = dict[str, Record]

_DRAFT = ".hydrosim-draft"
_MADE_FROM_RESULTS = "report.html", "sensitivity.html"
_ROW_GROUP_BYTES, _ROW_GROUP_RUNS = 8 * 2**20, 64
_PART_BYTES = 512 * 2**20
# A part is closed after as long as the study has run so far, within these bounds. So a long
# study has few files, and a crash costs at most ten minutes.
_SHORTEST_PART_SECONDS, _LONGEST_PART_SECONDS = 5.0, 600.0
_TYPES = {
    "int": pa.int64(),
    "float": pa.float64(),
    "text": pa.string(),
    "date": pa.date32(),
    "bool": pa.bool_(),
}


@cache
def arrow_schema(table: str) -> pa.Schema:
    """A table's columns as Parquet stores them."""
    return pa.schema([(column.name, _TYPES[column.type]) for column in TABLES[table].columns])


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the folder's only writer. The system frees the lock of a process that dies."""
    from filelock import FileLock, Timeout

    new = [each for each in (folder, *folder.parents) if not each.exists()]
    lock = FileLock(folder / LOCK, blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder}: another hydrosim is writing to it. Wait for that, or choose another --out."
        ) from None
    except OSError as error:
        raise not_written(folder, error) from None
    try:
        for each in new:
            sync(each.parent)
        yield
    finally:
        lock.release()
        with suppress(OSError):
            if new and {entry.name for entry in folder.iterdir()} <= {LOCK}:
                shutil.rmtree(folder)


class Writer:
    """Streams runs into a folder that is `locked`. Leaving it, even by Ctrl-C, stores the rest.

    `manifest["runs"]` is how many runs the study has. If it goes on from the files `kept`, all
    others are dropped, and so are the failures, which are about to be tried again. If not, whatever
    results the folder holds are replaced when the first part with a finished run is whole.
    """

    def __init__(
        self, folder: Path, manifest: Manifest, runs_schema: pa.Schema, kept: Files | None
    ) -> None:
        self._folder, self._draft, self._manifest = folder, folder / _DRAFT, manifest
        self._schemas = {name: arrow_schema(name) for name in TABLES} | {"runs": runs_schema}
        self._files, self._owns_folder = kept or {}, kept is not None
        self.finished = self.failed = 0
        self._part: _Part | None = None
        self._started = self._committed = time.monotonic()

    def __enter__(self) -> "Writer":
        self._tidy()
        self._draft.mkdir()
        if self._owns_folder:
            self._go_on()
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
        self.finished += "runs" in tables
        self.failed += "runs" not in tables
        self._part = part
        allowed = max(self._committed - self._started, _SHORTEST_PART_SECONDS)
        is_old = time.monotonic() - self._committed >= min(allowed, _LONGEST_PART_SECONDS)
        if is_old or part.bytes >= _PART_BYTES:
            self._commit()

    @property
    def keeps_old(self) -> bool:
        """Whether the folder holds another study, and this one has only failures to replace it."""
        return not (self.finished or self._owns_folder or stored_manifest(self._folder) is None)

    def _go_on(self) -> None:
        failed = [name for name in _of("failures", self._files) if self._files[name]["rows"]]
        self._keep_only({name: each for name, each in self._files.items() if name not in failed})
        for name in failed:
            pq.write_table(self._schemas["failures"].empty_table(), self._draft / "failures")
            self._move_in(Path(name).name, ["failures"])

    def _commit(self) -> None:
        if self._part is None or self.keeps_old:
            return
        part, self._part = self._part, None
        try:
            part.close()
        finally:
            part.abandon()
        taken = (int(Path(name).stem.removeprefix("part-")) for name in _of("runs", self._files))
        # Plain readers do not look at the manifest. A run enters `runs` last and leaves it first.
        runs_last = sorted(TABLES, key=lambda table: table == "runs")
        self._move_in(f"part-{max(taken, default=-1) + 1:05}.parquet", runs_last)
        self._committed = time.monotonic()

    def _move_in(self, part: str, tables: list[str]) -> None:
        """Each step is on the disk before the next, so that a power cut cannot reorder them."""
        for table in tables:
            sync(self._draft / table)
        files = self._files | {f"{table}/{part}": record(self._draft / table) for table in tables}
        # Written first, so that a full disk stops the study before anything has moved.
        manifest = self._draft_manifest(files)
        if not self._owns_folder:
            self._take_over()
        for table in tables:
            (self._folder / table).mkdir(exist_ok=True)
        sync(self._folder)
        for table in tables:
            _rename(self._draft / table, self._folder / table / part)
        _rename(manifest, self._folder / MANIFEST)
        self._files = files

    def _take_over(self) -> None:
        self._keep_only({})
        for name in _MADE_FROM_RESULTS:
            (self._folder / name).unlink(missing_ok=True)
        self._owns_folder = True

    def _keep_only(self, files: Files) -> None:
        _rename(self._draft_manifest(files), self._folder / MANIFEST)
        _remove_parts(self._folder, keep=files)
        self._files = files

    def _draft_manifest(self, files: Files) -> Path:
        finished, failed = (
            sum(files[name]["rows"] for name in _of(table, files)) for table in ("runs", "failures")
        )
        state = {
            "complete": finished + failed == self._manifest["runs"],
            "finished": finished,
            "failed": failed,
            "parts": [Path(name).name for name in _of("runs", files)],
            "files": files,
        }
        path = self._draft / f"manifest-{len(files)}.json"
        write_manifest(path, self._manifest | state)
        sync(path)
        return path

    def _tidy(self) -> None:
        """Remove what this writer, or one that was killed, began and did not finish."""
        if self._part:
            self._part.abandon()
        shutil.rmtree(self._draft, ignore_errors=True)
        if (manifest := any_manifest(self._folder)) and "files" in manifest:
            _remove_parts(self._folder, keep=manifest["files"])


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
        for file in self._files.values():
            file.close()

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


def _of(table: str, files: Files) -> list[str]:
    return [name for name in files if name.startswith(f"{table}/")]


def _rename(old: Path, new: Path) -> None:
    old.replace(new)
    sync(new.parent)


def _remove_parts(folder: Path, keep: Container[str]) -> None:
    for table in sorted(TABLES, key=lambda table: table != "runs"):
        for path in (folder / table).glob("part-*.parquet"):
            if path.stem.removeprefix("part-").isdecimal() and f"{table}/{path.name}" not in keep:
                path.unlink()
