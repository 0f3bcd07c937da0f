import pytest

from hydrosim import extend
from tests.scenes import everyone, play


def test_a_rule_is_found_through_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "never.py").write_text(
        "from hydrosim.valuation import Decision\n"
        "def rule(prospect): return Decision(False, 0.0, float('inf'))\n"
    )
    (package := tmp_path / "never-1.0.dist-info").mkdir()
    (package / "METADATA").write_text("Name: never\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text("[hydrosim.rules]\nnever = never:rule\n")
    monkeypatch.syspath_prepend(tmp_path)
    run = play(everyone(rule="never"))
    assert (len(run.investments), set(run.licenses.rule)) == (0, {"never"})


def test_a_built_in_name_cannot_be_taken():
    with pytest.raises(ValueError, match="npv is a built-in decision rule"):
        extend.rule("npv")(print)


def test_a_scheme_must_state_its_terms_and_pay():
    class Idle(extend.Scheme):
        def terms(self, outlook):
            return extend.Terms()

    with pytest.raises(TypeError, match=r"define pay\(\)"):
        extend.scheme("idle")(Idle)
