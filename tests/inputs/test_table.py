"""What every reader shares, seen through the simplest one."""

import datetime
import gzip

import pandas as pd
import pydantic
import pytest

from hydrosim.errors import InputError
from hydrosim.inputs import files
from hydrosim.inputs.flows import read_flow
from hydrosim.inputs.format import FileFormat

EXPECTED = {"2015-04-13": 1.5, "2015-04-14": 2.0}


def read(path, **settings):
    return read_flow(path, FileFormat(**settings), "rivers.format")


def values(path, **settings):
    return {f"{day:%Y-%m-%d}": flow for day, flow in read(path, **settings).daily.items()}


@pytest.mark.parametrize(
    "text",
    [
        "2015-04-13,1.5\n2015-04-14,2",
        "Bulken\n2015-04-13;1,5\n2015-04-14;2\n",
        "date   flow\n2015-04-13   1.5\n 2015-04-14   2.0 \n",
        "2015-04-13 1,5\n2015-04-14 2,0\n",
        "20150413/1200   1.5\n20150414/1200   2.0\n",
        "2015-04-13 12:00 1.5\n2015-04-14 12:00 2\n",
        "year month day flow\n2015 4 13 1.5\n2015 4 14 2\n",
        "År;Måned;Dag;Vannføring\n2015;4;13;1,5\n2015;4;14;2\n",
        '"date,flow"\n"2015-04-13,""1,5"""\n"2015-04-14,2"\n',
        ",26.26\n2015-04-13,1.5\n2015-04-14,2\n",
        "date,flow\n,-\n2015-04-13,1.5\n2015-04-14,2\n",
        "MTU,Q\n13.04.2015 00:00 - 14.04.2015 00:00,1.5\n14.04.2015 00:00 - 15.04.2015 00:00,2",
        "sep=;\ndate;flow\n2015-04-13;1.5\n2015-04-14;2\n",
        ",date,flow\n0,2015-04-13,1.5\n1,2015-04-14,2\n",
        "date,flow,\n2015-04-13,1.5,\n2015-04-14,2,\n,,\n",
        "date,flow\n,m³/s\n2015-04-13,1.5\n2015-04-14,2\n",
        "date,flow\n2015-04-13,1.5 m3/s\n2015-04-14,2 m3/s\n",
        "date,flow\n2015-04-13,1.5\ndate,flow\n2015-04-14,2\n",
        "date,flow\n2015-04-13,1.5\n\nSecond part\n2015-04-14,2\nTotal,3.5\nSource: NVE\n",
        "date,flow\n2015-04-13,1.5\n2015-04-14,2\n\ndate,highest\n2015-05-01,99\n",
        "From;2015-04-13\nTo;2015-04-14\n\ndate;flow\n2015-04-13;1,5\n2015-04-14;2\n",
        "# date,flow\n2015-04-13,15e-1\n2015-04-14,+2.\n",
        "date,flow\n42107,1.5\n42108.5,2\n",
        "Dato;Q\n13. april 2015;1,5\ntirsdag 14. april 2015;2\n",
        'date,flow\n"April 13th, 2015",1.5\n4/14/15 12:00:00 AM,2\n',
        "date,flow\n2015-04-12T22:00:00Z,1.5\n2015-04-13T22:00:00Z,2\n",
        "date,flow\n2015-04-13T00:00:00+02:00,1.5\n2015-04-14T00:00:00+02:00,2\n",
        "date,Vannstand (m),Vannføring målt\n2015-04-13,7,1.5\n2015-04-14,8,2\n",
        "<html><table><tr><td>Title</td></tr><tr><td></td><td>Q</td></tr><tr><td>13-04-2015</td>"
        "<td>1,5</td></tr><tr><td>14-04-2015</td><td>2</td></tr></table></html>",
    ],
)
def test_ordinary_spellings(write, text):
    assert values(write(text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("date,flow\n", "no rows"),
        ("some words\nand more", "no dates and no header"),
        ("a," * 20_000, "row 1.*limit of 16,384 columns"),
        ('[{"date": 1}]', "is JSON"),
        ("date,flow\n2015-04-13,1,5\n", "row 2: has more cells.*decimal comma"),
        ("date,flow,\n2015-04-13,1,5,\n", "row 2: has more cells"),
        ('date,flow,note\n2015-04-13,1,"a\n2015-04-14,2,b\n', "row 2: a quotation mark"),
        ('date,flow,note\n\n2015-04-13,1,"a\nb"\n2015-04-14,x,\n', 'row 5, column flow: "x"'),
        ("date,flow\n2015-04-13,1\n2015-04-31,2\n", "row 3, column date:.*not a day"),
        ("date,flow\nsoon,1\n2015-04-13,1\n2015-04-14,2\n", 'row 2, column date: "soon"'),
        ("date,flow\n2015-04-13,1\n2015-04-14,1\n\nlater,2\n", 'row 5, column date: "later"'),
        ("date,flow\n2015-04-13,1\n2015-04-14,1\n,2\n", "row 4, column date: needs a date"),
        ("date,flow\n2015-04-13,1\n0015-04-14,1\n", "row 3.*not in the years"),
        ("date,flow\n2015-04-13 31:00,1\n", "row 2.*time of day"),
        ("date,flow\n2015-04-13,1\n2015-04-13,2\n", "row 3.*in row 2"),
        ("date,flow\n13/04/2015,1\n04/14/2015,2\n", "row 3.*another order.*row 2"),
        ("date;flow\n2015-04-13;1,5\n2015-04-14;2.5\n", "row 3.*another decimal mark.*row 2"),
        ("date,flow\n2015-04-13,1\n2015-04-14,inf\n", "row 3.*not a number"),
        ("date,flow\n2015-04-13,1e999\n", "row 2.*too large"),
        ("date,flow\n2015-04-13,1 l/s\n2015-04-14,1 m3/s\n", "row 3.*unit"),
        ("date,flow,Flow\n2015-04-13,1,2\n", "2 columns named flow"),
    ],
    ids=lambda text: text[:40],
)
def test_refusals_name_the_place(write, text, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read(write(text))


@pytest.mark.parametrize(
    ("text", "setting", "readings"),
    [
        ("03/04/2015;1", "date_order", {"dmy": ("2015-04-03", 1), "mdy": ("2015-03-04", 1)}),
        ("15-04-13;1", "date_order", {"dmy": ("2013-04-15", 1), "ymd": ("2015-04-13", 1)}),
        ("2015-04-13;1,234", "decimal", {",": ("2015-04-13", 1.234), ".": ("2015-04-13", 1234)}),
        ("2015-04-13;1.234", "decimal", {".": ("2015-04-13", 1.234), ",": ("2015-04-13", 1234)}),
    ],
)
def test_an_ambiguity_names_the_setting_that_resolves_it(write, text, setting, readings):
    path = write(f"date;flow\n{text}\n")
    with pytest.raises(InputError, match=f"row 2.*rivers.format.{setting}"):
        read(path)
    for choice, (day, flow) in readings.items():
        assert values(path, **{setting: choice}) == {day: flow}


def test_other_numbers_settle_the_decimal_mark(write):
    assert read(write("date;flow;level\n2015-04-13;1,234;0,5\n")).mean == 1.234
    grouped = read(write("date;flow\n2015-04-13;1.234\n2015-04-14;2,0\n"))
    assert grouped.daily.iloc[0] == 1234
    assert "read 1.234 in row 2 as 1234" in grouped.notes[0]


def test_a_setting_that_contradicts_the_file_is_refused(write):
    path = write("date;flow\n13/04/2015;1,5\n")
    with pytest.raises(InputError, match=r'rivers\.format\.decimal = "\."'):
        read(path, decimal=".")
    with pytest.raises(InputError, match='date_order = "mdy"'):
        read(path, date_order="mdy")
    with pytest.raises(InputError, match="no dates"):
        read(path, delimiter="|")
    with pytest.raises(InputError, match="no column Q"):
        read(path, columns={"flow": "Q"})
    with pytest.raises(InputError, match=r"rivers\.format\.columns\.flwo"):
        read(path, columns={"flwo": "flow"})
    with pytest.raises(InputError, match="row 2: is not written in utf-8"):
        read(write("date;flow\nø", encoding="cp1252"), encoding="utf-8")
    with pytest.raises(pydantic.ValidationError, match="must be an encoding"):
        FileFormat(encoding="ansi-ish")


def test_skipped_rows_are_reported(write):
    path = write("Title\n\ndate,flow\n2015-04-13,1\nSum,1\n\nOther\nx,y\n1,2\n")
    assert read(path).notes == (
        "table.csv: skipped rows 1, 5 to 9 (titles, totals, remarks or other tables).",
    )


def test_where_chooses_rows(write):
    path = write("date,flow,kind\n2015-04-13,1.5,obs\n2015-04-13,9,sim\n2015-04-14,2,Obs\n")
    assert values(path, where={"Kind": "obs"}) == EXPECTED
    with pytest.raises(InputError, match="It has: obs, sim"):
        read(path, where={"kind": "model"})


def test_numbers_in_a_workbook_are_never_ambiguous(workbook):
    path = workbook(Data=[["date", "flow"], [datetime.date(2015, 4, 13), 1.234]])
    assert values(path) == values(path, decimal=",") == {"2015-04-13": 1.234}


def test_sheets(workbook):
    rows = [["date", "flow"], *EXPECTED.items()]
    assert values(workbook(About=[["Made by us"]], Data=rows)) == EXPECTED
    path = workbook(Old=[["date", "flow"], ["2001-01-01", 7]], New=rows)
    with pytest.raises(InputError, match="sheet to one of: Old, New"):
        read(path)
    assert values(path, sheet="new") == EXPECTED
    with pytest.raises(InputError, match='no sheet "2019"'):
        read(path, sheet=2019)


def test_a_workbook_is_numbered_as_on_the_screen(workbook):
    path = workbook(Data=[[], [], [None, "date", "flow"], [None, "2015-04-13", "dry"]])
    with pytest.raises(InputError, match="row 4, column flow"):
        read(path)


def test_parquet_with_dates_as_its_index(tmp_path):
    days = pd.to_datetime(list(EXPECTED)).tz_localize("Europe/Oslo")
    pd.DataFrame({"flow": [1.5, 2], "tags": [[1], [2]]}, days).to_parquet(tmp_path / "f.parquet")
    assert values(tmp_path / "f.parquet") == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04 cut short", "not a workbook"),
        (b"\xd0\xcf\x11\xe0 cut short", "not a workbook"),
        (b"PAR1 cut short", "damaged Parquet"),
        (gzip.compress(b"date,flow", mtime=0), "is compressed"),
        (bytes(range(256)) * 4, "not a table"),
    ],
    ids=["xlsx", "xls", "parquet", "gzip", "binary"],
)
def test_files_that_are_no_tables(write, content, message):
    with pytest.raises(InputError, match=message):
        read(write(content))


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read(tmp_path / "none.csv")
    with pytest.raises(InputError, match="is a folder"):
        read(tmp_path)


def test_size_limit(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read(tmp_path / "large.csv")


def test_a_small_workbook_that_spans_too_many_cells(workbook):
    path = workbook(Data=[["date", "flow"], *[[]] * 2000, {"XFD": "stray"}])
    with pytest.raises(InputError, match="limit is 20,000,000"):
        read(path)
