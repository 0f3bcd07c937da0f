"""Writing a file whole and for good, without touching stored results."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hydrosim.errors import InputError

MANIFEST = "manifest.json"
"""With its Parquet files, this is what a result folder stores."""

_WRONG_PLACE = {errno.EACCES, errno.EPERM, errno.EROFS, errno.ENAMETOOLONG, errno.ELOOP}
_WRONG_PLACE |= {errno.ENOENT, errno.EEXIST, errno.EISDIR, errno.ENOTDIR, errno.EINVAL}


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
            sync(draft)
            draft.replace(target)
        sync(target.parent)
    except OSError as error:
        raise not_written(path, error) from None


def not_written(path: Path, error: OSError) -> InputError | OSError:
    """The error to report. A wrong place is the user's mistake, and a full disk is not."""
    reason = os.strerror(error.errno) if error.errno else error
    if error.errno in _WRONG_PLACE:
        return InputError(f"{path}: not written ({reason}). Choose another.")
    return OSError(f"{path}: not written ({reason})")


def sync(path: Path) -> None:
    """Wait until a file's bytes, or a folder's names, are on the disk."""
    is_folder = path.is_dir()
    if is_folder and (os.name == "nt" or not os.access(path, os.R_OK)):
        return  # it cannot be opened
    descriptor = os.open(path, os.O_RDONLY if is_folder else os.O_RDWR)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems have no such call
            raise
    finally:
        os.close(descriptor)
