"""What was built and earned by technology and by area, for the summary and the report."""

from collections.abc import Iterator

import pandas as pd

from hydrosim.results.manifest import Manifest
from hydrosim.results.overview import CASE, Overview, Sql


def by_group(sql: Sql, study: Overview, manifest: Manifest) -> Iterator[tuple[str, pd.DataFrame]]:
    """A table for each split that says something, with a row for each case and group.

    Areas differ only in their rivers, unless they have prices or schemes of their own.
    """
    rows = sql("technologies_and_areas").drop(columns=study.swept, errors="ignore")
    rows = study.measures[[*CASE, "label"]].merge(rows, on=CASE)
    rows["revenue"] = rows.captured_price * rows.production_gwh
    for group in ("technology", "price_area")[: 1 + _areas_differ(manifest)]:
        if rows[group].nunique() > 1 and not study.swept:
            sums = rows.groupby(["label", group], sort=False).sum(numeric_only=True).reset_index()
            price = sums.revenue / sums.production_gwh.where(sums.production_gwh > 0)
            yield group, sums.assign(captured_price=price)


def _areas_differ(manifest: Manifest) -> bool:
    return any(
        settings["power"].get("areas") or any(s.get("areas") for s in settings["schemes"].values())
        for settings in manifest["variants"].values()
    )
