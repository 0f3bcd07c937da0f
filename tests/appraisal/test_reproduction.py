import pytest

from hydrosim.appraisal.reproduction import PAPERS, report
from hydrosim.appraisal.reproduction.rows import Paper, Row


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.title)
def test_every_figure_is_reproduced(paper):
    rows = list(paper.rows())
    assert rows
    assert [row for row in rows if not row.matches] == []


@pytest.mark.parametrize(
    ("row", "matches"),
    [
        (Row("", 22.0634, "22.1", "22.063"), True),
        (Row("", 22.0636, "22.1", "22.063"), False),
        (Row("", 866_768.0, "4.1 M"), False),
        (Row("", 38.9, "", "38.3", within=0.7), True),
        (Row("", 39.1, "", "38.3", within=0.7), False),
        (Row("", float("nan"), "1"), False),
        (Row("", "invest", "wait"), False),
    ],
)
def test_a_row_is_held_to_its_printed_digits(row, matches):
    assert row.matches is matches


def test_the_report_shows_misses_departures_and_errata():
    rows = [Row("Right", 1.04, "1.0"), Row("Misprinted", 2.0, "9", "2.0"), Row("Wrong", 3.0, "4")]
    found = report([Paper("A paper", lambda: rows, ("Its 9 is a 2.",))])
    lines = [line.split() for line in str(found).splitlines()]
    assert found.headline.startswith("2 of 3 figures match; 1 marked *")
    assert ["Misprinted", "9", "2.0", "2.0", "-7.0", "ok*"] in lines
    assert ["Wrong", "4", "3", "-1", "MISS"] in lines
    assert (found["missed"], found["notes"][-1]) == (["Wrong"], "Its 9 is a 2.")
