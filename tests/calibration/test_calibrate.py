import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import hydrosim
from hydrosim import InputError
from hydrosim.cli import app
from hydrosim.numerics.days import Calendar
from hydrosim.numerics.streams import Streams
from hydrosim.plant.rivers import modeled_rivers
from hydrosim.plant.settings import RiverModel
from tests.scenes import TOY


def save(path, index, **columns):
    pd.DataFrame(columns, index=pd.Index(index, name="date")).to_csv(path)
    return path


def assert_recovers(found, truth):
    """Each estimate is within three of its own standard errors, and those are under a quarter."""
    rows = {row["key"]: row for row in found["estimates"]}
    for key, value in truth.items():
        assert rows[key]["estimate"] == pytest.approx(value, abs=3 * rows[key]["standard_error"]), (
            key
        )
        assert rows[key]["standard_error"] < value / 4, key


def assert_pastes(found):
    blocks = tomllib.loads(found["toml"])
    assert hydrosim.check(hydrosim.load(TOY, blocks)).startswith("toy is valid")
    return blocks


def reverting(chance, count, half_life):
    kept, series = 0.5 ** (1 / half_life), [chance.normal()]
    for shock in chance.normal(size=count - 1):
        series.append(kept * series[-1] + (1 - kept**2) ** 0.5 * shock)
    return np.array(series)


def test_prices_give_back_their_season_noise_and_yearly_level(tmp_path):
    chance, days = np.random.default_rng(1), pd.date_range("1960-01-01", "2019-12-31")
    level = 50 + 8 * reverting(chance, 60, half_life=0.5)  # a quarter is left after a year
    season = 1 + 0.25 * np.cos(2 * np.pi * (days.day_of_year - 40) / 365.25)
    noise = np.exp(0.15 * reverting(chance, len(days), 12) - 0.15**2 / 2)
    weekend = np.where(days.day_of_week > 4, 0.9, 1.04)
    file = save(
        tmp_path / "p_eur.csv", days, price=level[days.year - 1960] * season * noise * weekend
    )
    found = hydrosim.calibrate("prices", file)
    truth = {"season": 0.25, "peak_day": 40, "noise": 0.15, "noise_half_life_days": 12}
    assert_recovers(found, truth | {"long_run_level": 50, "yearly_reversion": 0.75})
    assert len(assert_pastes(found)["power"]["mean_spot"]) == 60


def test_hourly_prices_give_back_their_profile(tmp_path):
    hours = pd.date_range("2021-01-01", "2021-12-31 23:00", freq="h")
    swing = np.where(
        hours.day_of_week > 4, 0.05, np.where(hours.month.isin(range(4, 10)), 0.1, 0.3)
    )
    shape = 1 - swing * np.cos(2 * np.pi * hours.hour / 24)
    day = np.random.default_rng(0).uniform(20, 60, 365).repeat(24)
    found = hydrosim.calibrate("prices", save(tmp_path / "p.csv", hours, price=day * shape))
    profile = assert_pastes(found)["power"]["hourly"]
    assert {name: hours[12] for name, hours in profile.items()} == {
        "winter_weekday": 1.3,
        "winter_weekend": 1.05,
        "summer_weekday": 1.1,
        "summer_weekend": 1.05,
    }
    assert any("prices stay as they are" in note for note in found["notes"])


def test_a_short_series_is_described_and_not_fitted(tmp_path):
    file = save(tmp_path / "p.csv", pd.date_range("2020-02-27", periods=4), price=[5, -1, 0, 12])
    found = hydrosim.calibrate("prices", file).to_dict()
    facts = [found[key] for key in ("observations", "mean", "first_date", "last_date", "estimates")]
    assert facts == [4, 4, "2020-02-27", "2020-03-01", []]


def test_bockmans_table_1(tmp_path):
    prices = zip(range(2007, 2012), (33.25, 33.38, 33.63, 33.88, 34.13), strict=True)
    rows = [
        f"14.04.2005;ENOYR-{year % 100:02};{price}".replace(".", ",").replace(",", ".", 2)
        for year, price in prices
    ]
    (tmp_path / "f.csv").write_text("\n".join(["Dato;Kontrakt;Pris", *rows]))
    found = hydrosim.calibrate(
        "forwards", tmp_path / "f.csv", overrides={"forwards.variable_cost": 1.19}
    )
    assert (round(found["drift"], 5), round(found["level"], 2)) == (0.00696, 31.57)
    assert_pastes(found)


