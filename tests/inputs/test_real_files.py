"""Publishers' own files. The expected figures were computed independently of hydrosim."""

import datetime

import pytest

from hydrosim.inputs.flows import read_flow
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.licenses import read_licenses
from hydrosim.inputs.prices import read_prices
from hydrosim.inputs.quotas import read_quotas
from hydrosim.inputs.rivers import read_rivers

DETECT = FileFormat(), "format"


def test_nve_register(real_data):
    read = read_licenses(real_data / "plants/nve-register-2019.csv", *DETECT, start_year=2001)
    sums = ["capacity_mw", "production_gwh"]
    assert read.is_register
    assert len(read.rows) == 853
    assert list(read.rows[sums].sum().round(1)) == [1831.5, 6494.5]
    to_2018 = read.rows[read.rows.online_date.dt.year <= 2018]
    assert len(to_2018) == 835
    assert list(to_2018[sums].sum().round(1)) == [1749.6, 6227.8]
    assert set(read.rows.price_area) == {"NO1", "NO2", "NO3", "NO4", "NO5"}
    assert "kept 1 plant with more production" in read.notes[-1]


@pytest.mark.parametrize(
    ("name", "days", "observations", "mean"),
    [
        ("26.26.txt", 10714, 10714, 5.8413),
        ("21.47.txt", 10714, 10714 - 365, 3.3298),
        ("bulken-sildre-export.csv", 47117, 47117, 66.2662),
    ],
)
def test_flows(real_data, name, days, observations, mean):
    read = read_flow(real_data / "rivers" / name, *DETECT)
    assert (len(read.daily), read.observations, round(read.mean, 4)) == (days, observations, mean)


def test_station_table(real_data):
    read = read_rivers(real_data / "rivers/stations.csv", *DETECT)
    assert read.flows.shape == (10714, 5)
    assert read.flows.notna().all(axis=None)
    assert len(read.files) == 11
    assert len(read.notes) == 1
    assert read.notes[0].startswith("21.47.txt: no flow on 365 days")


@pytest.mark.parametrize(
    ("year", "mean"),
    list(enumerate([296.63, 247.71, 187.11, 249.64, 274.34, 422.54], start=2013)),
)
def test_nord_pool_daily(real_data, year, mean):
    read = read_prices(real_data / f"prices/elspot-prices_{year}_daily_nok.csv", *DETECT)
    assert (round(read.mean, 2), read.currency) == (mean, "NOK")
    assert len(read.daily) == 365 + (year == 2016)


@pytest.mark.parametrize(
    ("name", "hours", "mean"),
    [
        ("elspot-prices_2016_hourly_eur.csv", 8784, 26.9128),
        ("elspot-prices_2017_hourly_eur.csv", 8760, 29.4076),
        ("elspot-prices_2019_hourly_eur.xlsx", 8760, 38.9403),
    ],
)
def test_nord_pool_hourly(real_data, name, hours, mean):
    read = read_prices(real_data / "prices" / name, *DETECT)
    assert (read.observations, round(read.mean, 4), read.currency) == (hours, mean, "EUR")
    assert len(read.daily) == hours / 24
    assert not any("incomplete" in note for note in read.notes)


@pytest.mark.parametrize("name", ["2013_daily_nok.csv", "2016_hourly_eur.csv"])
def test_tromso_is_found_however_its_name_was_mangled(real_data, name):
    path = real_data / f"prices/elspot-prices_{name}"
    lines = path.read_text(encoding="latin-1").splitlines()
    column = [name[:5] for name in lines[0].split(";")].index("Troms")
    cells = [line.split(";")[column] for line in lines[1:]]
    prices = [float(cell.replace(",", ".")) for cell in cells if cell]
    for wanted in ("NO4", "Tromsø"):
        mean = read_prices(path, *DETECT, column=wanted).mean
        assert mean == pytest.approx(sum(prices) / len(prices))


@pytest.mark.parametrize("column", [None, "DK1"])
def test_entsoe(real_data, column):
    read = read_prices(real_data / "prices/Day-ahead Prices.csv", *DETECT, column=column)
    assert (read.observations, round(read.mean, 4), read.currency) == (3503, 101.3151, "EUR")
    assert read.notes == ("Day-ahead Prices.csv: no price on 219 days: 2023-05-27 to 2023-12-31.",)


def test_norwegian_quotas(real_data):
    read = read_quotas(real_data / "history/quota-norway.csv", *DETECT)
    assert len(read.tables) == 10
    assert read.tables[datetime.date(2011, 6, 24)][2020] == 0.183
    assert list(read.tables[datetime.date(2015, 6, 19)]) == list(range(2015, 2036))
    assert read.notes == ()
