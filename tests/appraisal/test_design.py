"""Designs from real rivers and from flow files of every layout."""

import numpy as np
import pandas as pd
import pytest

from hydrosim.appraisal import value
from hydrosim.appraisal.kinds.river_table import River
from hydrosim.bundled import bundled
from hydrosim.errors import InputError
from hydrosim.plant.design import Design, Site
from hydrosim.plant.turbines import TURBINES


def station(real_data, name):
    area = pd.read_csv(real_data / "rivers/stations.csv", index_col="file").catchment_km2[name]
    file = str(real_data / "rivers" / name)
    return {"file": file, "unit": "mm/day", "catchment_km2": float(area), "skip_gaps": True}


def test_designs_on_the_real_rivers_are_physically_right(real_data):
    for name in pd.read_csv(real_data / "rivers/stations.csv").file:
        flow = River(**station(real_data, name)).flow().m3s.to_numpy()
        for turbine, head in (("pelton", 200), ("francis", 80), ("kaplan", 20)):
            site = Site(head_m=head, penstock_m=4 * head, grid_km=1)
            sizes = np.linspace(0.5, 3, 6) * flow.mean()
            designs = [Design(site, TURBINES[turbine], size) for size in sizes]
            runs = [design.operate(flow) for design in designs]
            for run in runs:
                np.testing.assert_allclose(run.turbined + run.spilled + run.environmental, flow)
                assert run.spilled.min() > -1e-12
                assert (run.power_mw <= 0.9 * 9.81e-3 * run.turbined * head).all()
            gains = np.diff([0, *(run.production_mwh for run in runs)])
            assert (np.diff(gains) < 0).all(), (name, turbine)


def test_a_steady_river_by_hand():
    site = Site(head_m=100, penstock_m=1000, grid_km=0, environmental_flow=0.2)
    design = Design(site, TURBINES["pelton"], 2.0)
    loss = (0.012 * 1000 / (4 * 2 / 3 / np.pi) ** 0.5 + 1.5) * 9 / 19.62
    mw = 9.81e-3 * 0.8 * (100 - loss * 0.4**2) * 0.89 * 0.95 * 0.99
    assert design.operate(np.ones(5)).production_mwh == pytest.approx(mw * 8766)


def test_a_western_river_gives_bockmans_project_1(real_data):
    found = value("design", {"river": station(real_data, "55.4.txt"), "design_flow_m3s": 3.07})
    assert found["turbine"] == "pelton"
    assert found["capacity_mw"] == pytest.approx(4.5, rel=0.2)
    assert found["production_mwh"] == pytest.approx(14_700, rel=0.2)
    assert round(found["pipe_diameter_m"], 2) == 1.14


@pytest.mark.parametrize("name", ["2.11.txt", "75.23.txt"])
def test_seasons_lower_the_size_and_raise_the_trigger_on_a_snowmelt_river(real_data, name):
    found = value("design", {"river": station(real_data, name)})
    assert found["production_now_mwh"] < 0.99 * found["flat_production_mwh"]
    assert found["trigger_price"] > 1.01 * found["flat_trigger_price"]


def test_even_prices_leave_no_seasonal_effect_and_the_closed_form_agrees():
    found = value("design", {"seasonal_prices": [1] * 12})
    assert found["trigger_price"] == pytest.approx(found["flat_trigger_price"])
    closed = value("capacity", {key: found[key] for key in ("cost_scale", "cost_growth_per_mwh")})
    assert found["fitted_trigger_price"] == pytest.approx(closed["trigger_price"])
    assert found["fitted_production_mwh"] == pytest.approx(closed["production_now_mwh"])


@pytest.mark.parametrize("price", [20, 32.79, 50])
def test_the_best_size_is_worth_as_much_as_the_best_design(price):
    found = value("design", {"price": price})
    designs = pd.DataFrame(found["designs"])
    sales = (price - 1.19) * 15.3447 * designs.production_mwh * designs.price_correction
    npv = sales - designs.cost
    chosen = np.interp(found["production_now_mwh"], designs.production_mwh, npv)
    assert chosen > 0.995 * npv.max()
    assert found["npv"] == pytest.approx(chosen, rel=0.005)


@pytest.mark.parametrize(("head", "turbine"), [(6, "kaplan"), (45, "francis"), (600, "pelton")])
def test_the_head_narrows_the_choice_of_turbine(head, turbine):
    assert value("design", {"site.head_m": head, "site.penstock_m": 20})["turbine"] == turbine


def test_a_price_below_the_variable_cost_leaves_the_turbine_and_the_trigger_as_they_were():
    low, usual = value("design", {"price": 1}), value("design")
    assert (low["turbine"], low["trigger_price"]) == (usual["turbine"], usual["trigger_price"])
    assert "never reaches the trigger" in low["notes"][0]


def test_a_cost_curve_can_be_edited_by_one_key():
    size = {"design_flow_m3s": 3.0}
    base, dearer = (value("design", size | more) for more in ({}, {"costs.line.scale": 90e3}))
    assert dearer["investment"] - base["investment"] == pytest.approx(2 * 50e3 * 1.15)
    assert dearer["trigger_price"] > base["trigger_price"]


def test_santos_table_8_is_read_as_printed(real_data, tmp_path):
    paper = (real_data.parent / "papers/santos-2012-deferral-option.txt").read_text("utf-8")
    table = paper[paper.index("Table 8- Monthly") : paper.index("Hydrological studies provide")]
    (tmp_path / "table.txt").write_text(table, "utf-8")
    flow = River(file=str(tmp_path / "table.txt")).flow().m3s
    assert (str(flow.index[0].date()), str(flow.index[-1].date())) == ("1966-10-01", "1990-09-30")
    assert flow[["1966-10-31", "1967-02-01", "1989-12-15"]].tolist() == [7.8, 23, 72.21]


