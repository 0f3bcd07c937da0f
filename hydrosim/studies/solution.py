"""What a search for a target or within a budget found, as data, in words and as a chart."""

import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.estimates import Estimate
from hydrosim.answers.text import aligned
from hydrosim.answers.words import counted
from hydrosim.errors import advice

if TYPE_CHECKING:
    import plotly.graph_objects as go


@dataclass(frozen=True)
class Level:
    """One variant's. If no value was found, the figures are for the range's most hopeful end."""

    variant: str
    key: str
    searched: tuple[float, float]
    lowest: Estimate | None
    """The lowest value of the key that reaches the target, or None if none in the range does."""
    chance: Estimate
    """The share of the fresh runs that reach the target, or keep within the budget."""
    confirmed: bool
    """A value was found, and the fresh runs do not rule out the probability that was asked for."""
    measure: Estimate
    cost: Estimate
    """The present value of the support that is paid over the whole run."""
    paid: Estimate
    """The same support as a plain sum."""
    extra_cost: Estimate | None
    """Against the first variant on the same draws, if they are ranked by cost."""
    extra_gwh: Estimate | None
    """Likewise, if they are ranked by production."""
    gwh: Estimate
    highest: Estimate | None
    """The highest value that keeps within the budget, if there is one."""

    @property
    def _found(self) -> Estimate | None:
        return self.lowest or self.highest


@dataclass(frozen=True, repr=False)
class Solution:
    """The level of support in each variant. Print it, or read `answers`."""

    measure: str
    target: float
    probability: float
    currency: str
    replications: int
    answers: tuple[Level, ...]
    """The best first: the cheapest, or the most productive if the cost is what was fixed."""
    budget: float | None
    production: str
    """What `gwh` counts."""

    def __repr__(self) -> str:
        runs = counted(self.replications, "replication")
        goal, bound = ("Target", "least") if self.budget is None else ("Budget", "most")
        lines = [
            f"{goal}: {self.measure} of at {bound} {self.target:,.10g}, "
            f"with a probability of {100 * self.probability:g}%.",
            f"Searched on {runs}, and checked on as many fresh ones. In brackets: 95% intervals.",
        ]
        ranked = [answer for answer in self.answers if answer._found]
        for rank, answer in enumerate(self.answers, start=1):
            number = f"{rank}. " * (len(ranked) > 1 and answer in ranked)
            name = f"{answer.variant}: " * (len(self.answers) > 1)
            details = [*aligned(self._details(answer), [True, True]), *self._warnings(answer)]
            lines += ["", number + name + self._verdict(answer), *(f"   {d}" for d in details)]
        return advice("\n".join(lines))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return asdict(self)

    def plot(self, path: str | os.PathLike[str] | None = None) -> "go.Figure | None":
        """Each variant's cost against its production: a Plotly figure, or an HTML file."""
        from hydrosim.answers.page import plot

        points = [
            Series(each.variant, [each.gwh.value], [each.cost.value / 1e6], "points")
            for each in self.answers
        ]
        cost = f"Discounted support, million {self.currency}"
        chart = Chart("At the levels found", self.production, cost, points)
        return plot(path, "Levels of support", lambda: [chart], str(self))

    def _verdict(self, answer: Level) -> str:
        if answer._found:
            return f"{answer.key} = {_shown(answer._found, '{:,.10g}')}"
        way, end = (
            ("up", answer.searched[1]) if self.budget is None else ("down", answer.searched[0])
        )
        reach = f"with {answer.key} {way} to {end:,.10g}"
        if answer.chance.value >= self.probability:
            return f"Unsettled {reach}: the search fell short, but the fresh runs did not. There:"
        return f"{'Out of reach' if self.budget is None else 'Over budget'} {reach}. At that value:"

    def _details(self, answer: Level) -> list[list[str]]:
        meet = "reach it" if self.budget is None else "keep within it"
        first = self.answers[0].variant
        rows: dict[str, tuple[Estimate | None, str, float]] = {
            f"Fresh runs that {meet}": (answer.chance, "{:.0%}", 1),
            "Mean of the measure": (answer.measure, _style(answer.measure.value), 1),
            self.production: (answer.gwh, _style(answer.gwh.value), 1),
            f"  against {first}, paired": (answer.extra_gwh, "{:+,.0f}", 1),
            f"Support paid, M{self.currency}": (answer.paid, "{:,.1f}", 1e6),
            f"Discounted, M{self.currency}": (answer.cost, "{:,.1f}", 1e6),
            f"  more than {first}, paired": (answer.extra_cost, "{:+,.1f}", 1e6),
        }
        if answer.measure in (answer.gwh, answer.cost):
            del rows["Mean of the measure"]
        return [[label, _shown(v, style, unit)] for label, (v, style, unit) in rows.items() if v]

    def _warnings(self, answer: Level) -> Iterator[str]:
        if not (found := answer._found):
            return
        if not answer.confirmed:
            yield "Not confirmed: the fresh runs fall short. Raise --runs."
        if answer.lowest and found.value == answer.searched[0]:
            yield "The bottom of the range is enough already, and less may be."
        if answer.highest and found.value == answer.searched[1]:
            yield "The top of the range is within the budget, and more may be."
        if None in (found.low, found.high):
            yield "An end marked ? needs more --runs, or lies outside the range."
        gap = answer.extra_cost or answer.extra_gwh
        if gap and (gap.low or 0) <= 0 <= (gap.high or 0):
            yield f"Its place behind {self.answers[0].variant} could be chance."


def _style(value: float) -> str:
    return "{:,.0f}" if abs(value) >= 100 else "{:.3g}"


def _shown(estimate: Estimate, style: str, unit: float = 1) -> str:
    value, low, high = (
        "?" if number is None else style.format(number / unit)
        for number in (estimate.value, estimate.low, estimate.high)
    )
    error = estimate.standard_error
    spread = "" if error is None else f", standard error {style.format(error / unit).lstrip('+')}"
    return f"{value} [{low} to {high}]{spread}"
