"""Each named query against answers worked out by hand from the tiny store.

With two runs a and b, the standard error of the mean is |a - b| / 2.
"""

import re
from datetime import date
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hydrosim.bundled import bundled
from hydrosim.results.queries import described_columns
from hydrosim.results.tables import TABLES
from tests.results import tiny_store

NAN = float("nan")
QUERIES = list(bundled("query"))


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    return tiny_store.write(tmp_path_factory.mktemp("tiny"))


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    return tiny_store.write_sweep(tmp_path_factory.mktemp("sweep"))


def check(frame, **expected):
    for column, values in expected.items():
        found = frame[column].astype(float).tolist()
        assert found == pytest.approx(values, rel=1e-4, nan_ok=True), column


def aid(results, query):
    return results.sql(query).query("variant == 'aid'")


def years_between(first, last):
    return (date.fromisoformat(last) - date.fromisoformat(first)).days / 365.25


def test_investment_waves(tiny):
    # Run 1 adds 6, 16 and 2 (an upgrade) in 2021, 2023 and 2025. Run 3 adds 20 in 2023.
    check(
        aid(tiny, "investment_waves"),
        year=range(2020, 2026),
        plants=[0, 0.5, 0, 1, 0, 0],
        gwh=[0, 3, 0, 18, 0, 1],
        gwh_se=[0, 3, 0, 2, 0, 1],
        gwh_p10=[0, 0.6, 0, 16.4, 0, 0.2],
        gwh_p90=[0, 5.4, 0, 19.6, 0, 1.8],
        total_gwh_p50=[0, 3, 3, 21, 21, 22],
        capex=[0, 30, 0, 180, 0, 10],
    )


def test_wave_peaks(tiny):
    # The mean year has 22/6 GWh under aid, and 3/6 under none.
    waves = tiny.sql("wave_peaks")
    check(waves, peak_year=[2023, 2023], gwh=[18, 3], gwh_se=[2, 3], share=[18 / 22, 1])
    check(waves, runs_with_this_peak=[1, 0.5])


def test_a_wave_runs_over_neighboring_years_and_a_gap_starts_another(tmp_path):
    content = tiny_store.tables()
    content["investments"] = tiny_store.rows(
        "run_id license_id online_date production_gwh",
        *((1, str(y), f"{y}-06-01", g) for y, g in {2020: 10, 2021: 14, 2022: 1, 2024: 9}.items()),
    )
    waves = tiny_store.write(tmp_path, content).sql("wave_peaks")
    check(waves, wave=[1, 2], first_year=[2020, 2024], peak_year=[2021, 2024])
    check(waves, last_year=[2021, 2024], gwh=[12, 4.5], peak_gwh=[7, 4.5])


def test_deadline_rush(tiny):
    # For orders by 2021, only 2020 came before, with 6 GWh. To be online by 2023: 6 and 0 GWh in
    # the three years before, then 16 and 20.
    usual = [6 / years_between("2019-12-31", "2020-12-31"), 3 / (1096 / 365.25)]
    check(
        tiny.sql("deadline_rush"),
        runs=[1, 2],
        usual_gwh=usual,
        last_year_gwh=[0, 18],
        year_after_gwh=[16, 0],
        extra_gwh=[-usual[0], 18 - usual[1]],
        extra_gwh_se=[NAN, (20 - (16 - 2 * usual[1])) / 2],
        rush=[0, 18 / usual[1]],
    )


def test_waiting_times_treat_unused_licenses_as_censored(tiny):
    # In run 1, D is censored after 91 days. So B's order after 182 days is one of two, not three.
    check(
        aid(tiny, "waiting_times"),
        licenses=[1, 3],
        ordered=[1, 1],
        censored=[0, 2],
        median_years=[years_between("2020-01-01", "2022-03-01"), 182 / 365.25],
        within_1_year=[0, (0.5 + 0) / 2],
        within_5_years=[1, (1 + 0) / 2],
        within_5_years_se=[0, 0.5],
    )
    assert pd.isna(tiny.sql("waiting_times").query("variant == 'none'").median_years.iloc[0])


def test_unused_licenses(tiny):
    # Run 0 orders B in 2022. In run 2, A expires in 2024.
    check(
        tiny.sql("unused_licenses").query("variant == 'none'"),
        granted=[2, 3, 3, 3, 3, 4],
        ordered=[0, 0, 0.5, 0.5, 0.5, 0.5],
        expired=[0, 0, 0, 0, 0.5, 0.5],
        unused=[2, 3, 2.5, 2.5, 2, 3],
        unused_gwh=[26, 28, 25, 25, 15, 19],
    )


def test_target_chance(tiny):
    wilson = [stats.binomtest(k, 2).proportion_ci(method="wilson") for k in (0, 1)]
    chances = tiny.sql("target_chance")
    check(chances, reached=[0, 1], chance=[0, 0.5], gwh=[3, 21], gwh_se=[3, 1])
    check(chances, chance_low=[w.low for w in wilson], chance_high=[w.high for w in wilson])


