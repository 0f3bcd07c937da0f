"""A study: variants × points × replications, with each run found from its number."""

import json
import platform
from dataclasses import asdict, dataclass, replace
from functools import cache
from importlib.metadata import version

import pyarrow as pa

from hydrosim.errors import InputError
from hydrosim.numerics.streams import Streams
from hydrosim.results.manifest import Manifest
from hydrosim.results.store import Tables, arrow_schema
from hydrosim.scenario.loading import Scenario
from hydrosim.scenario.size import study_size
from hydrosim.scenario.sweep import Axis, Point
from hydrosim.studies.failure import Failure
from hydrosim.studies.points import Points, cell, column_type
from hydrosim.studies.provenance import own_code, product
from hydrosim.studies.tasks import Outcome, Task

_PACKAGES = ("hydrosim", "duckdb", "mesa", "numba", "numpy", "pandas", "pyarrow", "scipy", "simpy")
_SET = "parameter_set"


@dataclass(frozen=True)
class Place:
    """Where a run stands in its study. Each is counted from 0."""

    replication: int
    point: int
    variant: int


class Study:
    """The replication changes slowest, so a run keeps its number when the study is extended."""

    def __init__(
        self,
        scenario: Scenario,
        seed: int,
        replications: int,
        design: str | None = None,
        orders_until: int | None = None,
    ) -> None:
        check_seed(seed)
        self.scenario, self.seed, self.replications = scenario, seed, replications
        self._orders_until = orders_until
        self.size = study_size(scenario, replications)
        self.points = Points(scenario._sweep, seed, design)
        fixed = arrow_schema("runs")
        # A swept key such as end_year has its column already.
        self._columns = {
            axis.key: pa.field(axis.column, column_type(axis))
            for axis in scenario._sweep.axes
            if axis.column not in fixed.names
        }
        taken = {*fixed.names, *(field.name for field in self._columns.values())}
        drawn = (Axis(key, ()) for draft in scenario._drafts for key in draft.drawn)
        self._columns |= {
            axis.key: pa.field(axis.column, pa.float64())
            for axis in drawn
            if axis.column not in taken
        }
        if scenario._ensemble:
            self._columns[_SET] = pa.field(_SET, pa.int64())
        self.runs_schema = pa.schema([*fixed, *self._columns.values()])

    def place(self, run_id: int) -> Place:
        """What a run's number stands for."""
        rest, variant = divmod(run_id, len(self.scenario._variants))
        return Place(*divmod(rest, len(self.points)), variant)

    def task(self, run_id: int) -> Task | Failure:
        """A run, or its failure if its swept values are each right but wrong together."""
        place, scenario = self.place(run_id), self.scenario
        name, streams = scenario.variants[place.variant], Streams(self.seed, place.replication)
        try:
            variant = scenario._for_run(name, streams, self.points[place.point])
        except InputError as error:
            return Failure(str(error))
        variant = replace(variant, point=place.point, orders_until=self._orders_until)
        return Task(run_id, variant, streams)

    def rows(self, run_id: int, outcome: Outcome) -> Tables:
        """What is stored of a run: its tables with the swept and drawn values, or its failure."""
        place = self.place(run_id)
        if isinstance(outcome, Failure):
            name = self.scenario.variants[place.variant]
            row = asdict(place) | {"run_id": run_id, "variant": name, "error": outcome.error}
            return {"failures": pa.Table.from_pylist([row], arrow_schema("failures"))}
        runs, values = outcome["runs"], self.points[place.point] | self._drawn(place)
        for key, column in self._columns.items():
            runs = runs.append_column(column, cell(values.get(key), column.type))
        return outcome | {"runs": runs}

    def _drawn(self, place: Place) -> Point:
        """The number of a run's parameter set, and the values that its variant takes from it."""
        ensemble, keys = self.scenario._ensemble, self.scenario._drafts[place.variant].drawn
        if not (ensemble and keys):
            return {}
        number = ensemble.number(Streams(self.seed, place.replication))
        return {_SET: number} | {key: float(ensemble.columns[key][number]) for key in keys}

    def manifest(self) -> Manifest:
        """All that it takes to tell this study from another, and to repeat any of its runs."""
        scenario, sweep = self.scenario, self.scenario._sweep
        own = {name: code for each in scenario._specimens for name, code in own_code(each).items()}
        manifest = {
            "scenario": scenario.name,
            "seed": self.seed,
            "replications": self.replications,
            "runs": self.size.runs,
            "baseline": scenario._baseline,
            "variants": {name: scenario.settings(name) for name in scenario.variants},
            "documents": {draft.name: draft.document for draft in scenario._drafts},
            "sweep": [axis.column for axis in sweep.axes],
            "points": {"count": sweep.size} | asdict(sweep),
            "input_files": scenario._hashes,
            "notes": scenario.notes,
            "versions": _versions(),
            "decided_by": product() | own,
            "design": self.points.design,
        }
        if scenario._ensemble:
            drawn = {draft.name: draft.drawn for draft in scenario._drafts}
            manifest["ensemble"] = asdict(scenario._ensemble) | {"drawn": drawn}
        as_read_back: Manifest = json.loads(json.dumps(manifest, default=str))
        return as_read_back


def check_seed(seed: int) -> None:
    """Refuse a seed that cannot be stored."""
    if type(seed) is not int or not 0 <= seed < 2**63:
        raise InputError(f"--seed {seed}: give a whole number from 0 to 2^63 - 1.")


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
