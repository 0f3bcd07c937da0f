"""The findings in plain sentences. Each says how sure it is, and none ranks what chance could."""

from hydrosim.report.evidence import Evidence
from hydrosim.report.findings import behavior, comparison, dates, one_case
from hydrosim.report.findings.sentences import Finding

_AGAINST_A_BASELINE = (
    comparison.most_added,
    comparison.cheapest,
    comparison.cost_range,
    comparison.windfall,
    dates.target,
    comparison.baseline,
    dates.rush,
)
_WITHOUT_A_BASELINE = (comparison.range_of_cases, comparison.cost_range, dates.target, dates.rush)
_ONE_CASE = (
    one_case.build_out,
    dates.target,
    one_case.largest_wave,
    one_case.who,
    dates.rush,
    one_case.cost,
    one_case.certificates,
    one_case.returns,
)


def findings(evidence: Evidence) -> list[Finding]:
    """A comparison of the cases if there are several, or else the story of the one."""
    unpaired = _WITHOUT_A_BASELINE if len(evidence.study.measures) > 1 else _ONE_CASE
    parts = unpaired if evidence.compared.empty else _AGAINST_A_BASELINE
    return [
        finding for part in (*parts, behavior.doubt_about_behavior) for finding in part(evidence)
    ]
