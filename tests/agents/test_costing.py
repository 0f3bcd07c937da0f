from types import SimpleNamespace

import numpy as np

from hydrosim.agents.costing import Costing
from hydrosim.numerics.days import YEAR
from hydrosim.policy.tax import TaxSettings
from hydrosim.valuation.taxes import Plant, Taxes, net_cost


def test_the_table_gives_what_the_formula_does_as_taxes_and_rates_change():
    chance = np.random.default_rng(0)
    build_days, types = chance.integers(1, 1000, 30), chance.integers(0, 2, 30)
    columns = SimpleNamespace(build_days=build_days, investor_type=types)
    licenses = SimpleNamespace(fates=columns, table=columns)
    costing, norway = Costing(0.025, 40, licenses), TaxSettings().in_force(2013)
    for taxes, rates in ((norway, (0.05, 0.06)), (norway, (0.08, 0.06)), (Taxes(), (0.08, 0.06))):
        sites, cost = chance.integers(0, 30, 50), chance.uniform(200, 900, 50)
        mw, rate = chance.choice([1, 5.49, 5.5, 9], 50), np.take(rates, types[sites])
        projects = SimpleNamespace(sites=sites, capacity_mw=mw, investment_cost=cost)
        now = SimpleNamespace(discount_rates=rates, maintenance_cost=9.0, taxes=taxes, extra_debt=0)
        plants = Plant(cost, 9.0, 0.025, 40, build_days[sites] / YEAR, mw)
        np.testing.assert_allclose(
            costing.net_cost(projects, now), net_cost(plants, rate, taxes), rtol=1e-11
        )
