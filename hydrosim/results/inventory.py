"""The files that a manifest lists, and whether they are still as they were written."""

import hashlib
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypedDict

import pyarrow as pa
import pyarrow.parquet as pq
from xxhash import xxh3_128

from hydrosim.answers.words import clauses
from hydrosim.errors import InputError
from hydrosim.results.manifest import Manifest, any_manifest

# A manifest that lists no files has each of its parts in each of these.
_FIRST_TABLES = {"runs", "licenses", "license_events", "decisions", "investments", "market_days"}
_FIRST_TABLES |= {"plant_years", "years", "support_years", "certificate_years", "returns"}
_FIRST_TABLES |= {"events", "bids", "failures", "upgrade_reviews", "contracts"}
_FEW_FILES = 20
"""For no more than these, starting threads takes longer than the check."""


class Record(TypedDict):
    """What the manifest holds of a file, under the name `table/part`."""

    bytes: int
    rows: int
    xxh128: str


def record(path: Path) -> Record:
    """Of a file that has just been written."""
    rows = pq.read_metadata(path).num_rows
    return Record(bytes=path.stat().st_size, rows=rows, xxh128=_hash(path))


class Inventory:
    """A file is hashed when it is first needed, and again if the system says that it changed."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder, self._manifest = folder, manifest
        self._records: dict[str, Record] = manifest.get("files", {})
        self.has_hashes = "files" in manifest
        first = (f"{table}/{part}" for part in manifest["parts"] for table in sorted(_FIRST_TABLES))
        self.names = list(self._records or first)
        self._sound: dict[str, tuple[int, ...]] = {}

    def of(self, tables: Iterable[str]) -> list[str]:
        """The files of some tables. A table that is newer than the folder has none."""
        wanted = set(tables)
        return [name for name in self.names if name.partition("/")[0] in wanted]

    def check(self, names: list[str], *, thorough: bool = False) -> None:
        """Refuse these files if any is damaged, or is no longer this manifest's."""
        faults = self.faults(names, thorough=thorough)
        if (faults or not self.has_hashes) and any_manifest(self.folder) != self._manifest:
            raise InputError(
                f"{self.folder}: the results have changed since they were opened. Open them again."
            )
        if faults:
            raise self._damaged(faults)

    def faults(self, names: list[str], *, thorough: bool = False) -> dict[str, str]:
        """What is wrong with any of these files. Only `thorough` reads one that has no hash."""
        with ThreadPoolExecutor() as threads:
            each = threads.map if len(names) > _FEW_FILES else map
            found = each(lambda name: self._fault(name, thorough), names)
            return {name: fault for name, fault in zip(names, found, strict=True) if fault}

    def _fault(self, name: str, thorough: bool) -> str | None:
        path = self.folder / name
        try:
            now = path.stat()
            if not self.has_hashes:
                return _implausible(path) if thorough else None
            written = self._records[name]
            if now.st_size != written["bytes"]:
                return f"is damaged (it has {now.st_size:,} bytes, and had {written['bytes']:,})"
            stamp = now.st_ino, now.st_mtime_ns, now.st_ctime_ns
            if self._sound.get(name) != stamp and _hash(path) != written["xxh128"]:
                return "is damaged (its hash has changed)"
        except FileNotFoundError:
            return "is missing"
        except OSError as error:
            return f"cannot be read ({error.strerror})"
        self._sound[name] = stamp
        return None

    def _damaged(self, faults: dict[str, str]) -> InputError:
        shown = clauses([f"{name} {fault}" for name, fault in faults.items()], most=20)
        if self.has_hashes and "repeat_of" not in self._manifest:
            remedy = "repeat the study's command, which remakes only the damaged parts"
        else:
            remedy = "repeat its command with --overwrite"
        return InputError(f"{self.folder}: {shown}. Copy the folder again, or {remedy}.")


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, xxh3_128).hexdigest()


def _implausible(path: Path) -> str | None:
    """What can be told without a hash: whether a file decodes, and holds its own part's runs."""
    try:
        runs = _run_ids(path)
        if path.parent.name == "failures" or runs <= _run_ids(path.parents[1] / "runs" / path.name):
            return None
    except (OSError, ValueError, KeyError, pa.ArrowException):
        return f"is damaged (it or runs/{path.name} cannot be decoded)"
    return f"is damaged (it has runs that runs/{path.name} lacks)"


def _run_ids(path: Path) -> set[int]:
    with pq.ParquetFile(path) as file:
        return {run for rows in file.iter_batches() for run in rows["run_id"].unique().to_pylist()}
