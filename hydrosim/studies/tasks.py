"""One run as a parcel that any process can carry out, with no file of the user's at hand."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec

import pyarrow as pa

from hydrosim.agents.rules import RULES, Rule
from hydrosim.numerics.streams import Streams
from hydrosim.scenario.variant import Variant
from hydrosim.studies.failure import Failure, StudyError
from hydrosim.studies.provenance import Provenance, disagreements, own_code, own_rules, product

Outcome = dict[str, pa.Table] | Failure


@dataclass(frozen=True)
class Task:
    """One variant on one replication's random numbers."""

    run_id: int
    variant: Variant
    streams: Streams

    def perform(self, on_year: Callable[[], None] = lambda: None) -> Outcome:
        """Simulate it. An error in one run must not end the others, so it is returned."""
        from hydrosim.simulation.run import simulate

        try:
            return simulate(self.variant, self.streams, self.run_id, on_year)
        except Exception as error:
            return Failure.of(error)


def pack(task: Task) -> tuple[bytes, Provenance]:
    """A task with the user's own code, and what a worker must have to carry it out alike.

    Only cloudpickle can carry the code of a script or notebook.
    """
    own = own_code(task.variant)
    pickler = import_module("cloudpickle") if own and find_spec("cloudpickle") else pickle
    return pickler.dumps((task, own_rules(task.variant))), product() | own


def perform_packed(parcel: bytes, expected: Provenance) -> Outcome:
    """What a worker does with a packed task."""
    _insist(product(), expected)
    if isinstance(task := _unpack(parcel), Failure):
        return task
    _insist(own_code(task.variant), expected)
    return task.perform()


def try_unpacking(parcel: bytes, expected: Provenance) -> Failure | None:
    """What keeps a worker from opening a packed task, if anything does."""
    _insist(product(), expected)
    return task if isinstance(task := _unpack(parcel), Failure) else None


def _insist(found: Provenance, expected: Provenance) -> None:
    if others := "; ".join(
        f"{name} is {ours} there and {theirs} here"
        for name, ours, theirs in disagreements(found, expected)
    ):
        raise StudyError(
            f"a worker would give other rows ({others}). Install the same on all, restart the "
            "workers, and repeat the command."
        )


def _unpack(parcel: bytes) -> Task | Failure:
    try:
        contents: tuple[Task, dict[str, Rule]] = pickle.loads(parcel)
    except Exception as error:
        return Failure.of(error)
    task, rules = contents
    for name, rule in rules.items():
        RULES.add(name, rule)
    return task
