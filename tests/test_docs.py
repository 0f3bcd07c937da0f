"""The manual's examples run, its links lead somewhere, and its reference pages are current."""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import hydrosim
from hydrosim.cli import app
from tests.scenes import play

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("python")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "\n".join(blocks(page, "python"))
    example = doctest.DocTestParser().get_doctest(
        source, {"__name__": __name__}, page.name, None, 0
    )
    outcome = doctest.DocTestRunner().run(example)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pages_with("toml")
def test_scenario_examples(page, tmp_path):
    for block in blocks(page, "toml"):
        if block.startswith("extends"):
            (tmp_path / "example.toml").write_text(block, "utf-8")
            assert "is valid" in hydrosim.check(tmp_path / "example.toml")


def test_the_tutorial_with_fewer_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs" / "tutorial.md"
    (tmp_path / "question.toml").write_text(blocks(page, "toml")[0], "utf-8")
    commands = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    for command in commands:
        command = re.sub(r"--runs \d+", "--runs 2 --workers 1" * ("check" not in command), command)
        result = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
        assert result.exit_code == 0, command
    assert (tmp_path / "out" / "question" / "report.html").exists()


def test_each_term_in_the_table_of_schemes_changes_a_run(tmp_path):
    def money(lines):
        (tmp_path / "term.toml").write_text(f'extends = "generic"\nend_year = 2031\n{lines}')
        return tuple(play(scenario=tmp_path / "term.toml").years.eval("support_revenue - tax"))

    manual = (ROOT / "docs" / "schemes.md").read_text("utf-8")
    rows = re.findall(r"^\| [^|]+ \| `((?:schemes|reforms)\..*)` \|$", manual, re.M)
    assert len({money(lines) for lines in ["", *rows]}) == len(rows) + 1 > 10


def test_the_readmes_links():
    """`make docs` checks those of the manual."""
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", PAGES[0].read_text("utf-8")):
        assert (ROOT / target).exists()


def test_the_reference_pages_are_what_the_code_says():
    for name, write in runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))[
        "PAGES"
    ].items():
        current = (ROOT / "docs" / name).read_text("utf-8") == write()
        assert current, f"docs/{name} is out of date: run python scripts/write_reference.py"
