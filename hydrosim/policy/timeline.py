"""How a law stands from day to day: its announcements, and those that chance adds."""

from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

import numpy as np

from hydrosim.keys.base import LAST_YEAR
from hydrosim.numerics.days import NEVER, YEAR, date_of, day_of, new_year
from hydrosim.policy.law import Announcement, Law, Step
from hydrosim.policy.scheme import Scheme

Status = Literal["none", "proposed", "promised", "law"]

_Law = TypeVar("_Law", bound=Law)
_Terms = TypeVar("_Terms", bound=Law, covariant=True)

_STATUS: dict[Step, Status] = {
    "proposal": "proposed",
    "promise": "promised",
    "reversal": "none",
    "enactment": "law",
    "amendment": "law",
    "withdrawal": "none",
}


@dataclass(frozen=True)
class Standing(Generic[_Terms]):
    """What is public about a scheme or a reform from `day` until the next announcement."""

    day: int
    status: Status
    terms: _Terms
    announcement: Announcement | None = None


def announced(law: _Law, first_day: int) -> list[Standing[_Law]]:
    """A history without chance. The first entry is how it stands before any announcement."""
    history = _steps(law) if law.timeline else [Standing(-NEVER, "law", law.amended({}))]
    enacted = next((standing.day for standing in history if standing.status == "law"), NEVER)
    return [_with_start(standing, enacted, first_day) for standing in history]


def _steps(law: _Law) -> list[Standing[_Law]]:
    history = [Standing(-NEVER, "none", law.amended({}))]
    for step, terms in zip(law.timeline, law.terms_after_each_step(), strict=True):
        status = _STATUS.get(step.kind, history[-1].status)
        history.append(Standing(day_of(step.date), status, terms, step))
    return history


def standings(
    scheme: Scheme, first_day: int, chance: np.random.Generator
) -> list[Standing[Scheme]]:
    """A scheme's history in one run, with the steps that chance adds."""
    introduction, withdrawal = chance.standard_exponential(2)
    history, risk = _steps(scheme), scheme.risk
    plain = history[0].terms
    if risk.introduction_rate:
        if not scheme.timeline:
            history = [Standing(-NEVER, "promised", plain)]
        day = _after(max(history[-1].day, first_day), introduction / risk.introduction_rate)
        history += _by_chance(day, "enactment", plain)
    elif not scheme.timeline:
        history = [Standing(-NEVER, "law", plain)]

    enacted = next((standing.day for standing in history if standing.status == "law"), None)
    if enacted is None:
        return history
    if risk.withdrawal_rate:
        day = _after(max(enacted, first_day), withdrawal / risk.withdrawal_rate)
        history = [standing for standing in history if standing.day < day]
        if history[-1].status == "law":
            history += _by_chance(day, "withdrawal", history[-1].terms, risk.retroactive)
    return [_with_start(standing, enacted, first_day) for standing in history]


def _after(day: int, years: float) -> int:
    return day + 1 + int(min(years * YEAR, NEVER))


def _by_chance(
    day: int, kind: Step, terms: Scheme, retroactive: bool = False
) -> list[Standing[Scheme]]:
    if day >= new_year(LAST_YEAR + 1):
        return []
    step = Announcement(date=date_of(day), kind=kind, detail="by chance", retroactive=retroactive)
    return [Standing(day, _STATUS[kind], terms, step)]


def _with_start(standing: Standing[_Law], enacted: int, first_day: int) -> Standing[_Law]:
    """A law pays from its `starts`, but not for days before it was enacted."""
    if standing.day < enacted:
        return standing
    starts = max(
        day_of(standing.terms.starts, first_day if enacted == -NEVER else enacted), enacted
    )
    terms = standing.terms.model_copy(update={"starts": date_of(starts)})
    return Standing(standing.day, standing.status, terms, standing.announcement)
