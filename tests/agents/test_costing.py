import numpy as np
import pytest

from hydrosim.valuation.taxes import Plant, Taxes, net_cost
from tests.scenes import FIXED, play


def test_the_table_gives_what_the_formula_does_as_taxes_and_rates_change():
    changes = {
        "licenses.mean_capacity_mw": 5,
        "licenses.cost_growth": 0,
        "plants.build_spread": 0,
        "plants.build_years": 4,
        "power.level": 10,
        "inflation": 0,
        "tax.profit_rate": {2020: 0.28, 2025: 0.1},
        "investors.required_return": {2020: 0.05, 2023: 0.08},
    }
    run = play(FIXED, changes)
    rows = run.decisions.dropna(subset="net_cost").merge(run.licenses)
    profit = np.where(rows.date < "2025", 0.28, 0.1)
    taxes = Taxes(profit, 0.007, 330, 0.3, 5.5, 0.02, 1.625, 40, 0.75, 0.045, 20)
    plants = Plant(rows.investment_cost.to_numpy(), 9.0, 0, 40, 4, rows.capacity_mw.to_numpy())
    expected = net_cost(plants, rows.discount_rate.to_numpy(), taxes) * rows.production_gwh * 1000
    assert rows.net_cost.tolist() == pytest.approx(expected.tolist(), rel=1e-11)
