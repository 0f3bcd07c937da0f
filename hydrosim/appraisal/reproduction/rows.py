"""A published figure beside ours."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any

from hydrosim.answers.answer import Answer
from hydrosim.appraisal.loading import CaseFile
from hydrosim.bundled import bundled


@dataclass(frozen=True)
class Row:
    """One figure. Expected values are text as printed, so that their last digit is known."""

    figure: str
    ours: Any
    paper: str = ""
    recomputed: str = ""
    """From an implementation independent of hydrosim. Where there is one, it is the test."""
    within: float | None = None
    """The difference allowed. Left out, it is half a unit in the last printed digit."""

    @property
    def matches(self) -> bool:
        """Whether ours agrees with the recomputed figure, or else with the paper's.

        >>> Row("NPV", 3_591_459, "3.6 M").matches, Row("NPV", 3_651_000, "3.6 M").matches
        (True, False)
        """
        return self._agrees(self.recomputed or self.paper, self.within)

    @property
    def as_published(self) -> bool | None:
        """Whether ours rounds to the paper's figure, if the paper has one."""
        return self._agrees(self.paper, None) if self.paper else None

    def _agrees(self, text: str, within: float | None) -> bool:
        if isinstance(self.ours, str):
            return self.ours == text
        allowed = 10.0 ** _last_digit(text) / 2 if within is None else within
        return bool(abs(self.ours - float(_read(text))) <= allowed)

    @property
    def difference(self) -> float | None:
        """Ours less the paper's, or less the recomputed figure where the paper has none."""
        if isinstance(self.ours, str):
            return None
        return float(self.ours) - float(_read(self.paper or self.recomputed))

    def shown(self, value: Any, sign: str = "-") -> str:
        """A value to the digits of the finest expected figure."""
        if value is None or isinstance(value, str):
            return value or ""
        decimals = max(0, *(-_last_digit(text) for text in (self.paper, self.recomputed) if text))
        return f"{value:{sign}z,.{decimals}f}"


@dataclass(frozen=True)
class Paper:
    """A paper's figures, and what a reader should know about them."""

    title: str
    rows: Callable[[], Iterable[Row]]
    errata: tuple[str, ...]


@cache
def bundled_case(name: str) -> CaseFile:
    """The bundled case itself, even if the working directory has a file of that name."""
    return CaseFile.read(bundled("case")[name])


def answer(name: str, overrides: dict[str, Any] | None = None) -> Answer:
    """What `hydrosim value` says of a bundled case."""
    return bundled_case(name).appraise(overrides or {})


def _read(text: str) -> Decimal:
    return Decimal(text.replace(",", "").replace(" M", "e6"))


def _last_digit(text: str) -> int:
    return int(_read(text).as_tuple().exponent)
