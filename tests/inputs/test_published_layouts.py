"""Made-up numbers in publishers' layouts, through the commands. The answers are the files' own."""

from pathlib import Path

import pytest

import hydrosim
from hydrosim.errors import InputError

FILES = Path(__file__).parent / "files"
FIVE_FLOWS = 5, 3.0, "2020-01-13", "2020-01-17"


def calibrate(kind, *names, **choices):
    return hydrosim.calibrate(kind, [FILES / name for name in names], **choices)


def peak_hour(found):
    [shape] = (key for key in found["hourly_profile"][0] if key.endswith("weekday"))
    return max(found["hourly_profile"], key=lambda row: row[shape])["hour"]


@pytest.mark.parametrize(
    ("kind", "name", "column", "expected"),
    [
        ("river", "nrfa-gdf.csv", None, FIVE_FLOWS),
        ("river", "usgs.rdb", None, FIVE_FLOWS),
        ("river", "nve-vardat.txt", None, FIVE_FLOWS),
        ("river", "camels.txt", None, FIVE_FLOWS),
        ("river", "ana-days-in-columns.csv", None, (60, 2.9667, "2020-01-01", "2020-02-29")),
        ("prices", "unnamed-index.parquet", None, (3, 50, "2024-01-15", "2024-01-17")),
        ("prices", "omie-day.txt", None, (24, 40.5, "2024-01-15", "2024-01-15")),
        ("prices", "omie-day.txt", "ES", (24, 40.5, "2024-01-15", "2024-01-15")),
        ("prices", "omie-day.txt", "PT", (24, 41.5, "2024-01-15", "2024-01-15")),
        ("prices", "entsoe-fi.csv", "FI", (3, 50, "2024-01-15", "2024-01-15")),
        ("prices", "hours-1-to-24.csv", None, (72, 41.6667, "2024-01-15", "2024-01-17")),
    ],
)
def test_what_is_read(kind, name, column, expected):
    found = calibrate(kind, name, column=column)
    span = found["first_date"], found["last_date"]
    assert (found["observations"], round(found["mean"], 4), *span) == expected
    assert kind == "river" or found["summary"].startswith("Spot prices in EUR")


@pytest.mark.parametrize("name", ["hours-1-to-24.csv", "hora.csv"])
def test_the_peak_is_at_eight(name):
    assert peak_hour(calibrate("prices", name)) == 8


def test_files_of_hours_1_to_24_do_not_overlap():
    found = calibrate("prices", "hours-1-to-24.csv", "hours-1-to-24-next.csv")
    assert (found["observations"], found["last_date"]) == (96, "2024-01-18")
    assert not any("replaces" in note for note in found["notes"])


def test_hours_that_stay_in_utc_are_said_to():
    found = calibrate("prices", "utc-from-midnight.csv")
    assert peak_hour(found) == 6
    assert "stay in UTC" in found["notes"][0]


def test_a_report_of_one_day_says_whose_prices_were_read_and_why_there_is_no_profile():
    notes = " ".join(calibrate("prices", "omie-day.txt")["notes"])
    assert "rows for Precio ES (EUR/MWh), and not those for Precio PT" in notes
    assert "The price through the day needs two days" in notes


def test_a_design_converts_the_unit_in_the_heading():
    river = {"river.area": False, "river.mean_flow_m3s": False}
    river["river.file"] = str(FILES / "flow-dm3s.csv")
    assert hydrosim.value("design", river)["mean_flow_m3s"] == pytest.approx(1.2)
    with pytest.raises(InputError, match=r"says dm3/s, but river\.unit is m3/s"):
        hydrosim.value("design", river | {"river.unit": "m3/s"})
