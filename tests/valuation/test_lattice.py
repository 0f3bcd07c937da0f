import math

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.lattice import quantlib_market
from hydrosim.valuation import Action, Lattice, black_scholes, decision_tree, lattice_value
from hydrosim.valuation.trees import Stage, staged_trees

CHOICES = (Action.abandon(60), Action.contract(0.25, 21), Action.expand(0.3, 35))
lattices = st.builds(
    Lattice,
    st.sampled_from([0, 0.3, 0.8]),
    st.floats(-0.01, 0.1),
    st.floats(0.1, 5),
    st.integers(1, 40),
    st.floats(0, 0.1),
)


def plain_value(value, lattice, actions):
    """Santos and Soares, Eq. 6 to 8, one node at a time."""
    dt, rate = lattice.years / lattice.steps, lattice.risk_free_rate
    growth, u = math.exp((rate - lattice.payout_yield) * dt), math.exp(lattice.volatility * dt**0.5)
    u, d, p = (u, 1 / u, (growth - 1 / u) / (u - 1 / u)) if u > 1 else (growth, growth, 1)
    later = [0] * (lattice.steps + 2)
    for step in range(lattice.steps, -1, -1):
        later = [
            max(
                math.exp(-rate * dt) * (p * later[ups + 1] + (1 - p) * later[ups]),
                *(a.share * value * u**ups * d ** (step - ups) + a.cash for a in actions),
            )
            for ups in range(step + 1)
        ]
    return later[0]


@given(lattices, st.sampled_from([(Action.invest(95),), CHOICES[:1], CHOICES]))
def test_the_kernel_and_the_tree_equal_the_plain_recursion(lattice, actions):
    expected = pytest.approx(plain_value(100, lattice, actions), abs=1e-9)
    assert lattice_value(100, lattice, *actions) == expected
    assert decision_tree(100, lattice, *actions).option_value == expected


@pytest.mark.parametrize("seed", range(4))
def test_american_and_european_options_agree_with_quantlib(seed):
    strike, σ, rate, payout = np.random.default_rng(seed).uniform(
        [80, 0.2, 0.01, 0], [120, 0.5, 0.08, 0.1]
    )
    today, market = quantlib_market(100, σ, rate, payout)
    for kind, action in ((ql.Option.Call, Action.invest), (ql.Option.Put, Action.abandon)):
        payoff = ql.PlainVanillaPayoff(kind, strike)
        american = ql.VanillaOption(payoff, ql.AmericanExercise(today, today + 3 * 365))
        american.setPricingEngine(ql.QdFpAmericanEngine(market))
        found = lattice_value(100, Lattice(σ, rate, 3, 2000, payout), action(strike))
        assert found == pytest.approx(american.NPV(), rel=5e-4)
        european = ql.VanillaOption(payoff, ql.EuropeanExercise(today + 3 * 365))
        european.setPricingEngine(ql.AnalyticEuropeanEngine(market))
        found = black_scholes(
            100, strike, σ, rate, 3, payout_yield=payout, put=kind == ql.Option.Put
        )
        assert found == pytest.approx(european.NPV())


def test_two_stages_agree_with_the_closed_form_of_a_compound_option():
    today, market = quantlib_market(100, 0.35, 0.05, 0.0)
    first, second = (ql.PlainVanillaPayoff(ql.Option.Call, cost) for cost in (15, 90))
    option = ql.CompoundOption(
        first, ql.EuropeanExercise(today + 365), second, ql.EuropeanExercise(today + 4 * 365)
    )
    option.setPricingEngine(ql.AnalyticCompoundOptionEngine(market))
    trees = staged_trees(100, Lattice(0.35, 0.05, 4, 2000), [Stage(15, 1), Stage(90, 4)])
    assert trees[0].option_value == pytest.approx(option.NPV(), rel=5e-4)


def test_stages_due_together_are_one_investment():
    lattice = Lattice(0.3, 0.05, 4, 40, payout_yield=0.08)
    trees = staged_trees(100, lattice, [Stage(30, 4), Stage(60, 4)])
    assert trees[0].option_value == pytest.approx(plain_value(100, lattice, [Action.invest(90)]))


