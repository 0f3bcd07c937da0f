import json
import math
import tomllib

import pytest

from hydrosim.appraisal import value
from hydrosim.bundled import bundled, headline
from hydrosim.errors import InputError

QUICK = {
    "project-volatility": {"price_risk.paths": 500},
    "upgrade": {
        "levels": 10,
        "level_step": 10,
        "tuning_years": 2,
        "measuring_years": 2,
        "paths": 50,
    },
}
FORMULA = {"method": "quasi_analytic"}


def numeric_keys(table, prefix=""):
    for key, entry in table.items():
        if isinstance(entry, dict):
            yield from numeric_keys(entry, f"{prefix}{key}.")
        elif type(entry) in (int, float):
            yield prefix + key, entry


@pytest.mark.parametrize("name", bundled("case"))
def test_a_bundled_case_answers_in_text_json_and_charts(name, tmp_path):
    answer = value(name, QUICK.get(name))
    record = json.loads(json.dumps(answer.to_dict(), allow_nan=False))
    assert str(answer).startswith(f"{record['decision']}: ")
    answer.plot(tmp_path / "plot.html")
    assert answer.charts()[0].title in (tmp_path / "plot.html").read_text("utf-8")
    assert headline(bundled("case")[name]).endswith(".")


@pytest.mark.parametrize("name", ["capacity", "two-factor", "deferral", "switching"])
def test_the_reference_case_files_give_the_bundled_answers(name, real_data):
    assert value(real_data.parent / "cases" / f"{name}.toml").to_dict() == value(name).to_dict()


@pytest.mark.parametrize(
    "name",
    [
        "capacity",
        "deferral",
        "flexibility",
        "staged",
        "switching",
        "norwegian-tax",
        "project-finance",
    ],
)
def test_each_number_at_an_edge_gives_an_answer_or_an_input_error(name):
    answered = 0
    for key, _ in numeric_keys(tomllib.loads(bundled("case")[name].read_text(encoding="utf-8"))):
        for edge in (0, -1, 1, 1e300):
            try:
                figures = value(name, {key: edge}).figures
            except InputError:
                continue
            answered += 1
            assert not [f for f in figures if isinstance(f.value, float) and math.isnan(f.value)]
    assert answered


@pytest.mark.parametrize(
    ("name", "overrides", "message"),
    [
        ("capacity", {"kind": "size"}, "kind = 'size' is unknown"),
        ("capacity", {"kind": [1]}, "is unknown"),
        (
            "capacity",
            {"volatilty": 0.2},
            "with --set: unknown key volatilty. Did you mean volatility",
        ),
        ("capacity", {"discount_rate": 5}, "write 0.05 for 5%"),
        ("capacity", {"drift": 0.058}, "has no trigger"),
        ("capacity", {"price": False}, "price is missing"),
        ("capacity", {"seasonal_prices": [1, 2]}, r"needs \[designs\]"),
        ("forwards", {"drift": 0.01}, "drift and forwards do the same job"),
        ("forwards", {"quotes.soon": 30}, "'soon' is not"),
        ("forwards", {"variable_cost": 30}, "all above variable_cost"),
        ("seasonality", {"seasonal_prices": [1, 2]}, "designs.tiny.production_mwh needs 2"),
        ("seasonality", {"fixed_production_mwh": 10}, "among the designs"),
        ("two-factor", FORMULA | {"license_years": 10}, "cannot honor license_years"),
        ("two-factor", FORMULA | {"deadline_years": 0}, "cannot honor deadline_years"),
        ("two-factor", FORMULA | {"risk.withdrawal_rate": 0.1}, "cannot honor risk"),
        ("two-factor", {"discount_rate": 0.025}, "has no trigger"),
        ("two-factor", {"risk.early_share": 0.5}, "Add arrival_rate"),
        ("two-factor", {"risk": {"retroactive": True, "arrival_rate": 1}}, "scheme in force"),
        ("two-factor", {"taxes.property_rate": 0.007}, "without property_base"),
        ("two-factor", {"taxes.rent_threshold_mva": 5.5}, "needs capacity_mw"),
        ("two-factor", {"capacity_mw": 3}, "only to taxes"),
        ("deferral", {"volatility": 0.05}, "at least 10 steps"),
        ("flexibility", {"abandon": False, "contract": False, "expand": False}, "at least one"),
        ("staged", {"steps": 7}, "choose steps"),
        ("switching", {"sales_tax": 0.95}, "together must be below 1"),
        ("project-finance", {"price": False}, "years without a tariff"),
        ("project-finance", {"tariff.years": False}, "no effect under a tariff for life"),
        ("project-finance", {"currency": "NOK"}, "in euros"),
        ("project-finance", {"loans.bank.share": 0.7}, "exceed the investment"),
        ("project-finance", {"grant.years": False}, "both free_amount and years"),
        ("project-finance", {"components.land.replacement_cost": 5}, "needs life_years"),
        ("project-volatility", {"price_risk.range": [20, 80]}, "do the same job"),
    ],
)
def test_a_wrong_case_gets_a_message_with_the_fix(name, overrides, message):
    with pytest.raises(InputError, match=f"^{name}.*{message}"):
        value(name, overrides)


