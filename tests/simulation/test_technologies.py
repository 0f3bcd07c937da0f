"""Wind, solar and price areas go through the same investors, schemes and accounts as hydro."""

import functools
import re

import numpy as np
import pandas as pd
import pytest

import hydrosim
from hydrosim import InputError
from tests.scenes import FIXED, SCHEMES, TOY, UNHINDERED, auction, everyone, gwh, market, play

SEEDS = range(3)
MIX = {"licenses.technology": {"hydro": 0.34, "wind": 0.33, "solar": 0.33}, "licenses.count": 120}
WIND = {"licenses.technology": "wind"}
EAGER = everyone(rule="npv", capital_limit=False) | UNHINDERED | {"power.volatility": 0}
RICH = EAGER | {"power.level": 150, "licenses.last_grant_year": 2020}


def plants(run):
    return run.investments.merge(run.licenses, on="license_id", suffixes=("", "_licensed"))


@functools.cache
def long_run(seed):
    areas = {"power.areas.NO2": {"factor": 0.8, "spread": 0.2}, "end_year": 2060}
    areas["tax.rent_threshold_mva"] = 1
    return play(MIX, RICH, areas, SCHEMES["premium"], seed=seed)


def test_each_technology_gives_its_production_in_the_long_run():
    ratios = []
    for run in map(long_run, SEEDS):
        rows = run.plant_years.query("2024 <= year <= 2044").merge(plants(run), on="license_id")
        sums = rows.groupby("technology")[["production_mwh", "production_gwh"]].sum()
        ratios.append(sums.production_mwh / sums.production_gwh / 1000)
    assert (sum(ratios) / len(ratios)).tolist() == pytest.approx([1, 1, 1], rel=0.03)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_books_balance_with_all_three(seed):
    run, money = long_run(seed), ["production_mwh", "power_revenue", "support_revenue", "tax"]
    rows = run.plant_years
    used = rows.eval("turbined_mwh + spilled_mwh + environmental_mwh + stored_mwh")
    np.testing.assert_allclose(used, rows.inflow_mwh)
    assert run.support_years.paid.sum() == pytest.approx(rows.support_revenue.sum())
    assert run.market_days.production_mwh.sum() == pytest.approx(rows.production_mwh.sum())
    np.testing.assert_allclose(run.group_years.groupby("year")[money].sum(), run.years[money])


def test_each_has_its_own_building_time_life_and_taxes():
    run = long_run(0)
    built = plants(run).assign(years=lambda p: (p.online_date - p.decided_date).dt.days / 365.25)
    years = built.groupby("technology").years.mean().to_dict()
    assert years == pytest.approx({"hydro": 1.5, "wind": 1.0, "solar": 0.3}, rel=0.06)
    rows = run.plant_years.merge(built, on="license_id")
    assert rows.groupby("technology").year.max()[["hydro", "wind"]].tolist() == [2060, 2047]
    assert set(rows[rows.rent_tax != 0].technology) == {"hydro"}


@pytest.mark.parametrize("technology", ["wind", "solar"])
def test_investors_earn_the_npv_that_they_expect_of_wind_and_solar(technology):
    scene = {"licenses.technology": technology, "licenses.count": 10, "end_year": 2050}
    calm = {"investors.expect_capture": True, "power.areas.NO3.factor": 0.7, "power.noise": 0}
    run = play(RICH, scene, calm, everyone(return_premium=0), {"power.season": 0.3})
    rows = run.plant_years.merge(run.investments, on="license_id")
    ordered = rows.decided_date.dt.year + rows.decided_date.dt.day_of_year / 365.25
    cash = rows.eval("power_revenue - maintenance - tax") * np.exp(
        0.05 * (ordered - rows.year - 0.5)
    )
    assert cash.sum() == pytest.approx(
        (run.investments.npv + run.investments.capex).sum(), rel=0.03
    )


def test_a_cost_that_is_expected_to_fall_makes_real_options_investors_wait():
    def built(rule, growth):
        same_cost = {"investment_cost": {2010: 450, 2040: 450}, "cost_growth": growth}
        scene = WIND | {"technologies.wind": same_cost, "power.level": 45}
        return gwh(play(scene, EAGER, everyone(rule=rule), orders_until=2024), last=2024)

    assert built("real_options", -0.05) < 0.7 * built("real_options", 0.02)
    assert built("npv", -0.05) == built("npv", 0.02) > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_with_the_same_sites_an_area_with_half_the_price_builds_less(seed):
    scene = {"licenses.area_shares": {"NO2": 0.5, "NO4": 0.5}, "power.level": 50}
    even, cheap = (play(scene, {"power.areas.NO4.factor": x}, seed=seed) for x in (1, 0.5))
    before, after = (
        plants(run).groupby("price_area").production_gwh.sum() for run in (even, cheap)
    )
    assert after.get("NO4", 0) < 0.5 * before["NO4"]
    prices = cheap.group_years.groupby("price_area").spot_price.mean()
    assert prices["NO4"] == pytest.approx(prices["NO2"] / 2)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("technology", ["wind", "solar"])
