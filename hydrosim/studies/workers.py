"""Who carries out the runs: this process, local processes or a cluster, behind one interface."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Any, Protocol

from hydrosim.errors import InputError
from hydrosim.numerics.streams import Streams
from hydrosim.scenario.loading import Scenario
from hydrosim.scenario.size import Size, cores
from hydrosim.studies.cluster import Cluster
from hydrosim.studies.failure import Failure
from hydrosim.studies.processes import Processes
from hydrosim.studies.progress import Advance
from hydrosim.studies.provenance import own_code
from hydrosim.studies.tasks import Outcome, Task, pack, perform_packed, try_unpacking

# A worker takes some three seconds to start, so a shorter study is quicker without.
_WORTH_SHARING_SECONDS = 10
# Outcomes are taken in order. Runs queued ahead keep the workers busy behind a slow one.
_AHEAD = 3


class Pool(Protocol):
    """Other processes that call functions for us."""

    def slots(self) -> int: ...
    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any: ...
    def result(self, future: Any) -> Any: ...
    def close(self) -> None: ...


class Workers:
    """Turns tasks into outcomes, in their order, holding only a few at a time."""

    def __init__(self, pool: Pool | None) -> None:
        self._pool = pool

    def outcomes(self, tasks: Iterable[Task | Failure], advance: Advance) -> Iterator[Outcome]:
        """The outcome of each task. One that has failed already passes through."""
        if self._pool is None:
            yield from (_perform_here(task, advance) for task in tasks)
            return
        for outcome in _perform_in(self._pool, tasks):
            advance(1)
            yield outcome


def check_choice(workers: int | None, scheduler: str | None) -> None:
    """Refuse a choice of workers that cannot be meant."""
    if workers is not None and scheduler is not None:
        raise InputError("--workers has no effect with --scheduler, which has its own. Remove one.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler is empty. Give an address, such as tcp://127.0.0.1:8786.")
    most = max(4 * cores(), 32)
    if workers is not None and not 1 <= workers <= most:
        raise InputError(
            f"--workers {workers}: give 1 to {most}. This machine has {cores()} cores."
        )


@contextmanager
def start_workers(
    scenario: Scenario, work: Size, workers: int | None, scheduler: str | None
) -> Iterator[Workers]:
    """The workers for some work on a scenario. By default the cores, if that gains time."""
    check_choice(workers, scheduler)
    if workers is None:
        workers = cores() if work.seconds >= _WORTH_SHARING_SECONDS else 1
    if scheduler is None and min(workers, work.runs) <= 1:
        yield Workers(None)
        return
    pool: Pool = Cluster(scheduler) if scheduler else Processes(min(workers, work.runs))
    with closing(pool):
        if problem := _cannot_travel(scenario, pool):
            reason = f"Your own rule or scheme cannot be sent to a worker ({problem})."
            if scheduler:
                raise InputError(f"--scheduler: {reason} Install its module on the workers.")
            logging.getLogger("hydrosim").warning(
                "%s The study runs in this process. Put the code in a module, or run: "
                "pip install cloudpickle",
                reason,
            )
        yield Workers(None if problem else pool)


def _cannot_travel(scenario: Scenario, pool: Pool) -> str | None:
    for variant in filter(own_code, scenario._specimens):
        try:
            parcel = pack(Task(0, variant, Streams(0, 0)))
        except Exception as error:  # pickling fails with whatever the user's objects raise
            return Failure.of(error).error
        if failure := pool.result(pool.submit(try_unpacking, *parcel)):
            return str(failure.error)
    return None


def _perform_here(task: Task | Failure, advance: Advance) -> Outcome:
    if isinstance(task, Failure):
        advance(1)
        return task
    settings = task.variant.settings
    return task.perform(lambda: advance(1 / (settings.end_year - settings.start_year + 1)))


def _perform_in(pool: Pool, tasks: Iterable[Task | Failure]) -> Iterator[Outcome]:
    waiting: deque[Any] = deque()

    def oldest() -> Outcome:
        first = waiting.popleft()
        return first if isinstance(first, Failure) else pool.result(first)

    for task in tasks:
        if isinstance(task, Failure):
            waiting.append(task)
        else:
            waiting.append(pool.submit(perform_packed, *pack(task)))
        while len(waiting) >= _AHEAD * pool.slots():
            yield oldest()
    while waiting:
        yield oldest()
