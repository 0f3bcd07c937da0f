"""Whenever a message advises a setting, giving it as it is printed reads the file."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import hydrosim
from hydrosim.cli import app
from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.licenses import read_licenses
from hydrosim.scenario.documents import override, parse_assignments

ASSIGNMENT = r'([a-z_]+\.[\w.]+) = (\[.*?\]|\{.*?\}|"[^"]*"|true)'
CHOICE = r"(?:Set|Give) (\S+) (?:to )?one of: (.*?)(?:, |\.$)"


def advised(message):
    """The arguments that a message advises, taking the first where it gives a choice."""
    if found := re.search(ASSIGNMENT, message):
        return ["--set", f"{found[1]}={found[2]}"]
    key, value = re.search(CHOICE, message).groups()
    return [key, value] if key.startswith("--") else ["--set", f"{key}={json.dumps(value)}"]


def follow(*arguments, steps=1):
    """Run a command, and after each refusal add what it advises. Returns the answer."""
    for _ in range(steps):
        refusal = CliRunner().invoke(app, list(map(str, arguments)), standalone_mode=False)
        arguments += tuple(advised(str(refusal.exception)))
    done = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(done.stdout)


def two_days(header, *records):
    return "\n".join([header, *(f"2020-01-{day},{r}" for r in records for day in (13, 14))])


LONG_NAME = "Deutschland/Luxemburg [€/MWh] Berechnete Auflösungen der Auktion am Vortag"


@pytest.mark.parametrize(
    ("kind", "text", "mean"),
    [
        ("river", two_days("date,flow", 2) + "\n2020-01-15,-1234567.125", 2),
        ("river", "date;flow\n2020-01-13;2,5\n2020-01-14;-999,99", 2.5),
        ("river", two_days("date,flow", 2) + "\n2020-01-15,Lücke", 2),
        ("river", two_days("date,flow", 2) + "\n2020-01-15,———?", 2),
        ("river", "date;flow\n2020-01-13;1,234", 1.234),
        ("river", "date;flow\n03/04/2020;2", 2),
        ("river", "date;flow\n15-04-13;2", 2),
        ("river", "3;4;2020;2.5\n4;4;2020;2.5", 2.5),
        ("river", two_days("date,a,b", "1,2"), 1),
        ("river", two_days("date,stage", 2), 2),
        ("river", two_days("", "1.5,2.5"), 1.5),
        ("river", two_days("date,station,flow", "Au,1", "Bø,2"), 1),
        ("river", two_days("date,Nível de consistência,flow", "1,3.5", "2,4.5"), 3.5),
        ("river", two_days("", "Au,1.5", "Bø,2.5"), 1.5),
        ("river", "date,flow,unit\n2020-01-13,2,m3/s\n2020-01-14,900,l/s", 2),
        ("prices", two_days("date,NO1,NO2", "40,50"), 40),
        ("prices", two_days(f"date,{LONG_NAME},Belgien [€/MWh]", "40,50"), 40),
        ("prices", two_days("date,area,price", "BZN|FI,40", "BZN|EE,50"), 40),
        ("prices", two_days("date,Sequence,price", "Sequence 1,40", "Sequence 2,50"), 40),
        ("prices", "date,price,currency\n2020-01-13,40,EUR\n2020-01-14,400,NOK", 40),
        ("prices", two_days("date,price", 40) + "\n2020-01-15,-9999", 40),
        ("forwards", "delivery,a,b\n2021,30,40\n2022,30,40\n2023,30,40", 30),
    ],
    ids=range(22),
)
def test_one_setting(write, kind, text, mean):
    assert follow("calibrate", kind, write(text))["mean"] == pytest.approx(mean)


def test_a_code_with_many_digits():
    assert (
        follow("calibrate", "river", Path(__file__).parent / "files/missing-code.txt")["mean"] == 3
    )


def test_a_second_setting_keeps_the_first(write):
    codes = two_days("date,flow", 2) + "\n2020-01-15,Ice\n2020-01-16,-9999\n2020-01-17,-1"
    assert follow("calibrate", "river", write(codes), steps=3)["observations"] == 2
    series = two_days("date,a,b,flow", "x,u,1.5", "x,v,2.5", "y,u,3.5", "y,v,4.5")
    assert follow("calibrate", "river", write(series), steps=2)["mean"] == 1.5


@pytest.mark.parametrize(
    ("kind", "text", "column"),
    [
        ("river", two_days("date,a,b", "40,50"), "c"),
        ("river", ";".join(["Year;Month", *map(str, range(1, 32))]) + "\n2020;1" + ";40" * 31, "c"),
        ("prices", two_days("date,NO1,NO2", "40,50"), "NO3"),
        ("prices", two_days("date,area,price", "NO1,40", "NO2,50"), "NO3"),
        ("prices", two_days("date,area,price", "DE-LU,40", "DE-AT,50"), "DE"),
        ("prices", two_days("date,area,bid,ask", "NO1,40,41", "NO2,50,51"), "bid"),
    ],
    ids=range(6),
)
def test_after_a_column_was_given(write, kind, text, column):
    assert follow("calibrate", kind, write(text), "--column", column)["mean"] == 40


@pytest.mark.parametrize(
    ("heading", "price", "currency"),
    [("price", 40, "EUR"), ("price (EUR)", 0.04, "EUR"), ("price (øre)", 40, "NOK")],
)
def test_a_note_on_the_unit_of_prices(write, heading, price, currency):
    command = "calibrate", "prices", write(two_days(f"date,{heading}", price))
    unclear = follow(*command, steps=0)
    assert unclear["summary"].startswith("Spot prices:")
    [note] = (note for note in unclear["notes"] if "prices stay as they are" in note)
    settled = follow(*command, *advised(note), steps=0)
    assert settled["summary"].startswith(f"Spot prices in {currency}")


def test_a_misspelled_column(write):
    header = "license_id,owner,granted_date,capacty_mw,production_gwh,investment_cost,price_area"
    path = write(f"{header}\n1,A,2005-03-04,2.5,9.1,410,NO1")
    with pytest.raises(InputError) as refusal:
        read_licenses(path, FileFormat(), "licenses.format", start_year=2001)
    settings = override({}, parse_assignments(advised(str(refusal.value))[1:]))
    mended = FileFormat(**settings["licenses"]["format"])
    assert list(read_licenses(path, mended, "", start_year=2001).rows.capacity_mw) == [2.5]


def test_a_station_in_a_station_table(write):
    write(two_days("date,station,flow", "Au,1", "Bø,2"), "all.csv")
    with pytest.raises(InputError, match=r'Set the "column" of table.csv to one of: Au, Bø'):
        hydrosim.calibrate("river", write("file,price_area\nall.csv,NO1"))
    mended = write("file,price_area,column\nall.csv,NO1,Bø")
    assert hydrosim.calibrate("river", mended)["mean"] == 2


def test_a_sheet(workbook):
    sheets = {name: [["date", "flow"], ["2020-01-13", q]] for name, q in (("Au", 1), ("Bø", 2))}
    path = workbook(**sheets)
    assert follow("calibrate", "river", path)["mean"] == 1
    assert follow("calibrate", "river", path, "--set", "rivers.format.sheet=C")["mean"] == 1


@pytest.mark.parametrize(
    ("header", "record", "gap"),
    [
        ("date,flow", "{},2", 0),
        ("date,flow (m3/s or l/s)", "{},2", 0),
        ("# Flows in m3/s, and rain in mm/h\ndate,flow", "{},2", 0),
        ("date,Au (m3/s),Bø (m3/s)", "{},2,3", 0),
        ("date,station,flow (m3/s)", "{0},Au,2\n{0},Bø,3", 0),
        ("date,flow (m3/s)", "{},2", 20),
    ],
)
def test_a_design(write, header, record, gap):
    days = pd.date_range("2001-01-01", "2002-12-31").delete(range(10, 10 + gap))
    path = write("\n".join([header, *map(record.format, days)]))
    river = ["area=false", "mean_flow_m3s=false", f"file='{path}'"]
    found = follow("value", "design", *(f"--set=river.{setting}" for setting in river))
    assert found["mean_flow_m3s"] == pytest.approx(2)
