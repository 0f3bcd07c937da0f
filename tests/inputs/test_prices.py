import pytest

from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.prices import read_prices


def read(path, file_format=None, **choices):
    return read_prices(path, file_format or FileFormat(), "power.spot_format", **choices)


@pytest.mark.parametrize(
    ("text", "name", "choices", "currency", "price"),
    [
        ("date,price\n2020-01-13,40", "p.csv", {"currency": "eur"}, "EUR", 40),
        ("date,price\n2020-01-13,400", "p_nok.csv", {}, "NOK", 400),
        ("date,price\n2020-01-13,0.4", "p.csv", {"unit": "NOK/kWh"}, "NOK", 400),
        ("date,price\n2020-01-13,0.4", "p.csv", {"currency": "EUR", "unit": "MWh"}, "EUR", 0.4),
        ("date,NOK_per_kWh\n2020-01-13,0.4", "p.csv", {}, "NOK", 400),
        ("date,Pris (øre/kWh)\n2020-01-13,40", "p.csv", {"currency": "NOK"}, "NOK", 400),
        ("date,Pris (øre/kWh)\n2020-01-13,40", "p.csv", {}, "NOK", 400),
        ("date,Pris (øre/kWh)\n2020-01-13,40", "p.csv", {"currency": "DKK"}, "DKK", 400),
        ("date,price\n2020-01-13,40", "p.csv", {"unit": "øre/kWh"}, "NOK", 400),
        ("date,price [ct/kWh]\n2020-01-13,4", "p.csv", {"currency": "EUR"}, "EUR", 40),
        ("Prices in €/MWh\ndate,price\n2020-01-13,40", "p.csv", {}, "EUR", 40),
        ("date,NO1\n,NOK/kWh\n2020-01-13,0.4", "p.csv", {}, "NOK", 400),
        ("date,price,currency,unit\n2020-01-13,0.4,NOK,kWh", "p.csv", {}, "NOK", 400),
        ("date,price\n2020-01-13,€ 40", "p.csv", {}, "EUR", 40),
        ("date,price,volume\n2020-01-13,−40,900", "p_eur.csv", {}, "EUR", -40),
        (";SYS;Kr.sand\n01-02-2020;1,5;1,1", "p_eur.csv", {"column": "NO2"}, "EUR", 1.1),
    ],
)
def test_currency_and_unit(write, text, name, choices, currency, price):
    prices = read(write(text, name), **choices)
    assert (prices.currency, list(prices.daily)) == (currency, [pytest.approx(price)])


def test_what_was_inferred_is_noted(write):
    currency, unit = read(write("date,price\n2020-01-13,400", "p_nok.csv")).notes
    assert "NOK, as the file's name says" in currency
    assert "read as per MWh" in unit


def test_the_mean_is_in_the_files_unit_and_before_averaging(write):
    text = "time,NOK/kWh\n2020-01-13 00:00,1\n2020-01-13 01:00,2\n2020-01-15 00:00,6"
    prices = read(write(text))
    assert (prices.observations, prices.mean, list(prices.daily)) == (3, 3, [1500, 6000])
    assert "1 incomplete day: 2020-01-15" in prices.notes[0]
    assert "no price on 1 day: 2020-01-14" in prices.notes[1]


@pytest.mark.parametrize(
    ("text", "name", "choices", "message"),
    [
        ("date,price\n2020-01-13,40", "europe.csv", {}, "Set power.spot_currency"),
        ("date,price\n2020-01-13,0.4", "p_nok.csv", {}, "Set power.spot_unit"),
        ("date,price\n2020-01-13,40", "p_eur.csv", {"unit": "kWh"}, "40,000 EUR per MWh"),
        ("date,price\n2020-01-13,40", "p_eur.csv", {"unit": "GJ"}, "not a unit"),
        ("date,price\n2020-01-13,40", "p_eur.csv", {"currency": "NOK"}, "NOK, but.*EUR"),
        ("date,EUR/MWh\n2020-01-13,40", "p_nok.csv", {}, "EUR, but.*NOK"),
        ("date,EUR/MWh\n2020-01-13,40", "p.csv", {"unit": "kWh"}, "kWh, but.*MWh"),
        ("date,øre/kWh\n2020-01-13,40", "p.csv", {"currency": "EUR"}, "kroner or øre"),
        ("date,price,currency\n2020-01-13,4,EUR\n2020-01-14,4,NOK", "p.csv", {}, "row 3"),
        ("date,NO1,NO2\n2020-01-13,4,5", "p.csv", {}, "spot_column to one of: NO1, NO2"),
        ("date,NO1,NO2\n2020-01-13,4,5", "p.csv", {"column": "NO9"}, "no prices for NO9"),
        ("date,area,price\n2020-01-13,NO1,4\n2020-01-13,NO2,5", "p.csv", {}, "of: NO1, NO2"),
        ("date,area,price\n2020-01-13,NO1,4", "p.csv", {"column": "NO2"}, "no prices for NO2"),
        ("date,price\n2020-01-13,40\n2020-01-14,-9999", "p.csv", {}, r"row 3.*= \[-9999\]"),
        ("date,price\n2020-01-13,-\n2020-01-14,-", "p.csv", {}, "no values"),
        ("date,hour,price\n2020-01-13,1,4\n2020-01-13,2,4\n2020-01-13,2,5", "p.csv", {}, "row 4"),
    ],
)
def test_refusals(write, text, name, choices, message):
    with pytest.raises(InputError, match=message):
        read(write(text, name), **choices)


