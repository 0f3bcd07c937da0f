"""Writing a file that is made from results, without touching the results."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hydrosim.errors import InputError
from hydrosim.results.store import MANIFEST


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A place to write `path`. It takes the old file's place only when it is whole."""
    target = path.resolve()
    if target.suffix.lower() == ".parquet" or target.name.lower() == MANIFEST:
        raise InputError(f"{path}: that could replace stored results. Choose another name.")
    try:
        if target.exists() and not (target.is_file() or target.is_dir()):
            yield path  # a pipe or a device is written to, never replaced
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".hydrosim-", dir=target.parent) as scratch:
            draft = Path(scratch) / f"draft{path.suffix}"
            yield draft
            draft.replace(target)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"{path}: not written ({reason}). Choose another.") from None
