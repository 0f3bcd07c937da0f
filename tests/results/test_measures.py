"""The measures in SQL, against the same worked out in pandas."""

import numpy as np
import pandas as pd
import pytest

import hydrosim
from tests.scenes import TOY


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    variants = {
        "both": {
            "schemes": {
                "p": {"kind": "premium", "premium": 10},
                "g": {"kind": "grant", "share": 0.1},
            }
        },
        "none": {},
    }
    changes = {"variants": variants, "baseline": "none", "target": {"gwh": 250, "year": 2027}}
    changes["social_discount_rate"] = 0.03
    return hydrosim.run(hydrosim.load(TOY, changes), tmp_path_factory.mktemp("m") / "out", runs=3)


def test_variant_measures(results):
    runs = results.sql("select run_id, variant, replication from runs")
    plants = results.sql("from investments where year(online_date) <= 2032").merge(runs)
    years = results.sql("from plant_years").merge(runs)
    ours, base = (plants[plants.variant == name] for name in ("both", "none"))
    twins = ours.merge(base, on=["replication", "license_id"])
    paid = years[years.variant == "both"]
    added = (ours.groupby("replication").production_gwh.sum()).sub(
        base.groupby("replication").production_gwh.sum(), fill_value=0
    )
    in_time = ours[ours.online_date.dt.year <= 2027].groupby("replication").production_gwh.sum()
    added_mwh = 2 * paid.production_mwh.sum() - years.production_mwh.sum()
    windfall = paid.merge(twins[["replication", "license_id"]]).support_revenue.sum()
    expected = {
        "plants": len(ours) / 3,
        "support": paid.support_revenue.sum() / 3,
        "discounted_support": paid.support_revenue @ np.exp(-0.03 * (paid.year - 2019.5)) / 3,
        "paid_by_consumers": 10 * paid.production_mwh.sum() / 3,
        "paid_by_state": 0.1 * ours.capex.sum() / 3,
        "tax": paid.tax.sum() / 3,
        "added_gwh": added.mean(),
        "added_gwh_se": added.sem(),
        "brought_forward_plants": (twins.online_date_x < twins.online_date_y).sum() / 3,
        "support_per_added_mwh": paid.support_revenue.sum() / added_mwh,
        "windfall_share": windfall / paid.support_revenue.sum(),
    }
    measures = results.sql("variant_measures").set_index("variant")
    assert measures.loc["both", list(expected)].to_dict() == pytest.approx(expected)
    target = results.sql("target_chance").set_index("variant").loc["both"]
    assert (target.gwh, target.chance) == pytest.approx((in_time.mean(), (in_time >= 250).mean()))
    assert measures.added_gwh["none"] == 0
    assert pd.isna(measures.support_per_added_mwh["none"])


def test_investment_waves_count_empty_years_as_zero(results):
    plants = results.sql("from investments join runs using (run_id) where variant = 'none'")
    table = plants.pivot_table("production_gwh", plants.online_date.dt.year, "replication", "sum")
    table = table.reindex(index=range(2020, 2033), columns=range(3)).fillna(0)
    waves = results.sql("investment_waves").query("variant == 'none'")
    assert waves.gwh.tolist() == pytest.approx(table.mean(axis=1).tolist())
    assert waves.gwh_p90.tolist() == pytest.approx(table.quantile(0.9, axis=1).tolist())


def test_the_summary_sets_the_variants_side_by_side(results):
    lines = results.summary().splitlines()
    assert lines[0] == "toy, 2020 to 2032: the mean of 3 runs of each variant, seed 0"
    assert lines[2].split() == ["both", "none"]
    assert any(line.startswith("Added GWh against none") for line in lines)
