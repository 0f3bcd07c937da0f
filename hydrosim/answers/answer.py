"""An answer: a headline, with its figures, tables, notes and charts."""

import os
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from hydrosim.answers import text
from hydrosim.answers.charts import Chart
from hydrosim.answers.figures import Figure, Table, jsonable

if TYPE_CHECKING:
    import plotly.graph_objects as go

_WIDTH = 80


@dataclass(frozen=True, repr=False)
class Answer:
    """Print it, look up a figure by its key, or take `to_dict()` or `plot(path)`."""

    headline: str
    figures: Sequence[Figure]
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    charts: Callable[[], Sequence[Chart]] = field(default=tuple, compare=False)
    """Charts can cost more than the answer, so they are computed only when asked for."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: plain Python values, with None where no finite number exists."""
        return {
            "summary": self.headline,
            **{figure.key: jsonable(figure.value) for figure in self.figures},
            **{table.key: table.rows() for table in self.tables if table.key},
            "notes": list(self.notes),
        }

    def __getitem__(self, key: str) -> Any:
        for figure in self.figures:
            if figure.key == key:
                return jsonable(figure.value)
        return self.to_dict()[key]

    def __repr__(self) -> str:
        blocks = [self.headline, text.of_figures([each for each in self.figures if each.label])]
        blocks += [f"{each.title}\n{text.of_table(each)}" for each in self.tables if each.title]
        blocks += [textwrap.fill(note, _WIDTH) for note in self.notes]
        return "\n\n".join(block for block in blocks if block)

    def plot(self, path: str | os.PathLike[str] | None = None) -> "go.Figure | None":
        """The charts as a Plotly figure, or written to an HTML file that needs no network."""
        from hydrosim.answers.page import plot

        return plot(path, self.headline, self.charts, str(self).partition("\n")[2])