def listed(heading, starts, values, pattern="%Y-%m-%d"):
    return "\n".join(
        [heading, *(f"{s:{pattern}},{v}" for s, v in zip(starts, values, strict=True))]
    )


DAYS, MONTHS = (pd.date_range("2001-01-01", "2002-12-31", freq=step) for step in ("D", "MS"))
WEEKS = pd.date_range("2001-01-01", periods=105, freq="7D")
WIDE = "Year;Jan;Feb;Mar;Apr;May;Jun;Jul;Aug;Sep;Oct;Nov;Dec\n2001" + ";2,0" * 12
NUMBERED = "\n".join(f"{year},{week},2" for year in (2001, 2002) for week in range(1, 53))
KM2 = {"catchment_km2": 86.4}
LAYOUTS = {
    "daily": (listed("date,flow (m3/s)", DAYS, [2] * 730), {}),
    "liters": (listed("date,flow (l/s)", DAYS, [2000] * 730), {}),
    "daily depth": (listed("date,flow", DAYS, [2] * 730), {"unit": "mm/day"} | KM2),
    "weekly depth": (listed("date,runoff (mm)", WEEKS, [14] * 105), KM2),
    "monthly depth": (listed("date,runoff (mm)", MONTHS, 2 * MONTHS.days_in_month), KM2),
    "year and month": (listed("year,month,flow (m³/s)", MONTHS, [2] * 24, "%Y,%m"), {}),
    "2001-05": (listed("month,flow (m3/s)", MONTHS, [2] * 24, "%Y-%m"), {}),
    "year and week": ("year,week,flow\n" + NUMBERED, {"unit": "m3/s"}),
    "years by months": (WIDE + "\nMean" + ";2,0" * 12, {"unit": "m3/s"}),
}


def read(tmp_path, text, **keys):
    (tmp_path / "flow.csv").write_text(text, "utf-8")
    return River(file=str(tmp_path / "flow.csv"), **keys).flow()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_and_unit_gives_the_same_river(tmp_path, layout):
    text, keys = LAYOUTS[layout]
    river = read(tmp_path, text, **keys)
    np.testing.assert_allclose(river.m3s, 2)
    assert len(river.m3s) in (365, 729, 730)
    assert river.filled_days == 0


def daily(**cells):
    values = [cells.get(f"day{day}", 2) for day in range(730)]
    return listed("date,flow (m3/s)", DAYS, values)


LONG_GAP = daily(**{f"day{day}": "" for day in range(10, 30)})


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (daily(day4=-1), {}, "row 6.*is negative"),
        (daily(day4=-9999), {}, r"row 6.*river.format.missing = \[-9999\]"),
        (LONG_GAP, {}, "row 11.*gap of 20 days.*2001-01-11.*river.skip_gaps"),
        (daily().replace("m3/s", "raw"), {}, "row 1.*no known unit.*river.unit"),
        (daily(), {"unit": "l/s"}, "row 1.*says m3/s"),
        (daily().replace("m3/s", "mm/day"), {}, "Add river.catchment_km2"),
        (WIDE + "\n2002;-9999" + ";2,0" * 11, {"unit": "m3/s"}, "row 3.*Jan.*missing value"),
        (WIDE + "\n2003" + ";2,0" * 12, {"unit": "m3/s"}, "row 2.*gap of 365 days"),
        (WIDE + "\n2001" + ";2,0" * 12, {"unit": "m3/s"}, "row 3.*same time in row 2"),
        (daily().partition("\n2001-07")[0], {}, "no whole year"),
    ],
    ids=range(10),
)
def test_a_wrong_file_is_named_with_its_row(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=rf"flow\.csv.*{message}"):
        read(tmp_path, text, **keys)


def test_short_gaps_are_filled_and_counted_and_the_file_lies_beside_the_case(tmp_path):
    (tmp_path / "flow.csv").write_text(daily(day4="", day5="", day6=5))
    case = bundled("case")["design"].read_text("utf-8").replace('area = "NO5"', 'file = "flow.csv"')
    (tmp_path / "case.toml").write_text(case, "utf-8")
    found = value(tmp_path / "case.toml")
    assert found["filled_days"] == 2
    assert "flow.csv: interpolated 2 days in gaps of up to 7 days." in found["notes"]
    assert read(tmp_path, daily(day4="", day5="", day6=5)).m3s.iloc[4:6].tolist() == [3, 4]
    assert len(read(tmp_path, LONG_GAP, skip_gaps=True).m3s) == 365


@pytest.mark.parametrize(
    ("name", "overrides", "message"),
    [
        ("design", {"site.head_m": 1}, "site.head_m is 1, outside.*kaplan 2 to 40 m"),
        ("design", {"turbine": "kaplan"}, "remove turbine"),
        ("design", {"site.head_m": 12}, "friction takes"),
        ("design", {"river.area": "NO9"}, "no river is modeled"),
        ("design", {"river.unit": "m3/s"}, "describes a file"),
        ("design", {"river.file": "a.csv", "river.unit": "gallons"}, "river.unit"),
        ("upgrade", {"refurbishment.60": 1}, "years from 1 to life_years"),
        ("upgrade", {"price": 200}, "Raise level_step"),
    ],
)
def test_a_wrong_case_gets_the_fix(name, overrides, message):
    with pytest.raises(InputError, match=f"^{name}.*{message}"):
        value(name, overrides)
