"""Fit the seasonal river model to a station table, and print its settings.

    python scripts/fit_rivers.py stations.csv

The defaults in hydrosim/plant/settings.py are this script's output for ten NVE stations.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq, curve_fit

from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.rivers import read_rivers


def spread_for(flow: "pd.Series[float]") -> float:
    """The lognormal's spread that spills as much as this sample does above twice its mean.

    A plant's output depends on that share, and the spread of the logarithm itself is swayed by
    the driest days, which yield nothing either way.
    """
    sample = flow.dropna() / flow.mean()
    normal = np.random.default_rng(0).standard_normal(200_000)
    kept = sample.clip(upper=2).mean()
    return brentq(lambda s: np.minimum(np.exp(s * normal - s * s / 2), 2).mean() - kept, 0.01, 3)


def two_decays(lag: np.ndarray, slow_share: float, fast: float, slow: float) -> np.ndarray:
    """The autocorrelation of a fast and a slow mean-reverting series, by their half-lives."""
    return (1 - slow_share) * 0.5 ** (lag / fast) + slow_share * 0.5 ** (lag / slow)


def main(stations: Path) -> None:
    flows = read_rivers(stations, FileFormat(), "rivers.format").flows
    months = flows.groupby(flows.index.month)
    logs = np.log(flows.clip(lower=0.01)).groupby(flows.index.day_of_year)
    scores = logs.transform(lambda day: (day - day.mean()) / day.std())
    lags = np.arange(1, 181)
    memory = [scores.apply(pd.Series.autocorr, lag=lag).mean() for lag in lags]
    (slow_share, fast, slow), _ = curve_fit(two_decays, lags, memory, p0=(0.2, 4, 60))
    pairs = scores.corr().to_numpy()[np.triu_indices(flows.shape[1], k=1)]
    print(f"[rivers]\ncorrelation = {pairs.mean():.2f}\nslow_share = {slow_share:.2f}")
    print(f"fast_half_life_days = {fast:.1f}\nslow_half_life_days = {slow:.0f}")
    for area in flows:
        print(f"\n[rivers.areas.{area}]")
        print("monthly_flow =", months[area].mean().round(2).tolist())
        print("monthly_spread =", months[area].apply(spread_for).round(2).tolist())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