def test_variant_measures(tiny):
    # Aid builds 24 and 20 GWh against 6 and 0, pays 400 and 200, and adds 24,000 and 20,000 MWh.
    paired = stats.ttest_rel([24, 20], [6, 0]).confidence_interval()
    # Discounted, it pays 175 and 100, and adds 9,500 and 10,000 MWh.
    price, discounted = 600 / 44_000, 275 / 19_500
    check(
        aid(tiny, "variant_measures"),
        plants=[1.5],
        gwh=[22],
        support=[300],
        paid_by_consumers=[270],
        paid_by_state=[30],
        tax=[50],
        realized_return=[(0.08 * 160 + 0.05 * 80 + 0.02 * 200) / 440],
        added_tax=[(80 - 10 + 20) / 2],
        discounted_certificate_bill=[0.5 * (4e6 * 10 + 3e6 * 30 + 1e6 * 45) / 2],
        discounted_support_tail=[NAN],
        plants_short_of_debt_service=[0.5],
        plants_let_down=[0.5],
        added_gwh=[19],
        added_gwh_low=[paired.low],
        added_gwh_high=[paired.high],
        brought_forward_plants=[0.5],
        support_per_added_mwh=[price],
        support_per_added_mwh_se=[stats.sem([400 - price * 24e3, 200 - price * 20e3]) / 22e3],
        windfall_share=[120 / 600],
        added_gwh_by_target=[(22 - 6 + 20) / 2],
        added_gwh_by_target_se=[2],
        discounted_support=[137.5],
        added_discounted_support_low=[stats.ttest_1samp([175, 100], 0).confidence_interval().low],
        discounted_support_per_added_mwh=[discounted],
        discounted_support_per_added_mwh_se=[
            stats.sem([175 - discounted * 9500, 100 - discounted * 10_000]) / 9750
        ],
    )


@pytest.mark.parametrize(
    ("pairs", "batch", "together"),
    [(3, None, 1), (6, None, 1), (7, None, 1), (40, None, 1), (24, 8, 1), (40, 8, 8)],
)
def test_paired_intervals_are_students_on_runs_or_on_enough_batches(
    tmp_path, pairs, batch, together
):
    sizes = np.arange(pairs) ** 2 % 7 + 1.0
    results = tiny_store.write_runs(tmp_path, {"none": 0 * sizes, "aid": sizes}, batch=batch)
    found = aid(results, "variant_measures").iloc[0]
    expected = stats.ttest_1samp(sizes.reshape(-1, together).mean(1), 0).confidence_interval()
    assert [found.added_gwh_low, found.added_gwh_high] == pytest.approx(expected, abs=1e-3)


def test_the_tail_is_the_mean_of_the_dearest_tenth(tmp_path):
    results = tiny_store.write_runs(tmp_path, {"aid": [1] * 25}, support={"aid": range(25)})
    check(aid(results, "variant_measures"), discounted_support_tail=[(24 + 23) / 2])


def test_a_run_whose_baseline_failed_is_counted_but_not_compared(tmp_path):
    content = {k: [r for r in v if r["run_id"] != 2] for k, v in tiny_store.tables().items()}
    measures = aid(tiny_store.write(tmp_path, content), "variant_measures")
    check(measures, runs=[2], pairs=[1], gwh=[22], added_gwh=[18], windfall_share=[120 / 400])


def test_scheme_costs_count_a_run_without_payments_as_zero(tiny):
    costs = tiny.sql("scheme_costs")
    assert costs.payer.tolist() == ["state", "consumers"]
    check(costs, paid=[30, 270], paid_se=[30, 70], paid_per_mwh=[NAN, 0.0108], penalties=[4, 0])


def test_certificate_balance(tiny):
    balance = tiny.sql("certificate_balance")
    check(balance, issued_twh=[4], obligation_twh=[4], bank_twh=[0.5], bank_twh_p90=[0.9])
    check(balance, price=[20], price_se=[10], price_p10=[12], chance_of_shortfall=[0.5])


def test_captured_prices(tiny):
    prices = aid(tiny, "captured_prices").tail(3)
    check(prices, spot_price=[40] * 3, captured_price=[NAN, 34, 40], capture_rate=[NAN, 0.85, 1])


def test_a_captured_price_weighs_each_mwh_alike_and_not_each_run(tmp_path):
    content = tiny_store.tables()
    # Run 1 sells 20,000 MWh at 36. Run 3 now sells 5,000 at 20, when its spot price is 25.
    content["years"][3 * 6 + 4] |= {"production_mwh": 5e3, "power_revenue": 1e5, "spot_price": 25}
    found = aid(tiny_store.write(tmp_path, content), "captured_prices").query("year == 2024")
    check(found, captured_price=[820 / 25], capture_rate=[820 / (20 * 40 + 5 * 25)])
    check(found, captured_price_se=[stats.sem([720 - 32.8 * 20, 100 - 32.8 * 5]) / 12.5])


