"""Whether the report's 95% intervals hold the long-run value, and what stratified sampling gains.

python benchmarks/intervals.py [SEEDS]   (each takes about 15 s of one core)

One pool of runs serves for all three. Its mean is the long-run value. Each run by itself is
distributed as a plain one, so their variance over their number is that of a plain study's mean.
"""

import sys
import tempfile

import pandas as pd
from scipy import stats

import hydrosim

RUNS = 32
TERMS = {"duration_years": 5, "online_by": "2029-12-31"}
QUOTA = dict(zip(range(2026, 2032), (0, 0.5, 1.3, 2.2, 2.6, 2.6), strict=True))
WIND = {"potential_twh": 8, "lowest_cost": 55, "highest_cost": 75, "cost_year": 2026}
WIND |= {"build_years": 1, "fastest_entry": 0.09}
SCHEMES = {
    "certificates": {"ends": "2031-12-31"},
    "tariff": {"price": 65},
    "premium": {"premium": 25},
}
SCENARIO = {
    "start_year": 2026,
    "end_year": 2031,
    "sampling": "stratified",
    "output.detail": "compact",
    "licenses": {
        "count": 120,
        "waiting_at_start": 0.5,
        "last_grant_year": 2027,
        "cost_spread": 0.3,
    },
    "investors.professional": {"rule": "npv", "review_months": 12, "capital_limit": False},
    "licenses.area_shares": {"NO2": 1},
    "plants": {"size_choice.enabled": False, "build_years": 1},
    "power.level": 40,
    "certificates": {
        "pricing": "market",
        "opening_bank_twh": 0.3,
        "review": {"dates": ["2029-06-01"], "margin_twh": 0.3, "over_years": 2},
        "buyers.all": {"consumption_twh": 100, "quota": {y: q / 100 for y, q in QUOTA.items()}},
        "competitors.wind": WIND,
    },
    "variants": {"none": {}}
    | {kind: {"schemes.s": {"kind": kind} | TERMS | own} for kind, own in SCHEMES.items()},
}
COST, PRICE = "added_discounted_support", "discounted_support_per_added_mwh"
ADDED_BY_RUN = """
select variant, replication, sum(production_gwh) filter (year(online_date) <= end_year) as gwh
from runs left join investments using (run_id) group by all
"""


def study(seed):
    with tempfile.TemporaryDirectory() as folder:
        results = hydrosim.run(SCENARIO, folder, seed=seed, runs=RUNS, workers=1)
        built = results.sql(ADDED_BY_RUN).pivot_table("gwh", "replication", "variant").fillna(0)
        means = results.sql("from variant_measures where not is_baseline")
    return means, built[list(SCHEMES)].sub(built["none"], axis=0)


def report(studies):
    means, runs = (pd.concat(parts, ignore_index=True) for parts in zip(*studies, strict=True))
    means["mwh"] = means[COST] / means[PRICE]
    truth = means.groupby("variant")[["added_gwh", COST, "mwh"]].transform("mean")
    truth[PRICE] = truth[COST] / truth.mwh
    t = stats.t.ppf(0.975, means.batches - 1)
    held = {
        name: (means[name] - truth[name]).abs() <= t * means[f"{name}_se"]
        for name in ("added_gwh", COST, PRICE)
    }
    print(f"\nOf {len(studies)} seeds, the share whose interval holds (target: 0.88)")
    print(pd.DataFrame(held).groupby(means.variant).mean().round(3).to_string())
    shares = means.groupby("variant").added_gwh.var() / (runs.var() / RUNS)
    print(f"Variance of added GWh over plain sampling's: {shares.round(3).to_dict()}")
    print(f"For the median scheme: {shares.median():.3f} (target: 0.25)", flush=True)


if __name__ == "__main__":
    report([study(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 40)])