def test_the_captured_price_falls_as_a_technology_grows_and_investors_see_it(technology, seed):
    scene = RICH | {"licenses.last_grant_year": 2030, "licenses.technology": technology}
    scene |= {f"technologies.{technology}.size_factor": 30, "power.drift": 0}
    run = play(scene, seed=seed)
    uncrowded = play(scene, {f"technologies.{technology}.price_effect": 0}, seed=seed)
    rate = (run.years.power_revenue / uncrowded.years.power_revenue).set_axis(run.years.year)
    assert rate.loc[2030:].mean() < rate.loc[2022:2024].mean() - 0.02
    rows = run.decisions.merge(run.licenses).query("investor_type == 'professional'")
    expected = (rows.power_value / rows.chosen_gwh).groupby(rows.date.dt.year).mean()
    assert expected.iloc[-1] < 0.97 * expected.iloc[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_cut_in_a_band_causes_a_rush_before_its_date(seed):
    scene = market(price=25) | WIND | everyone(rule="real_options", capital_limit=False)
    scene |= {"licenses.count": 400, "licenses.last_grant_year": 2030, "certificates.volatility": 0}
    scene |= {"power.level": {2020: 60, 2033: 60}}
    scene |= {"licenses.extensions": 0, "technologies.wind.term_years": 3}
    cut = [{"number": 1, "online_by": "2026-12-31"}, {"number": 0.5}]
    steady, falling = (
        play(scene, each, seed=seed, orders_until=2028) for each in ({}, {"schemes.s.bands": cut})
    )
    assert gwh(falling, 2026, 2026) > 1.3 * gwh(steady, 2026, 2026)
    assert gwh(falling, 2027, 2028) < 0.7 * gwh(steady, 2027, 2028)


def test_bands_go_by_technology_and_size_and_the_certificates_balance():
    bands = [
        {"number": 2, "technology": "solar"},
        {"number": 0.5, "technology": "wind", "max_capacity_mw": 2},
    ]
    still = {"schemes.s.bands": bands, "certificates.volatility": 0}
    run = play(MIX, RICH, FIXED, market(price=10), still)
    rows = run.plant_years.query("year == 2030").merge(run.licenses)
    small_wind = (rows.technology == "wind") & (rows.capacity_mw <= 2)
    number = np.select([rows.technology == "solar", small_wind], [2, 0.5])
    np.testing.assert_allclose(rows.support_revenue, 10 * number * rows.production_mwh)
    issued = run.market_days.query("'2030' <= date < '2031'").certificates_issued.sum()
    assert issued == pytest.approx(number @ rows.production_mwh)


def test_a_scheme_pays_only_its_technologies_areas_and_licenses():
    limits = {"technologies": ["wind"], "areas": ["NO2", "NO3"], "granted_by": "2023-06-30"}
    scheme = {"schemes.s": {"kind": "premium", "premium": 5} | limits}
    run = play(MIX, EAGER, {"power.level": 150}, scheme)
    rows = run.returns.merge(run.licenses, on="license_id")
    fits = rows.eval("technology == 'wind' and price_area in ['NO2', 'NO3']")
    assert ((rows.support_revenue > 0) == (fits & (rows.granted_date <= "2023-06-30"))).all()


def test_a_grace_period_is_for_the_licenses_that_were_granted_in_time():
    grace = {"granted_by": "2022-12-31", "online_by": "2027-12-31"}
    closure = {"schemes.s.online_by": "2023-12-31", "schemes.s.grace": grace}
    run = play(EAGER, {"power.level": 150, "licenses.ready_years": 2}, SCHEMES["premium"], closure)
    rows = plants(run).merge(run.returns, on="license_id")
    deadline = np.where(rows.granted_date <= "2022-12-31", "2027-12-31", "2023-12-31")
    assert ((rows.support_revenue > 0) == (rows.online_date <= pd.to_datetime(deadline))).all()
    assert (rows.online_date[rows.support_revenue > 0] > "2024").any()


def test_pots_buy_the_dearer_technologies_that_one_auction_leaves_out():
    scene = MIX | EAGER | {"power.level": 25, "licenses.count": 300, "end_year": 2025}
    pots = {
        f"schemes.{name}": auction(technologies=[name], volume_gwh=20, max_price=200)
        for name in ("hydro", "wind", "solar")
    }
    runs = (play(scene, schemes) for schemes in ({"schemes.s": auction(max_price=200)}, pots))
    neutral, split = (run.bids.dropna(subset="award").merge(run.licenses) for run in runs)
    assert (split.scheme == split.technology).all()
    assert "solar" in set(split.technology) - set(neutral.technology)
    assert np.average(neutral.award, weights=neutral.offered_gwh) < np.average(
        split.award, weights=split.offered_gwh
    )


def test_a_series_of_capacity_factors_is_replayed(tmp_path):
    days = pd.date_range("2023-01-01", "2024-12-31")
    factors = pd.Series(np.random.default_rng(0).uniform(0.1, 0.5, len(days)), days, name="cf")
    factors.rename_axis("date").to_csv(tmp_path / "wind.csv")
    file = {"technologies.wind.weather.file": tmp_path / "wind.csv", "licenses.hours_spread": 0}
    output = play(WIND, RICH, file).market_days.set_index("date").production_mwh
    assert output[days].corr(factors) == pytest.approx(1)
    (100 * factors).rename_axis("date").to_csv(tmp_path / "wind.csv")
    with pytest.raises(InputError, match=r"row 2.*not a capacity factor"):
        hydrosim.load(TOY, WIND | file)


def test_an_area_can_have_its_column_of_the_price_files(tmp_path):
    rows = [f"{day:%Y-%m-%d},40,10" for day in pd.date_range("2020-01-01", "2025-12-31")]
    (tmp_path / "prices.csv").write_text("\n".join(["date,SYS (EUR/MWh),NO2 (EUR/MWh)", *rows]))
    scene = {"power.spot_files": tmp_path / "prices.csv", "power.areas.NO2.spot_column": "NO2"}
    rows = play(RICH, scene).group_years.query("year == 2024 and production_mwh > 0")
    expected = np.where(rows.price_area == "NO2", 10, 40)
    np.testing.assert_allclose(rows.power_revenue / rows.production_mwh, expected)


def test_the_weather_has_the_seasons_and_the_spread_of_the_real_series(real_data):
    real = pd.read_csv(real_data / "weather" / "daily-capacity-factors.csv", index_col=0)
    real.index = pd.to_datetime(real.index)
    for name in ("wind", "solar"):
        days = play(RICH, {"licenses.technology": name, "end_year": 2044}).market_days
        ours = days.set_index("date").production_mwh["2023":].pipe(lambda x: x / x.mean())
        theirs = real.filter(like=name).pipe(lambda x: x / x.mean())
        by_month = [x.groupby(x.index.month).mean() for x in (ours, theirs.mean(axis=1))]
        np.testing.assert_allclose(*by_month, atol=0.12)
        assert ours.std() == pytest.approx(theirs.std().mean(), rel=0.12)


def test_results_split_by_technology_and_area(tmp_path):
    scenario = hydrosim.load(TOY, MIX | RICH | {"power.areas.NO2.factor": 0.9})
    results = hydrosim.run(scenario, tmp_path / "out")
    for by in ("technology", "price_area"):
        for query, column in (("investment_waves", "gwh"), ("tax_revenue", "tax")):
            parts = results.sql(query, by=by)
            assert parts[by].nunique() > 2
            np.testing.assert_allclose(
                parts.groupby("year")[column].sum(), results.sql(query)[column]
            )
    for query in hydrosim.catalog()["query"]:
        assert results.sql(query, by="technology").columns[0] == "technology"
    assert re.search(r"^solar .*\n(.*\n)*NO2 ", results.summary(), re.M)
    assert "By price area" in hydrosim.write_report(results).read_text("utf-8")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"licenses.technology": "tidal"}, "tidal"),
        ({"technologies.tidal.life_years": 9}, "tidal"),
        ({"power.areas.NO9.factor": 2}, "no price area NO9"),
        (SCHEMES["cfd"] | {"schemes.s.areas": ["Oslo"]}, "no price area Oslo"),
        (WIND | {"reservoirs.share": 0.5}, "only hydro has reservoirs"),
    ],
)
def test_what_cannot_be_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        hydrosim.load(TOY, changes)


