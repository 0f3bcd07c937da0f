import numpy as np
import pytest

from hydrosim.errors import InputError
from hydrosim.inputs.flows import read_flow
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.rivers import read_rivers

DETECT = FileFormat(), "rivers.format"


def series(flows, first_day=1):
    rows = (f"2020-01-{day:02},{flow}\n" for day, flow in enumerate(flows, first_day))
    return "date,flow\n" + "".join(rows)


def test_an_area_is_the_mean_of_its_stations_relative_flows(write):
    files = [write(series([1, 3]), "a.csv"), write(series([10, 30], 2), "b.csv")]
    files.append(write(series([7], 5), "c.csv"))
    table = write("file,price_area\na.csv,NO1\nb.csv,1\n.\\c.csv,no2\n")
    rivers = read_rivers(table, *DETECT)
    np.testing.assert_array_equal(rivers.flows["NO1"], [0.5, 1, 1.5, np.nan, np.nan])
    np.testing.assert_array_equal(rivers.flows["NO2"], [np.nan] * 4 + [1])
    assert rivers.files == (table, *files)


def test_gaps_of_a_week_are_filled_and_longer_ones_are_not(write):
    flow = read_flow(write(series([1, *[""] * 7, 9, *["NA"] * 8, 5])), *DETECT)
    np.testing.assert_array_equal(flow.daily, [*range(1, 10), *[np.nan] * 8, 5])
    assert (flow.observations, flow.mean) == (3, 5)
    assert flow.notes == (
        "table.csv: interpolated 7 days in gaps of up to 7 days.",
        "table.csv: no flow on 8 days: 2020-01-10 to 2020-01-17.",
    )


@pytest.mark.parametrize("code", [-9999, -1, 9999])
def test_codes_are_refused_until_they_are_declared(write, code):
    write(series([1, code, 3]), "a.csv")
    table = write("file,price_area\na.csv,NO1\n")
    with pytest.raises(InputError, match=rf"a.csv, row 3.*rivers.format.missing = \[{code}\]"):
        read_rivers(table, *DETECT)
    rivers = read_rivers(table, FileFormat(missing=[code]), "rivers.format")
    assert list(rivers.flows["NO1"]) == [0.5, 1, 1.5]


def test_a_flood_of_999_is_no_code(write):
    assert read_flow(write(series([800, 999, 1201])), *DETECT).mean == 1000


@pytest.mark.parametrize(
    "text",
    [
        "date,2.11,21.1\n2020-01-01,1,6\n2020-01-02,3,2\n",
        "date,station,flow\n2020-01-01,2.11,1\n2020-01-02,2.11,3\n"
        "2020-01-01,21.1,6\n2020-01-02,21.1,2\n",
    ],
    ids=["wide", "long"],
)
def test_several_stations_in_one_file(write, text):
    write(text, "all.csv")
    table = write("file,price_area,column\nall.csv,NO1,2.11\nall.csv,NO2,21.1\n")
    flows = read_rivers(table, *DETECT).flows
    assert flows.to_dict("list") == {"NO1": [0.5, 1.5], "NO2": [1.5, 0.5]}
    with pytest.raises(InputError, match=r"2\.11, 21\.1"):
        read_rivers(write("file,price_area\nall.csv,NO1\n"), *DETECT)


def test_one_mapping_serves_the_table_and_its_series(write):
    write("date,a,b\n2020-01-01,1,1\n2020-01-02,1,3\n", "a.csv")
    mapping = FileFormat(columns={"file": "Kilde", "price_area": "Sone", "flow": "b"})
    rivers = read_rivers(write("Kilde;Sone\na.csv;NO1\n"), mapping, "rivers.format")
    assert list(rivers.flows["NO1"]) == [0.5, 1.5]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("file,price_area\nb.csv,NO1", 'row 2, column file: "b.csv" is not a file'),
        ("file,price_area\na.csv,", "row 2, column price_area: is blank"),
        ("file,river\na.csv,Otra", "no column price_area"),
        ("file,price_area\na.csv,NO1\na.csv,NO1", "row 3.*also in row 2"),
        ("file,price_area\ndry.csv,NO1", "dry.csv: has no flow"),
        (series([1, 2]), "is a series of flows"),
    ],
)
def test_refusals(write, table, message):
    write(series([1, 2]), "a.csv")
    write(series([0, 0]), "dry.csv")
    with pytest.raises(InputError, match=message):
        read_rivers(write(table), *DETECT)


def test_many_stations_make_few_notes(write):
    write(series([1, "", 3]), "a.csv")
    write(series([1, "", "", 4]), "b.csv")
    assert read_rivers(write("file,price_area\na.csv,NO1\nb.csv,NO2"), *DETECT).notes == (
        "a.csv: interpolated 1 day in gaps of up to 7 days. Likewise in b.csv (2 days).",
    )
