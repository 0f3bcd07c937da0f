"""However a file numbers its hours, each price lands on the hour in which it starts."""

import pandas as pd
import pytest

from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.prices import read_prices


def read(path, column=None):
    return read_prices(path, FileFormat(), "format", column=column, currency="EUR", unit="MWh")


def price_at(time):
    return 100 + time.day + time.hour + time.minute / 100 + 0.01


def periods(step, start="2024-01-15", days=2):
    """Each period's start and end on the clock, its number in the day, and its price."""
    end = pd.Timestamp(start) + pd.Timedelta(days=days)
    edges = pd.date_range(start, end, freq=f"{step}min", tz="Europe/Oslo").tz_localize(None)
    rows = pd.DataFrame({"start": edges[:-1], "end": edges[1:]})
    rows["n"] = rows.groupby(rows.start.dt.date).cumcount() + 1
    rows["price"] = rows.start.map(price_at).round(2)
    rows["zero"], rows["hour"], rows["q"] = rows.n - 1, (rows.n + 3) // 4, (rows.n - 1) % 4 + 1
    rows["to24"] = rows.end.dt.strftime("%H:%M").replace("00:00", "24:00")
    rows["hhmm"] = rows.start.dt.strftime("%H%M").astype(int)
    return rows


def assert_read(prices, rows):
    assert sorted(prices.observed.items()) == sorted(zip(rows.start, rows.price, strict=True))


def down(header, record, rows):
    return "\n".join([header, *(record.format(**row) for row in rows.to_dict("records"))])


@pytest.mark.parametrize(
    ("step", "header", "record"),
    [
        (60, "Data;Ora;PUN", "{start:%Y%m%d};{n};{price}"),
        (60, "Datum;Stunde;Preis", "{start:%d.%m.%Y};{zero:02};{price}"),
        (60, "Tanggal;Harga;Jam", "{start:%d.%m.%Y};{price};{n}"),
        (60, "Pvm;Aika;Hinta", "{start:%d.%m.%Y};{start:%H.%M};{price}"),
        (60, "Date,Hour Ending,Price", "{start:%F},{n},{price}"),
        (15, "Date,Hour,Interval,Price", "{start:%F},{hour},{q},{price}"),
        (30, "Date,Hour,Minute,Price", "{start:%F,%H,%M},{price}"),
        (60, "MARGINAL;", "{start:%Y;%m;%d};{n};{price};"),
        (60, "", "{start:%F} {n} {price}"),
        (60, "date;h;price", "{start:%F};H{n:02};{price}"),
        (60, "date;heure;prix", "{start:%F};{start:%Hh%M};{price}"),
        (60, "Delivery Date,Hour Ending,Flag,Price", "{start:%m/%d/%Y},{to24},N,{price}"),
        (60, "date,time,price", "{start:%F},{end:%H:%M},{price}"),
        (60, "Date (HE),Price", "{start:%m/%d/%Y} {n:02},{price}"),
        (60, "Interval ending,Price", "{end:%F %H:%M},{price}"),
        (60, "Datum von;Datum bis;Preis", "{start:%d.%m.%Y %H:%M};{end:%d.%m.%Y %H:%M};{price}"),
        (60, "date;hour;price", "{start:%F};{zero}-{n};{price}"),
        (30, "Settlement Date,Settlement Period,Price", "{start:%F},{n},{price}"),
        (30, "REGION,SETTLEMENTDATE,RRP", "NSW1,{end:%Y/%m/%d %H:%M:%S},{price}"),
        (30, "date,time,price", "{start:%F},{hhmm},{price}"),
        (15, "Fecha;Periodo;Precio", "{start:%d/%m/%Y};{n};{price}"),
        (15, "Fecha;Periodo;Precio", "{start:%d/%m/%Y};H{hour}Q{q};{price}"),
        (15, "time,price", "{start:%F} {to24},{price}"),
        (5, "date,interval,price", "{start:%F},{n},{price}"),
    ],
)
def test_hours_down(write, step, header, record):
    rows = periods(step)
    assert_read(read(write(down(header, record, rows))), rows)


