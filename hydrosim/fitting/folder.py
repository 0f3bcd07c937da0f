"""A fit's folder: what the fit is, its runs so far, and in the end its ensemble and chart."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
from xxhash import xxh3_64_hexdigest

from hydrosim.answers.words import clauses
from hydrosim.destination import replacing
from hydrosim.errors import InputError
from hydrosim.fitting.problem import Case, Problem
from hydrosim.results.manifest import LOCK
from hydrosim.results.store import locked
from hydrosim.studies.resuming import differences
from hydrosim.studies.run import Execution
from hydrosim.studies.study import Study
from hydrosim.studies.workers import check_choice
from hydrosim.valuation.numbers import Floats

_DESCRIPTION, _RUNS, _CHART = "fit.json", "runs.jsonl", "fit.html"


class Folder:
    """Each run is a line of JSON after its checksum. One that is cut or damaged is run again."""

    def __init__(self, path: Path) -> None:
        self._path, self.chart = path, path / _CHART
        self._runs: dict[str, Any] = {}
        with suppress(FileNotFoundError):
            for line in (path / _RUNS).read_bytes().splitlines():
                checksum, _, text = line.partition(b" ")
                if checksum == xxh3_64_hexdigest(text).encode():
                    run, years = json.loads(text)
                    self._runs[json.dumps(run)] = years

    def __len__(self) -> int:
        return len(self._runs)

    def recall(self, run: Any) -> Any:
        """What was stored of a run, or None."""
        return self._runs.get(json.dumps(run))

    def store(self, run: Any, years: Any) -> None:
        """Keep what a run gave."""
        self._runs[json.dumps(run)], text = years, json.dumps([run, years]).encode()
        with (self._path / _RUNS).open("ab") as file:
            file.write(b"\n%s %s" % (xxh3_64_hexdigest(text).encode(), text))

    def discard(self) -> None:
        """Forget a fit that turned out to be wrong, so that a corrected one can take its place."""
        for name in (_RUNS, _DESCRIPTION):
            (self._path / name).unlink(missing_ok=True)

    def write_ensembles(self, problem: Problem, sets: Floats) -> None:
        """A file for each scenario. Rows of one number have the same values of shared keys."""
        for case in problem.cases:
            name = "ensemble.csv" if len(problem.cases) == 1 else f"ensemble-{case.name}.csv"
            table = pd.DataFrame(problem.points(case, sets)).rename_axis("parameter_set")
            with replacing(self._path / name) as draft:
                table.to_csv(draft, lineterminator="\n")


@contextmanager
def open_folder(path: Path, problem: Problem, how: Execution) -> Iterator[Folder]:
    """Be the only writer of a folder that is new, or holds part of this very fit."""
    check_choice(how.workers, how.scheduler)
    cases = {case.name: _described(case) for case in problem.cases}
    flags = {"--seed": problem.seed, "--runs": problem.runs, "--until": problem.untils}
    text = json.dumps(flags | {"the list of scenarios": list(cases)} | cases, indent=1)
    _holds_this_fit(path, text, how.overwrite)  # before the lock too, to leave no trace
    with locked(path):
        if not _holds_this_fit(path, text, how.overwrite):
            # An old ensemble stays until there is a new one, as the scenario may name it.
            (path / _RUNS).unlink(missing_ok=True)
            with replacing(path / _DESCRIPTION) as draft:
                draft.write_text(text, encoding="utf-8")
        yield Folder(path)


def _described(case: Case) -> dict[str, Any]:
    study = Study(case.scenario, 0, 1).manifest()
    [settings] = study["variants"].values()
    own = {
        "vary": {key.name: key.prior.model_dump(by_alias=True) for key in case.keys},
        "history": {
            name: rows.droplevel(0).to_dict() for name, rows in case.history.groupby("series")
        },
        "allowance": case.allowance,
    }
    return {"fit": own, **settings, **study["input_files"], **study["decided_by"]}


def _holds_this_fit(path: Path, description: str, overwrite: bool) -> bool:
    """Refuses a folder that holds anything but a fit, or another fit that is not to go."""
    if not any((path / name).is_file() for name in (_DESCRIPTION, _CHART)):
        if path.is_file() or {entry.name for entry in path.glob("*")} - {LOCK}:
            raise InputError(
                f"{path}: it exists and is not the folder of a fit, so it is never overwritten. "
                "Choose another --out."
            )
        return False
    if overwrite:
        return False
    try:
        stored = json.loads((path / _DESCRIPTION).read_bytes())
    except (OSError, ValueError):
        raise InputError(
            f"{path}: its {_DESCRIPTION} is lost or damaged. Add --overwrite."
        ) from None
    if changes := list(differences("", stored, json.loads(description))):
        raise InputError(
            f"{path}: it holds another fit ({clauses(changes, most=3)}). Choose another "
            "--out, or add --overwrite."
        )
    return True
