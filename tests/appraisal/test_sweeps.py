import numpy as np
import pytest

from hydrosim.appraisal import sweep
from hydrosim.appraisal.sweeps import parse_sweep
from hydrosim.errors import InputError


def test_each_row_is_the_answer_at_one_value():
    rows = sweep("capacity", "life_years", np.array([30, 40]), {"price": 21})["rows"]
    found = [(row["life_years"], round(row["trigger_price"], 1), row["decision"]) for row in rows]
    assert found == [(30, 22.1, "wait"), (40, 20.0, "invest")]  # Bøckman et al., Section 7.1


def test_a_figure_that_some_rows_lack_is_none_there():
    rows = sweep("two-factor", "method", ["quasi_analytic", "exact"])["rows"]
    assert [row["quasi_analytic_trigger"] for row in rows] == [None, rows[0]["subsidy_trigger"]]


def test_a_range_of_whole_numbers_suits_a_whole_number_key():
    rows = sweep("deferral", *parse_sweep("steps=5:15:3"))["rows"]
    assert [row["steps"] for row in rows] == [5, 10, 15]


@pytest.mark.parametrize(
    "text",
    [
        "price",
        "=1,2",
        "price=1,,2",
        "price=1:2",
        "price=1:x:3",
        "price=1:2:0.5",
        "price=1:inf:3",
        "price=[1,2]",
    ],
)
def test_a_malformed_sweep_shows_the_two_forms(text):
    with pytest.raises(InputError, match="KEY=A,B,C or KEY=FIRST:LAST:COUNT"):
        parse_sweep(text)


@pytest.mark.parametrize(
    ("values", "overrides", "message"),
    [
        ([0.01, 0.06], {}, "stopped at drift = 0.06"),
        ([0.01], {"drift": 0}, "both set and swept"),
        ([], {}, "at least one"),
    ],
)
def test_a_sweep_that_cannot_run_says_why(values, overrides, message):
    with pytest.raises(InputError, match=message):
        sweep("capacity", "drift", values, overrides)
