"""The search and its forecasts, on a formula whose true values are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr

from hydrosim.fitting.problem import Key
from hydrosim.fitting.sampling import sample
from hydrosim.fitting.scores import crps, forecast_years, rate_of_use, scores
from hydrosim.fitting.straying import Straying
from hydrosim.fitting.waves import explore
from hydrosim.scenario.fit_settings import Prior
from tests.fitting.stand_in import COLUMNS, KEYS, YEARS, built, case, posed

TRUTH = {"level": 0.7, "growth": 0.2, "rush": 0.6}
HISTORY = built(TRUTH, 777)


def interval(found):
    return np.quantile(ndtr(found.scores), [0.1, 0.9], axis=0)


def test_the_sampler_gives_a_posterior_that_is_known_in_closed_form():
    """One observation of 1.5, with a standard error of 0.1, of the first of two keys."""
    draws = sample(lambda z: -(((z[:, 0] - 1.5) / 0.1) ** 2) / 2, 2, np.random.default_rng(0))
    assert draws.mean(axis=0) == pytest.approx([1.5 * 100 / 101, 0], abs=0.1)
    assert draws.std(axis=0) == pytest.approx([101**-0.5, 1], rel=0.1)


def test_a_normal_prior_is_cut_at_its_ends():
    key = Key("a", Prior.model_validate({"mean": 5, "sd": 2, "from": 4}))
    expected = stats.truncnorm(-0.5, 3, 5, 2).ppf(ndtr([-1, 0, 2]))
    assert key.values(np.array([-1.0, 0, 2])) == pytest.approx(expected, rel=1e-5)


def test_true_values_fall_inside_the_intervals_and_an_idle_key_keeps_its_prior():
    rng, inside = np.random.default_rng(0), []
    for trial in range(6):
        truth = rng.random(3)
        history = built(dict(zip(TRUTH, truth, strict=True)), [777, trial])
        found = explore(*posed(case(history), seed=trial), set())
        low, high = interval(found)
        inside += list((low[:3] < truth) & (truth < high[:3]))
        assert (high - low)[0] < 0.3
        assert (low[3], high[3]) == pytest.approx((0.1, 0.9), abs=0.1)
        assert not found.out_of_reach
    assert sum(inside) >= stats.binom(len(inside), 0.8).ppf(0.01)


def test_a_forecast_knows_nothing_of_later_years():
    changed = np.where(np.array(YEARS) > 2008, 1.3 * HISTORY, HISTORY)
    one, other = (
        explore(*posed(case(history), untils=(2008, 2011)), set()).forecasts
        for history in (HISTORY, changed)
    )
    assert list(one[0].draws["built_mw"]) == [2009, 2010, 2011, 2012]
    assert one[0].draws.equals(other[0].draws)
    assert not one[1].draws.equals(other[1].draws)
    years = forecast_years(one[0])
    assert years.three_year_mean.tolist() == [HISTORY[5:8].mean()] * 4
    [row] = scores(years, ["until"]).itertuples()
    assert row.three_year_mean_error == pytest.approx(
        abs(HISTORY[8:12] - HISTORY[5:8].mean()).mean()
    )
    assert row.error < row.three_year_mean_error


def test_one_history_pins_down_a_key_that_it_shares_with_another():
    """The second has only the first years, which say nothing of the rush."""
    early = np.where(np.array(YEARS) < 2004, HISTORY, np.nan)
    problem, simulate = posed(case(HISTORY), case(early, KEYS[2:3], name="early"))
    low, high = interval(explore(problem, simulate, set()))
    assert len(problem.keys) == 4
    assert high[2] - low[2] < 0.6


@pytest.mark.parametrize(
    "history",
    [3 * built({"level": 1}, 0), HISTORY * np.resize([3, 0.1], 15)],
    ids=["high", "jagged"],
)
def test_a_history_that_nothing_comes_near(history):
    assert explore(*posed(case(history)), set()).out_of_reach


def test_one_odd_year_is_named_and_does_not_decide_the_fit():
    odd = case(np.where(np.array(YEARS) == 2014, 0, HISTORY))
    found = explore(*posed(odd), set())
    low, high = interval(found)
    assert list(found.odd_years(odd).index) == [("built_mw", 2014)]
    assert (low[0], high[0]) == pytest.approx((TRUTH["level"],) * 2, abs=0.1)


def test_the_models_own_error_lasts_into_the_forecast_and_fades():
    """With next to no noise, the error is an AR(1) process that keeps a half each year."""
    history = pd.Series([121.0] * 12 + [np.nan] * 3, COLUMNS[:15])
    straying = Straying(history, np.full((1, 15), 100.0), np.zeros((15, 15)), 0.25)
    roots = np.sqrt(straying.forecast(np.full((20_000, 15), 10.0), np.random.default_rng(0)))
    assert roots.mean(axis=0) == pytest.approx([10.5, 10.25, 10.125], abs=0.04)
    assert (np.diff(roots.std(axis=0)) > 0).all()


def test_the_crps_of_a_normal_forecast():
    """Gneiting and Raftery (2007), Section 4.2."""
    draws, normal = stats.norm.ppf((np.arange(4000) + 0.5) / 4000), stats.norm
    expected = 1.3 * (2 * normal.cdf(1.3) - 1) + 2 * normal.pdf(1.3) - np.pi**-0.5
    assert crps(draws, 1.3) == pytest.approx(expected, rel=1e-3)


def test_the_rate_of_use_by_hand():
    """Three years build 60 of stocks of 100, 90 and 110, which is a fifth. Then 100 are left."""
    licensed = pd.Series([100, 100, 140, 160, 200, 200], range(2000, 2006))
    past = pd.Series([0, 10, 20, 30], range(2000, 2004))
    assert rate_of_use(past, licensed).to_dict() == pytest.approx({2004: 20, 2005: 24})