def test_a_price_below_the_variable_cost_leaves_a_worthless_option():
    answer = value("capacity", {"price": 1})
    assert (answer["decision"], answer["option_value"]) == ("wait", 0)
    assert "never reaches the trigger" in answer["notes"][0]


def test_a_price_too_low_for_any_size_gives_no_size_and_no_npv():
    # Bøckman et al., Eq. 8: the size is 0 at a price of 1.19 + Ab/ε = 5.40.
    below, above = (value("capacity", {"price": price}) for price in (5.35, 5.45))
    assert (below["production_now_mwh"], below["npv"]) == (None, None)
    assert "no best size" in below["notes"][0]
    assert "fixed at" not in str(below)
    assert (above["production_now_mwh"] > 0, above["notes"]) == (True, [])


def test_the_fixed_size_trigger_is_for_the_size_asked_for():
    answer = value("capacity", {"fixed_production_mwh": 11_675})  # Bøckman et al., Section 7.5
    assert round(answer["fixed_size_trigger_price"], 1) == 22.1


def test_a_best_size_at_the_end_of_the_designs_is_pointed_out():
    assert "largest design" in value("seasonality", {"price": 90})["notes"][0]


def test_the_power_trigger_is_where_the_subsidy_trigger_is_todays_subsidy():
    power = value("two-factor", FORMULA)["power_trigger"]
    assert value("two-factor", FORMULA | {"power.price": power})[
        "subsidy_trigger"
    ] == pytest.approx(23)


def test_a_high_power_price_needs_no_subsidy():
    answer = value("two-factor", {"power.price": 100, "subsidy.price": 0})
    assert (answer["decision"], answer["subsidy_trigger"]) == ("invest", 0)


def test_a_subsidy_that_is_never_paid_has_no_trigger():
    answer = value("two-factor", {"subsidy.last_year": 1})
    assert (answer["subsidy_trigger"], answer["breakeven_subsidy"]) == (None, None)
    assert "the subsidy" not in answer.headline


@pytest.mark.parametrize(("power_price", "decision"), [(12.3, "expire"), (12.4, "invest")])
def test_a_license_with_no_time_left_is_used_or_lapses(power_price, decision):
    # The NPV is zero at (577.563 - 23 × 11.521)/25.285 = 12.36.
    answer = value("two-factor", {"license_years": 0, "power.price": power_price})
    assert (answer["decision"], answer.headline.partition(":")[0]) == (decision, decision)


def test_one_who_waits_at_the_deadline_is_told_that_the_support_is_lost():
    answer = value("two-factor", {"deadline_years": 0, "subsidy.price": 2})
    assert answer.headline.startswith("wait: let the support go")


def test_nobody_is_told_to_wait_for_a_subsidy_below_todays():
    answer = value("two-factor", {"risk.arrival_rate": 0.5, "power.price": 80})
    assert answer["subsidy_trigger"] == 0
    assert answer.headline.startswith("wait: build when the power price reaches")
    assert "worth more to one who waits" in answer["notes"][0]


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("two-factor", {"power.price": 0, "subsidy.price": 0}),
        ("deferral", {"investment": 1e9}),
        ("flexibility", {"abandon.salvage": 0, "contract": False, "expand": False}),
        ("staged", {"project_value": 1000}),
    ],
)
def test_a_wait_that_can_never_pay_is_pointed_out(name, overrides):
    assert "the option is worth 0" in value(name, overrides)["notes"][0]


def test_a_deadline_and_a_risk_of_withdrawal_each_lower_the_trigger():
    both = value("policy-risk")["subsidy_trigger"]
    assert both < value("policy-risk", {"deadline_years": False})["subsidy_trigger"]
    assert both < value("policy-risk", {"risk": False})["subsidy_trigger"]


def test_retroactive_risk_discounts_the_subsidy_in_the_npv_and_the_break_even():
    answer = value("policy-risk", {"risk.retroactive": True, "power.price": 10})
    annuity = (math.exp(-0.075) - math.exp(-0.075 * 15)) / 0.075
    shortfall = 577.563 - 10 * 25.2848
    assert answer["npv"] == pytest.approx(23 * annuity - shortfall, abs=0.01)
    assert answer["breakeven_subsidy"] == pytest.approx(shortfall / annuity, abs=0.01)


def test_a_promised_scheme_pays_an_early_plant_its_share():
    answer = value("policy-risk", {"risk.arrival_rate": 0.3, "risk.early_share": 0.5})
    assert answer["npv"] == pytest.approx(547.10 - 0.5 * 23 * 11.521, abs=0.01)


