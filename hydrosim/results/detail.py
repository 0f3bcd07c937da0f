"""What needs full detail: some queries, and the study of a single run."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from hydrosim.errors import InputError
from hydrosim.results.formats import records
from hydrosim.results.overview import drawn_keys, swept_keys
from hydrosim.results.queries import detailed_tables, query_text
from hydrosim.results.reading import Results


@dataclass(frozen=True)
class DetailedRun:
    """A run whose reviews were stored."""

    run_id: int
    variant: str
    start_year: int
    end_year: int
    currency: str
    variant_settings: dict[str, Any]
    """As the manifest has them, with each swept key at its first value."""
    swept: dict[str, Any]
    """The run's own values of those keys and of the ensemble's, to be laid over them."""


def missing_detail(results: Results, query: str) -> str | None:
    """A warning, if the query reads a table that compact runs leave empty."""
    tables = detailed_tables(query_text(query))
    if not tables or not any(map(_is_compact, results.manifest["variants"].values())):
        return None
    return _needs_detail(f"reads {' and '.join(tables)}")


def detailed_run(results: Results, run: int | None) -> DetailedRun:
    """The run with this id. The default is the first."""
    runs = results.sql("from runs order by run_id")
    if runs.empty:
        raise InputError(f"{results.path}: no run has finished. Run the study again.")
    chosen = runs if run is None else runs[runs.run_id == run]
    if chosen.empty:
        raise InputError(
            f"--run {run}: there is no such run. The ids go from {runs.run_id.min()} to "
            f'{runs.run_id.max()}; to see them: hydrosim sql DIR "from runs"'
        )
    [row] = records(chosen.head(1))
    settings = results.manifest["variants"][row["variant"]]
    if _is_compact(settings):
        again = _needs_detail("needs the table decisions", str(row["run_id"]))
        raise InputError(f"{results.path}: {again}")
    columns = swept_keys(results.manifest, row["variant"])
    sets = drawn_keys(results.manifest, row["variant"])
    drawn = {key: values[int(row["parameter_set"])] for key, values in sets.items()}
    return DetailedRun(
        run_id=row["run_id"],
        variant=row["variant"],
        start_year=row["start_year"],
        end_year=row["end_year"],
        currency=row["currency"],
        variant_settings=settings,
        swept=drawn | {key: _setting(row[column]) for key, column in columns.items()},
    )


def _setting(cell: Any) -> Any:
    with suppress(TypeError, ValueError):  # a table or a list is stored as JSON
        return json.loads(cell)
    return cell


def _is_compact(settings: dict[str, Any]) -> bool:
    return bool(settings["output"]["detail"] == "compact")


def _needs_detail(what: str, run_id: str = "ID") -> str:
    return (
        f'this {what}, which runs with output.detail = "compact" leave empty. Get one run in '
        f"full with `hydrosim repeat DIR --run {run_id}`, or run the scenario again with "
        "--set output.detail=full."
    )
