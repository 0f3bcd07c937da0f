import datetime

import pytest

from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.quotas import read_quotas

FIRST_ACT, SECOND_ACT = datetime.date(2011, 6, 24), datetime.date(2015, 6, 9)
BY_ACT = {FIRST_ACT: {2014: 0.069, 2015: 0.088}, SECOND_ACT: {2015: 0.09}}


def read(path):
    return read_quotas(path, FileFormat(), "quota_format")


@pytest.mark.parametrize(
    "text",
    [
        "year,quota\n2012,0.03\n2013,0.049",
        "År;Kvote (%)\n2013;4,9\n2012;3",
        "year,quota\n2012,3 %\n2013,4.9%",
        "year,quota\n,%\n2012,3\n2013,4.9",
        "Quotas in percent\nyear,quota\n2012,3\n2013,4.9",
    ],
)
def test_one_table(write, text):
    assert read(write(text)).tables == {None: {2012: 0.03, 2013: 0.049}}


@pytest.mark.parametrize(
    "text",
    [
        "year,as_of_2011-06-24,as_of_2015-06-09\n2014,0.069,\n2015,0.088,0.09",
        "year;09/06/2015;Act of 24/06/2011\n2014;;0,069\n2015;0,09;0,088",
        "year,as_of,quota\n2014,2011-06-24,0.069\n2015,2011-06-24,0.088\n2015,2015-06-09,0.09",
    ],
)
def test_a_table_for_each_act(write, text):
    assert read(write(text)).tables == BY_ACT


def test_acts_as_date_cells(workbook):
    path = workbook(Quota=[["year", FIRST_ACT, SECOND_ACT], [2014, 0.069], [2015, 0.088, 0.09]])
    assert read(path).tables == BY_ACT


def test_holes_are_noted(write):
    quotas = read(write("year,quota\n2012,\n2013,0.1\n2015,0.2"))
    assert quotas.notes == ("table.csv: the column quota has nothing for 2012, 2014.",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,quota\n2012,0.5\n2013,4.9", "row 3.*above 1"),
        ("year,quota (%)\n2012,0.03", "every quota is below 1"),
        ("year,quota (%)\n2012,130", "above 100%"),
        ("year,quota\n2012,3%\n2013,0.049", "row 3.*unit"),
        ("year,quota\n2012,-0.1", "negative"),
        ("year,quota\n12,0.1", "not a year"),
        ("year,quota\n2012,0.1\n2012,0.2", "row 3.*also in row 2"),
        ("year,quota\n2012,", "has no quotas"),
        ("year,as_of_2015\n2012,0.1", "full date"),
        ("year,03/04/2015\n2012,0.1", "row 1.*date_order"),
        ("year,2015-06-19,19.06.2015\n2012,0.1,0.2", "its own date"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(InputError, match=message):
        read(write(text))
