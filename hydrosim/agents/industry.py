"""The contractors and suppliers, who can build only so much at once."""

import math
from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from hydrosim.keys.base import Positive, Rate, Settings


class IndustrySettings(Settings):
    """A limit on building. Orders beyond it queue, and the most NPV for the money goes first."""

    capacity_mw: Positive
    """What can be under construction at once when the run starts."""
    growth: Annotated[Rate, Field(ge=0)] = 0.1
    """The limit grows at this yearly rate while orders queue, and shrinks back at the same rate
    while none do. Assumption."""


class Industry:
    """`building_mw` gives what is under construction on a day."""

    def __init__(
        self, settings: IndustrySettings | None, building_mw: Callable[[int], float]
    ) -> None:
        self._settings, self._building_mw = settings, building_mw
        self._months_grown, self._has_queue = 0, False

    def room_mw(self, today: int) -> float:
        """What it can take on. The order that fills it may be larger."""
        if not (settings := self._settings):
            return math.inf
        limit = settings.capacity_mw * math.exp(settings.growth * self._months_grown / 12)
        return limit - self._building_mw(today)

    def turn_away(self) -> None:
        """Orders have to queue."""
        self._has_queue = True

    def adapt(self) -> None:
        """A month has passed."""
        self._months_grown = max(self._months_grown + (1 if self._has_queue else -1), 0)
        self._has_queue = False
