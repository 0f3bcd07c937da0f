"""Each compiled kernel equals a plain version."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import brentq

from hydrosim.valuation import Beliefs
from hydrosim.valuation.exact.boundary import highest_costs
from hydrosim.valuation.exact.differences import differences
from hydrosim.valuation.exact.equation import discretize
from hydrosim.valuation.exact.grid import CLOCK_YEARS
from hydrosim.valuation.exact.interpolation import Axis, spread
from hydrosim.valuation.exact.lookup import appraise, decide, nodes_wanted
from hydrosim.valuation.exact.stepping import step

Z = np.concatenate([[0.0], np.geomspace(0.2, 8, 19), [1e6]])
W = np.sin(np.linspace(0, np.pi / 2, 8)) ** 2
GAPS, TIMES = 5, 9
THETA = 0.3


def matrix(stencil):
    size = stencil.shape[1]
    return sum(stencil[k][:, None] * np.eye(size, k=k - 2) for k in range(5))


def constrained_solve(system, target, floor):
    """The d ≥ floor with system @ d ≥ target and one of the two tight, by policy iteration."""
    held = np.zeros(target.size, dtype=bool)
    for _ in target:
        rows = np.where(held[:, None], np.eye(target.size), system)
        d = np.linalg.solve(rows, np.where(held, floor, target))
        held, was = d - floor < system @ d - target, held
        if (held == was).all():
            break
    return d, system @ d - target


def plain_step(e, payoff, before, after, years, value, delay_cost):
    def along_revenue(upwind, variance):
        drift = sum(np.kron(matrix(upwind[k]), np.diag(e.drift[k])) for k in range(2))
        return drift + np.kron(matrix(e.curvature), np.diag(variance)) - e.decay * identity

    identity, rows, weight = np.eye(value.size), np.eye(Z.size), THETA * years
    full = along_revenue(e.upwind, e.variance) + np.kron(rows, matrix(e.along_share))
    full += np.kron(matrix(e.slope), matrix(e.mixed))
    steadied = e.variance + 2 * weight * e.variance_gain
    by_revenue = identity - weight * along_revenue(e.implicit_upwind, steadied)
    by_share = identity - weight * np.kron(rows, matrix(e.implicit_along_share))

    def stage(start, change, cost):
        target = np.linalg.solve(by_share, change + years * cost) - years * cost
        moved, pushed = constrained_solve(by_revenue, target, payoff - start)
        return start + moved, pushed / years

    rate = full @ value + before
    guess, delay_cost = stage(value, years * rate + weight * (after - before), delay_cost)
    return stage(guess, value + years * (rate + full @ guess + after) / 2 - guess, delay_cost)


def test_step():
    equation = discretize(Beliefs(0.08, 0.02, 0.2, -0.03, 0.3, -0.4), 0.1, Z, W)
    payoff = np.outer(Z, np.ones(W.size)) - 1
    value, delay_cost = np.maximum(payoff, 0), np.zeros(payoff.shape)
    before, after = 0.05 * value, 0.06 * value
    expected = value.flatten(), delay_cost.flatten()
    for _ in range(3):
        step(equation, payoff, before, after, 0.5, THETA, value, delay_cost)
        flat = payoff.ravel(), before.ravel(), after.ravel()
        expected = plain_step(equation, *flat, 0.5, *expected)
    assert value.ravel() == pytest.approx(expected[0], abs=1e-8)
    assert delay_cost.ravel() == pytest.approx(expected[1], abs=1e-8)
    assert 0 < np.count_nonzero(delay_cost) < delay_cost.size


def test_differences_are_exact_for_polynomials():
    by_w = differences(tuple(W))
    assert (matrix(by_w.slope) @ W**2)[1:-1] == pytest.approx(2 * W[1:-1])
    assert (matrix(by_w.curvature) @ W**2)[1:-1] == pytest.approx(2)
    for direction in range(2):
        assert (matrix(by_w.upwind[direction]) @ W**3)[2:-2] == pytest.approx(3 * W[2:-2] ** 2)
        assert (matrix(by_w.one_sided[direction]) @ W)[1:-1] == pytest.approx(1)


@pytest.mark.parametrize("contact", [1.3, 1.5, 2.9])
def test_the_boundary_is_found_between_nodes(contact):
    # A solve meets the payoff at the node nearest the contact, and follows the parabola up to it.
    nearest = Z[np.abs(Z - contact).argmin()]
    smooth = np.where(nearest > Z, (Z - contact) ** 2 - (nearest - contact) ** 2, 0.0)
    premium = np.column_stack([smooth, np.maximum(contact - Z, 0), np.ones(Z.size)])
    costs = highest_costs(Z, premium, np.zeros(premium.shape), np.array([1.0, 0.0, 1.0]))
    assert costs == pytest.approx([1 / contact, 1 / contact, 0])


def parabola(nodes, values, point):
    """Along the first axis, through the node nearest `point` and its neighbors."""
    first = np.clip(np.abs(nodes - point).argmin() - 1, 0, nodes.size - 3)
    weights = np.linalg.inv(np.vander(nodes[first : first + 3] - point))[-1]
    return np.tensordot(weights, values[first : first + 3], 1)


def test_spread():
    values = np.sqrt(1 + Z**2)
    expected = [[parabola(Z, values, z * (1 - w)) for w in W] for z in Z[:-1]]
    assert spread(Axis.of(Z), W, values)[:-1] == pytest.approx(np.array(expected))


def clock(years):
    return np.sqrt(years / (years + CLOCK_YEARS))


def row_of(tables, years, deadline):
    """The table for a license's gap, and where its time left lies from 0 to 1."""
    gap = clock(max(years - deadline, 0))
    return parabola(np.linspace(0, 1, GAPS + 1), tables[1:], gap), clock(min(years, deadline))