def test_long_layout_with_two_clocks_and_two_currencies(write):
    path = write(
        "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR\n"
        "2022-12-31 23:00;2023-01-01 00:00;NO2;750,0;100,0\n"
        "2022-12-31 23:00;2023-01-01 00:00;SYSTEM;600,0;80,0\n"
    )
    assert read(path, currency="EUR").daily["2023-01-01"] == 80
    assert read(path, currency="DKK", column="NO2").daily["2023-01-01"] == 750


def test_nord_pool_data_portal(write):
    path = write(
        "Delivery Start (CET);Delivery End (CET);NO1 Price (EUR);NO2 Price (EUR)\n"
        "01.10.2025 23:30:00;01.10.2025 23:45:00;1,0;3,0\n"
        "01.10.2025 23:45:00;02.10.2025 00:00:00;2,0;4,0\n"
    )
    assert read(path, column="NO2").daily["2025-10-01"] == 3.5


def test_entsoe_in_utc_with_two_auctions(write):
    period = "01/02/2025 23:00:00 - 02/02/2025 00:00:00"
    path = write(
        "MTU (UTC),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)\n"
        f"{period},BZN|NO1,Sequence 1,10.5,\n{period},BZN|NO1,Sequence 2,99.5,\n"
    )
    with pytest.raises(InputError, match=r"power\.spot_format\.where"):
        read(path)
    prices = read(path, FileFormat(where={"Sequence": "Sequence 1"}), column="NO1")
    assert prices.daily["2025-02-02"] == 10.5


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Dato/klokkeslett;NO1", "2022-01-13 Kl. {0:02}-{1:02};{1}"),
        ("date;hour;price", "2022-01-13;{1};{1}"),
        ("date;from;to;price", "2022-01-13;{0:02}:00;{1:02}:00;{1}"),
        ("date;price", "2022-01-13;{1}"),
    ],
)
def test_ways_to_write_the_hour(write, header, row):
    text = "\n".join([header, *(row.format(hour, hour + 1) for hour in range(24))])
    prices = read(write(text), currency="EUR", unit="MWh")
    assert (prices.observations, list(prices.daily), prices.notes) == (24, [12.5], ())


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("date,FI Price,EE Price\n2024-01-15,40,50", "fi"),
        ("date,price_fr,price_de_lu\n2024-01-15,50,40", "DE-LU"),
        ("date,price,BZN|FI\n2024-01-15,40,", "FI"),
        ("date,Hub,price\n2024-01-15,Sweden (SE3),50\n2024-01-15,Finland (FI),40", "FI"),
        ("date,area,price\n2024-01-15,BZN|NO2NSL,50\n2024-01-15,BZN|NO2,40", "NO2"),
    ],
)
def test_short_names(write, text, column):
    assert read(write(text), column=column, currency="EUR").mean == 40


def test_column_mapping(write):
    path = write("made,for,a,b\n2019-01-01,2020-01-13,1,40\n")
    prices = read(path, FileFormat(columns={"date": "for", "price": "b"}), currency="EUR")
    assert prices.daily["2020-01-13"] == 40


def test_a_column_for_each_hour(write):
    hours = [*map(str, range(1, 3)), "3A", "3B", *map(str, range(4, 25))]
    lines = [
        ["Date", *(f"Hour {hour}" for hour in hours), "Average"],
        ["2020-10-24", 24, 0, 0, "", *[0] * 21, 1],
        ["2020-10-25", 0, 0, 25, 25, *[0] * 21, 2],
    ]
    text = "\n".join(",".join(map(str, line)) for line in lines)
    prices = read(write(text), currency="EUR", unit="MWh")
    assert (prices.observations, list(prices.daily)) == (49, [1, 2])


def test_a_broken_price_column_is_not_replaced_by_another(write):
    with pytest.raises(InputError, match="row 2, column price"):
        read(write("date,price,volume\n2020-01-13,#REF!,900"), currency="EUR")
    with pytest.raises(InputError, match="column SYS: has no values"):
        read(write("date,SYS,NO1\n2020-01-13,,40"), currency="EUR")


def test_a_column_not_named_as_prices_is_noted(write):
    prices = read(write("date,volume\n2020-01-13,900"), currency="EUR", unit="MWh")
    assert prices.notes == ('table.csv: read the prices in "volume".',)
