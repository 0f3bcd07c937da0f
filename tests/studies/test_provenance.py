"""A study goes on only with the code and libraries that began it."""

import re
import shutil
from pathlib import Path

import pytest

import hydrosim
from hydrosim import InputError, extend
from hydrosim.agents.rules import RULES, npv
from hydrosim.policy.kinds import KINDS
from hydrosim.studies import provenance
from tests.scenes import everyone
from tests.studies.scenes import snapshot, tiny

FORMAT_1 = Path(__file__).parents[1] / "released" / "format-1"


def assert_refused(scenario, out, change):
    before = snapshot(out)
    with pytest.raises(InputError, match=re.escape(change)):
        hydrosim.run(scenario, out, runs=3)
    with pytest.raises(InputError, match=re.escape(change)):
        hydrosim.repeat(out, 0, out.with_name("again"))
    assert snapshot(out) == before


def test_the_hash_covers_the_model_and_not_what_shows_it(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(provenance._PACKAGE, tmp_path / "hydrosim", ignore=ignored)
    original = provenance.product()["hydrosim's model code"]

    def counts(name, edit=lambda text: text + b"\nx = 1"):
        text = (package / name).read_bytes()
        (package / name).write_bytes(edit(text))
        edited = provenance._source_hash(package)
        (package / name).write_bytes(text)
        return edited != original

    model = ["valuation/exact/interpolation.py", "inputs/__init__.py", "simulation/run.py"]
    assert all(map(counts, [*model, *provenance._EXCEPTIONS]))
    assert not any(map(counts, ["report/page.py", "cli/results.py", "studies/cluster.py"]))
    assert not counts(model[0], lambda text: b"\r\n".join(text.splitlines()))


@pytest.mark.parametrize("name", ["hydrosim's model code", "Python", "numba"])
def test_other_code_of_the_same_version_is_refused(tmp_path, monkeypatch, name):
    hydrosim.run(tiny(), tmp_path / "out")
    was = provenance.product()[name]
    monkeypatch.setitem(provenance.product(), name, "other")
    assert_refused(tiny(), tmp_path / "out", f"{name} was {was} and is now other")


def test_a_study_that_did_not_record_its_code_is_refused(tmp_path):
    out = shutil.copytree(FORMAT_1 / "results", tmp_path / "out")
    assert_refused(FORMAT_1 / "scenario.toml", out, "written by another version of hydrosim")


def test_a_change_to_the_users_own_code_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(RULES, "_added", {})
    monkeypatch.setattr(KINDS, "_added", {})

    def scenario(hurdle=0, amount=7):
        @extend.scheme("flat")
        class Flat(extend.Scheme):
            def terms(self, outlook):
                return extend.Terms(certain=amount * outlook.annuity())

            def pay(self, year):
                return year.earned(amount + 0 * year.spot_price)

        extend.rule("mine")(lambda prospect: hurdle or npv(prospect))
        return tiny(everyone(rule="mine"), {"schemes.f.kind": "flat"})

    hydrosim.run(scenario(), tmp_path / "out")
    assert hydrosim.run(scenario(), tmp_path / "out", runs=2).manifest["finished"] == 2
    assert_refused(scenario(hurdle=1), tmp_path / "out", "the code of the rule mine was")
    assert_refused(scenario(amount=8), tmp_path / "out", "the code of the scheme flat was")
