"""The workers of a Dask scheduler. We only connect to it: nothing listens on our side."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from hydrosim.errors import InputError
from hydrosim.studies.failure import Failure, StudyError

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
# They tell of a lost scheduler in tracebacks, the second if a message was under way. We use a line.
_DASK_LOGS = "distributed.client", "distributed.batched"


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
        self._address, self._closed = address, threading.Event()
        self._threads: int | None = None
        for name in _DASK_LOGS:
            logging.getLogger(name).addFilter(_nothing)
        self._count_workers()
        threading.Thread(target=self._watch, daemon=True).start()

    def slots(self) -> int:
        """How many runs it works on at once. Workers may come and go."""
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
        self._closed.set()
        try:
            self._client.close()
        finally:
            for name in _DASK_LOGS:
                logging.getLogger(name).removeFilter(_nothing)

    def _watch(self) -> None:
        """On its own thread, since Dask waits for a worker without a word and without end."""
        while not self._closed.wait(_RECOUNT_SECONDS):
            with suppress(Exception):  # a lost scheduler is reported by whoever waits for a run
                self._count_workers()

    def _count_workers(self) -> None:
        with self._connected():
            before, self._threads = self._threads, sum(self._client.nthreads().values())
        if not self._threads and before != 0:
            logging.getLogger("hydrosim").warning(
                "%sWaiting for a worker. Start one with: dask worker %s --nthreads 1",
                "The last worker is gone. " if before else "",
                self._address,
            )

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise StudyError(
                    f"the scheduler at {self._address} was lost. Start it, and repeat the command."
                ) from error
            raise


def _nothing(_: logging.LogRecord) -> bool:
    return False