def test_returns_and_distress(tiny):
    pooled = (0.08 * 160 + 0.02 * 200) / 360
    check(
        aid(tiny, "returns_and_distress"),
        plants=[1, 0.5],
        required_return=[0.05, 0.06],
        realized_return=[pooled, 0.05],
        realized_return_se=[stats.sem([(0.08 - pooled) * 160, (0.02 - pooled) * 200]) / 180, NAN],
        below_required=[0.5, 1],
        short_of_debt_service=[0.5, 0],
        let_down=[0.5, 0],
    )


def test_a_share_in_distress_weighs_each_plant_alike_and_not_each_run(tmp_path):
    content = tiny_store.tables()
    for row in content["licenses"]:
        row |= {"investor_type": "professional", "rule": "npv"}
    # Run 1 has two sound plants, and run 3 has one in distress.
    found = aid(tiny_store.write(tmp_path, content), "returns_and_distress")
    check(found, plants=[1.5], short_of_debt_service=[1 / 3], let_down=[1 / 3])
    check(found, short_of_debt_service_se=[stats.sem([0 - 2 / 3, 1 - 1 / 3]) / 1.5])


def test_size_distribution_takes_the_built_size_with_upgrades(tiny):
    check(
        aid(tiny, "size_distribution"),
        from_mw=[0, 1, 2, 3, 4],
        licenses=[1, 2, 0, 0, 1],
        plants=[0, 0, 0.5, 0.5, 0.5],
        gwh=[0, 0, 4, 8, 10],
    )


def test_tax_revenue(tiny):
    taxes = aid(tiny, "tax_revenue").query("year in (2023, 2024)")
    check(taxes, tax=[0, 35], tax_se=[0, 15], support=[0, 250], profit_tax=[0, 22])
    check(taxes, property_tax=[0, 10.5], rent_tax=[0, 2], natural_resource_tax=[0, 0.5])


def test_who_builds(tiny):
    waits = years_between("2020-01-01", "2022-06-01") + years_between("2020-01-01", "2022-03-01")
    builders = aid(tiny, "who_builds")
    check(builders, licenses=[1, 3], plants=[1, 0.5], gwh=[18, 4], gwh_se=[2, 4])
    check(builders, years_to_decide=[waits / 2, 182 / 365.25])


def test_both_waiting_clocks_start_with_the_run_for_an_older_license(tmp_path):
    content = tiny_store.tables()
    for row in content["licenses"]:
        row["granted_date"] = date(2017, 1, 1)
    results = tiny_store.write(tmp_path, content)
    sooner, later = (years_between("2020-01-01", day) for day in ("2022-03-01", "2022-06-01"))
    check(aid(results, "who_builds").head(1), years_to_decide=[(sooner + later) / 2])
    check(aid(results, "waiting_times").head(1), median_years=[sooner])


def test_who_orders_when(tiny):
    orders = aid(tiny, "who_orders_when")
    check(orders.query("investor_type == 'professional'"), gwh=[0, 0, 18, 0, 0, 0])
    check(orders.query("investor_type != 'professional'"), gwh=[3, 0, 0, 0, 1, 1])


def test_without_detail_what_is_unknown_is_empty_and_not_zero(tmp_path):
    content = {name: rows for name, rows in tiny_store.tables().items() if TABLES[name].compact}
    compact = tiny_store.write(tmp_path, content)
    check(aid(compact, "unused_licenses").tail(1), granted=[4], ordered=[2], unused=[NAN])
    check(aid(compact, "tax_revenue").tail(1), tax=[15], profit_tax=[NAN])


@pytest.mark.parametrize("name", QUERIES)
def test_points_are_kept_apart_and_show_their_swept_values(tiny, sweep, name):
    answer = sweep.sql(name)
    assert list(answer)[:3] == ["variant", "point", "inflation"]
    assert set(zip(answer.point, answer.inflation, strict=True)) == {(0, 0.01), (1, 0.03)}
    first = answer[answer.point == 0].drop(columns="inflation")
    pd.testing.assert_frame_equal(first, tiny.sql(name))


def test_a_point_is_compared_with_the_baseline_of_the_same_point(sweep):
    check(sweep.sql("variant_measures"), added_gwh=[0, 19, 0, 38])


def test_every_query_runs_in_plain_duckdb_as_the_manual_says(tiny, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "results.md").read_text("utf-8")
    monkeypatch.chdir(tiny.path)
    with duckdb.connect() as plain:
        plain.execute(re.search(r"```sql\n(create view.*?)```", manual, re.S)[1])
        for name, file in bundled("query").items():
            pd.testing.assert_frame_equal(plain.sql(file.read_text("utf-8")).df(), tiny.sql(name))


def test_every_column_of_a_query_is_described(tiny):
    for name in QUERIES:
        columns = {re.sub("_(se|low|high|p[159]0)$", "", column) for column in tiny.sql(name)}
        assert columns <= {"variant", "point", *described_columns(name)}, name
