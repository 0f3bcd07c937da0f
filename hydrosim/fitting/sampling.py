"""Drawing from a posterior by sequential Monte Carlo, where the prior is standard normal."""

from collections.abc import Callable

import numpy as np
from scipy.special import softmax

from hydrosim.valuation.numbers import Floats

DRAWS = 1000
_MOVES, _LAST_MOVES = 5, 20

LogLikelihood = Callable[[Floats], Floats]


def sample(
    log_likelihood: LogLikelihood, keys: int, rng: np.random.Generator, power: float = 1.0
) -> Floats:
    """Rows of scores, in random order. A `power` below 1 takes the likelihood less seriously.

    The likelihood is let in by steps that each leave about half of the draws standing.
    """
    scores, left = rng.standard_normal((DRAWS, keys)), power
    while left > 0:
        logs, step = log_likelihood(scores), left
        while (softmax(step * logs) ** 2).sum() > 2 / DRAWS:
            step *= 0.8
        scores, left = scores[rng.choice(DRAWS, DRAWS, p=softmax(step * logs))], left - step
        scores = _moved(scores, log_likelihood, power - left, _MOVES if left else _LAST_MOVES, rng)
    return scores


def _moved(
    scores: Floats,
    log_likelihood: LogLikelihood,
    power: float,
    moves: int,
    rng: np.random.Generator,
) -> Floats:
    """Metropolis moves, proposed so as to keep the draws' own normal curve (Crank-Nicolson)."""
    center = scores.mean(axis=0)
    root = np.linalg.cholesky(np.cov(scores.T) + 1e-9 * np.eye(len(center)))

    def log_ratio(standard: Floats) -> Floats:
        at = center + standard @ root.T
        return np.asarray(power * log_likelihood(at) + (standard**2 - at**2).sum(axis=1) / 2)

    standard = np.linalg.solve(root, (scores - center).T).T
    ratio = log_ratio(standard)
    for _ in range(moves):
        stride = rng.uniform(0.1, 1, (DRAWS, 1))
        tried = np.sqrt(1 - stride**2) * standard + stride * rng.standard_normal(standard.shape)
        new = log_ratio(tried)
        taken = rng.exponential(size=DRAWS) > ratio - new
        standard[taken], ratio[taken] = tried[taken], new[taken]
    return np.asarray(center + standard @ root.T)
