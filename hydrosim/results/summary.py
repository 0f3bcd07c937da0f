"""What a study found, in a screenful: one case year by year, or several side by side."""

import re
from typing import Any

import pandas as pd

from hydrosim.answers.text import aligned, bar
from hydrosim.results.groups import by_group
from hydrosim.results.overview import CASE, Overview, Sql, gaps, overview

_MOST_POINTS = 40

# A row of the comparison: its label, and its cell in terms of `variant_measures`.
_MEASURES = (
    ("Plants built by {end_year}", "{plants:,.0f}"),
    ("GWh a year", "{gwh:,.0f}"),
    ("  standard error", "{gwh_se:,.0f}"),
    ("GWh by {target_year} (target {target_gwh:,.0f})", "{gwh_in_time:,.0f}"),
    ("  runs that reach it", "{chance:.0%}"),
    ("Support, M{currency}", "{support:,.0f}"),
    ("  standard error", "{support_se:,.0f}"),
    ("  paid by consumers", "{paid_by_consumers:,.0f}"),
    ("  paid by the state", "{paid_by_state:,.0f}"),
    ("  discounted to {start_year}", "{discounted_support:,.0f}"),
    ("    standard error", "{discounted_support_se:,.0f}"),
    ("    in the dearest tenth of runs", "{discounted_support_tail:,.0f}"),
    ("    the whole certificate market", "{discounted_certificate_bill:,.0f}"),
    ("Tax revenue, M{currency}", "{tax:,.0f}"),
    ("Investors' return", "{realized_return:.1%}"),
    ("Plants short of debt service", "{plants_short_of_debt_service:,.0f}"),
    ("Plants let down by a promise", "{plants_let_down:,.0f}"),
    ("Added GWh against {baseline}, by {end_year}", "{added_gwh:+,.0f}"),
    ("  95% interval, from", "{added_gwh_low:+,.0f}"),
    ("  to", "{added_gwh_high:+,.0f}"),
    ("Added GWh by {target_year}", "{added_gwh_by_target:+,.0f}"),
    ("  standard error", "{added_gwh_by_target_se:,.0f}"),
    ("Plants only brought forward", "{brought_forward_plants:,.0f}"),
    ("Support per added MWh, {currency}", "{support_per_added_mwh:,.1f}"),
    ("  with both discounted", "{discounted_support_per_added_mwh:,.1f}"),
    ("Support to plants built anyway", "{windfall_share:.0%}"),
)
# The same for a sweep, where the cases are rows.
_SWEEP_MEASURES = (
    ("Runs", "{runs:,}"),
    ("GWh a year", "{gwh:,.0f}"),
    ("s.e.", "{gwh_se:,.0f}"),
    ("Reach target", "{chance:.0%}"),
    ("Support, M{currency}", "{support:,.0f}"),
    ("s.e.", "{support_se:,.0f}"),
    ("Added GWh", "{added_gwh:+,.0f}"),
    ("95% interval", "{added_gwh_low:+,.0f} to {added_gwh_high:+,.0f}"),
)
_MONEY = r"^((discounted_)?support|tax)(_se|_tail)?$|^paid_by_|_bill$"


def summarize(sql: Sql, manifest: dict[str, Any]) -> str:
    """The summary of a result folder."""
    study, missing = overview(sql, manifest), gaps(sql, manifest)
    if study is None:
        return "\n".join([f"{manifest['scenario']}: no run has finished.", *missing])
    cases = _cases(sql, study)
    if study.swept:
        sections = [_by_point(cases, study)]
    elif len(cases) > 1:
        sections = [aligned(_measured(_MEASURES, cases, study), [True] + [False] * len(cases))]
    else:
        sections = [_by_year(sql), _by_investor(sql), _totals(sql, cases.iloc[0], study.currency)]
    sections += [_by_group(*split, study) for split in by_group(sql, study, manifest)]
    sections.append([*missing, *(f"Note: {note}" for note in manifest["notes"])])
    if cases.runs.max() == 1:
        sections[-1].append("One run is one possible history. Add --runs 20 to see the spread.")
    span = f"{study.start_year} to {study.end_year}"
    lines = [f"{study.scenario}, {span}: {study.basis}, seed {study.seed}"]
    for section in filter(None, sections):
        lines += ["", *section]
    return "\n".join(lines)


def _cases(sql: Sql, study: Overview) -> pd.DataFrame:
    """The measures and the target, with money in millions and no baseline against itself."""
    target = sql(
        "select variant, point, target_gwh, target_year, chance, gwh as gwh_in_time "
        "from target_chance"
    )
    cases = study.measures.drop(columns=study.swept).merge(target, on=CASE, how="left")
    cases.update(cases.filter(regex=_MONEY) / 1e6)
    compared = list(cases.filter(regex="^(added|brought|windfall)"))
    cases.loc[cases.is_baseline, compared] = float("nan")
    return cases


