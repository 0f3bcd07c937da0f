import numpy as np

from hydrosim.numerics.days import NEVER, month_start


def test_months_start_when_numpys_calendar_says_so():
    days = np.concatenate([np.arange(-80_000, 160_000), [-NEVER, NEVER]])
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    np.testing.assert_array_equal(month_start(days), months.astype("datetime64[D]").astype(int))
