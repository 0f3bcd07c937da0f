import numpy as np
import pytest

from hydrosim.agents.sizes import best_of_each


@pytest.mark.parametrize("count", [0, 1, 200])
def test_the_best_size_is_the_first_of_most_worth_and_then_of_highest_tie_break(count):
    chance = np.random.default_rng(count)
    sizes = chance.integers(1, 6, count)
    sites, first = np.repeat(3 * np.arange(count), sizes), sizes.cumsum() - sizes
    worth, tie_break = chance.choice([-np.inf, 0, 1], len(sites)), chance.random(len(sites))
    tie_break = tie_break.round()
    expected = [
        max(range(start, start + size), key=lambda place: (worth[place], tie_break[place]))
        for start, size in zip(first, sizes, strict=True)
    ]
    assert best_of_each(sites, worth, tie_break).tolist() == expected
