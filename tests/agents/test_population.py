import numpy as np
import pandas as pd
import pytest

from hydrosim.agents.license_settings import Population
from hydrosim.agents.license_table import CostIndex, draw_fates
from hydrosim.agents.population import split
from hydrosim.numerics.days import new_year
from hydrosim.numerics.streams import Streams
from hydrosim.plant.settings import PlantSettings
from tests.scenes import TOY, license_table, play

ONE_YEAR = {"end_year": 2001}


def test_the_thesis_sample_is_like_section_4_3():
    samples = [play(ONE_YEAR, scenario="norway-thesis", seed=seed).licenses for seed in range(8)]
    for licenses in samples:
        types = licenses.investor_type.value_counts().to_dict()
        assert types == {"non_professional": 113, "professional": 101}
        held = licenses.groupby("investor_id").investor_type.agg(["size", "first"])
        assert ((held["size"] > 1) == (held["first"] == "professional")).all()
        assert licenses.granted_date.dt.year.between(2001, 2008).all()
    assert np.mean([each.production_gwh.sum() for each in samples]) == pytest.approx(2430, rel=0.05)
    sizes = np.mean([each.groupby("investor_type").capacity_mw.mean() for each in samples], axis=0)
    assert sizes == pytest.approx([2.51, 3.85], rel=0.1)


def test_norways_licenses_have_the_real_counts_and_mw_of_each_year(real_data):
    real = pd.read_csv(real_data / "history" / "norway-small-hydro-by-year.csv", index_col=0)
    real, licenses = real.loc[2001:2023], play(ONE_YEAR, scenario="norway").licenses
    drawn = licenses.groupby(licenses.granted_date.dt.year).capacity_mw.agg(["size", "sum"])
    assert drawn["size"].loc[2001:2023].tolist() == (real.licenses + real.exemptions).tolist()
    mw = real.licenses_mw + real.exemptions_mw
    np.testing.assert_allclose(drawn["sum"].loc[2001:2023], mw, rtol=0.002)
    assert licenses.capacity_mw.max() < 10


def test_shares_are_dealt_exactly():
    groups = split(np.random.default_rng(0), 200, (0.25, 0.0, 0.75))
    assert np.bincount(groups).tolist() == [50, 0, 150]


def test_fates_have_the_stated_odds():
    population = Population(extensions=2, extension_chance=0.8)
    fates = draw_fates(population, PlantSettings(), range(50_000), 1.5, Streams(0, 0))
    assert np.bincount(fates.extensions) / 50_000 == pytest.approx([0.2, 0.16, 0.64], abs=0.01)
    assert fates.obstacles["grid"].mean() / 365.25 == pytest.approx(0.15 * 3, rel=0.05)
    assert (fates.build_days.min(), fates.build_days.max()) == (438, 657)


def test_the_cost_index_compounds_its_growth():
    index = CostIndex(Population(cost_growth={2000: 0.02, 2010: 0.06}), price_year=2009)
    assert index(new_year(2012)) == pytest.approx(np.exp(0.01 + 0.12))


def test_later_licenses_can_be_for_dearer_sites():
    flat, rising = (play({"licenses.site_cost_growth": g}).licenses for g in (0, 0.04))
    years = (flat.granted_date - np.datetime64("2020-07-01")).dt.days / 365.25
    np.testing.assert_allclose(rising.investment_cost / flat.investment_cost, np.exp(0.04 * years))


def test_a_stock_of_licenses_can_wait_at_the_start():
    run = play({"licenses.waiting_at_start": 0.25})
    earlier = run.licenses[run.licenses.granted_date < "2020-01-01"]
    assert len(earlier) == 20
    assert set(earlier.license_id) <= set(
        run.decisions[run.decisions.date == "2020-01-01"].license_id
    )


def test_an_owner_of_several_listed_licenses_is_a_professional(tmp_path):
    owners = {"01": "Kraft AS", "02": "Kraft AS", "03": "Gård", "04": "", "05": ""}
    rows = [(name, owner, "2020-05-05", 2, 7, 400) for name, owner in owners.items()]
    licenses = play(license_table(tmp_path, *rows)).licenses
    assert licenses.license_id.tolist() == list(owners)
    assert licenses.investor_type.tolist() == ["professional"] * 2 + ["non_professional"] * 3
    assert licenses.investor_id.nunique() == 4


def test_type_and_rule_are_separate_axes():
    mix = {"npv": 0.5, "real_options": 0.25, "quasi_analytic": 0.25}
    changes = {"investors.professional.rule": "npv", "investors.non_professional.rule": mix}
    licenses = play(changes, {"licenses.professional_share": 0.5}, scenario=TOY).licenses
    assert licenses.groupby(["investor_type", "rule"]).size().to_dict() == {
        ("non_professional", "npv"): 20,
        ("non_professional", "quasi_analytic"): 10,
        ("non_professional", "real_options"): 10,
        ("professional", "npv"): 40,
    }
