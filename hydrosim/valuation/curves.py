"""How cost and captured price depend on a plant's size m, in MWh a year (Bøckman et al. 2006)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hydrosim.valuation.checks import require_finite, require_non_negative, require_positive
from hydrosim.valuation.numbers import Numbers, plain


@dataclass(frozen=True)
class Exponential:
    """A·exp(b·m), the investment cost of Eq. 6."""

    scale: Numbers
    growth_per_mwh: Numbers

    def __post_init__(self) -> None:
        require_positive(scale=self.scale, growth_per_mwh=self.growth_per_mwh)

    def __call__(self, production_mwh: Numbers) -> Numbers:
        value: Numbers = plain(self.scale * np.exp(self.growth_per_mwh * production_mwh))
        return value

    @classmethod
    def fit(cls, production_mwh: ArrayLike, costs: ArrayLike) -> "Exponential":
        """Least squares through the logarithm of some designs' costs (Section 6).

        >>> round(Exponential.fit([1, 2, 3], [2, 4, 8])(4.0), 9)
        16.0
        """
        require_positive(production_mwh=production_mwh, costs=costs)
        sizes = np.asarray(production_mwh, dtype=float)
        log_scale, growth = np.polynomial.polynomial.polyfit(sizes, np.log(costs), 1).tolist()
        if growth * sizes.max() < 1e-9:
            raise ValueError("the costs must rise with the size")
        return cls(float(np.exp(log_scale)), growth)


@dataclass(frozen=True)
class Quadratic:
    """F + E·m + D·m², the cost and the price correction of Section 7.4 (Eq. 25).

    >>> round(Quadratic.fit([1, 2, 3], [2, 5, 10])(4.0), 9)
    17.0
    """

    constant: Numbers
    linear: Numbers = 0.0
    square: Numbers = 0.0

    def __post_init__(self) -> None:
        require_finite(**vars(self))

    def __call__(self, production_mwh: Numbers) -> Numbers:
        return self.constant + production_mwh * (self.linear + production_mwh * self.square)

    @classmethod
    def fit(cls, production_mwh: ArrayLike, values: ArrayLike) -> "Quadratic":
        """Least squares through designs of three or more different sizes."""
        require_finite(production_mwh=production_mwh, values=values)
        sizes = np.asarray(production_mwh, dtype=float)
        if len(np.unique(sizes)) < 3:
            raise ValueError("a quadratic needs designs of at least three different sizes")
        return cls(*np.polynomial.polynomial.polyfit(sizes, np.asarray(values, float), 2).tolist())


def price_correction(prices: ArrayLike, production: ArrayLike) -> Numbers:
    """ρ of Eq. 24: the price that a plant captures, over the year's mean price.

    The last axis is the year, in periods of equal length.

    >>> price_correction(prices=[40, 20], production=[1, 3])
    0.8333333333333334
    """
    price, output = np.asarray(prices, dtype=float), np.asarray(production, dtype=float)
    if price.shape[-1:] != output.shape[-1:]:
        raise ValueError("prices and production must cover the same number of periods")
    require_non_negative(production=output)
    mean_price, total = price.mean(axis=-1), output.sum(axis=-1)
    require_positive(mean_price=mean_price, yearly_production=total)
    correction: Numbers = plain((price * output).sum(axis=-1) / (total * mean_price))
    return correction


def cost_of_smaller(production_share: Numbers, elasticity: float) -> Numbers:
    """I(m)/I(M) under Eq. 6, for a plant that yields the share m/M of a larger one.

    `elasticity` is b·M: by how many percent the last percent of production raises the cost.

    >>> round(cost_of_smaller(11_675 / 14_703, 1.37e-4 * 14_703), 3)
    0.66
    """
    share: Numbers = plain(np.exp(elasticity * (production_share - 1)))
    return share


def pipe_diameter_m(flow_m3s: Numbers, speed_m_per_s: Numbers = 3.0) -> Numbers:
    """√(4Q/πv): the pipe that carries the largest flow at the speed that Section 6 designs for.

    >>> round(pipe_diameter_m(3.07), 2)
    1.14
    """
    require_non_negative(flow_m3s=flow_m3s)
    require_positive(speed_m_per_s=speed_m_per_s)
    diameter: Numbers = plain(np.sqrt(4 * flow_m3s / (np.pi * speed_m_per_s)))
    return diameter
