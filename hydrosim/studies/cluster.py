"""The workers of a Dask scheduler. We only connect to it: nothing listens on our side."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from hydrosim.errors import InputError
from hydrosim.studies.failure import Failure, StudyError

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2


class Cluster:
    """Dask itself hands the runs of a dead worker to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install it with: pip install 'dask[distributed]'"
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {address}: no Dask scheduler answers ({error}). Give the address "
                "that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
            ) from None
        self._address, self._counted = address, -float("inf")
        self._threads: int | None = None
        # Dask logs a lost scheduler as several tracebacks. We say it in a line.
        self._dask_log = logging.getLogger("distributed.client")
        self._dask_log.addFilter(_nothing)

    def slots(self) -> int:
        """How many runs it works on at once. It warns when the last worker has gone."""
        if time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            with self._connected():
                before, self._threads = self._threads, sum(self._client.nthreads().values())
            self._counted = time.monotonic()
            if not self._threads and before != 0:
                logging.getLogger("hydrosim").warning(
                    "%sWaiting for a worker. Start one with: dask worker %s --nthreads 1",
                    "The last worker is gone. " if before else "",
                    self._address,
                )
        return self._threads or 1

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Have a worker call a function."""
        with self._connected():
            return self._client.submit(function, *arguments, pure=False)

    def result(self, future: Any) -> Any:
        """Wait for what a call returns, and let the cluster forget it."""
        from distributed import KilledWorker

        try:
            with self._connected():
                done = threading.Event()
                future.add_done_callback(lambda _: done.set())
                while not done.wait(_RECOUNT_SECONDS):
                    self.slots()
                return future.result()
        except KilledWorker:
            return Failure("Each worker that took it died. It may have run out of memory.")
        except ImportError as error:
            raise StudyError(
                f"a worker lacks a package ({error}). Install hydrosim on all."
            ) from None
        finally:
            future.release()

    def close(self) -> None:
        """Leave the cluster running, without our runs."""
        try:
            self._client.close()
        finally:
            self._dask_log.removeFilter(_nothing)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except StudyError:
            raise
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise StudyError(
                    f"the scheduler at {self._address} was lost. Start it, and repeat the command."
                ) from error
            raise


def _nothing(_: logging.LogRecord) -> bool:
    return False
