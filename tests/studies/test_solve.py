import math
import re

import numpy as np
import pytest
from scipy import stats

import hydrosim
from hydrosim import InputError
from hydrosim.answers.estimates import mean_of
from hydrosim.studies.solve import solve
from hydrosim.studies.thresholds import Thresholds, quantile_ranks, share_of
from tests.scenes import TOY, everyone, license_table
from tests.studies.scenes import tiny

RATE, LIFE, BUILD, PRICE, COSTS = 0.06, 40, 1.0, 30, (500, 700, 900)


def annuity(years):
    return math.exp(-RATE * BUILD) * -math.expm1(-RATE * years) / RATE


@pytest.fixture
def still(tmp_path):
    """Three licenses of 10 GWh, in a world with no chance, growth, tax or running cost."""
    licenses = ((cost, cost, "2020-01-01", 3, 10, cost) for cost in COSTS)
    schemes = {"premium": {"premium": 0}, "grant": {"share": 0.1}, "tariff": {"price": 1}}
    return hydrosim.load(
        TOY,
        license_table(tmp_path, *licenses)
        | everyone(rule="npv", return_premium=0, review_months=1)
        | {"end_year": 2022, "inflation": 0, "licenses.cost_growth": 0}
        | {"investors.required_return": RATE, "power.level": PRICE, "power.drift": 0}
        | {"plants": {"build_years": BUILD, "life_years": LIFE, "maintenance_cost": 0}}
        | {"plants.size_choice.enabled": False}
        | {f"tax.{name}_rate": 0 for name in ("profit", "property", "rent")}
        | {"target": {"gwh": 20, "year": 2022}, "variants.none": {}}
        | {f"variants.{kind}.schemes.{kind}": {"kind": kind} | schemes[kind] for kind in schemes},
    )


def test_the_break_even_support_of_the_marginal_license_is_found_and_schemes_are_ranked(still):
    vary = {
        "schemes.grant.share": (0, 0.9),
        "schemes.tariff.price": (20, 40),
        "schemes.premium.premium": (0, 60),
    }
    found = solve(still, vary, runs=1, workers=1)
    premium, grant, tariff = found.answers
    gap = COSTS[1] - PRICE * annuity(LIFE)  # 20 GWh takes the second cheapest license
    assert premium.lowest.value == math.ceil(10 * gap / annuity(15)) / 10
    # A grant is paid when the plant comes online.
    assert grant.lowest.value == math.ceil(1000 * gap * math.exp(RATE * BUILD) / COSTS[1]) / 1000
    assert grant.paid.value == pytest.approx(grant.lowest.value * sum(COSTS[:2]) * 10_000)
    # 365 days from 1 January 2020 is still within that year, whose payments count from midyear.
    assert grant.cost.value == pytest.approx(grant.paid.value * math.exp(-0.05 / 2))
    assert grant.extra_cost.value == pytest.approx(grant.cost.value - premium.cost.value)
    assert (premium.chance.value, premium.measure.value, premium.confirmed) == (1, 20, True)
    assert (tariff.lowest, tariff.measure.value, tariff.confirmed) == (None, 10, False)
    assert "tariff: Out of reach with schemes.tariff.price up to 40" in str(found)


def test_a_budget_gets_the_highest_level_that_it_covers_and_ranks_by_production(still, tmp_path):
    vary = {"schemes.grant.share": (0, 0.9), "schemes.premium.premium": (0, 60)}
    found = solve(still, vary, budget=5e6, runs=1, workers=1, out=tmp_path / "kept")
    premium, grant = found.answers
    # Grants for the two cheapest licenses use up the budget, before the third is worth building.
    exact = 5e6 / (sum(COSTS[:2]) * 10_000 * math.exp(-0.05 / 2))
    assert grant.highest.value == math.floor(1000 * exact) / 1000
    # Only two years of a premium fall within the run.
    assert (premium.gwh.value, grant.gwh.value, grant.extra_gwh.value) == (30, 20, -10)
    assert "2. grant: schemes.grant.share = 0.427" in str(found)
    kept = hydrosim.open(tmp_path / "kept")
    measures = kept.sql("variant_measures").set_index("variant")
    assert measures.added_gwh.to_dict() == {"none": 0, "premium": 30, "grant": 20}
    assert measures.discounted_support["grant"] == pytest.approx(grant.cost.value)
    assert "unfinished" not in kept.summary()
    with pytest.raises(InputError, match="it holds results"):
        solve(still, vary, budget=5e6, out=kept.path)
    with pytest.raises(InputError, match="only the fresh runs of a search"):
        hydrosim.run(still, kept.path, runs=3)


