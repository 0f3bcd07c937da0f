import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from hydrosim.valuation import Plant, Taxes
from hydrosim.valuation.taxes import TaxBase, net_cost, tax_bill

NORWAY = Taxes(
    profit_rate=0.28,
    property_rate=0.007,
    property_base=330,
    rent_rate=0.30,
    rent_threshold_mva=5.5,
    norm_rate=0.02,
    natural_resource_per_mwh=1.625,
    debt_share=0.75,
    debt_rate=0.045,
)


@pytest.mark.parametrize(("capacity_mw", "rent"), [(5.4, 0.0), (5.5, 0.30)])
def test_as_printed_is_equation_3_27(capacity_mw, rent):
    r, life, outlay = 0.05, 40, 350
    r_c, r_r = (1 - math.exp(-0.025 * life)) / 0.025, (1 - math.exp(-r * life)) / r
    ramp = (r_r - life * math.exp(-r * life)) / r
    x = (
        (0.28 + rent) * (-9 * r_c - 0.025 * outlay * r_r)
        + (1 - rent) * 0.007 * 330 * r_r
        - 0.28 * 0.045 * 0.75 * outlay * (r_r - 0.05 * ramp)
        - rent * 0.02 * outlay * (r_r - 0.025 * ramp)
    )
    plant = Plant(outlay, 9, inflation=0.025, capacity_mw=capacity_mw)
    assert net_cost(plant, r, NORWAY, loan_as_printed=True) == pytest.approx(outlay + 9 * r_c + x)


@pytest.mark.parametrize(("life", "build"), [(40, 0), (60, 1.5), (15, 2)])
def test_net_cost_is_the_integral_of_appendix_b(life, build):
    def outgoings(age):
        maintenance = 9 * math.exp(0.025 * (build + age))
        deductions = maintenance + 350 / 40 * (age < 40)
        interest = 0.045 * 0.75 * 350 * max(1 - age / 20, 0)
        free_income, property_tax = 0.02 * 350 * max(1 - age / 40, 0), 0.007 * 330
        tax = property_tax - 0.28 * (deductions + interest)
        tax -= 0.30 * (deductions + property_tax + free_income)
        return (maintenance + tax) * math.exp(-0.06 * (build + age))

    expected = 350 + quad(outgoings, 0, life, points=[min(20, life), min(40, life)])[0]
    plant = Plant(350, 9, 0.025, life_years=life, build_years=build, capacity_mw=8)
    assert net_cost(plant, 0.06, NORWAY) == pytest.approx(expected)


def test_natural_resource_tax_is_credited_against_profit_tax():
    base = TaxBase(100, 10, 20, book_value_years=0, debt_years=0, mean_production_mwh=2)
    bill = tax_bill(NORWAY, np.array([3.0, 8.0]), base)
    assert bill.natural_resource.tolist() == [0, 3.25]
    assert bill.profit + bill.natural_resource == pytest.approx([0.28 * 70] * 2)


def test_plants_on_both_sides_of_the_threshold_in_one_call():
    plants = Plant(np.array([300.0, 400.0]), 9, capacity_mw=np.array([3.0, 8.0]))
    singly = [net_cost(Plant(i, 9, capacity_mw=mw), 0.05, NORWAY) for i, mw in ((300, 3), (400, 8))]
    assert net_cost(plants, 0.05, NORWAY) == pytest.approx(singly)
    assert NORWAY.kept_share(plants.capacity_mw) == pytest.approx([0.72, 0.42])


@pytest.mark.parametrize(
    ("change", "message"), [({"rent_rate": 0.72}, "below 1"), ({"loan_years": 0}, "above zero")]
)
def test_impossible_taxes_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        replace(NORWAY, **change)
