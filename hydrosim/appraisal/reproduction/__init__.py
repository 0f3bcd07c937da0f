"""The papers' figures, computed afresh through the bundled cases."""

from collections.abc import Sequence

from hydrosim.answers.answer import Answer
from hydrosim.answers.figures import Column, Figure, Table
from hydrosim.appraisal.reproduction import andersson, bockman, caporal, nygard, santos
from hydrosim.appraisal.reproduction.rows import Paper, Row

PAPERS = (bockman.PAPER, nygard.PAPER, santos.PAPER, caporal.PAPER, andersson.PAPER)

_KEY = (
    "Recomputed figures come from implementations independent of hydrosim. Ours is judged against "
    "that figure where there is one, and against the paper's otherwise. The difference is from "
    "the paper's figure where there is one, and * marks those that ours does not round to."
)


def report(papers: Sequence[Paper] = PAPERS) -> Answer:
    """A table for each paper, and the errata."""
    found = {paper.title: list(paper.rows()) for paper in papers}
    rows = [(title, row) for title in found for row in found[title]]
    missed = [row.figure for _, row in rows if not row.matches]
    starred = sum(_verdict(row).endswith("*") for _, row in rows)
    record = [Column("source", "", [title for title, _ in rows])]
    for key in ("figure", "paper", "recomputed", "ours", "difference", "matches", "as_published"):
        cells = [getattr(row, key) for _, row in rows]
        record.append(Column(key, "", [None if cell == "" else cell for cell in cells]))
    return Answer(
        f"{len(rows) - len(missed)} of {len(rows)} figures match; "
        f"{starred} marked * differ from the paper's digits, as the notes explain",
        [Figure("missed", "", missed)],
        [*(_table(title, found[title]) for title in found), Table(record, key="figures")],
        [_KEY, *(erratum for paper in papers for erratum in paper.errata)],
    )


def _verdict(row: Row) -> str:
    if not row.matches:
        return "MISS"
    return "ok*" if row.as_published is False else "ok "


def _table(title: str, rows: Sequence[Row]) -> Table:
    columns = {
        "Figure": [row.figure for row in rows],
        "Paper": [row.paper for row in rows],
        "Recomputed": [row.recomputed for row in rows],
        "Ours": [row.shown(row.ours) for row in rows],
        "Difference": [row.shown(row.difference, sign="+") for row in rows],
        "": [_verdict(row) for row in rows],
    }
    return Table([Column(label.lower(), label, cells) for label, cells in columns.items()], title)
