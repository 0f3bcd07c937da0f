"""How long a fit takes, and whether its intervals hold the values that made the history.

python benchmarks/fit.py [HISTORIES]   (of the coverage study; 20 take about five minutes)
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import hydrosim
from hydrosim.fitting.runs import yearly
from hydrosim.numerics.streams import Streams
from hydrosim.simulation.run import simulate

SCENARIO = """
start_year = 2010
end_year = {end_year}
price_year = 2010
[licenses]
count = {count}
last_grant_year = {end_year}
[power]
level = {{ 2010 = 32, 2012 = 44, 2014 = 30, 2016 = 36, 2019 = 48, 2022 = 34, 2024 = 40 }}
"""
SIX = {
    "licenses.professional_cost": (400, 800),
    "licenses.non_professional_cost": (400, 800),
    "licenses.cost_spread": (0.1, 0.5),
    "investors.anchoring": (0, 1),
    "investors.non_professional.return_premium": (0, 0.03),
    "investors.professional.rule.npv": (0, 1),
}
FOUR = {
    "licenses.professional_cost": (400, 800),
    "licenses.non_professional_cost": (400, 800),
    "licenses.cost_spread": (0.1, 0.5),
    "social_discount_rate": (0, 0.1),  # no investor uses it
}
# The NPV rule at one size is several times as quick to simulate.
QUICK = {"investors.professional.rule": "npv", "plants.size_choice.enabled": False}


def recover(folder, vary, seed, size, overrides, **options):
    """Draw true values from the priors, simulate a history, and fit it."""
    (path := folder / "made.toml").write_text(SCENARIO.format(**size))
    rng = np.random.default_rng(seed)
    truth = {key: rng.uniform(*ends) for key, ends in vary.items()}
    [variant] = hydrosim.load(path, overrides | truth)._variants
    years = pd.Index(range(2010, size["end_year"] + 1), name="year")
    history = pd.DataFrame(yearly(simulate(variant, Streams(10**6 + seed, 0))), years)
    history[["built_mw", "unused_mw"]].to_csv(file := folder / "history.csv")
    scenario, out = hydrosim.load(path, overrides), folder / "out"
    answer = hydrosim.fit(scenario, out, vary, history=file, seed=seed, overwrite=True, **options)
    rows = pd.DataFrame(answer["estimates"]).set_index("key").assign(truth=pd.Series(truth))
    return rows.assign(
        inside=rows.truth.between(rows.low, rows.high),
        width=(rows.high - rows.low) / (rows.prior_high - rows.prior_low),
    )


def speed(folder):
    began, size = time.perf_counter(), {"count": 300, "end_year": 2024}
    rows = recover(folder, SIX, 0, size, {}, workers=2)
    print(f"Six keys, 300 licenses, 15 years: {time.perf_counter() - began:.0f} s (target: 300)")
    print(rows[["truth", "low", "high", "width"]].round(3).to_string())


def coverage(folder, histories):
    size, fits = {"count": 200, "end_year": 2017}, []
    for seed in range(histories):
        try:
            fits.append(recover(folder, FOUR, seed, size, QUICK, runs=16, workers=1))
        except hydrosim.InputError as error:
            print(f"History {seed} was refused: {error}")
    rows = pd.concat(fits)
    print(f"\nOf {len(fits)} fits, the share whose 80% interval holds the truth, and its width")
    print(f"as a share of the prior's. In all: {rows.inside[rows.has_effect].mean():.0%}")
    print(rows.groupby("key")[["inside", "width"]].mean().round(2).to_string())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))
        coverage(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 20)
