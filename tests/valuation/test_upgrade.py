import numpy as np
import pytest

from hydrosim.valuation.upgrade import level_paths, level_transitions, upgrade_gains, upgrade_policy


def test_the_policy_solves_the_papers_bellman_equation_with_a_state_for_each_plant():
    chance, rate, years = np.random.default_rng(0), 0.07, 12
    levels = np.linspace(10, 90, 9)
    moves = level_transitions(levels, levels + 0.4 * (50 - levels), 15)
    revenue, costs = np.outer([1.0, 1.2, 1.3], levels), np.array([90.0, 130])
    outlays = chance.uniform(10, 30, years) * (np.arange(years) % 5 == 3)
    yearly_cost = np.append(0, costs) * rate / (1 + rate) / (1 - (1 + rate) ** -years)
    value, never, choices = np.zeros((3, 9)), np.zeros(9), []
    for outlay in outlays[::-1]:
        value = revenue - yearly_cost[:, None] + value @ moves.T / (1 + rate)
        value[0] -= outlay
        choices.append(value.argmax(axis=0))
        value[0] = value.max(axis=0)
        never = revenue[0] - outlay + moves @ never / (1 + rate)
    gains = upgrade_gains(revenue[1:] - revenue[0], costs, outlays, moves, rate)
    policy = upgrade_policy(gains, moves, 1 / (1 + rate))
    np.testing.assert_array_equal(policy.choice, choices[::-1])
    np.testing.assert_allclose(policy.value[0], value[0] - never)
    assert set(policy.choice.ravel()) == {0, 1, 2}


def test_paths_have_the_stationary_mean_and_spread_of_eq_7():
    levels = 0.625 * np.arange(1, 165)
    moves = level_transitions(levels, levels + 0.73 * (51 - levels), 11.25)
    last = levels[level_paths(moves, 0, np.random.default_rng(0).random((10, 20_000)))[-1]]
    assert last.mean() == pytest.approx(51, abs=0.25)
    assert last.std() == pytest.approx(11.25 / np.sqrt(1 - 0.27**2), rel=0.015)
