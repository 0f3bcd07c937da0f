"""Measures: one number for each run, by name or by the user's SQL."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import MAXYEAR
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from hydrosim.errors import InputError, suggestion
from hydrosim.numerics.days import Ints
from hydrosim.results.queries import detailed_tables, mentioned, names_a_file, with_named_queries
from hydrosim.results.reading import Results
from hydrosim.results.store import Writer, locked
from hydrosim.scenario.documents import lookup, override, read_text
from hydrosim.scenario.loading import Scenario, assemble
from hydrosim.scenario.sweep import Sweep
from hydrosim.studies.failure import Failure
from hydrosim.studies.study import Study
from hydrosim.valuation.numbers import Floats

_TOTAL = """
select run_id, coalesce(sum({amount}) filter ({year} <= {by}), 0) as value
from runs left join {table} using (run_id) group by run_id
"""
_ADDED = """
with own as (select * from ({own}) join runs using (run_id))
select own.run_id, own.value - base.value as value
from own join (from own where is_baseline) as base using (replication, point)
"""
# By name: its words, its table, what is summed, and the year that a row counts in.
_NAMED = {
    "gwh": ("GWh a year built", "investments", "production_gwh", "year(online_date)"),
    "mw": ("MW built", "investments", "capacity_mw", "year(online_date)"),
    "plants": ("plants built", "investments", "(kind = 'new')::int", "year(online_date)"),
    "support": ("support paid", "years", "support_revenue", "year"),
    "discounted_support": (
        "discounted support",
        "years",
        "support_revenue * discount_factor",
        "year",
    ),
    "tax": ("tax paid", "years", "tax", "year"),
}
_SHAPE = (
    "It must give run_id and one number for every run, as in: select run_id, "
    "coalesce(sum(capex), 0) from runs left join investments using (run_id) group by run_id"
)


@dataclass(frozen=True)
class Measure:
    """A query that gives `run_id` and one number."""

    label: str
    sql: str
    orders_until: int | None = None
    """If it reads nothing but orders, the last year of those that count."""

    @property
    def needs_baseline(self) -> bool:
        """Whether it compares a run with the baseline's."""
        return bool(mentioned(["is_baseline"], with_named_queries(self.sql)))

    @property
    def needs_detail(self) -> bool:
        """Whether it reads a table that compact output leaves empty."""
        return bool(detailed_tables(self.sql))

    def of(self, results: Results, run_ids: Ints) -> Floats:
        """Its value in each of some runs."""
        values = np.asarray(self._answer(results).reindex(run_ids).astype(float), dtype=np.float64)
        if len(lacking := run_ids[~np.isfinite(values)]):
            raise InputError(f"--measure gives no number for run {lacking[0]}. {_SHAPE}")
        return values

    def rehearse(self, study: Study) -> None:
        """Try the query on empty tables, so that a mistake in it is found before any run."""
        with scratch_folder() as folder:
            with Writer(folder, study.manifest(), study.runs_schema, None) as writer:
                writer.add(study.rows(0, Failure("not run")))
            self._answer(Results(folder))

    def _answer(self, results: Results) -> "pd.Series[float]":
        try:
            frame = results.sql(self.sql)
        except InputError as error:
            raise InputError(f"--measure: {error}") from None
        if frame.shape[1] != 2 or "run_id" not in frame:
            raise InputError(f"--measure gives the columns {', '.join(frame.columns)}. {_SHAPE}")
        values = frame.set_index("run_id").iloc[:, 0]
        if not pd.api.types.is_numeric_dtype(values):
            raise InputError(f"--measure gives {values.name}, which is not a number. {_SHAPE}")
        if values.index.has_duplicates:
            raise InputError(f"--measure gives several rows for one run. {_SHAPE}")
        return values


def find_measure(text: str, by: int | None, scenario: Scenario) -> Measure:
    """A named measure up to the end of the year `by` or of the run; or SQL, or a file of it."""
    if not text.isidentifier():
        if by is not None:
            raise InputError("--by has no effect on a measure in SQL. Put the year in the query.")
        return Measure("the measure", read_text(Path(text)) if names_a_file(text) else text)
    name = text.removeprefix("added_")
    if name not in _NAMED:
        fix = suggestion(text, [*_NAMED, *(f"added_{each}" for each in _NAMED)])
        raise InputError(f"--measure {text}: there is no such measure, and it is not SQL. {fix}")
    for settings in (variant.settings for variant in scenario._variants):
        if by is not None and not settings.start_year <= by <= settings.end_year:
            years = f"{settings.start_year} to {settings.end_year}"
            raise InputError(f"--by {by}: give a year of the run, which is from {years}.")
    words, table, amount, year = _NAMED[name]
    sql = _TOTAL.format(table=table, amount=amount, year=year, by=int(by) if by else "end_year")
    label = f"{words} by {by or 'the end of the run'}"
    until = int(by or MAXYEAR) if table == "investments" else None
    if name == text:
        return Measure(label, sql, until)
    if len(scenario.variants) == 1:
        raise InputError(
            f"--measure {text} compares with a baseline. Add [variants], or use {name}."
        )
    return Measure(f"added {label}", _ADDED.format(own=sql), until)


def chosen_variants(scenario: Scenario, names: Sequence[str] | None) -> list[str]:
    """The variants that `--variant` names, or else all."""
    for name in names or ():
        if name not in scenario.variants:
            fix = suggestion(name, scenario.variants)
            raise InputError(f"--variant {name}: there is no such variant. {fix}")
    return [name for name in scenario.variants if not names or name in names]


def for_measuring(
    scenario: Scenario, measure: Measure, variants: Sequence[str], sweep: Sweep
) -> Scenario:
    """The scenario with another sweep, and only the variants and detail that a measure needs."""
    drafts = [
        draft
        for draft in scenario._drafts
        if draft.name in variants or (draft.is_baseline and measure.needs_baseline)
    ]
    if not any(draft.is_baseline for draft in drafts):
        drafts[0] = replace(drafts[0], is_baseline=True)
    for number, draft in enumerate(drafts):
        detail = "full" if measure.needs_detail else lookup(draft.document, "output.detail")
        document = override(draft.document, {"output.detail": detail or "compact"})
        drafts[number] = replace(draft, document=document)
    return assemble(scenario.name, drafts, sweep, scenario._files, scenario._ensemble)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A place for results that are measured and then thrown away."""
    scratch = TemporaryDirectory(prefix="hydrosim-", ignore_cleanup_errors=True)
    with scratch as folder, locked(Path(folder)):
        yield Path(folder)
