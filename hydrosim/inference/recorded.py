"""Observations from a result folder: the reviews that a run has recorded."""

import numpy as np
import pandas as pd
from pydantic import ValidationError

from hydrosim.errors import InputError
from hydrosim.inference.observations import Observations, observed_settings
from hydrosim.numerics.days import YEAR
from hydrosim.results.detail import detailed_run
from hydrosim.results.reading import Results
from hydrosim.scenario.schema import ScenarioSettings

_ROLLING_DAYS = 730


def from_results(results: Results, run: int | None, until: int | None) -> Observations:
    """One run. A year counts by its last review, which is the order if there was one."""
    chosen = detailed_run(results, run)
    run_id, last_year = chosen.run_id, min(until or chosen.end_year, chosen.end_year)
    reviews = results.sql(
        """
        select *, action = 'invest' as invested,
            action = 'blocked'
                or coalesce(reason in ('capital', 'budget', 'queue'), false) as delayed
        from (
            from decisions
            where run_id = ? and action <> 'expire' and year(date) <= ?
            qualify date <= coalesce(
                min(date) filter (action = 'invest') over (partition by license_id), date
            )
        )
        qualify row_number() over (partition by license_id, year(date) order by date desc) = 1
        """,
        run_id,
        int(last_year),
    )
    try:
        settings = observed_settings(chosen.variant_settings, chosen.swept)
    except ValidationError as error:
        problem = error.errors()[0]["msg"]
        raise InputError(f"{results.path}: its scenario cannot be read ({problem}).") from None
    return Observations(
        f"{results.manifest['scenario']}, run {run_id} (variant {chosen.variant})",
        settings,
        results.sql("from licenses where run_id = ?", run_id),
        reviews,
        _rolling_volatilities(results.sql("from market_days where run_id = ?", run_id), settings),
    )


def _rolling_volatilities(days: pd.DataFrame, settings: ScenarioSettings) -> pd.DataFrame:
    """Each year's mean of the two-year rolling volatility (Nygård, Section 5.2.1).

    A replayed price is a smooth path, with no volatility to measure. Such a year, like one
    without prices, borrows that of the next year that has one, as her 2001 and 2002 do.
    """
    days = days.sort_values("date")
    year, market = days.date.dt.year, settings.certificates
    replayed_to = max(market.price) if market.pricing == "replay" else 0
    prices = pd.DataFrame(
        {
            "power_volatility": days.long_term_price.where(year >= max(settings.power.level)),
            "subsidy_volatility": days.certificate_forward.where(year >= replayed_to),
        }
    )
    returns = pd.DataFrame(np.log(prices.where(prices > 0))).diff()
    rolling = returns.rolling(_ROLLING_DAYS, min_periods=30).std() * np.sqrt(YEAR)
    return pd.DataFrame(rolling.groupby(year).mean().bfill().ffill())
