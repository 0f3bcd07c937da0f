"""What a search for a target found, as data and in words."""

from dataclasses import asdict, dataclass
from typing import Any

from hydrosim.answers.text import aligned
from hydrosim.answers.words import counted
from hydrosim.studies.thresholds import Estimate


@dataclass(frozen=True)
class Level:
    """One variant's. If the target is out of reach, the figures are for the top of the range."""

    variant: str
    key: str
    searched: tuple[float, float]
    lowest: Estimate | None
    """The lowest value of the key that is enough, or None if none in the range is."""
    chance: Estimate
    """The share of the fresh runs that reach the target."""
    confirmed: bool
    """A value was found, and the fresh runs do not rule out the probability that was asked for."""
    measure: Estimate
    cost: Estimate
    """The present value of the support that is paid over the whole run."""
    paid: Estimate
    """The same support as a plain sum."""
    extra_cost: Estimate | None = None
    """Against the cheapest variant on the same draws."""


@dataclass(frozen=True)
class Solution:
    """The lowest support that reaches a target. Print it, or read `answers`."""

    measure: str
    target: float
    probability: float
    currency: str
    replications: int
    answers: tuple[Level, ...]
    """The cheapest in present value first, and last those for which the target is out of reach."""

    def __str__(self) -> str:
        runs = counted(self.replications, "replication")
        lines = [
            f"Target: {self.measure} of at least {self.target:,.10g}, "
            f"with a probability of {100 * self.probability:g}%.",
            f"Searched on {runs}, and checked on as many fresh ones. In brackets: 95% intervals.",
        ]
        ranked = [answer for answer in self.answers if answer.lowest]
        for rank, answer in enumerate(self.answers, start=1):
            number = f"{rank}. " * (len(ranked) > 1 and answer in ranked)
            name = f"{answer.variant}: " * (len(self.answers) > 1)
            details = aligned(self._details(answer), [True, True])
            lines += ["", number + name + _verdict(answer), *(f"   {line}" for line in details)]
            lines += [f"   {warning}" for warning in _warnings(answer)]
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return asdict(self)

    def _details(self, answer: Level) -> list[list[str]]:
        rows = [
            ["Fresh runs that reach it", _shown(answer.chance, "{:.0%}")],
            ["Mean of the measure", _shown(answer.measure, _style(answer.measure.value))],
            [f"Support paid, M{self.currency}", _shown(answer.paid, "{:,.1f}", 1e6)],
            [f"Discounted, M{self.currency}", _shown(answer.cost, "{:,.1f}", 1e6)],
        ]
        if answer.extra_cost:
            label = f"  more than {self.answers[0].variant}, paired"
            rows.append([label, _shown(answer.extra_cost, "{:+,.1f}", 1e6)])
        return rows


def _verdict(answer: Level) -> str:
    if answer.lowest is None:
        return f"Out of reach with {answer.key} up to {answer.searched[1]:,.10g}. At that value:"
    return f"{answer.key} = {_shown(answer.lowest, '{:,.10g}')}"


def _warnings(answer: Level) -> list[str]:
    if answer.lowest is None:
        return []
    cases = {
        "Not confirmed: the fresh runs fall short. Raise --runs.": not answer.confirmed,
        "The bottom of the range is enough already, and less may be.": (
            answer.lowest.value == answer.searched[0]
        ),
        "An end marked ? needs more --runs, or lies above the range.": (
            None in (answer.lowest.low, answer.lowest.high)
        ),
    }
    return [warning for warning, applies in cases.items() if applies]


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
