"""Pelton, Francis and Kaplan turbines: the heads that they suit, and their part-load efficiency."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hydrosim.valuation.numbers import Floats

TurbineName = Literal["pelton", "francis", "kaplan"]


@dataclass(frozen=True)
class Turbine:
    """A kind of turbine."""

    heads_m: tuple[float, float]
    loads: tuple[float, ...]
    """Shares of its largest flow. It stands still below the first."""
    efficiencies: tuple[float, ...]

    def suits(self, head_m: float) -> bool:
        """Whether it is built for this head."""
        return self.heads_m[0] <= head_m <= self.heads_m[1]

    def efficiency(self, load: Floats) -> Floats:
        """On straight lines between the stated points.

        >>> TURBINES["francis"].efficiency(np.array([0.2, 0.5, 1.0])).tolist()
        [0.0, 0.83, 0.9]
        """
        return np.asarray(np.interp(load, self.loads, self.efficiencies, left=0.0))


# Assumptions, with the shapes usual for small units: a Pelton closes its jets one by one and a
# Kaplan turns its blades, while a Francis has the highest peak and falls off fastest.
TURBINES: dict[TurbineName, Turbine] = {
    "pelton": Turbine(
        (50, 1300), (0.05, 0.1, 0.2, 0.4, 0.7, 1), (0.65, 0.78, 0.86, 0.89, 0.9, 0.89)
    ),
    "francis": Turbine(
        (10, 350), (0.3, 0.4, 0.5, 0.7, 0.85, 1), (0.68, 0.77, 0.83, 0.9, 0.92, 0.9)
    ),
    "kaplan": Turbine((2, 40), (0.15, 0.2, 0.3, 0.5, 0.75, 1), (0.65, 0.74, 0.84, 0.89, 0.91, 0.9)),
}
