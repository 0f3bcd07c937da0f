"""Input files inside a scenario."""

import pandas as pd
import pytest

import hydrosim
from hydrosim import InputError
from tests.scenes import TOY, market, play


def series(path, first, last, header, value):
    days = pd.date_range(first, last)
    path.write_text("\n".join([header, *(f"{day:%F},{value(day)}" for day in days)]))
    return path


def test_spot_files_are_replayed_on_their_days_in_our_currency(tmp_path):
    file = series(
        tmp_path / "p.csv", "2021-03-01", "2021-03-31", "date,NOK/MWh", lambda d: 100 + d.day
    )
    replay = {"power.spot_files": file, "exchange_rates.NOK": {2021: 10}}
    model, real = (
        play(changes).market_days.set_index("date").spot_price for changes in ({}, replay)
    )
    assert real["2021-03"].tolist() == pytest.approx([10 + day / 10 for day in range(1, 32)])
    assert (real != model).sum() == 31
    with pytest.raises(InputError, match=r"Set exchange_rates\.NOK\.2021"):
        hydrosim.load(TOY, {"power.spot_files": file})
    with pytest.raises(InputError, match="prices are for 2021-03-01 to 2021-03-31, and the run is"):
        hydrosim.load(TOY, replay | {"start_year": 2022})


def test_a_scenario_and_a_calibration_read_prices_by_the_same_keys(tmp_path):
    file = series(tmp_path / "p.csv", "2021-01-01", "2021-12-31", "date,a,b", lambda d: "9,35")
    keys = {"power.spot_column": "b", "power.spot_unit": "øre/kWh"}
    run = play(keys, {"power.spot_files": file, "currency": "NOK", "end_year": 2021})
    assert run.years.spot_price.iloc[-1] == pytest.approx(350)
    assert (
        "mean_spot = { 2021 = 350 }" in hydrosim.calibrate("prices", file, overrides=keys)["toml"]
    )


def test_rivers_must_cover_a_year_and_every_area(tmp_path):
    (tmp_path / "stations.csv").write_text("file,price_area\nq.csv,NO1\n")
    rivers = {"rivers.file": tmp_path / "stations.csv"}
    series(tmp_path / "q.csv", "1990-02-01", "1991-11-30", "date,flow", lambda d: d.month)
    with pytest.raises(InputError, match="no calendar year with a flow for every day"):
        hydrosim.load(TOY, rivers)
    series(tmp_path / "q.csv", "1990-01-01", "1990-12-31", "date,flow", lambda d: int(d.month == 6))
    with pytest.raises(InputError, match=r"price area NO2 has no river.*add a station"):
        hydrosim.load(TOY, rivers)
    days = play(rivers, {"licenses.area_shares": {"NO1": 1}}).market_days
    assert set(days.date[days.production_mwh > 0].dt.day_of_year) == set(range(152, 182))


def test_a_quota_can_be_a_file(tmp_path):
    (tmp_path / "quota.csv").write_text("year,quota\n2020,0.001\n2021,0.003\n")
    quota = {"certificates.buyers.all.quota": tmp_path / "quota.csv", "end_year": 2021}
    run = play(market(last=2021, consumption_spread=0), quota)
    assert run.certificate_years.obligation.tolist() == pytest.approx([1e5, 3e5])


def test_norways_quotas_are_lovdatas(real_data):
    def laws(overrides):
        tables = hydrosim.load("norway", overrides).settings()["certificates"]["buyers"]["norway"]
        law = {}
        return {date: (law := law | table) for date, table in tables["quota"].items()}

    file = real_data / "history" / "quota-norway.csv"
    assert laws({}) == laws({"certificates.buyers.norway.quota": file})


def test_the_register_real_rivers_and_real_prices_in_one_run(real_data, tmp_path):
    scenario = hydrosim.load(
        "norway",
        {
            "licenses.file": real_data / "plants" / "nve-register-2019.csv",
            "rivers.file": real_data / "rivers" / "stations.csv",
            "power.spot_files": [real_data / "prices" / "elspot-prices_2015_daily_nok.csv"],
        },
    )
    results = hydrosim.run(scenario, tmp_path / "real")
    totals = results.sql("select count(*), sum(capacity_mw), sum(production_gwh) from licenses")
    assert totals.iloc[0].tolist() == pytest.approx([853, 1831.5, 6494.5], abs=0.05)
    spot = results.sql("select spot_price from years where year = 2015").spot_price[0]
    assert spot == pytest.approx(187.11 / 8.9496, abs=0.001)
    assert "has no costs or license dates, so both are drawn" in results.summary()
    assert len(results.manifest["input_files"]) == 13
    # The record's 29 years are dealt once from 2001 to 2029, and these plants ran for most of them.
    ratios = results.sql("""
        select avg(production_mwh) / 1000 / any_value(production_gwh) as ratio
        from plant_years join investments using (license_id)
        where year(online_date) < 2006 and year > year(online_date) group by license_id
    """).ratio
    assert ratios.median() == pytest.approx(1, abs=0.03)
