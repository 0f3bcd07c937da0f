import numpy as np
import pytest

from hydrosim.numerics.days import NEVER
from hydrosim.policy.eligibility import Eligibility, order_window, paid_days

DAYS = np.arange(300)


def random_rules(chance):
    return Eligibility(1.0, 8.0, 3.0, *chance.integers(0, 100, 7).tolist(), chance.random() < 0.5)


@pytest.mark.parametrize("seed", range(20))
def test_the_window_holds_the_days_on_which_an_order_meets_every_condition(seed):
    chance = np.random.default_rng(seed)
    rules = random_rules(chance)._replace(decided_by=90)
    online_by = np.full(30, 110 + seed)
    sizes, builds = chance.integers(0, 10, 30).astype(float), chance.integers(1, 60, 30)
    for mw, build, first, last in zip(
        sizes, builds, *order_window(rules, sizes, builds, online_by), strict=True
    ):
        decided_from = rules.small_decided_from if mw <= 3 else rules.decided_from
        online = DAYS + build
        meets = (decided_from <= DAYS) & (DAYS <= 90) & (1 <= mw <= 8)
        meets &= (rules.online_from <= online) & (online <= 110 + seed)
        assert list(range(first, last + 1)) == DAYS[meets].tolist()
        assert meets.any() or last == -NEVER


@pytest.mark.parametrize("seed", range(20))
def test_a_plant_is_paid_while_it_runs_the_scheme_lasts_and_its_duration_is_not_used(seed):
    chance = np.random.default_rng(seed)
    rules, (online, life) = random_rules(chance), chance.integers(1, 100, (2, 30))
    for born, days, first, stop in zip(online, life, *paid_days(rules, online, life), strict=True):
        runs, in_force = (born <= DAYS) & (born + days > DAYS), rules.starts <= DAYS
        used = (runs if rules.deduct_years_run else runs & in_force).cumsum()
        paid = runs & in_force & (rules.ends >= DAYS) & (used <= rules.duration_days)
        assert list(range(first, stop)) == DAYS[paid].tolist()
