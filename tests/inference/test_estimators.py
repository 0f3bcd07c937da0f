"""The estimators on panels whose answer is known without the simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from hydrosim.agents.rules import RULES, Prospect
from hydrosim.inference.implied import judge, margin
from hydrosim.inference.mixture import rule_shares
from hydrosim.inference.probit import probits
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.valuation.exact import PolicyRisk
from hydrosim.valuation.project import Beliefs, PresentValues


def test_the_thesis_plant_has_the_thesis_subsidies():
    """Nygård's Section 3.3 at a power price of 34: about 23 by the formula, and Eq. 5.1."""
    scheme = {"kind": "certificates", "ends": "2012-12-31"}
    quota = {"all": {"consumption_twh": 1, "quota": {2012: 0.1}}}
    settings = ScenarioSettings.model_validate(
        {"start_year": 2012, "end_year": 2012, "power": {"volatility": 0.15}}
        | {"investors": {"expected_cost_growth": 0}, "schemes": {"s": scheme}}
        | {"certificates": {"volatility": 0.15, "correlation": -0.5, "buyers": quota}}
    )
    rates = {"discount_rate": 0.05, "power_drift": 0.025, "subsidy_drift": 0.025}
    values = {"power_value": 34 * 25.285, "support_value": 0.0, "net_cost": 577.563}
    terms = {"subsidy_unit": 11.521, "license_years": np.inf, "deadline_years": np.inf}
    row = judge(pd.DataFrame([rates | values | terms]), settings).iloc[0]
    assert (row.implied_npv, row.implied_quasi_analytic) == pytest.approx((-24.49, 23.09), abs=0.01)
    assert row.implied_real_options == pytest.approx(38.3, rel=0.02)  # finite differences


def test_the_margin_of_the_npv_rule_is_the_log_of_revenue_over_cost():
    cost = np.array([400.0, 600, 900])
    values, forever = PresentValues(500.0, 100.0, cost), np.full(3, np.inf)
    prospect = Prospect(values, 1.0, Beliefs(0.05, 0, 0.1), PolicyRisk(), forever, forever)
    assert margin(RULES["npv"], prospect) == pytest.approx(np.log(600 / cost), abs=0.002)


def test_where_each_rule_is_plain_to_see_the_interval_is_the_binomial_one():
    """30 of 100 investors order at once, and 70 wait for what only the last rule asks."""
    rows = [
        (n, n, "professional", invested, 1.0, *margins)
        for n in range(100)
        for invested, margins in (
            [(True, (-1.0, -1.0))] if n < 30 else [(False, (1.0, -1.0)), (True, (1.0, 1.0))]
        )
    ]
    columns = ["license_id", "investor_id", "investor_type", "invested"]
    columns += ["margin_npv", "margin_quasi_analytic", "margin_real_options"]
    share = rule_shares(pd.DataFrame(rows, columns=columns)).shares.iloc[0]

    def excess(p):
        lost = stats.binom.logpmf(30, 100, 0.3) - stats.binom.logpmf(30, 100, p)
        return 2 * lost - stats.chi2.ppf(0.95, 1)

    ends = [optimize.brentq(excess, 0.3, far) for far in (0.01, 0.99)]
    assert [share.share, share.share_low, share.share_high] == pytest.approx(
        [0.3, *ends], abs=0.005
    )


def probit_panel(noise):
    rng, size = np.random.default_rng(0), 4000
    panel = pd.DataFrame(
        {
            "license_id": np.arange(size),
            "investor_type": rng.choice(["professional", "non_professional"], size),
            "power_price": rng.uniform(20, 60, size),
            "subsidy_price": rng.uniform(0, 30, size),
            "investment_cost": rng.uniform(200, 800, size),
            "capacity_mw": rng.uniform(0, 10, size),
            "delayed": rng.random(size) < 0.2,
        }
    )
    index = 0.5 + 0.04 * panel.power_price - 0.5 * panel.investment_cost / 100
    constants = ["power_volatility", "subsidy_volatility", "discount_rate", "power_drift", "trend"]
    return panel.assign(
        invested=(index + noise * rng.normal(size=size) > 0) & ~panel.delayed,
        rent_tax=panel.capacity_mw > 5.5,
        subsidy_drift=panel.power_price / 1000,
        **dict.fromkeys(constants, 0.1),
    )


def test_the_probit_recovers_known_coefficients_in_the_units_of_table_5_2():
    terms = probits(probit_panel(noise=1)).coefficients.query("model == 'D'").set_index("term")
    for term, true in {"power_price": 0.04, "subsidy_price": 0, "investment_cost": -0.5}.items():
        assert abs(terms.coefficient[term] - true) < 3 * terms.se[term] < 0.1
    left_out = terms.left_out[["trend", "subsidy_drift", "delayed", "rent_tax"]]
    assert left_out.tolist() == ["constant", "collinear", "separates", ""]


def test_decisions_without_noise_have_no_probit():
    found = probits(probit_panel(noise=0))
    assert found.coefficients.coefficient.isna().all()
    assert found.notes[-1].startswith("No maximum was found for probit A, B, C, D, E.")