@pytest.mark.parametrize(
    "limit", [{"technologies": ["wind"]}, {"granted_by": "2010-01-01"}, {"min_capacity_mw": 50}]
)
def test_a_scheme_for_nobody_is_noted(limit):
    scenario = hydrosim.load(TOY, {"schemes.s": {"kind": "premium", "premium": 5} | limit})
    assert "No license can qualify for schemes.s" in hydrosim.check(scenario)


def test_britains_permits_from_after_the_closure_are_used_far_less():
    """A run has only some 35 such permits, so the seeds are pooled."""
    longer = {"end_year": 2022}
    runs = (play(longer, scenario="britain-wind", seed=s, orders_until=2022) for s in range(5))
    rows = pd.concat(
        run.licenses.query("capacity_mw > 5").merge(
            run.investments[["license_id", "online_date"]], how="left"
        )
        for run in runs
    ).reset_index()
    used = (rows.online_date - rows.granted_date).dt.days <= 4 * 365
    before = used[rows.granted_date.between("2013-06-18", "2015-06-18")].mean()
    after = used[rows.granted_date.between("2015-06-19", "2017-06-18")].mean()
    assert after < 0.5 * before  # really 5 of 40 against 51 of 74


@pytest.mark.parametrize(("name", "permits", "mw"), [("wind", 768, 16108), ("solar", 1391, 10948)])
def test_britains_permits_are_drawn_to_their_totals_or_read(name, permits, mw, real_data):
    file = {"licenses.file": real_data / "licenses" / f"britain-{name}.csv"}
    for changes in ({}, file):
        licenses = play(changes, scenario=f"britain-{name}", orders_until=2000).licenses
        assert (len(licenses), set(licenses.technology)) == (permits, {name})
        assert licenses.capacity_mw.sum() == pytest.approx(mw, rel=0.001)
