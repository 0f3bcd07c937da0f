"""What a result folder holds, as the summary, the report and the workbook all state it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hydrosim.answers.words import counted
from hydrosim.keys.base import key_in_variant

Sql = Callable[[str], pd.DataFrame]

CASE = ["variant", "point"]
"""The columns that tell one case from another: a variant at one point of the sweep."""


@dataclass(frozen=True)
class Overview:
    """A study that has at least one finished run."""

    scenario: str
    seed: int
    start_year: int
    end_year: int
    currency: str
    swept: list[str]
    measures: pd.DataFrame
    """`variant_measures`, with a `label` for each case."""

    @property
    def basis(self) -> str:
        """How many runs the numbers rest on."""
        fewest, most = self.measures.runs.min(), self.measures.runs.max()
        count = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
        each = " of each variant" * (self.measures.variant.nunique() > 1)
        points = f" at each of {self.measures.point.nunique():,} points" * bool(self.swept)
        return ("one run" if most == 1 else f"the mean of {count} runs") + each + points

    @property
    def baseline(self) -> str | None:
        """The variant that others are measured against, if there are others and it has run."""
        names = self.measures.variant[self.measures.is_baseline]
        return str(names.iloc[0]) if 0 < len(names) < len(self.measures) else None


def overview(
    sql: Sql, manifest: dict[str, Any], labels: Mapping[str, str] | None = None
) -> Overview | None:
    """None if no run has finished. `labels` stand in for the variants' names."""
    measures, swept = sql("variant_measures").copy(), list(manifest.get("sweep", []))
    if measures.empty:
        return None
    named = len(manifest["variants"]) > 1 or not swept
    keys = short_keys(manifest)
    names = measures.variant.map(labels) if labels else measures.variant
    measures["label"] = [
        ", ".join([name] * named + [f"{keys[c]} = {swept_value(row[c])}" for c in swept])
        for name, row in zip(names, measures.to_dict("records"), strict=True)
    ]
    span = sql("select min(start_year), max(end_year), min(currency) from runs").iloc[0].tolist()
    start, end, currency = span
    return Overview(
        manifest["scenario"], manifest["seed"], int(start), int(end), currency, swept, measures
    )


def swept_keys(manifest: dict[str, Any], variant: str) -> dict[str, str]:
    """The keys that the sweep sets in a variant, each with its column in the table `runs`."""
    schemes = manifest["variants"][variant]["schemes"]
    keys = (key_in_variant(axis["key"], variant, schemes) for axis in _axes(manifest))
    return {key: column for key, column in zip(keys, manifest.get("sweep", []), strict=True) if key}


def drawn_keys(manifest: dict[str, Any], variant: str) -> dict[str, list[float]]:
    """The keys that a variant takes from the ensemble, each with its value in every set."""
    if not (ensemble := manifest.get("ensemble")):
        return {}
    return {key: ensemble["columns"][key] for key in ensemble["drawn"][variant]}


def gaps(sql: Sql, manifest: dict[str, Any]) -> list[str]:
    """Sentences on the runs that are not there."""
    stored = int(sql("select count(*) from runs").iloc[:, 0].item())
    errors = sql("select error from failures order by run_id").error
    sentences = []
    if not manifest.get("complete", True) and stored + len(errors) != manifest.get("runs"):
        sentences.append(
            f"The study is unfinished, with {counted(stored, 'run')} stored. "
            "The same command goes on with it."
        )
    if len(errors):
        sentences.append(
            f"{len(errors):,} of {stored + len(errors):,} runs failed and are left out, which may "
            f"bias the results. The table failures lists them. The first: {errors.iloc[0]}"
        )
    return sentences


def _axes(manifest: dict[str, Any]) -> list[dict[str, Any]]:
    return list(manifest["points"]["axes"]) if manifest.get("sweep") else []


def short_keys(manifest: dict[str, Any]) -> dict[str, str]:
    """By swept column, its key's last two parts, unless another has the same."""
    keys = [axis["key"] for axis in _axes(manifest)]
    tails = [".".join(key.split(".")[-2:]) for key in keys]
    short = (tail if tails.count(tail) == 1 else key for key, tail in zip(keys, tails, strict=True))
    return dict(zip(manifest.get("sweep", []), short, strict=True))


def swept_value(value: object) -> str:
    """A swept key's value, as labels write it."""
    return f"{value:g}" if isinstance(value, float) else str(value)