@pytest.mark.parametrize("capacity_mw", [3, 8])
def test_the_four_taxes_add_up_to_the_fall_in_npv(capacity_mw):
    answer = value("norwegian-tax", {"capacity_mw": capacity_mw})
    taxes = [answer[f"{name}_tax"] for name in ("profit", "property", "rent", "natural_resource")]
    assert answer["npv"] + sum(taxes) == pytest.approx(547.10, abs=0.005)
    assert (taxes[2] > 0) == (capacity_mw > 5.5)


def test_the_deferral_trigger_is_where_the_decision_turns():
    payout = {"payout_yield": 0.1, "steps": 50}
    trigger = value("deferral", payout)["trigger_value"]
    near = [value("deferral", payout | {"project_value": f * trigger}) for f in (0.999, 1.001)]
    assert [answer["decision"] for answer in near] == ["wait", "invest"]
    assert near[0]["notes"] == []
    assert "never best to invest early" in value("deferral")["notes"][0]


@pytest.mark.parametrize(
    "overrides", [{"investment": 0}, {"risk_free_rate": 0, "volatility": 0}], ids=["free", "still"]
)
def test_one_who_gains_nothing_by_waiting_builds_now(overrides):
    answer = value("deferral", overrides)
    assert (answer["decision"], answer["notes"]) == ("invest", [])
    assert answer["trigger_value"] == pytest.approx(overrides.get("investment", 830_000))


def test_a_project_that_flexibility_cannot_save_is_rejected():
    assert value("flexibility", {"investment": 900_000})["decision"] == "wait"
    assert value("flexibility", {"investment": 5e6})["decision"] == "reject"


def test_a_long_lattice_nears_black_scholes_and_samples_its_nodes():
    answer = value("deferral", {"steps": 1000})
    assert answer["option_value"] == pytest.approx(answer["black_scholes"], rel=5e-4)
    assert len(answer["nodes"]) <= 101 * 101


def test_rights_together_are_worth_more_than_any_and_less_than_their_sum():
    answer = value("flexibility")
    alone = [answer[f"{name}_value"] for name in ("abandon", "contract", "expand")]
    assert max(alone) < answer["option_value"] < sum(alone)


def test_the_best_sales_choice_follows_the_switch_price():
    answer = value("switching")
    above = {row["year"]: row["switch_price"] for row in answer["switch_prices"]}
    assert list(above) == [0, 5, 10, 15]
    for node in answer["nodes"]:
        assert (node["decision"] == "spot") == (node["spot_price"] > above[node["year"]])


def test_the_tariff_ends_and_overhauls_skip_the_last_year():
    years = value("project-finance", {"inflation": 0, "tariff.technology_factor": 4.2})[
        "cash_flows"
    ]
    assert [round(years[t]["revenue"]) for t in (25, 26)] == [96_672, round(44.5 * 1332.808)]
    assert [row["year"] for row in years if row["operating_cost"] > 10_000] == [10, 20, 30, 40]


def test_a_grant_is_capped_and_can_turn_the_decision():
    answer = value("project-finance", {"discount_rate": 0.12, "grant.max_amount": 150_000})
    assert answer["npv"] < 0
    assert answer["npv_with_grant"] == pytest.approx(answer["npv"] + 150_000)
    assert answer["decision"] == "invest"


def test_the_discount_rate_may_come_from_capital_or_a_real_rate():
    capital = {"risk_free_rate": 0.04, "beta": 1.2, "market_premium": 0.05}
    answer = value("project-finance", {"discount_rate": False, "capital": capital})
    assert answer["equity_rate"] == pytest.approx(0.10)
    assert answer["discount_rate"] == pytest.approx(0.65 * 0.10 + 0.35 * 0.065 * 0.75)
    real = value("project-finance", {"discount_rate": False, "real_discount_rate": 0.05})
    assert real["discount_rate"] == pytest.approx(0.0815)


@pytest.mark.parametrize(
    ("operating_cost", "note"), [(45_000, "has 2 IRRs"), (200_000, "has no IRR")]
)
def test_several_internal_rates_or_none_are_pointed_out(operating_cost, note):
    answer = value(
        "project-finance",
        {
            "operating_cost": operating_cost,
            "price": 20,
            "inflation": 0.0,
            "tariff.technology_factor": 9,
        },
    )
    assert answer["irr"] is None
    assert note in answer["notes"][0]


def test_a_price_range_sets_the_price_and_its_volatility():
    risk = {"volatility": False, "range": [21.90, 77.91], "paths": 20_000}
    all_revenue = {"variable_cost": 0, "income_tax": 0}
    answer = value("project-volatility", {"price": False, "price_risk": risk} | all_revenue)
    assert round(answer["price"], 2) == 44.50
    assert answer["project_volatility"] == pytest.approx(math.log(77.91 / 21.90) / 3.29, rel=0.02)
