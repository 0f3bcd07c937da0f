"""What the report is written from: the named queries' answers, labeled by case."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from hydrosim.results.overview import CASE, Overview
from hydrosim.results.reading import Results

_MOST_PANELS = 12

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
select variant, point, replication, mwh, support, coalesce(gwh, 0) as gwh
from (select run_id, variant, point, replication from runs)
join (
    select run_id, sum(production_mwh * discount_factor) as mwh,
        sum(support_revenue * discount_factor) as support
    from years group by all
) using (run_id)
left join (
    select run_id, sum(production_gwh) as gwh from investments join runs using (run_id)
    where year(online_date) <= end_year group by all
) using (run_id)
"""


@dataclass(frozen=True)
class Evidence:
    """A study's results. Each query is run once."""

    results: Results
    study: Overview
    _answers: dict[str, pd.DataFrame] = field(default_factory=dict)

    def __getitem__(self, query: str) -> pd.DataFrame:
        """A query's answer with a `label` for each case, in the order of the cases."""
        if query not in self._answers:
            cases = self.study.measures[["label", *CASE]]
            self._answers[query] = cases.merge(self.results.sql(query), on=CASE)
        return self._answers[query]

    def shown(self, query: str) -> pd.DataFrame:
        """The same for the cases that get a panel: evenly spaced ones, if there are too many."""
        answer = self[query]
        return answer[answer.label.isin(self._panels)]

    @cached_property
    def _panels(self) -> list[str]:
        cases = self.study.measures
        points = cases.point.unique()
        count = min(max(_MOST_PANELS // cases.variant.nunique(), 1), len(points))
        chosen = points[np.linspace(0, len(points) - 1, count).round().astype(int)]
        return list(cases.label[cases.point.isin(chosen)].head(_MOST_PANELS))

    @property
    def events(self) -> pd.DataFrame:
        """The policy events of the cases that get a panel."""
        return self.shown(_EVENTS)

    def by_run(self, measure: str) -> pd.DataFrame:
        """`gwh`, or discounted `mwh` or `support`: a row for each replication, by case."""
        return self[_BY_RUN].pivot_table(measure, "replication", "label")

    def added_by_run(self, measure: str) -> pd.DataFrame:
        """The same less the baseline's, for the other variants."""
        cases, values = self.study.measures, self.by_run(measure)
        pairs = self.compared.merge(cases[cases.is_baseline], on="point", suffixes=("", "_base"))
        return values[pairs.label] - values[pairs.label_base].to_numpy()

    @property
    def compared(self) -> pd.DataFrame:
        """The cases that have a baseline to be measured against."""
        cases = self.study.measures
        return cases[~cases.is_baseline & (cases.pairs > 0)]

    @property
    def has_spread(self) -> bool:
        """Whether any case was run more than once."""
        return bool(self.study.measures.runs.max() > 1)
