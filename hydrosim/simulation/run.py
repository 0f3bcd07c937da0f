"""One run: step the model to its end, and collect the tables."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pyarrow as pa

from hydrosim.numerics.streams import Streams
from hydrosim.scenario.variant import Variant
from hydrosim.simulation.model import HydroModel


def simulate(
    variant: Variant, streams: Streams, run_id: int = 0, on_year: Callable[[], None] = lambda: None
) -> dict[str, pa.Table]:
    """Run one variant on one replication's random numbers. `on_year` is called as each ends."""
    with _collecting_garbage_afterward():
        model = HydroModel(variant, seed=streams.seed, replication=streams.replication)
        while model.running:
            model.step()
            on_year()
        tables = model._close().tables(run_id)
        del model  # or the collector finds it alive, and looks again only much later
    return tables


@contextmanager
def _collecting_garbage_afterward() -> Iterator[None]:
    """A run's objects live until it ends, so searching them for garbage meanwhile finds none."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