def test_a_curve_typed_by_hand(tmp_path):
    (tmp_path / "f.csv").write_text("year, price\n2020.0, 30.5\n2022.0, 61.0\n")
    found = hydrosim.calibrate("forwards", tmp_path / "f.csv")
    assert (found["level"], found["drift"]) == pytest.approx((30.5, np.log(2) / 2))
    (tmp_path / "f.csv").write_text("year, price\n2020, 30.5\n2022, 61.0\n")
    assert hydrosim.calibrate("forwards", tmp_path / "f.csv")["drift"] == found["drift"]


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_unevenly_spaced_quotes_give_back_drift_and_volatility(tmp_path, layout):
    chance = np.random.default_rng(2)
    gaps = chance.integers(1, 6, 900)
    dates = pd.Timestamp("2010-01-01") + pd.to_timedelta(gaps.cumsum(), "D")
    level = 40 * np.exp((0.2 * np.sqrt(gaps / 365.25) * chance.normal(size=900)).cumsum())
    quoted = {
        year: np.where((year > dates.year) & (year <= dates.year + 4), level, np.nan)
        * np.exp(0.03 * (year - 2010) + chance.normal(0, 1e-4))
        for year in range(2011, 2022)
    }
    table = pd.DataFrame(quoted, pd.Index(dates, name="date")).rename_axis(columns="delivery")
    table = table.stack().dropna().rename("price") if layout == "long" else table
    table.to_csv(tmp_path / "f.csv")
    assert_recovers(
        hydrosim.calibrate("forwards", tmp_path / "f.csv"), {"volatility": 0.2, "drift": 0.03}
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,price\n2020,30\n", "too few prices"),
        ("year,price\n2020,30\n2021,-2\n", "row 3.*not a positive price"),
        ("contract,price\nsoon,30\n2021,2\n", "row 2.*not a delivery year"),
        ("contract,price\nQ1-2020,30\n2021,2\n", "too few prices"),
        ("year,price\n2020,30\n2020,31\n", "row 3.*a second price"),
        ("year,bid,ask\n2020,30,31\n2021,31,32\n", "Give --column one of: bid, ask"),
    ],
)
def test_bad_forwards_are_named(tmp_path, text, message):
    (tmp_path / "f.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        hydrosim.calibrate("forwards", tmp_path / "f.csv")


def test_rivers_give_back_their_model(tmp_path):
    flow = np.array([0.3, 0.3, 0.4, 1.0, 2.6, 2.2, 1.2, 0.9, 0.9, 1.0, 0.7, 0.5])
    season = {"monthly_flow": flow.tolist(), "monthly_spread": [0.7] * 12}
    truth = {
        "correlation": 0.5,
        "slow_share": 0.3,
        "fast_half_life_days": 3,
        "slow_half_life_days": 40,
    }
    model = RiverModel.model_validate({"areas": {"A": season, "B": season}} | truth)
    calendar = Calendar(1900, 1999)
    drawn = modeled_rivers(model, calendar, Streams(0, 0)).flow
    days = calendar.days.astype("datetime64[D]")
    files = [
        save(tmp_path / f"{name}.csv", days, flow=7 * drawn[:, n])
        for name, n in (("A", -2), ("B", -1))
    ]
    found = hydrosim.calibrate("river", files)
    assert_recovers(found, truth)
    months = pd.DataFrame(found["season A"])
    assert (abs(months.flow - flow) < 3 * months.flow_error).all()
    assert (abs(months.spread - 0.7) < 3 * months.spread_error).mean() > 0.9
    assert list(assert_pastes(found)["rivers"]["areas"]) == ["A", "B"]


@pytest.mark.parametrize(
    ("kind", "name", "observations", "mean"),
    [
        ("prices", "prices/elspot-prices_2016_hourly_eur.csv", 8784, 26.9128),
        ("prices", "prices/elspot-prices_2019_hourly_eur.xlsx", 8760, 38.9403),
        ("prices", "prices/Day-ahead Prices.csv", 3503, 101.3151),
        ("river", "rivers/26.26.txt", 10_714, 5.8413),
        ("river", "rivers/21.47.txt", 10_714 - 365, 3.3298),
        ("river", "rivers/bulken-sildre-export.csv", 47_117, 66.2662),
    ],
)
def test_real_files_from_the_command_line(real_data, tmp_path, kind, name, observations, mean):
    plot = tmp_path / "fit.html"
    command = ["calibrate", kind, str(real_data / name), "--json", "--plot", str(plot)]
    found = json.loads(CliRunner().invoke(app, command, catch_exceptions=False).stdout)
    assert (found["observations"], round(found["mean"], 4)) == (observations, mean)
    assert "Plotly.newPlot" in plot.read_text("utf-8")
    assert_pastes(found)


def test_files_in_two_currencies_are_not_mixed(real_data):
    names = ("elspot-prices_2015_daily_nok.csv", "elspot-prices_2016_hourly_eur.csv")
    with pytest.raises(InputError, match="Calibrate them separately"):
        hydrosim.calibrate("prices", [real_data / "prices" / name for name in names])
