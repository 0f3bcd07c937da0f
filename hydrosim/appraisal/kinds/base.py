"""What every kind of case shares."""

from abc import abstractmethod
from typing import Annotated, TypeAlias

from pydantic import Field

from hydrosim.answers.answer import Answer
from hydrosim.keys.base import Settings

WholeYears: TypeAlias = Annotated[int, Field(ge=1, le=200)]
Delay: TypeAlias = Annotated[int, Field(ge=0, le=50)]


class Case(Settings):
    """A case file."""

    kind: str
    """Which method answers the case."""
    currency: Annotated[str, Field(min_length=1)] = "EUR"
    """The name of the money in which amounts are given and printed. Nothing is converted."""

    @abstractmethod
    def appraise(self) -> Answer:
        """Answer the case. A ValueError says why its numbers have no answer."""

    @property
    def per_mwh(self) -> str:
        """The unit of a price."""
        return f"{self.currency}/MWh"


def one_of(settings: Settings, *keys: str) -> None:
    """Refuse a table that gives none of these keys, or several that would each do the same job."""
    given = [key for key in keys if getattr(settings, key) is not None]
    if not given:
        raise ValueError(f"{keys[0]} is missing. Add it, or {' or '.join(keys[1:])} in its place")
    if len(given) > 1:
        raise ValueError(f"{given[0]} and {given[1]} do the same job. Keep one of them")
