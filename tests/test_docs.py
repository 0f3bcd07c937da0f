"""The manual's examples run, its links lead somewhere, and its reference pages are current."""

import doctest
import re
import runpy
from pathlib import Path

import pytest

import hydrosim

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


def test_links():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_reference_pages_are_what_the_code_says():
    for name, write in runpy.run_path(ROOT / "scripts" / "write_reference.py")["PAGES"].items():
        current = (ROOT / "docs" / name).read_text("utf-8") == write()
        assert current, f"docs/{name} is out of date: run python scripts/write_reference.py"
