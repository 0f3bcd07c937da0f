"""What a run found, in a screenful: one variant year by year, or several side by side."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from hydrosim.results.text import aligned, bar

Sql = Callable[[str], pd.DataFrame]

# A row of the comparison: its label, the column of `variant_measures`, and its format.
_MEASURES = (
    ("Plants built", "plants", "{:,.0f}"),
    ("GWh a year", "gwh", "{:,.0f}"),
    ("  standard error", "gwh_se", "{:,.0f}"),
    ("GWh by {target_year} (target {target_gwh:,.0f})", "gwh_by_target_year", "{:,.0f}"),
    ("  runs that reach it", "chance_of_target", "{:.0%}"),
    ("Support, M{currency}", "support", "{:,.0f}"),
    ("  paid by consumers", "paid_by_consumers", "{:,.0f}"),
    ("  paid by the state", "paid_by_state", "{:,.0f}"),
    ("Tax revenue, M{currency}", "tax", "{:,.0f}"),
    ("Investors' return", "realized_return", "{:.1%}"),
    ("Plants short of debt service", "plants_short_of_debt_service", "{:,.0f}"),
    ("Plants let down by a promise", "plants_let_down", "{:,.0f}"),
    ("Added GWh against {variant}", "added_gwh", "{:+,.0f}"),
    ("  standard error", "added_gwh_se", "{:,.0f}"),
    ("Plants only brought forward", "brought_forward_plants", "{:,.0f}"),
    ("Support per added MWh, {currency}", "support_per_added_mwh", "{:,.1f}"),
    ("Support to plants built anyway", "windfall_share", "{:.0%}"),
)
_MONEY = ["support", "paid_by_consumers", "paid_by_state", "tax"]


def summarize(sql: Sql, manifest: dict[str, Any]) -> str:
    """The summary of a result folder."""
    base = sql("select * from runs where is_baseline order by run_id limit 1").iloc[0]
    runs, measures = manifest["replications"], sql("variant_measures")
    basis = "one run" if runs == 1 else f"the mean of {runs:,} runs"
    title = f"{manifest['scenario']}, {base.start_year} to {base.end_year}"
    lines = [f"{title}: {basis}{' of each variant' * (len(measures) > 1)}, seed {manifest['seed']}"]
    if len(measures) == 1:
        sections = [_by_year(sql), _by_investor(sql), _totals(sql, measures.iloc[0], base)]
    else:
        sections = [_side_by_side(measures, base)]
    sections.append([f"Note: {note}" for note in manifest["notes"]])
    if runs == 1:
        sections[-1].append("One run is one possible history. Add --runs 20 to see the spread.")
    for section in filter(None, sections):
        lines += ["", *section]
    return "\n".join(lines)


def _by_year(sql: Sql) -> list[str]:
    waves = sql("investment_waves")
    rows = [
        [str(year), f"{plants:,.0f}", f"{gwh:,.0f}", bar(gwh, waves.gwh.max())]
        for year, plants, gwh in zip(waves.year, waves.plants, waves.gwh, strict=True)
    ]
    total = ["Total", f"{waves.plants.sum():,.0f}", f"{waves.gwh.sum():,.0f}", ""]
    return aligned([["Online", "Plants", "GWh", ""], *rows, total], [True, False, False, True])


def _by_investor(sql: Sql) -> list[str]:
    rows = [
        [
            row["investor_type"].replace("_", "-"),
            row["rule"],
            *(f"{row[column]:,.0f}" for column in ("licenses", "plants", "gwh")),
            _show("{:.1f}", row["years_to_decide"]),
        ]
        for _, row in sql("who_builds").iterrows()
    ]
    header = ["Investors", "Rule", "Licenses", "Plants", "GWh", "Years to decide"]
    return aligned([header, *rows], [True, True, False, False, False, False])


def _totals(sql: Sql, measures: "pd.Series[Any]", base: "pd.Series[Any]") -> list[str]:
    paid = sql("select scheme, payer, sum(paid) from support_years group by all order by all")
    unit = f"million {base.currency}"
    lines = [
        f"Support paid: {amount / measures.runs / 1e6:,.0f} {unit} under {scheme} (payer: {payer})"
        for scheme, payer, amount in paid.itertuples(index=False)
    ] or ["Support paid: none"]
    lines.append(f"Tax paid: {measures.tax / 1e6:,.0f} {unit}")
    if pd.notna(measures.target_gwh):
        lines.append(
            f"Target: {measures.gwh_by_target_year:,.0f} of {measures.target_gwh:,.0f} GWh "
            f"by {base.target_year}"
        )
    return lines


def _side_by_side(measures: pd.DataFrame, base: "pd.Series[Any]") -> list[str]:
    measures[_MONEY] /= 1e6
    names = {str(key): value for key, value in base.fillna(0).items()}
    rows = [
        [label.format(**names), *(_show(style, value) for value in measures[column])]
        for label, column, style in _MEASURES
        if measures[column].notna().any()
    ]
    return aligned([["", *measures.variant], *rows], [True] + [False] * len(measures))


def _show(style: str, value: float) -> str:
    return "-" if pd.isna(value) else style.format(value)
