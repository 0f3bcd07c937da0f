"""What each rule says of each license and year: the subsidy that it needs, and how close it is."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hydrosim.agents.rules import RULES, Prospect, Rule
from hydrosim.errors import InputError
from hydrosim.numerics.days import YEAR
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.valuation.exact import PolicyRisk
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Beliefs, PresentValues

RULE_NAMES = ("npv", "quasi_analytic", "real_options")

_WIDEST_MARGIN = 1.5
_HALVINGS = 10


def judge(panel: pd.DataFrame, settings: ScenarioSettings) -> pd.DataFrame:
    """The panel with `implied_RULE` and `margin_RULE` for each rule."""
    judged = []
    for _, rows in panel.groupby(["discount_rate", "power_drift", "subsidy_drift"]):
        prospect, columns = _prospect(rows, settings), {}
        for name in RULE_NAMES:
            try:
                columns[f"implied_{name}"] = _needed(name, prospect) / rows.subsidy_unit
                columns[f"margin_{name}"] = margin(RULES[name], prospect)
            except ValueError as error:
                year = rows.year.min()
                raise InputError(f"the rule {name} has no answer for {year}: {error}.") from None
        judged.append(rows.assign(**columns))
    return pd.concat(judged).sort_index()


def margin(rule: Rule, prospect: Prospect) -> Floats:
    """log(K*/K), where K* is the highest cost at which the rule invests. Found by bisection."""
    values = prospect.supported
    found, step = np.zeros(np.shape(values.cost)), _WIDEST_MARGIN
    for _ in range(_HALVINGS):
        dearer = replace(values, cost=values.cost * np.exp(found))
        step /= 2
        found += np.where(rule(replace(prospect, supported=dearer)).invest, step, -step)
    return found


def implied_subsidies(judged: pd.DataFrame) -> pd.DataFrame:
    """Nygård's Table 5.1: means by year, for those who invested and those who waited."""
    both = pd.concat([judged.assign(investor_type="all"), judged])
    both["decision"] = np.where(both.invested, "invested", "waited")
    means = both.groupby(["investor_type", "year", "decision"]).agg(
        licenses=("license_id", "size"),
        subsidy_price=("subsidy_price", "mean"),
        **{
            name + suffix: (f"implied_{name}", statistic)
            for name in RULE_NAMES
            for suffix, statistic in (("", "mean"), ("_se", "sem"))
        },
    )
    return means.reset_index()


def _needed(rule: str, prospect: Prospect) -> Floats:
    """The y at which a rule invests. For the NPV rule it is Eq. 5.1, which can be negative."""
    values = prospect.supported
    if rule == "npv":
        return np.asarray(values.cost - values.power)
    trigger = RULES[rule](prospect).subsidy_trigger
    return np.where(np.isfinite(trigger), trigger, np.nan)


def _prospect(rows: pd.DataFrame, settings: ScenarioSettings) -> Prospect:
    first, market = rows.iloc[0], settings.certificates
    # A subsidy without a market price is taken to be fixed and certain.
    growth, traded = settings.investors.expected_cost_growth, settings.has_certificates()
    support, deadline = rows.support_value.to_numpy(), rows.deadline_years.to_numpy()
    # Past the deadline, a license that is still offered support is on its last day. For one that
    # is not, the implied subsidy is that of a new scheme without a deadline.
    late = np.where(support > 0, 1 / YEAR, np.inf)
    return Prospect(
        PresentValues(rows.power_value.to_numpy().clip(0), support, rows.net_cost.to_numpy()),
        power_kept=1.0,
        beliefs=Beliefs(
            discount_rate=first.discount_rate - growth,
            power_drift=first.power_drift - growth,
            power_volatility=settings.power.volatility,
            subsidy_drift=first.subsidy_drift - growth,
            subsidy_volatility=market.volatility * traded,
            correlation=market.correlation * traded,
        ),
        risk=PolicyRisk(),
        license_years=rows.license_years.to_numpy(),
        deadline_years=np.where(deadline > 0, deadline, late),
    )
