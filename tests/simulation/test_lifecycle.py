"""Tiny scenes, with the log that each must give."""

import pandas as pd
import pytest

from tests.scenes import UNHINDERED, everyone, license_table, play

CHEAP, DEAR = 100, 5000


def log(run, table="license_events", column="event"):
    rows = getattr(run, table)
    return list(zip(rows.date.dt.strftime("%F"), rows[column], strict=True))


def test_a_good_license_is_built_runs_and_retires(tmp_path):
    scene = license_table(tmp_path, ("a", "", "2020-03-10", 2, 7, CHEAP))
    run = play(scene, {"plants.life_years": 8})
    assert log(run) == [
        ("2020-03-10", "granted"),
        ("2020-04-01", "ordered"),
        ("2021-10-01", "online"),
        ("2029-10-01", "retired"),
    ]
    produced = run.market_days.set_index("date").production_mwh
    assert list(produced[produced > 0].index) == list(pd.date_range("2021-10-01", "2029-09-30"))
    assert run.plant_years.year.tolist() == list(range(2021, 2030))


def test_a_poor_license_is_extended_once_and_expires(tmp_path):
    run = play(license_table(tmp_path, ("a", "", "2020-03-10", 2, 7, DEAR)))
    assert log(run) == [
        ("2020-03-10", "granted"),
        ("2025-03-10", "extended"),
        ("2030-03-10", "expired"),
    ]
    reviews = log(run, "decisions", "action")
    assert reviews[0] == ("2020-04-01", "wait")
    assert reviews[-2:] == [("2030-03-01", "wait"), ("2030-03-10", "expire")]
    assert set(run.decisions.reason.dropna()) == {"unprofitable"}


def test_a_refused_extension_ends_it_after_five_years(tmp_path):
    scene = license_table(tmp_path, ("a", "", "2020-03-10", 2, 7, DEAR))
    run = play(scene, {"licenses.extension_chance": 0})
    assert log(run) == [("2020-03-10", "granted"), ("2025-03-10", "expired")]


def test_a_blocked_license_is_built_in_the_month_after_it_is_freed(tmp_path):
    scene = license_table(tmp_path, ("a", "", "2020-03-10", 2, 7, CHEAP))
    run = play(scene, {"licenses.grid": {"share": 1, "mean_years": 2}})
    events = run.license_events.set_index("event").date
    assert events.index.tolist() == ["granted", "blocked_by_grid", "unblocked", "ordered", "online"]
    assert events.ordered == events.unblocked + pd.offsets.MonthBegin(0)
    assert set(run.decisions.action[:-1]) == {"blocked"}


def test_professionals_review_every_quarter_and_others_every_year():
    run = play(
        UNHINDERED, {"licenses.professional_cost": DEAR, "licenses.non_professional_cost": DEAR}
    )
    reviews = run.decisions.query("date.dt.year == 2028").merge(run.licenses, on="license_id")
    counts = (
        reviews.groupby(["investor_type", "license_id"]).size().groupby("investor_type").unique()
    )
    assert counts.map(list).to_dict() == {"professional": [4], "non_professional": [1]}
    rates = reviews.groupby("investor_type").discount_rate.mean().to_dict()
    assert rates == pytest.approx({"professional": 0.05, "non_professional": 0.06})


def test_only_professionals_meet_on_the_day_of_an_announcement():
    timeline = [{"date": "2025-06-17", "kind": "enactment"}]
    run = play({"schemes.s": {"kind": "premium", "premium": 10, "timeline": timeline}})
    woken = run.decisions[run.decisions.date == "2025-06-17"].merge(run.licenses, on="license_id")
    assert set(woken.investor_type) == {"professional"}


def test_a_capital_limit_spreads_a_firms_plants_over_years_best_first(tmp_path):
    rows = [
        (name, "Firm", "2020-03-10", 3, 10, cost)
        for name, cost in zip("abc", (140, 100, 120), strict=True)
    ]
    run = play(license_table(tmp_path, *rows), everyone(rule="npv", capital_limit=1.6e6))
    built = run.investments
    assert list(zip(built.license_id, built.decided_date.dt.year, strict=True)) == [
        ("b", 2020),
        ("c", 2021),
        ("a", 2022),
    ]
    assert set(run.decisions.reason.dropna()) == {"capital"}


def test_a_real_options_holder_uses_a_marginal_license_at_the_last_review(tmp_path):
    scene = license_table(tmp_path, ("a", "", "2020-03-10", 2, 7, 450))
    scene |= {
        "licenses.extensions": 0,
        "power.volatility": 0.4,
        "power.level": {2020: 38, 2032: 38},
    }
    scene |= {"licenses.cost_growth": 0, "investors.expected_cost_growth": 0, "inflation": 0}
    run = play(scene, everyone(rule="real_options"))
    assert set(run.decisions.reason.dropna()) == {"option"}
    assert log(run, "decisions", "action")[-1] == ("2025-03-01", "invest")


def test_anchored_investors_act_as_if_rate_and_drift_were_the_blend(tmp_path):
    scene = license_table(tmp_path, ("a", "", "2020-01-01", 2, 7, DEAR))
    habit = {"investors.anchoring": 0.25, "investors.usual_return": 0.09, "power.drift": 0.005}
    blend = {"investors.required_return": 0.06, "power.drift": 0.01}
    first = [play(scene, changes).decisions.npv[0] for changes in (habit, blend, {})]
    assert first[0] == pytest.approx(first[1]) != first[2]
