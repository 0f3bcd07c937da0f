"""Inference on simulated investors, whose rules are known."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.inference import infer
from hydrosim.inference.implied import judge
from hydrosim.inference.panel import license_years
from hydrosim.inference.recorded import from_results
from tests.scenes import TOY, UNHINDERED, everyone

MIX = {"npv": 0.5, "quasi_analytic": 0.2, "real_options": 0.3}
LEVELS = [38, 41, 37, 44, 48, 45, 52, 57, 53, 62, 66, 64, 72, 75]
PRICES = [20, 26, 18, 24, 30, 22, 27, 19, 25, 31, 23, 28, 21, 26]
# The prices are replayed, so that a table of the same licenses can be set in the same history.
HISTORY = everyone(rule=MIX) | {
    "power.level": dict(zip(range(2020, 2034), LEVELS, strict=True)),
    "schemes.s": {"kind": "certificates", "ends": "2060-12-31"},
    "certificates": {
        "pricing": "replay",
        "price": dict(zip(range(2020, 2034), PRICES, strict=True)),
        "buyers": {
            "all": {"consumption_twh": 100, "quota": dict.fromkeys(range(2020, 2061), 0.01)}
        },
    },
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    changes = HISTORY | {"licenses.count": 700, "licenses.per_professional": 2}
    changes |= {"licenses.professional_cost": 800, "licenses.non_professional_cost": 750}
    return hydrosim.run(hydrosim.load(TOY, changes), tmp_path_factory.mktemp("mix") / "out")


@pytest.fixture(scope="module")
def found(results):
    return infer(results)


def assert_recovered(found):
    shares = found.rule_shares.query("investor_type == 'all'").set_index("rule")
    assert shares.share.to_dict() == pytest.approx(MIX, abs=0.10)
    assert shares.share.sum() == pytest.approx(1, abs=1e-4)
    assert ((shares.share_low < shares.share) & (shares.share < shares.share_high)).all()


def test_the_shares_of_the_rules_are_recovered_within_ten_points(found):
    assert_recovered(found)


def test_the_probit_finds_cost_negative_and_price_positive(found):
    for model in "AB":
        terms = found.probit[found.probit.model == model].set_index("term")
        assert terms.coefficient.investment_cost < 0 < terms.coefficient.power_price
        assert terms.p_value[["investment_cost", "power_price"]].max() < 0.05


def test_the_panel_has_the_columns_that_the_manual_lists(found):
    manual = (Path(__file__).parents[2] / "docs" / "inference.md").read_text("utf-8")
    [row] = re.findall(r"(?m)^\| `panel` \|(.*)", manual)
    assert re.findall(r"`(\w+)`", row) == list(found.panel)


def test_a_delay_separates_and_gets_no_coefficient(found):
    delay = found.probit.query("term == 'delayed'")
    assert delay.left_out.tolist() == ["separates"] * 5
    assert delay.coefficient.isna().all()
    assert set(found.probit.query("term == 'power_volatility'").left_out) == {"constant"}
    assert (found.probit_fit.observations <= (~found.panel.delayed).sum()).all()
    assert f"Of the {found.panel.delayed.sum()} license-years with an external delay" in str(found)


def test_the_implied_subsidy_is_the_trigger_that_the_investor_had(results):
    """The investor works with its own building time, and the observer with the mean."""
    seen = from_results(results, None, None)
    orders = judge(license_years(seen).query("invested"), seen.settings)
    own = results.sql(
        "from decisions join licenses using (run_id, license_id) where action = 'invest'"
    ).merge(orders, on="license_id")
    for rule, rows in own.groupby("rule"):
        assert rows[f"implied_{rule}"].clip(0).tolist() == pytest.approx(
            rows.subsidy_trigger.tolist(), rel=0.02, abs=0.1
        )


def test_the_table_of_implied_subsidies_counts_every_free_year_once(found):
    table = found.implied_subsidies
    both, types = table.query("investor_type == 'all'"), table.query("investor_type != 'all'")
    assert both.licenses.sum() == types.licenses.sum() == (~found.panel.delayed).sum()
    means = both.groupby("decision")[["npv", "quasi_analytic", "real_options"]].mean()
    assert (means.loc["invested"] < means.loc["waited"]).all()
    assert (both.npv < both.real_options).all()


def test_a_table_of_years_and_rough_costs_gives_the_shares_too(results, tmp_path):
    table = results.sql("""
        select license_id, investor_id as owner, granted_date, licenses.capacity_mw,
            licenses.production_gwh, investment_cost, price_area, investor_type,
            year(decided_date) as decided_year, blocked_until_year
        from licenses
        left join investments using (license_id)
        left join (
            select license_id, max(year(date)) as blocked_until_year
            from decisions where action = 'blocked' group by all
        ) using (license_id)
        order by license_id
    """)
    freed_and_used = (table.blocked_until_year == table.decided_year).fillna(False)
    table.loc[freed_and_used, "blocked_until_year"] -= 1
    table["investment_cost"] *= np.exp(np.random.default_rng(0).normal(0, 0.03, len(table)))
    table.to_csv(tmp_path / "licenses.csv", sep=";", decimal=",", index=False)
    years = pd.DataFrame({"year": range(2020, 2030), "power_volatility": 0.15})
    years.assign(subsidy_volatility=[0.1, 0.2] * 5).to_csv(tmp_path / "v.csv", index=False)
    found = infer(
        tmp_path / "licenses.csv",
        scenario=TOY,
        overrides=HISTORY,
        until=2029,
        volatilities=tmp_path / "v.csv",
    )
    assert_recovered(found)
    assert found.panel.invested.sum() == (table.decided_year <= 2029).sum()
    left_out = found.probit.query("model == 'D'").set_index("term").left_out
    assert (left_out.power_volatility, left_out.subsidy_volatility) == ("constant", "")


HEADER = "license_id,owner,granted_date,capacity_mw,production_gwh,investment_cost,price_area"


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("remark", "x", "has no column decided_year"),
        ("decided_year", "", "is blank in every row"),
        ("decided_year", "soon", 'row 2, column decided_year: "soon" is not a year'),
        ("decided_year", "22", '"22" is not a year'),
        ("decided_year", "2020", "is before the license was granted"),
        ("decided_year,blocked_until_year", "2022,2022", "is not before the decision"),
        ("decided_year", "2040", "power.level has no entry for 2040"),
        ("decided_date", "2021-05-01", "needs both licenses that were used and years"),
    ],
)
def test_a_wrong_table_gets_one_message(tmp_path, columns, cells, message):
    (tmp_path / "a.csv").write_text(f"{HEADER},{columns}\nA,a,2021-03-01,2,8,500,NO1,{cells}\n")
    with pytest.raises(InputError, match=message):
        infer(tmp_path / "a.csv", scenario=TOY, overrides=HISTORY)


@pytest.mark.parametrize("key", ["power.volatility", "variants.base.power.volatility"])
def test_a_swept_run_is_judged_by_its_own_settings(tmp_path, key):
    changes = UNHINDERED | {"end_year": 2021, "sweep": {key: [0.1, 0.3]}}
    results = hydrosim.run(hydrosim.load(TOY, changes), tmp_path / "out")
    run = int(results.sql("select run_id from runs where point = 1").run_id[0])
    seen = from_results(results, run, None)
    assert seen.settings.power.volatility == 0.3
    assert seen.volatilities.power_volatility[2021] == pytest.approx(0.3, rel=0.1)
