"""What a support scheme and a tax reform share: the steps by which each becomes law, or not."""

import datetime
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from hydrosim.errors import suggestion
from hydrosim.keys.base import Date, Settings

Step = Literal["proposal", "promise", "delay", "reversal", "enactment", "amendment", "withdrawal"]

_MAY_FOLLOW: dict[Step | None, tuple[Step, ...]] = {
    None: ("proposal", "promise", "enactment"),
    "proposal": ("proposal", "promise", "delay", "reversal", "enactment"),
    "promise": ("proposal", "promise", "delay", "reversal", "enactment"),
    "delay": ("proposal", "promise", "delay", "reversal", "enactment"),
    "reversal": ("proposal", "promise", "enactment"),
    "enactment": ("amendment", "withdrawal"),
    "amendment": ("amendment", "withdrawal"),
    "withdrawal": (),
}
_NOT_TERMS = {"kind", "enabled", "timeline", "risk"}


class Announcement(Settings):
    """One step on the way into law, or out of it."""

    date: Date
    """When it became public."""
    kind: Step
    """`proposal`, `promise`, `delay` and `reversal` come before the `enactment`; `amendment` and
    `withdrawal` after it."""
    detail: str = ""
    """Words for the `events` table."""
    terms: dict[str, Any] = Field(default_factory=dict)
    """Keys of the scheme or reform. A proposal or promise names those that differ from its own; a
    delay or amendment names those that it changes."""
    retroactive: bool = False
    """An amendment or a withdrawal also applies to plants that are already in a scheme."""

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        if self.retroactive and self.kind not in ("amendment", "withdrawal"):
            raise ValueError("only an amendment or a withdrawal can be retroactive")
        if self.terms and self.kind in ("reversal", "enactment", "withdrawal"):
            raise ValueError(f"a step of kind {self.kind} has no terms. Set them on the scheme")
        return self


class Law(Settings):
    """Terms as enacted, with their history."""

    enabled: bool = True
    """`false` leaves it out, so that a variant can switch it on."""
    starts: Date | None = None
    """The first day that it applies to. Default: the day of its enactment."""
    ends: Date | None = None
    """The last day that it applies to, for any plant."""
    timeline: list[Announcement] = Field(default_factory=list)
    """Its history. With none it is law from the start; with one it is law once enacted."""

    def amended(self, changes: dict[str, Any]) -> Self:
        """The same with some terms changed, and without its history."""
        known = [name for name in type(self).model_fields if name not in _NOT_TERMS]
        for name in changes.keys() - known:
            raise ValueError(f"{name} is not one of the terms. {suggestion(name, known)}")
        kept = self.model_dump(exclude={"timeline"}, exclude_unset=True)
        return self.model_validate(kept | changes)

    def terms_after_each_step(self) -> list[Self]:
        """How it was described at each step of its timeline."""
        versions, changes = [], dict[str, Any]()
        for number, step in enumerate(self.timeline, start=1):
            changes = (
                changes if step.kind in ("delay", "amendment", "withdrawal") else {}
            ) | step.terms
            try:
                versions.append(self.amended(changes))
            except ValidationError as failure:
                error = failure.errors()[0]
                key = "".join(f".{part}" for part in error["loc"])
                problem = error["msg"].removeprefix("Value error, ")
                raise ValueError(f"timeline[{number}].terms{key}: {problem}") from None
            except ValueError as error:
                raise ValueError(f"timeline[{number}].terms: {error}") from None
        return versions

    @model_validator(mode="after")
    def _history_is_in_order(self) -> Self:
        steps = list(enumerate(self.timeline, start=1))
        for (_, earlier), (number, later) in pairwise(steps):
            if later.date < earlier.date:
                raise ValueError(
                    f"timeline[{number}] ({later.kind}, {later.date}) is dated before "
                    f"timeline[{number - 1}] ({earlier.kind}, {earlier.date}). Sort them by date"
                )
        before: Step | None = None
        for number, step in steps:
            if step.kind not in _MAY_FOLLOW[before]:
                place = f"follow the {before}" if before else "come first"
                choices = ", ".join(_MAY_FOLLOW[before]) or "nothing"
                raise ValueError(
                    f"timeline[{number}] ({step.kind}, {step.date}) cannot {place}. "
                    f"What can is: {choices}"
                )
            before = step.kind
        if self.starts and self.ends and self.ends < self.starts:
            raise ValueError(f"ends ({self.ends}) comes before starts ({self.starts}). Correct one")
        self.terms_after_each_step()
        return self

    def enacted_on(self) -> datetime.date | None:
        """The date of the timeline's enactment, if it has one."""
        return next((step.date for step in self.timeline if step.kind == "enactment"), None)
