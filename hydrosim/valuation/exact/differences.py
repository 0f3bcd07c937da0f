"""Finite differences on uneven nodes.

A stencil has shape (5, nodes): the weights on the nodes from two before to two after. It is zero
at both ends of the axis.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hydrosim.valuation.numbers import Floats


@dataclass(frozen=True)
class Differences:
    """The derivatives along one axis."""

    slope: Floats
    """For the mixed term: a blend of second and fourth order whose square matches `curvature`.
    A certain subsidy has no diffusion across lines of equal y, and so the grid adds none."""
    curvature: Floats
    upwind: Floats
    """The slope to third order, leaning ahead and leaning back. It damps the ripples that the
    central slope leaves where drift outweighs volatility."""
    one_sided: Floats
    """The slope to first order, ahead and back."""


@lru_cache
def differences(nodes: tuple[float, ...]) -> Differences:
    """The stencils for these rising nodes."""
    points = np.array(nodes)
    one_sided = np.array([_stencil(points, [0, 1], 1), _stencil(points, [-1, 0], 1)])
    upwind = np.array([_stencil(points, [-1, 0, 1, 2], 1), _stencil(points, [-2, -1, 0, 1], 1)])
    upwind = np.where(upwind.any(axis=1, keepdims=True), upwind, one_sided)  # Next to an end.
    slope, wide = _stencil(points, [-1, 0, 1], 1), _stencil(points, [-2, -1, 0, 1, 2], 1)
    slope[:, 2:-2] += 0.75 * (wide - slope)[:, 2:-2]
    return Differences(slope, _stencil(points, [-1, 0, 1], 2), upwind, one_sided)


def _stencil(points: Floats, offsets: list[int], order: int) -> Floats:
    """The first or second derivative of the polynomial through the nodes at `offsets`."""
    inner = np.arange(max(1, -offsets[0]), points.size - max(1, offsets[-1]))
    distances = points[inner + np.array(offsets)[:, None]] - points[inner]
    stencil = np.zeros((5, points.size))
    for k, offset in enumerate(offsets):
        if offset:
            # Lagrange's polynomial for this node is d × Π(d - other), scaled to be 1 there.
            others = distances[[n for n, other in enumerate(offsets) if other not in (0, offset)]]
            scale = distances[k] * np.prod(distances[k] - others, axis=0)
            stencil[2 + offset, inner] = (np.prod(-others, axis=0) if order == 1 else 2) / scale
    stencil[2] = -stencil.sum(axis=0)
    return stencil
