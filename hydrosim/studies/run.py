"""Running every variant and replication of a scenario into a result folder."""

import hashlib
import os
import platform
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hydrosim.errors import InputError
from hydrosim.results.reading import Results
from hydrosim.results.store import new_results
from hydrosim.scenario.loading import Scenario, load
from hydrosim.streams import Streams

_PACKAGES = ("hydrosim", "duckdb", "mesa", "numba", "numpy", "pandas", "pyarrow", "scipy", "simpy")


def run(
    scenario: Scenario | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    seed: int = 0,
    runs: int = 1,
    overwrite: bool = False,
    progress: bool = False,
) -> Results:
    """Simulate `runs` replications of each variant, and store them in the folder `out`.

    The same scenario and `seed` give the same rows. `progress` shows a bar on standard error.
    """
    if not 0 <= seed < 2**63:
        raise InputError(f"--seed {seed}: give a whole number from 0 to 2^63 - 1.")
    if runs < 1:
        raise InputError(f"--runs {runs}: give 1 or more.")
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    variants = scenario._variants
    years = runs * sum(v.settings.end_year - v.settings.start_year + 1 for v in variants)
    with (
        new_results(Path(out), _manifest(scenario, seed, runs), overwrite) as writer,
        _progress_bar(scenario.name, years, progress) as on_year,
    ):
        from hydrosim.simulation.run import simulate

        for replication in range(runs):
            for number, variant in enumerate(variants):
                run_id = replication * len(variants) + number
                writer.add(simulate(variant, Streams(seed, replication), run_id, on_year))
    return Results(out)


def _manifest(scenario: Scenario, seed: int, runs: int) -> dict[str, Any]:
    files = sorted({file for variant in scenario._variants for file in variant.files})
    return {
        "scenario": scenario.name,
        "seed": seed,
        "replications": runs,
        "variants": {name: scenario.settings(name) for name in scenario.variants},
        "input_files": {str(file): hashlib.sha256(file.read_bytes()).hexdigest() for file in files},
        "notes": scenario.notes,
        "versions": {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
    }


@contextmanager
def _progress_bar(name: str, years: int, shown: bool) -> Iterator[Callable[[], None]]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not shown) as bar:
        task = bar.add_task(f"Simulating {escape(name)}", total=years)
        yield lambda: bar.advance(task)
