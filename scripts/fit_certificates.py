"""Fit four parameters of the certificate market in `norway` to the market's history.

    python scripts/fit_certificates.py

It prints the parameters, and the table of model against history in docs/certificates.md.
"""

import tempfile

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import hydrosim

# NVE and Energimyndigheten. Prices are the register's in euros, and from 2021 Sweden's.
HISTORY = pd.DataFrame(
    {
        "price": {2012: 24.2, 2013: 23.7, 2014: 20.6, 2015: 20.2, 2016: 16.0, 2017: 13.2}
        | {2018: 12.1, 2019: 11.0, 2020: 6.3, 2021: 1.0, 2023: 1.4},
        "issued": {2013: 16.4, 2020: 50.0, 2021: 52.7, 2023: 52.8},
        "bank": {2013: 12.0, 2020: 9.8, 2021: 22.4, 2023: 56.6},
    }
).sort_index()
# Prices span a factor of 24, so their errors are relative: log(1 + price). One of 20% weighs as
# much as one of 5 TWh issued or 10 TWh banked.
SCALE = pd.Series({"price": 0.2, "issued": 5, "bank": 10})
START = {"early wind decline": 0.06, "late wind decline": 0.09, "wind entry": 0.15, "bank": 0.3}


def market(overrides: dict[str, object], runs: int) -> pd.DataFrame:
    """Each run's years, with the columns of `HISTORY`."""
    scenario = hydrosim.load("norway", {"end_year": 2023} | overrides)
    with tempfile.TemporaryDirectory() as folder:
        table = hydrosim.run(scenario, f"{folder}/run", runs=runs, workers=1).sql("""
            select year, price, issued / 1e6 as issued, closing_bank / 1e6 as bank
            from certificate_years join (
                select run_id, year(date) as year, avg(certificate_price) as price
                from market_days group by all
            ) using (run_id, year)
            order by run_id, year
        """)
    return table.set_index("year")


def keys(parameters: np.ndarray) -> dict[str, object]:
    early, late, entry, bank = parameters
    return {
        "certificates.competitors.wind.cost_decline": {2010: early, 2015: late, 2020: 0.0},
        "certificates.competitors.wind.fastest_entry": entry,
        "certificates.bank_sensitivity": bank,
    }


def errors(parameters: np.ndarray) -> np.ndarray:
    """Of each run, as history is one run too."""
    model = market(keys(parameters), runs=5)
    # The register's price includes older contracts, so we match it with the mean of two years.
    lagging = model.index.isin(range(2013, 2021))
    model["price"] = model["price"].mask(lagging, model["price"].rolling(2).mean())
    model, history = (
        t.assign(price=np.log1p(t.price)) for t in (model, HISTORY.reindex(model.index))
    )
    scaled = ((model - history) / SCALE).to_numpy()
    return scaled[np.isfinite(scaled)]


if __name__ == "__main__":
    start = list(START.values())
    bounds = ([0, 0, 0.02, 0], [0.3, 0.3, 0.5, 3])
    fit = least_squares(errors, start, bounds=bounds, diff_step=0.08, x_scale=start, max_nfev=8)
    print(*(f"{key} = {value}" for key, value in keys(fit.x.round(3).tolist()).items()), sep="\n")
    print("\nAs bundled, the mean of 30 runs:")
    print(
        market({}, runs=30)
        .groupby("year")
        .mean()
        .join(HISTORY.add_suffix(" in history"))
        .round(1)
        .to_string()
    )
