"""The share of investors who follow each rule, by maximum likelihood.

An investor follows one rule for all its licenses. With the margin m of that rule, it orders in a
year with the chance a·Φ((m + τ·u)/σ). σ is the error in a year's margin. u is standard normal and
stays with a license, for what the observer does not know of its cost. a is the chance of acting
when the rule says so. The likelihood integrates over u, and sums over the rules by their shares.
"""

import warnings
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy import optimize, sparse, special, stats

from hydrosim.inference.implied import RULE_NAMES
from hydrosim.valuation.numbers import Floats

# The chance of an order that no rule explains. Without it one wrong row could decide the fit.
_SLIP = 1e-3
_NODES = np.linspace(-3.2, 3.2, 17)
_WEIGHTS = special.softmax(-(_NODES**2) / 2)
# log σ, τ/σ and a. The nodes are too far apart for a larger ratio.
_ERROR_BOUNDS = [(np.log(0.01), 0.0), (0.0, 3.0), (0.2, 1.0)]
# An error this large is wider than the gaps between the rules.
_POOR_FIT = 0.5
_STARTS = [(np.log(0.03), 0.5, 0.95), (np.log(0.2), 1.5, 0.7)]


@dataclass(frozen=True)
class Mixture:
    """The estimate."""

    shares: pd.DataFrame
    notes: list[str]


class _Likelihood:
    """Its parameters are each type's shares of the rules, then log σ, τ/σ and a."""

    def __init__(self, judged: pd.DataFrame) -> None:
        licenses, _ = pd.factorize(judged.license_id)
        investors, _ = pd.factorize(judged.investor_id)
        owner = pd.Series(investors).groupby(licenses).first().to_numpy()
        self._owns = _membership(owner)
        kinds = judged.investor_type.groupby(investors).first()
        self.kind, self.types = pd.factorize(kinds, sort=True)
        # Margins take few values, so each chance is computed once and then counted.
        margins = judged[[f"margin_{rule}" for rule in RULE_NAMES]].to_numpy()
        self._margins, level = np.unique(margins, return_inverse=True)
        outcome = (
            level.reshape(margins.shape) + len(self._margins) * judged[["invested"]].to_numpy()
        )
        shape, ones = (len(owner), 2 * len(self._margins)), np.ones(len(judged))
        self._counts = [sparse.csr_array((ones, (licenses, each)), shape) for each in outcome.T]
        self._by_rule = cache(self._log_chances)

    def __call__(self, parameters: Floats) -> float:
        """The log likelihood per investor, which keeps the solver's numbers near 1."""
        shares = parameters[:-3].reshape(len(self.types), -1).clip(1e-12)[self.kind]
        peak, relative = self._by_rule(*parameters[-3:])
        return float(np.mean(peak + np.log((shares * relative).sum(axis=1))))

    def _log_chances(self, log_error: float, ratio: float, acts: float) -> tuple[Floats, Floats]:
        """By investor: the log chance under its likeliest rule, and each rule's against it."""
        wants = special.ndtr(self._margins[:, None] / np.exp(log_error) + ratio * _NODES)
        orders = _SLIP + (1 - 2 * _SLIP) * min(acts, 1) * wants
        logs = np.log(np.vstack([1 - orders, orders]))
        by_license = [np.log(np.exp(n @ logs) @ _WEIGHTS + 1e-300) for n in self._counts]
        by_investor = self._owns @ np.column_stack(by_license)
        peak = by_investor.max(axis=1)
        return peak, np.exp(by_investor - peak[:, None])


def _membership(group: Floats) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))))


def rule_shares(judged: pd.DataFrame) -> Mixture:
    """The shares for all investors and for each type, with 95% profile-likelihood intervals."""
    likelihood = _Likelihood(judged)
    counts = np.bincount(likelihood.kind)
    even = np.full(len(counts) * len(RULE_NAMES), 1 / len(RULE_NAMES))
    fits = [_maximize(likelihood, np.concatenate([even, start])) for start in _STARTS]
    best = max(fits, key=likelihood)
    groups = {"all": counts} | dict(zip(likelihood.types, np.diag(counts), strict=True))
    rows = []
    for group, members in groups.items():
        for rule, only in zip(RULE_NAMES, np.eye(len(RULE_NAMES)), strict=True):
            weights = np.concatenate([np.outer(members / members.sum(), only).ravel(), np.zeros(3)])
            ends = (_interval_end(likelihood, best, weights, end) for end in (0.0, 1.0))
            rows.append((group, rule, members.sum(), round(float(weights @ best), 6), *ends))
    columns = ["investor_type", "rule", "investors", "share", "share_low", "share_high"]
    error, ratio, acts = np.exp(best[-3]), best[-2], best[-1]
    note = (
        f"The rules fit with an error of {error:.0%} of the cost from year to year, and of "
        f"{error * ratio:.0%} that stays with a license. Investors act in {acts:.0%} of the years "
        "in which their rule says so. A cost that is missing for all looks like caution."
    )
    poor = "None of the rules explains these decisions well, so the shares mean little."
    notes = [note, poor] if np.hypot(error, error * ratio) > _POOR_FIT else [note]
    return Mixture(pd.DataFrame(rows, columns=columns), notes)


def _maximize(
    likelihood: _Likelihood, start: Floats, weights: Floats | None = None, share: float = 0.0
) -> Floats:
    """The likeliest parameters, among those that make `weights @ parameters` equal `share`."""
    types = len(likelihood.types)
    sums = np.hstack([np.repeat(np.eye(types), len(RULE_NAMES), axis=1), np.zeros((types, 3))])
    totals = np.ones(types)
    if weights is not None:
        sums, totals = np.vstack([sums, weights]), np.append(totals, share)

    def misfit(parameters: Floats) -> float:
        return -likelihood(parameters)

    bounds = optimize.Bounds(*np.transpose([(0.0, 1.0)] * (len(start) - 3) + _ERROR_BOUNDS))
    constraints = optimize.LinearConstraint(sums, totals, totals)
    with warnings.catch_warnings():
        # SciPy 1.15 warns when rounding takes a step past a bound, though it clips the step itself.
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        found = optimize.minimize(
            misfit, start, method="SLSQP", bounds=bounds, constraints=constraints, tol=1e-7
        )
    return np.asarray(found.x)


def _interval_end(likelihood: _Likelihood, best: Floats, weights: Floats, end: float) -> float:
    """The share, on the way to `end`, that a likelihood-ratio test just rejects at 5%."""
    top, estimate = likelihood(best), float(weights @ best)

    @cache
    def excess(share: float) -> float:
        # The root of the statistic is close to linear in the share, so few steps are needed.
        lost = top - likelihood(_maximize(likelihood, best, weights, share))
        return float(np.sqrt(max(2 * len(likelihood.kind) * lost, 0)) - stats.norm.ppf(0.975))

    # The likelihood is too steep for the solver at the very edge.
    edge = float(np.clip(end, 1e-3, 1 - 1e-3))
    if abs(end - estimate) <= 1e-3:
        return end
    # A fit far from the estimate is slow, so go outward, first by a binomial share's interval.
    near, reach = estimate, len(likelihood.kind) ** -0.5
    while near != edge:
        far = float(np.clip(edge, estimate - reach, estimate + reach))
        if excess(far) > 0:
            return float(optimize.brentq(excess, near, far, xtol=1e-3))
        near, reach = far, 2 * reach
    return end
