import numpy as np
import pytest

from hydrosim.valuation.tariff import portuguese_tariff


def test_equations_9_and_10_on_the_parts_of_table_9():
    found = portuguese_tariff(1332.808, 0.5, peak_share=np.array([0, 0.6, 1]))
    modulation = np.array([0.80, 1.01, 1.15])
    expected = (modulation * (323.63 + 3998.42) + 4.5 * 821.90) / 0.965
    assert found.monthly == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("change", [{"capacity_mw": 0.1}, {"peak_share": 2}, {"avoided_losses": 1}])
def test_meaningless_input_is_refused(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        portuguese_tariff(**{"production_mwh": 1332.808, "capacity_mw": 0.5} | change)