def test_only_a_payout_makes_early_investment_pay():
    def early(payout):
        tree = decision_tree(881_371, Lattice(0.4, 0.07, 5, 100, payout), Action.invest(830_000))
        return {decision for nodes in tree.steps[:-1] for decision in nodes.decision}

    assert (early(0.0), early(0.1)) == ({"wait"}, {"wait", "invest"})


@pytest.mark.parametrize("rate", [0, 0.07])
def test_a_tie_far_up_a_wide_lattice_does_not_bring_early_investment(rate):
    tree = decision_tree(100, Lattice(2.0, rate, 5, 100), Action.invest(100))
    assert {decision for nodes in tree.steps[:-1] for decision in nodes.decision} == {"wait"}


def test_a_free_project_is_taken_at_every_node():
    tree = decision_tree(100, Lattice(0.4, 0.07, 5, 100), Action.invest(0))
    assert {decision for nodes in tree.steps for decision in nodes.decision} == {"invest"}


def test_the_decision_at_each_node_is_the_action_that_gains_most():
    last = decision_tree(100, Lattice(0.25, 0.05, 4, 4), *CHOICES).steps[-1]
    assert last.project_value.round().tolist() == [37, 61, 100, 165, 272]
    assert last.decision.tolist() == ["abandon", "contract", "expire", "expand", "expand"]


@given(lattices)
def test_the_option_is_worth_at_least_the_npv_and_grows_with_time(lattice):
    values, action = np.linspace(0, 300, 31), Action.invest(100)
    longer = Lattice(**vars(lattice) | {"years": 2 * lattice.years, "steps": 2 * lattice.steps})
    found = lattice_value(values, lattice, action)
    assert np.all(found >= np.maximum(values - 100, 0) - 1e-9)
    assert np.all(lattice_value(values, longer, action) >= found - 1e-9)


def test_values_and_costs_broadcast():
    lattice = Lattice(0.3, 0.05, 2, 7, 0.04)
    found = lattice_value(np.array([[80], [120]]), lattice, Action.invest(np.array([90, 100, 0])))
    expected = [
        [plain_value(v, lattice, [Action.invest(k)]) for k in (90, 100, 0)] for v in (80, 120)
    ]
    assert found == pytest.approx(np.array(expected))


def test_a_long_and_wide_lattice_does_not_overflow():
    found = lattice_value(100, Lattice(2.0, 0.05, 100, 5000), Action.invest(100))
    assert found == pytest.approx(black_scholes(100, 100, 2.0, 0.05, 100))


@pytest.mark.parametrize(("cost", "decision", "value"), [(90, "invest", 10), (110, "expire", 0)])
def test_with_no_time_left_it_is_the_npv_rule(cost, decision, value):
    tree = decision_tree(100, Lattice(0.4, 0.07, 0, 5), Action.invest(cost))
    assert (tree.decision, tree.option_value) == (decision, value)


def test_black_scholes_takes_its_limits():
    values, strikes = np.array([100, 100, 100, 100, 0]), np.array([90, 100, 0, -10, 90])
    found = black_scholes(values, strikes, np.array([0, 0, 0.3, 0.3, 0.3]), 0.0, 1)
    assert found.tolist() == [10, 0, 100, 110, 0]


def test_a_probability_above_one_names_the_steps_that_cure_it():
    with pytest.raises(ValueError, match=r"outside 0 to 1.*at least 10 steps"):
        Lattice(0.05, 0.07, 5, 9)
    assert Lattice(0.05, 0.07, 5, 10).probability < 1


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ([Stage(1, 0.5)], "not a step"),
        ([Stage(1, 3)], "not a step"),
        ([Stage(1, 2), Stage(1, 1)], "order"),
        ([], "one or more"),
    ],
)
def test_stages_must_fall_on_steps_and_in_order(stages, message):
    with pytest.raises(ValueError, match=message):
        staged_trees(100, Lattice(0.3, 0.05, 2, 2), stages)
