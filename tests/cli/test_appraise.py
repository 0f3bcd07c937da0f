import doctest
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from hydrosim import appraisal, valuation
from hydrosim.appraisal.reproduction import report
from hydrosim.appraisal.reproduction.rows import Paper, Row
from hydrosim.cli import appraise
from hydrosim.errors import InputError

DOCS = Path(__file__).parents[2] / "docs" / "valuation"
PAGES = [page for page in sorted(DOCS.glob("*.md")) if page.name != "case-keys.md"]


def run(*arguments):
    return CliRunner().invoke(appraise.app, arguments, catch_exceptions=False)


def test_the_answer_comes_first():
    costs = "--set", "cost_scale=3.18e5", "--set", "cost_growth_per_mwh=3.18e-4"
    assert run("value", "capacity", *costs).stdout.startswith(
        "wait: build when the price reaches 33.8"
    )


def test_json_is_alone_on_standard_output(tmp_path):
    result = run("value", "deferral", "--json", "--plot", str(tmp_path / "tree.html"))
    record = json.loads(result.stdout)
    assert (round(record["option_value"], 2), record["trigger_value"]) == (433_659.57, None)
    assert (tmp_path / "tree.html").is_file()


def test_a_case_file_without_a_kind_lists_the_kinds(tmp_path):
    (tmp_path / "mine.toml").write_text("price = 30")
    with pytest.raises(InputError, match=r"mine\.toml: kind is missing.*two_factor"):
        run("value", str(tmp_path / "mine.toml"))


def test_a_second_sweep_is_refused():
    with pytest.raises(InputError, match="one key at a time"):
        run("value", "capacity", "--sweep", "price=1,2", "--sweep", "drift=0,0.01")


@pytest.mark.parametrize(("ours", "status"), [(1.0, 0), (2.0, 1)])
def test_reproduce_fails_on_a_miss(ours, status, monkeypatch):
    paper = Paper("A paper", lambda: [Row("A figure", ours, "1")], ())
    monkeypatch.setattr(appraisal, "reproduce", lambda: report([paper]))
    result = run("reproduce", "--json")
    assert (result.exit_code, json.loads(result.stdout)["figures"][0]["ours"]) == (status, ours)


@pytest.mark.parametrize(
    ("module", "allowed"), [("hydrosim.cli.appraise", []), ("hydrosim.valuation", ["numpy"])]
)
def test_imports_are_light(module, allowed):
    heavy = ["numpy", "scipy", "numba", "pandas", "plotly", "pydantic"]
    code = f"import sys, {module}; print(*(name for name in {heavy} if name in sys.modules))"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert loaded.stdout.split() == allowed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_examples_run_as_shown(page):
    blocks = re.findall(
        r"```(console|pycon)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL
    )
    flags, names = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE, {}
    assert blocks
    for language, block in blocks:
        if language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=flags).run(example).failed == 0
            continue
        for session in block.split("$ hydrosim ")[1:]:
            command, _, shown = session.partition("\n")
            printed = run(*shlex.split(command)).stdout
            assert doctest.OutputChecker().check_output(shown, printed, flags), printed


def test_the_manual_lists_every_public_name():
    table = (DOCS / "README.md").read_text("utf-8").partition("| Name | Takes | Gives |")[2]
    assert set(valuation.__all__) <= set(re.findall(r"`(\w+)`", table.partition("\n\n")[0]))
