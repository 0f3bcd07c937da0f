"""What the report is written from: the named queries' answers, labeled by case."""

from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from hydrosim.answers.estimates import Estimate, mean_of
from hydrosim.errors import InputError
from hydrosim.results.manifest import Manifest
from hydrosim.results.overview import CASE, Overview, Sql, gaps, overview
from hydrosim.results.reading import Results

_MOST_PANELS = 12
_OF_A_RUN = ["gwh", "tax", "mwh", "support"]

# An event that has the same date in most runs is dated. Others are chance, and have a median date.
_EVENTS = """
with sizes as (select variant, point, count(*) as size from runs group by all),
by_date as (
    select variant, point, scheme, kind, date, run_id, detail, size,
        count(distinct run_id) over (partition by variant, point, scheme, kind, date) * 2 > size
            as dated
    from (select run_id, variant, point from runs)
    join events using (run_id)
    join sizes using (variant, point)
)
select variant, point, scheme, kind, dated, quantile_disc(date, 0.5) as day,
    if(count(distinct detail) = 1, min(detail), '') as detail,
    count(distinct run_id) / any_value(size) as share
from by_date
group by variant, point, scheme, kind, dated, if(dated, date, null)
order by day, scheme, kind, variant, point
"""
_BY_RUN = """
select variant, point, replication, coalesce(batch, replication) as batch, mwh, support, tax,
    coalesce(gwh, 0) as gwh
from (select run_id, variant, point, replication, batch from runs)
join (
    select run_id, sum(production_mwh * discount_factor) as mwh,
        sum(support_revenue * discount_factor) as support, sum(tax) as tax
    from years group by all
) using (run_id)
left join (
    select run_id, sum(production_gwh) as gwh from investments join runs using (run_id)
    where year(online_date) <= end_year group by all
) using (run_id)
"""


@dataclass(frozen=True)
class Evidence:
    """A study's results, or those at one point of its sweep. Each query is run once."""

    results: Results
    study: Overview
    sql: Sql
    _answers: dict[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def of(cls, results: Results) -> Self:
        """With the variants under their labels."""
        sql, manifest = cache(results.sql), results.manifest
        if (study := overview(sql, manifest, labels(manifest))) is None:
            raise InputError(
                f"{results.path}: no run has finished. {' '.join(gaps(sql, manifest))}"
            )
        return cls(results, study, sql)

    def at(self, point: int) -> "Evidence":
        """One point of the sweep, as a study by itself."""
        cases = self.study.measures[self.study.measures.point == point].reset_index(drop=True)
        cases["label"] = cases.variant.map(labels(self.results.manifest))
        return Evidence(self.results, replace(self.study, measures=cases, swept=[]), self.sql)

    def __getitem__(self, query: str) -> pd.DataFrame:
        """A query's answer with a `label` for each case, in the order of the cases."""
        if query not in self._answers:
            cases, answer = self.study.measures[["label", *CASE]], self.sql(query)
            self._answers[query] = cases.merge(answer[answer.point.isin(cases.point)], on=CASE)
        return self._answers[query]

    def shown(self, query: str) -> pd.DataFrame:
        """The same for the cases that get a panel: evenly spaced ones, if there are too many."""
        answer = self[query]
        return answer[answer.label.isin(self.panels)]

    def points(self, most: int) -> list[int]:
        """The points of the sweep, or so many evenly spaced ones."""
        points = self.study.measures.point.unique()
        places = np.linspace(0, len(points) - 1, min(most, len(points))).round().astype(int)
        return list(map(int, points[places]))

    @cached_property
    def panels(self) -> list[str]:
        """The cases that get a panel in the charts by year."""
        cases = self.study.measures
        chosen = self.points(max(_MOST_PANELS // cases.variant.nunique(), 1))
        return list(cases.label[cases.point.isin(chosen)].head(_MOST_PANELS))

    @property
    def events(self) -> pd.DataFrame:
        """The policy events of the cases that get a panel."""
        return self.shown(_EVENTS)

    def by_run(self, measure: str) -> pd.DataFrame:
        """`gwh`, `tax`, or discounted `mwh` or `support`: a row for each replication, by case."""
        return pd.DataFrame(self._by_run[measure])

    def added_by_run(self, measure: str) -> pd.DataFrame:
        """The same less the baseline's, for the other variants at one point."""
        values = self.by_run(measure)
        return values[self.compared.label].sub(values[self.baseline.label], axis=0)

    @cached_property
    def _by_run(self) -> pd.DataFrame:
        return self[_BY_RUN].pivot(index="replication", columns="label", values=_OF_A_RUN)

    @cached_property
    def batches(self) -> "pd.Series[int]":
        """By replication."""
        return self[_BY_RUN].groupby("replication").batch.first()

    def mean(self, by_run: "pd.Series[float]") -> Estimate:
        """Of some values by replication."""
        by_run = by_run.dropna()
        return mean_of(by_run, self.batches[by_run.index])

    @cached_property
    def baseline(self) -> "pd.Series[Any]":
        """Its row of the measures, at the first point. Without one, the first case's."""
        cases = self.study.measures
        return cases.iloc[int(cases.is_baseline.to_numpy().argmax())]

    @cached_property
    def compared(self) -> pd.DataFrame:
        """The cases that have a baseline to be measured against."""
        cases = self.study.measures
        return cases[~cases.is_baseline & (cases.pairs > 0)]

    @property
    def has_spread(self) -> bool:
        """Whether any case was run more than once."""
        return bool(self.study.measures.runs.max() > 1)

    @property
    def is_of_tax(self) -> bool:
        """Whether the variants differ in their taxes, and not in their schemes."""
        first, *others = self.results.manifest["variants"].values()
        differing = {table for each in others for table in first if each[table] != first[table]}
        return "schemes" not in differing and bool(differing & {"tax", "reforms"})


def labels(manifest: Manifest) -> dict[str, str]:
    """What each variant is called: its label, unless it has none of its own."""
    given = {name: each.get("label") or name for name, each in manifest["variants"].items()}
    taken = list(given.values())
    return {name: label if taken.count(label) == 1 else name for name, label in given.items()}