def test_a_target_that_the_fresh_runs_reach_is_not_called_out_of_reach():
    query = "select run_id, replication from runs"
    found = solve(tiny(), {"inflation": (0, 0.1)}, measure=query, target=1, runs=1, workers=1)
    assert (found.answers[0].lowest, found.answers[0].chance.value) == (None, 1)
    assert "Unsettled with inflation up to 0.1" in str(found)


def test_the_search_is_on_common_draws_and_the_check_on_fresh_ones(tmp_path):
    query = "select run_id, avg(long_term_price) from years where year = 2022 group by all"
    prices = hydrosim.run(tiny(), tmp_path, runs=12).sql(query + " order by run_id").iloc[:, 1]
    # Prices are in proportion to their level, so each replication's threshold is known.
    needed = np.ceil(50 * 40 / prices.to_numpy())
    options = {"measure": query, "target": 50, "probability": 0.5, "tolerance": 1, "runs": 6}
    [answer] = solve(tiny(), {"power.level": (20, 100)}, workers=1, **options).answers
    searched = sorted(needed[:6])
    assert [answer.lowest.low, answer.lowest.value, answer.lowest.high] == [
        searched[rank] for rank in (0, 2, 5)
    ]
    assert answer.chance.value == np.mean(needed[6:] <= answer.lowest.value)
    assert answer.measure.value == pytest.approx(prices[6:].mean() * answer.lowest.value / 40)


def test_a_search_that_stops_at_the_targets_year_finds_what_whole_runs_do():
    query = """
        select run_id, coalesce(sum(production_gwh) filter (online_date < '2023-01-01'), 0)
        from runs left join investments using (run_id) group by all
    """
    scenario = tiny({"end_year": 2024, "licenses.non_professional_cost": 700})
    options = {"target": 30, "probability": 0.5, "tolerance": 10, "runs": 2, "workers": 1}
    [named], [in_sql] = (
        solve(scenario, {"power.level": (10, 100)}, **options, **measure).answers
        for measure in ({"by": 2022}, {"measure": query})
    )
    assert 10 < named.lowest.value < 100
    assert (named.lowest, named.measure) == (in_sql.lowest, in_sql.measure)


def test_thresholds_give_any_order_statistic_from_few_trials():
    needed, trials = np.random.default_rng(0).integers(0, 1100, 200), []

    def trial(step, some):
        trials.extend(some)
        return needed[some] <= step

    thresholds = Thresholds(1000, 200, trial)
    assert [thresholds.lowest(rank) for rank in (1, 100, 150)] == np.sort(needed)[
        [0, 99, 149]
    ].tolist()
    assert [thresholds.lowest(rank) for rank in (0, 200, 201)] == [None] * 3
    assert len(trials) < 5 * 200


@pytest.mark.parametrize(("count", "probability"), [(40, 0.9), (40, 0.5), (200, 0.95)])
def test_the_interval_of_a_quantile_covers_it(count, probability):
    draws = np.sort(np.random.default_rng(0).random((4000, count)))
    _, low, high = quantile_ranks(count, probability)
    assert (
        0.945
        < np.mean((draws[:, low - 1] <= probability) & (probability <= draws[:, high - 1]))
        < 0.99
    )


def test_intervals_of_a_paired_difference_and_a_share():
    one, other = np.random.default_rng(0).normal(size=(2, 9))
    paired, expected = mean_of(one - other), stats.ttest_rel(one, other).confidence_interval()
    assert (paired.low, paired.high) == pytest.approx(tuple(expected))
    assert share_of(np.ones(10, dtype=bool)).low == pytest.approx(0.025**0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {}}, "name the key to search"),
        ({"vary": {"schemes.premum.premium": (0, 9)}}, "acts in none of the variants"),
        ({"vary": {"schemes.premium.premum": (0, 9)}}, "Did you mean schemes.premium.premium?"),
        ({"vary": {"schemes.grant.share": (0, 30)}}, "must be a fraction"),
        ({"vary": {"schemes.grant.share": (0, 1), "inflation": (0, 0.1)}}, "a search has one key"),
        ({"probability": 90}, "give a fraction"),
        ({"measure": "tax"}, "give the number to reach"),
        ({"budget": 1e6, "target": 20}, "no --target"),
        ({"tolerance": 0}, "--tolerance 0"),
        ({"runs": 0}, "--runs 0"),
        ({"runs": 10**8}, "the limit is"),
        ({"measure": "added_gwh", "vary": {"variants.none.inflation": (0, 0.1)}}, "the baseline"),
    ],
)
def test_a_bad_request_is_refused(still, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        solve(still, **{"vary": {"schemes.premium.premium": (0, 60)}} | options)
