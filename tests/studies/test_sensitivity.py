import re

import numpy as np
import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.scenario.sweep import Axis, Sweep
from hydrosim.studies.measures import find_measure
from hydrosim.studies.points import Points, salib
from hydrosim.studies.sensitivity import indices, sensitivity
from tests.studies.scenes import snapshot, tiny

# The level of a premium that is switched off cannot matter.
SCHEMES = {
    "schemes.now": {"kind": "premium", "premium": 5},
    "schemes.never": {"kind": "premium", "premium": 5, "enabled": False},
}
VARY = {"schemes.never.premium": (0, 40), "schemes.now.premium": (0, 40)}


def analyzed(method, design, samples, function):
    sweep = Sweep(tuple(Axis(key, (0, 1), is_range=True) for key in "abc"), samples, design)
    shares = Points(sweep, 0).shares
    assert len(shares) == sweep.size
    return indices(method, sweep, shares, function(*shares.T)).set_index("key").sort_index()


def test_sobol_indices_of_the_ishigami_function():
    def ishigami(*shares):
        a, b, c = (np.pi * (2 * share - 1) for share in shares)
        return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)

    # The closed form: the variances of a, of b, and of a with c.
    a, b, ac = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    found = analyzed("sobol", "saltelli", 1024, ishigami)
    for name, parts in {"first": [a, b, 0], "total": [a + ac, b, ac]}.items():
        exact = np.array(parts) / (a + b + ac)
        assert found[name].to_numpy() == pytest.approx(exact, abs=0.03)
        assert ((found[f"{name}_low"] < exact) & (exact < found[f"{name}_high"])).all()


def test_morris_effects_of_a_linear_function_are_its_slopes():
    found = analyzed("morris", "morris", 5, lambda a, b, c: 3 * a - 2 * b)
    expected = np.array([[3, 3, 0], [2, -2, 0], [0, 0, 0]])
    assert found[["mu_star", "mu", "sigma"]].to_numpy() == pytest.approx(expected)


def test_a_constant_has_no_sensitivity():
    assert not analyzed("sobol", "saltelli", 8, lambda a, b, c: 0 * a).to_numpy().any()


@pytest.mark.parametrize(("method", "index"), [("morris", "mu_star"), ("sobol", "total")])
def test_a_key_that_cannot_matter_gets_zero(tmp_path, method, index):
    found = sensitivity(tiny(SCHEMES), tmp_path, VARY, measure="support", method=method, samples=4)
    matters, idle = found.indices.to_dict("records")
    assert (matters["key"], matters[index] > 0.3) == ("schemes.now.premium", True)
    assert [idle[index + end] for end in ("", "_low", "_high")] == [0, 0, 0]


def test_a_finished_analysis_answers_for_another_measure_without_new_runs(tmp_path):
    sweep = {key: {"from": low, "to": high} for key, (low, high) in VARY.items()}
    variants = {"none": {"schemes": {"now": {"enabled": False}}}, "paid": {}}
    scenario = tiny(SCHEMES, {"sweep": sweep, "variants": variants})
    added = sensitivity(scenario, tmp_path / "s", measure="added_support", samples=2, runs=2)
    before = snapshot(tmp_path)
    query = "select run_id, 2 * sum(support_revenue) from years group by all"
    doubled = sensitivity(scenario, tmp_path / "s", measure=query, samples=2, runs=2).indices
    assert snapshot(tmp_path) == before
    assert added.indices.variant.tolist() == ["paid", "paid"]
    assert doubled.mu_star.tolist() == pytest.approx([0, 0, 2 * added.indices.mu_star[0], 0])
    assert doubled.mu_star[2] > 0


@pytest.mark.parametrize("method", ["morris", "sobol"])
def test_another_salib_keeps_to_the_stored_design(tmp_path, monkeypatch, method):
    def analysis(out, runs):
        options = {"measure": "support", "method": method, "samples": 2, "runs": runs}
        return sensitivity(tiny(SCHEMES), tmp_path / out, VARY, **options).indices

    def swept(results):
        return results.sql("select distinct point, schemes_now_premium from runs order by all")

    first, module = analysis("a", 1), salib(f"sample.{method}")
    design, sample = swept(hydrosim.open(tmp_path / "a")), module.sample
    monkeypatch.setattr(module, "sample", lambda *given, **more: 1 - sample(*given, **more))
    assert analysis("a", 1).equals(first)
    analysis("a", 2)
    assert swept(hydrosim.open(tmp_path / "a")).equals(design)
    again = hydrosim.repeat(tmp_path / "a", 0, tmp_path / "again")
    assert swept(again).equals(design.head(1))
    analysis("b", 1)
    assert not swept(hydrosim.open(tmp_path / "b")).equals(design)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": None}, "nothing is varied"),
        ({"vary": {"inflation": (0, 2)}}, "rates are fractions"),
        ({"method": "moris"}, "Did you mean morris?"),
        ({"method": "sobol", "samples": 100}, "Take 128 samples"),
        ({"samples": 10**9}, "the limit is 1,000,000"),
        ({"measure": "gw"}, "Did you mean gwh?"),
        ({"measure": "added_gwh"}, "compares with a baseline"),
        ({"measure": "select run_id, nothing from runs"}, "nothing"),
        ({"measure": "select sum(capex) from investments"}, "must give run_id and one number"),
        ({"measure": "select run_id, variant from runs"}, "variant, which is not a number"),
        ({"measure": "select run_id, seed from runs", "by": 2021}, "--by has no effect"),
        ({"by": 2050}, "from 2020 to 2022"),
        ({"variants": ["bas"]}, "Did you mean base?"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(tmp_path, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        sensitivity(tiny(SCHEMES), tmp_path / "out", **{"vary": VARY} | options)
    assert not list(tmp_path.iterdir())


def test_named_measures_count_what_is_there_by_the_year(tmp_path):
    scenario = tiny(SCHEMES)
    results = hydrosim.run(scenario, tmp_path)
    built = results.sql("from investments where online_date < '2023-01-01'")
    years = results.sql("from years")
    expected = {
        "gwh": built.production_gwh.sum(),
        "mw": built.capacity_mw.sum(),
        "plants": len(built),
        "support": years.support_revenue.sum(),
        "tax": years.tax.sum(),
    }
    for name, total in expected.items():
        [first], [last] = (
            find_measure(name, by, scenario).of(results, np.arange(1)) for by in (2020, None)
        )
        assert (first, last) == pytest.approx((0, total))
        assert total != 0


def test_a_measure_must_cover_every_run_and_gets_the_detail_that_it_reads(tmp_path):
    query = "select run_id, count(*) from decisions where run_id > 0 group by all"
    with pytest.raises(InputError, match="gives no number for run 0"):
        sensitivity(tiny(), tmp_path, {"power.level": (1, 90)}, measure=query, samples=2)
    query = "select run_id, avg(power_price) from decisions group by all"
    found = sensitivity(tiny(), tmp_path, {"power.level": (1, 90)}, measure=query, samples=2)
    assert found.indices.mu[0] == pytest.approx(89, rel=0.3)