@pytest.fixture
def projects():
    low, high = [0.2, 0.1, 1, 0.1, 0.1, 0], [1.2, 2.0, 2, 30, 30, 0]
    return np.random.default_rng(0).uniform(low, high, (40, 6)).T.copy()


def test_appraise_reads_only_the_nodes_wanted(projects):
    values = np.random.default_rng(1).uniform(1, 2, (GAPS + 2, TIMES + 1, Z.size, W.size))
    expected = []
    for power, subsidy, cost, years, deadline, _ in projects.T:
        by_time, time = row_of(values, years, deadline)
        plane = parabola(np.linspace(0, 1, TIMES + 1), by_time, time)
        line = parabola(Z, plane, (power + subsidy) / cost)
        expected.append(cost * parabola(W, line, subsidy / (power + subsidy)))
    for row, nodes in enumerate(nodes_wanted(projects, GAPS, TIMES)):
        values[row, nodes:] = np.nan
    waiting = np.zeros(40, dtype=bool)
    found = appraise(values.astype(np.float32), Axis.of(Z), Axis.of(W), projects, waiting)
    assert found == pytest.approx(expected, rel=1e-5)


def test_decide(projects):
    costs = np.random.default_rng(2).uniform(0.6, 0.65, (GAPS + 2, TIMES + 2, W.size))
    invest, triggers = decide(costs, Axis.of(W), projects)
    for n, (power, subsidy, cost, years, deadline, _) in enumerate(projects.T):
        by_time, time = row_of(costs, years, deadline)
        highest = RegularGridInterpolator((np.linspace(0, 1, TIMES + 1), W), by_time[1:])

        def margin(y, x=power, cost=cost, time=time, highest=highest):
            return (x + y) * highest((time, y / (x + y))) - cost

        assert invest[n] == (margin(subsidy) >= 0)
        assert triggers[n] == pytest.approx(brentq(margin, 0, 10))
    assert 0 < invest.sum() < invest.size
