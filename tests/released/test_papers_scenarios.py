"""A refit of `norway` must not reach the scenarios that follow a paper."""

import pytest

from tests.scenes import play


@pytest.mark.parametrize(
    ("name", "orders", "npv", "revenue"),
    [  # what version 0.1 gives for the first variant, with seed 0
        ("norway-thesis", 133, 121_148_807, 214_258_631),
        ("portugal-feed-in", 132, 160_221_348, 1_300_057_490),
        ("brazil-contracts", 100, 6_290_177_992, 39_459_246_128),
    ],
)
def test_they_give_what_they_gave(name, orders, npv, revenue):
    run = play(scenario=name)
    found = len(run.investments), run.investments.npv.sum(), run.years.power_revenue.sum()
    assert found == pytest.approx((orders, npv, revenue), rel=1e-6)
