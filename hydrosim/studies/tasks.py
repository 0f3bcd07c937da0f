"""One run as a parcel that any process can carry out, with no file of the user's at hand."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec

import pyarrow as pa

from hydrosim.agents.rules import RULES, Rule
from hydrosim.numerics.streams import Streams
from hydrosim.policy.kinds import KINDS
from hydrosim.scenario.variant import Variant
from hydrosim.studies.failure import Failure, StudyError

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


def own_rules(variant: Variant) -> dict[str, Rule]:
    """The user's decision rules that a variant names."""
    names = [name for each in variant.settings.investors.behaviors() for name in each.rule]
    return {name: RULES[name] for name in names if name not in RULES.built_in}


def has_own_code(variant: Variant) -> bool:
    """Whether a variant names a rule or a kind of scheme that the user added."""
    kinds = {scheme.kind for scheme in variant.settings.schemes.values()}
    return bool(own_rules(variant) or kinds - KINDS.built_in.keys())


def pack(task: Task) -> bytes:
    """A task with the user's own code. Only cloudpickle can carry that of a script or notebook."""
    is_needed = has_own_code(task.variant) and find_spec("cloudpickle")
    pickler = import_module("cloudpickle") if is_needed else pickle
    return bytes(pickler.dumps((task, own_rules(task.variant))))


def perform_packed(parcel: bytes, sender_version: str) -> Outcome:
    """What a worker does with a packed task."""
    if sender_version != product_version():
        raise StudyError(
            f"a worker has hydrosim {product_version()}, and the study has {sender_version}. "
            "Install the same on all."
        )
    if isinstance(task := _unpack(parcel), Failure):
        return task
    return task.perform()


def try_unpacking(parcel: bytes) -> Failure | None:
    """What keeps a worker from opening a packed task, if anything does."""
    return task if isinstance(task := _unpack(parcel), Failure) else None


@cache
def product_version() -> str:
    """The version of hydrosim in this process."""
    return version("hydrosim")


def _unpack(parcel: bytes) -> Task | Failure:
    try:
        contents: tuple[Task, dict[str, Rule]] = pickle.loads(parcel)
    except Exception as error:
        return Failure.of(error)
    task, rules = contents
    for name, rule in rules.items():
        RULES.add(name, rule)
    return task
