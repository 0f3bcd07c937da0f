"""Stratified sampling leaves each run as it was, and evens out the batch."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hydrosim
from hydrosim.numerics.streams import Streams
from tests.studies.scenes import tiny


def batch(seed, draw, first=0):
    return np.array([draw(Streams(seed, n, stratified=True)) for n in range(first, first + 8)])


def test_a_batch_has_one_draw_in_each_eighth_and_each_run_is_independent_normals():
    draws = batch(0, lambda streams: streams("x").standard_normal(4000))
    assert (np.arange(8) == np.sort(np.floor(8 * stats.norm.cdf(draws)), axis=0).T).all()
    assert stats.kstest(draws[3], "norm").pvalue > 0.01
    later = batch(0, lambda streams: streams("x").standard_normal(4000), first=8)
    for other in (np.roll(draws[3], 1), later[3]):
        assert stats.pearsonr(draws[3], other).pvalue > 0.01


def test_a_walk_is_brownian_in_each_run_and_far_steadier_over_a_batch():
    walks = np.array([batch(seed, lambda s: s.walk("x", 2400, 400)) for seed in range(30)])
    ends = walks[..., 400:].sum(axis=-1) / 2000**0.5
    assert stats.kstest(ends.ravel(), "norm").pvalue > 0.05
    assert ends.std() == pytest.approx(1, abs=0.1)
    gains = np.maximum(ends, 0)
    assert gains.mean(axis=1).var() < gains.var() / 8 / 4


def test_a_study_can_be_extended_and_lengthened_and_its_variants_are_paired(tmp_path):
    study = {"sampling": "stratified", "variants": {"a": {}, "b": {"inflation": 0.01}}}
    query = (
        "from years join runs using (run_id) where year <= 2021 and replication < 2 order by all"
    )
    short = hydrosim.run(tiny(study, {"end_year": 2021}), tmp_path / "a", runs=2).sql(query)
    long = hydrosim.run(tiny(study), tmp_path / "b", runs=3).sql(query)
    pd.testing.assert_frame_equal(*(each.drop(columns="end_year") for each in (short, long)))
    prices = short.pivot_table("long_term_price", ["replication", "year"], "variant")
    assert prices.a.tolist() == prices.b.tolist()
    assert (prices.a.nunique(), set(short.batch)) == (4, {0})
