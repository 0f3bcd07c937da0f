"""Following the rule on simulated prices and policy earns the value that the solver claims."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from hydrosim.valuation import Beliefs, PolicyRisk, PresentValues, exact_rule

CERTIFICATES = Beliefs(0.07, 0.02, 0.15, 0.0, 0.2, correlation=-0.5)
CERTAIN = Beliefs(0.07, 0.02, 0.155, -0.02, 0.0)
PATHS, REVIEWS = 20_000, 120


@dataclass(frozen=True)
class Case:
    power: float = 0.75
    subsidy: float = 0.4
    cost: float = 1.0
    beliefs: Beliefs = CERTIFICATES
    years: float = 6.0
    deadline: float = np.inf
    risk: PolicyRisk = field(default_factory=PolicyRisk)
    kept: float = 1.0

    def decide(self, power, subsidy, now, risk, deadline):
        return exact_rule(
            PresentValues(power, subsidy, self.cost),
            self.beliefs,
            license_years=self.years - now,
            deadline_years=deadline - now,
            risk=risk,
            power_kept=self.kept,
        )


def waiting_times(rng, hazard):
    """One draw from each quantile of the exponential distribution, which lessens the noise."""
    chances = (rng.permutation(PATHS) + 0.5) / PATHS
    return -np.log(chances) / hazard if hazard else np.full(PATHS, np.inf)


def gain_from_support(case, power, subsidy, promised, years_to_withdrawal):
    """What support brings in fact. Taking it or not is decided on what it is expected to bring."""
    gain = np.maximum(subsidy - (1 - case.kept) * power, 0.0)
    if case.risk.retroactive:
        net_rate = case.beliefs.discount_rate - case.beliefs.subsidy_drift
        start, end = case.risk.support_years
        paid, full = (
            np.exp(-net_rate * start) - np.exp(-net_rate * last)
            for last in (np.clip(years_to_withdrawal, start, end), end)
        )
        return gain * paid / full
    return gain * np.where(promised, case.risk.early_share, 1.0)


def earnings(case):
    """The mean and standard error of the discounted payoff, with the prices as control variates."""
    rng, b = np.random.default_rng(7), case.beliefs
    drifts = np.array([[b.power_drift], [b.subsidy_drift]])
    volatilities = np.array([[b.power_volatility], [b.subsidy_volatility]])
    mixing = np.array([[1, 0], [b.correlation, np.sqrt(1 - b.correlation**2)]])
    withdrawn = waiting_times(rng, case.risk.withdrawal_rate)
    enacted = waiting_times(rng, case.risk.arrival_rate)
    withdrawn, enacted = (
        np.where(first < other, first, np.inf)
        for first, other in ((withdrawn, enacted), (enacted, withdrawn))
    )
    shocks, earned, holding = np.ones((2, PATHS)), np.zeros(PATHS), np.arange(PATHS)
    step = case.years / REVIEWS
    for review in range(REVIEWS + 1):
        now = case.years * review / REVIEWS
        power, subsidy = [[case.power], [case.subsidy]] * np.exp(drifts * now) * shocks[:, holding]
        deadline = np.where(withdrawn[holding] <= now, -1.0, case.deadline)
        unchanged = enacted[holding] > now
        invest = np.empty(holding.size, dtype=bool)
        for group, risk in ((unchanged, case.risk), (~unchanged, PolicyRisk())):
            decision = case.decide(power[group], subsidy[group], now, risk, deadline[group])
            invest[group] = decision.invest
        promised = unchanged & (case.risk.arrival_rate is not None)
        gain = gain_from_support(case, power, subsidy, promised, withdrawn[holding] - now)
        payoff = power + gain * (now <= deadline) - case.cost
        earned[holding[invest]] = np.exp(-b.discount_rate * now) * payoff[invest]
        holding = holding[~invest]
        moves = volatilities * np.sqrt(step) * (mixing @ rng.standard_normal((2, holding.size)))
        shocks[:, holding] *= np.exp(moves - volatilities**2 * step / 2)
    controls = np.column_stack([np.ones(PATHS), *(shocks - 1)])
    fit = np.linalg.lstsq(controls, earned)[0]
    return fit[0], np.std(earned - controls @ fit) / np.sqrt(PATHS)


CASES = {
    "expiry": Case(),
    "deadline": Case(deadline=2.0),
    "withdrawal": Case(subsidy=0.3, risk=PolicyRisk(0.15)),
    "retroactive": Case(subsidy=0.5, risk=PolicyRisk(0.1, True, (1.0, 16.0))),
    "promise": Case(deadline=4.0, risk=PolicyRisk(0.2, arrival_rate=0.6, early_share=0.7)),
    "tariff": Case(1.0, 0.6, beliefs=CERTAIN, deadline=3.0, risk=PolicyRisk(0.05), kept=0.5),
    "no cost": Case(cost=-0.2, risk=PolicyRisk(0.1, arrival_rate=0.4)),
}


@pytest.mark.parametrize("name", CASES)
def test_the_rule_earns_what_it_claims(name):
    case = CASES[name]
    claimed = case.decide(case.power, case.subsidy, 0.0, case.risk, case.deadline)
    mean, error = earnings(case)
    assert not claimed.invest
    assert error < 0.01 * mean
    assert mean == pytest.approx(claimed.option_value, abs=3 * error)