@pytest.mark.parametrize("step", [60, 30, 15])
@pytest.mark.parametrize("start", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("number", ["n", "zero"])
def test_numbered_periods_when_the_clocks_change(write, step, start, number):
    rows = periods(step, start, days=3)
    prices = read(write(down("date,period,price", f"{{start:%F}},{{{number}}},{{price}}", rows)))
    assert_read(prices, rows)
    assert prices.notes == ()


def test_a_market_that_changes_from_hours_to_quarters(write):
    rows = pd.concat([periods(60, "2025-09-30", 1), periods(15, "2025-10-01", 2)[:-80]])
    assert_read(read(write(down("date,period,price", "{start:%F},{n},{price}", rows))), rows)


def across(rows, corner, heading, label):
    days = [day.to_dict("records") for _, day in rows.groupby(rows.start.dt.date)]
    lines = [[corner, *(heading.format(**row) for row in days[0])]]
    lines += [[label.format(**day[0]), *(str(row["price"]) for row in day)] for day in days]
    return "\n".join(map(";".join, lines))


@pytest.mark.parametrize(
    ("step", "corner", "heading", "label"),
    [
        (60, "Päivä", "{n}", "{start:%d.%m.%Y}"),
        (60, "Exported;2024-02-01\nFecha", "Hora {zero}", "{start:%d/%m/%Y}"),
        (60, "Date;Node", "HE{n:02}", "{start:%F};Hub"),
        (60, "Year;Month;Day", "{to24}", "{start:%Y;%m;%d}"),
        (60, "", "{start:%H:%M} - {end:%H:%M}", "{start:%F}"),
        (60, "Date", "Price {n} (EUR/MWh)", "{start:%F}"),
        (30, "Date", "{n}", "{start:%F}"),
        (15, "Datum", "{start:%H:%M}", "{start:%F}"),
        (15, "Fecha", "H{hour}Q{q}", "{start:%F}"),
    ],
)
def test_hours_across(write, step, corner, heading, label):
    rows = periods(step)
    text = across(rows, corner, heading, label)
    assert_read(read(write(text + "\nAverage" + ";1" * 24 + "\nSource: the market")), rows)


@pytest.mark.parametrize("heading", ["{n}", "{start:%H} - {end:%H}"])
@pytest.mark.parametrize("days", [2, 7])
def test_hours_down_and_days_across(write, heading, days):
    rows = periods(60, days=days)
    lines = (line.split(";") for line in across(rows, "", heading, "{start:%d-%m-%Y}").split("\n"))
    text = "\n".join(map(";".join, zip(*lines, strict=True)))
    assert_read(read(write(f"Prices\n{text}\nMin" + ";1" * days)), rows)


@pytest.mark.parametrize(
    "top", ["15/01/2024;{}\nPrice;", "Day 15/01/2024\n{}\n", "{}\n2024-01-15;", "Date;{}\n45306;"]
)
def test_the_corner_of_one_day_across(write, top):
    rows = periods(60, days=1)
    hours, prices = (";".join(map(str, rows[name])) for name in ("n", "price"))
    assert_read(read(write(top.format(hours) + prices)), rows)


def test_a_column_for_hour_25_and_a_row_of_units(write):
    lines = [["Date", *range(1, 26)], ["", *["NOK/kWh"] * 25]]
    lines += [["2024-10-26", *[1] * 24, ""], ["2024-10-27", *[2] * 25]]
    path = write("\n".join(";".join(map(str, line)) for line in lines))
    prices = read_prices(path, FileFormat(), "format")
    assert (prices.observations, list(prices.daily), prices.currency) == (49, [1000, 2000], "NOK")


def test_a_report_for_each_day_has_its_date_in_the_title(write):
    rows = periods(60)
    reports = (
        f"Market;Issued 14/01/2024;{date:%d/%m/%Y}\n\n"
        + across(day, "", "{n}", "Price North")
        + "\nPrice South"
        + ";7" * 24
        for date, day in rows.groupby(rows.start.dt.date)
    )
    path = write("\n".join(reports))
    assert_read(read(path, "north"), rows)
    assert read(path, "South").mean == 7
    one_day = down("Results for 15 January 2024\nHour;Price", "{n};{price}", rows[:24])
    assert_read(read(write(one_day)), rows[:24])


@pytest.mark.parametrize(
    ("zone", "start", "name"),
    [
        ("Europe/Oslo", "2024-01-15", "Central"),
        ("Europe/Oslo", "2024-07-15", "Central"),
        ("Europe/Helsinki", "2024-01-15", "Eastern"),
        ("Europe/Lisbon", "2024-07-15", "Western"),
    ],
)
def test_a_markets_days_in_utc(write, zone, start, name):
    rows = periods(60, start)
    rows["utc"] = rows.start.dt.tz_localize(zone).dt.tz_convert("UTC")
    prices = read(write(down("date,hour (UTC),price", "{utc:%F},{utc:%H:%M},{price}", rows)))
    assert_read(prices, rows)
    assert f"moved to {name} European time" in prices.notes[0]


@pytest.mark.parametrize(
    ("header", "noted"),
    [
        ("time (GMT),price", True),
        ("Time zone: UTC\ntime,price", True),
        ("time (UTC+1),price", False),
    ],
)
def test_other_hours_in_utc_stay_with_a_note(write, header, noted):
    rows = periods(60)
    prices = read(write(down(header, "{start:%F %H:%M},{price}", rows)))
    assert_read(prices, rows)
    assert any("stay in UTC" in note for note in prices.notes) == noted


@pytest.mark.parametrize(
    ("hour", "message"),
    [
        ("nan", "row 50.*not a time of day"),
        (25, "row 50.*past the end of that day"),
        (42, "row 50.*not the number"),
    ],
)
def test_an_hour_that_the_day_lacks(write, hour, message):
    text = down("date,hour,price", "{start:%F},{n},{price}", periods(60))
    with pytest.raises(InputError, match=message):
        read(write(f"{text}\n2024-01-16,{hour},40"))