def _by_year(sql: Sql) -> list[str]:
    waves = sql("investment_waves")
    rows = [
        ["Online", "Plants", "GWh", "80% of runs", ""],
        *(
            [
                str(year["year"]),
                f"{year['plants']:,.0f}",
                f"{year['gwh']:,.0f}",
                f"{year['gwh_p10']:,.0f} to {year['gwh_p90']:,.0f}",
                bar(year["gwh"], waves.gwh.max()),
            ]
            for year in waves.to_dict("records")
        ),
        ["Total", f"{waves.plants.sum():,.0f}", f"{waves.gwh.sum():,.0f}", "", ""],
    ]
    if waves.gwh_se.isna().all():
        return aligned([[*row[:3], row[4]] for row in rows], [True, False, False, True])
    return aligned(rows, [True, False, False, False, True])


def _by_investor(sql: Sql) -> list[str]:
    rows = [
        [
            row["investor_type"].replace("_", "-"),
            row["rule"],
            *(f"{row[column]:,.0f}" for column in ("licenses", "plants", "gwh")),
            _cell("{years_to_decide:.1f}", row),
        ]
        for _, row in sql("who_builds").iterrows()
    ]
    header = ["Investors", "Rule", "Licenses", "Plants", "GWh", "Years to decide"]
    return aligned([header, *rows], [True, True, False, False, False, False])


def _by_group(group: str, sums: pd.DataFrame, study: Overview) -> list[str]:
    header = ["", group.replace("_", " ").capitalize(), "Plants", "MW", "GWh", "Captured price"]
    rows = [[*header, f"Support, M{study.currency}"]]
    for _, row in sums.assign(support=sums.support / 1e6).iterrows():
        cells = (
            "{plants:,.0f}",
            "{mw:,.0f}",
            "{gwh:,.0f}",
            "{captured_price:.1f}",
            "{support:z,.0f}",
        )
        rows.append([row.label, row[group], *(_cell(style, row) for style in cells)])
    first = int(sums.label.nunique() == 1)
    return aligned([row[first:] for row in rows], [True, True, *[False] * 5][first:])


def _totals(sql: Sql, case: "pd.Series[Any]", currency: str) -> list[str]:
    def error(value: float) -> str:
        return "" if pd.isna(value) else f"; standard error {value:,.0f}"

    unit = f"million {currency}"
    lines = [f"Built: {case.gwh:,.0f} GWh a year{error(case.gwh_se)}"]
    lines += [
        f"Support paid: {row.paid / 1e6:,.0f} {unit} under {row.scheme} (payer: {row.payer})"
        + error(row.paid_se / 1e6)
        for _, row in sql("scheme_costs").iterrows()
    ]
    lines.append(f"Tax paid: {case.tax:,.0f} {unit}{error(case.tax_se)}")
    if pd.notna(case.target_gwh):
        lines.append(
            f"Target: {case.gwh_in_time:,.0f} of {case.target_gwh:,.0f} GWh by "
            f"{case.target_year:.0f}"
            + f"; reached in {case.chance:.0%} of runs"
            * int(case.runs > 1)
        )
    return lines


def _by_point(cases: pd.DataFrame, study: Overview) -> list[str]:
    columns = _measured(_SWEEP_MEASURES, cases.head(_MOST_POINTS), study)
    lines = aligned(list(zip(*columns, strict=True)), [True] + [False] * (len(columns) - 1))
    if (more := len(cases) - _MOST_POINTS) > 0:
        lines.append(f"and {more:,} more. To see them all: hydrosim sql DIR variant_measures")
    return lines


def _measured(
    measures: tuple[tuple[str, str], ...], cases: pd.DataFrame, study: Overview
) -> list[list[str]]:
    """The cases' labels, then a row for each measure that any of them has."""
    target = cases.dropna(subset="target_gwh")
    if len(target.groupby(["target_gwh", "target_year"])) > 1:
        measures = tuple(
            (re.sub(r"\{target_year.*", "the target's year", label), cell)
            for label, cell in measures
        )
    names = {
        "currency": study.currency,
        "baseline": study.baseline,
        "start_year": study.start_year,
        "end_year": study.end_year,
        "target_gwh": target.target_gwh.max(),
        "target_year": f"{target.target_year.astype(float).max():.0f}",
    }
    rows = [
        [label.format(**names), *(_cell(style, case) for _, case in cases.iterrows())]
        for label, style in measures
    ]
    return [["", *cases.label], *(row for row in rows if set(row[1:]) != {"-"})]


def _cell(style: str, row: "pd.Series[Any]") -> str:
    try:
        return style.format_map(row.dropna())
    except KeyError:
        return "-"
