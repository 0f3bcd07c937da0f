"""Worker processes on this machine, each spawned afresh and spoken to through its own pipes.

`multiprocessing` would import the user's script again in each worker, would fail every run in
flight when one worker dies, and would leave the workers behind when the parent is killed.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydrosim.studies.failure import Failure, StudyError

_ATTEMPTS = 3
_BROKEN = (EOFError, OSError, ValueError, pickle.UnpicklingError)


class Processes:
    """A pool in which a dead worker is replaced, and its run tried again."""

    def __init__(self, count: int) -> None:
        self._count, self._threads = count, ThreadPoolExecutor(count)
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._lock, self._closed = threading.Lock(), False

    def slots(self) -> int:
        """How many runs it works on at once."""
        return self._count

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Have a worker call a function."""
        return self._threads.submit(self._call, pickle.dumps((function, arguments)))

    def result(self, future: Future[Any]) -> Any:
        """Wait for what a call returns."""
        while True:
            with suppress(TimeoutError):  # on Windows, Ctrl-C does not break an endless wait
                return future.result(timeout=0.5)

    def close(self) -> None:
        """End the workers at once. They hold nothing that needs saving."""
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            _bury(worker)

    def _call(self, request: bytes) -> Any:
        for _ in range(_ATTEMPTS):
            worker, is_ready = self._worker()
            assert worker.stdin is not None
            assert worker.stdout is not None
            try:
                is_ready = is_ready or pickle.load(worker.stdout)
                worker.stdin.write(request)
                worker.stdin.flush()
                answer = pickle.load(worker.stdout)
            except _BROKEN:
                _bury(worker)
                continue
            if isinstance(answer, StudyError):
                raise answer
            return answer
        ending = f"{_ATTEMPTS} times, with exit status {worker.returncode}"
        if not is_ready:
            raise StudyError(f"a worker failed to start {ending}. Try --workers 1.")
        return Failure(f"Its worker died {ending}. It may have run out of memory.")

    def _worker(self) -> tuple[subprocess.Popen[bytes], bool]:
        """This thread's worker, and whether it has been used before."""
        with self._lock:
            if self._closed:
                raise StudyError("the workers were stopped.")
            worker = self._workers.get(threading.get_ident())
            if worker and worker.returncode is None:
                return worker, True
            self._workers[threading.get_ident()] = worker = _spawn()
            return worker, False


def serve() -> None:
    """A worker's life: answer calls until the parent closes the pipe, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    gc.set_threshold(10_000)  # as in the command itself, for a quicker start
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a user's rule prints must not get among the answers
    answer: Any = True
    while True:
        try:
            pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
            function, arguments = pickle.load(sys.stdin.buffer)
        except _BROKEN:
            os._exit(0)
        try:
            answer = function(*arguments)
        except StudyError as error:
            answer = error


def _spawn() -> subprocess.Popen[bytes]:
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": path},
        start_new_session=True,
    )


def _bury(worker: subprocess.Popen[bytes]) -> None:
    worker.kill()
    worker.wait()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()
