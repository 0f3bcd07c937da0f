"""The result of inference, as tables and as text."""

import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hydrosim.answers.text import aligned
from hydrosim.inference.implied import RULE_NAMES
from hydrosim.inference.probit import TERMS
from hydrosim.results.formats import records

_TABLES = ("implied_subsidies", "probit", "probit_fit", "rule_shares")
_WHO = {
    "all": "all investors",
    "professional": "professionals",
    "non_professional": "non-professionals",
}


@dataclass(frozen=True, eq=False, repr=False)
class Inference:
    """Printing it gives the report of `hydrosim infer`."""

    title: str
    panel: pd.DataFrame
    """The observations: a row for each license and year."""
    implied_subsidies: pd.DataFrame
    """By investor type, year and decision: the mean subsidy per MWh at which each rule invests."""
    probit: pd.DataFrame
    """By model and term. `left_out` says why a term has no coefficient."""
    probit_fit: pd.DataFrame
    """By model: the observations used, and McFadden's pseudo R²."""
    rule_shares: pd.DataFrame
    """By investor type and rule, with a 95% interval."""
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The estimates as plain values, as `--json` prints them."""
        tables = {name: records(getattr(self, name)) for name in _TABLES}
        return {"title": self.title, **tables, "notes": list(self.notes)}

    def __repr__(self) -> str:
        panel = self.panel
        facts = (
            f"{panel.license_id.nunique():,} licenses from {panel.year.min()} to "
            f"{panel.year.max()}: {len(panel):,} license-years, {panel.invested.sum():,} with an "
            f"order and {panel.delayed.sum():,} with an external delay"
        )
        sections = [
            [self.title, facts],
            _shares(self.rule_shares),
            *(_implied(self.implied_subsidies, kind) for kind in _WHO),
            _probits(self.probit, self.probit_fit),
            [textwrap.fill(f"Note: {note}", 100, subsequent_indent="  ") for note in self.notes],
        ]
        return "\n\n".join("\n".join(section) for section in sections if section)


def _shares(shares: pd.DataFrame) -> list[str]:
    rows = [["", "Investors", *RULE_NAMES]]
    for kind, who in _WHO.items():
        if own := records(shares[shares.investor_type == kind]):
            cells = ("{share:.0%} ({share_low:.0%} to {share_high:.0%})".format(**r) for r in own)
            rows.append([who, f"{own[0]['investors']:,}", *cells])
    title = "Share of investors who follow each rule, with its 95% interval"
    return [title, *aligned(rows, [True] + [False] * 4)]


def _implied(table: pd.DataFrame, kind: str) -> list[str]:
    own = table[table.investor_type == kind]
    if own.empty:
        return []
    rules = ["npv", "formula", "exact"]
    rows = [["Year", "Offered", "| Invested", *rules, "| Waited", *rules]]
    for year, both in own.groupby("year"):
        offered = (both.subsidy_price * both.licenses).sum() / both.licenses.sum()
        row = [str(year), f"{offered:.1f}"]
        for decision, width in (("invested", 8), ("waited", 6)):
            found = records(both[both.decision == decision])
            means = found[0] if found else {"licenses": 0}
            row += [f"| {means['licenses']:{width},}"]
            row += ["-" if means.get(r) is None else f"{means[r]:.1f}" for r in RULE_NAMES]
        rows.append(row)
    title = f"Subsidy per MWh at which each rule would just invest: mean for {_WHO[kind]}"
    return [title, *aligned(rows, [True] + [False] * 9)]


def _probits(coefficients: pd.DataFrame, fit: pd.DataFrame) -> list[str]:
    cells = {(row["term"], row["model"]): _estimate(row) for row in records(coefficients)}
    rows = [["", "Expected", *fit.model]]
    rows += [
        [term, sign, *(cells.get((term, model), "") for model in fit.model)]
        for term, (sign, _) in TERMS.items()
    ]
    rows.append(["Pseudo R²", "", *("-" if pd.isna(r) else f"{r:.3f}" for r in fit.pseudo_r2)])
    return [
        f"Probit of the decision to invest, on {fit.observations.iloc[0]:,} license-years",
        *aligned(rows, [True] + [False] * 6),
        "In brackets: p-values, clustered by license; * below 0.05. Cost and both_prices are in "
        "hundreds.",
    ]


def _estimate(row: dict[str, Any]) -> str:
    if row["left_out"]:
        return str(row["left_out"])
    return f"{row['coefficient']:.3f}{'*' if row['p_value'] < 0.05 else ' '} ({row['p_value']:.2f})"
