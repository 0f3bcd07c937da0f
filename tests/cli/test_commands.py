import json
import subprocess
import sys

import pytest

from hydrosim.cli import main
from tests.scenes import TOY


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Run `hydrosim` in an empty folder. Returns its exit status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["hydrosim", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_from_a_bundled_scenario_to_sql(command, tmp_path):
    assert "norway-thesis" in command("list")[1]
    assert command("init", "norway-thesis", "mine.toml")[0] == 0
    assert command("init", "norway", "mine.toml")[0] == 2
    status, text, _ = command("check", "mine.toml", "--set", "investors.professional.rule=npv")
    assert (status, "214 drawn" in text, "Professional      npv" in text) == (0, True, True)
    status, text, _ = command("run", "mine.toml", "--out", "my run", "--seed", 4)
    assert status == 0
    for part in ("█", "quasi_analytic", "Support paid:", "hydrosim sql 'my run' investment_waves"):
        assert part in text

    query = "select min(date) as first, count(*) as days, null as nothing from market_days"
    rows = json.loads(command("sql", "my run", query, "--format", "json")[1])
    assert rows == [{"first": "2001-01-01", "days": 4383, "nothing": None}]
    (tmp_path / "q.sql").write_text(query)
    assert command("sql", "my run", "q.sql")[1].split()[-2:] == ["2001-01-01", "4383"]
    assert command("sql", "my run", "q.sql", "--out", "a.csv") == (0, "", "")
    assert (tmp_path / "a.csv").read_text() == "first,days,nothing\n2001-01-01,4383,\n"
    status, _, message = command("sql", "my run", "select * from plants")
    assert (status, "The tables are runs, licenses" in message) == (2, True)
    assert "Did you mean investment_waves?" in command("sql", "my run", "investment_wave")[2]


@pytest.mark.parametrize(
    "arguments",
    [["--set", "end_yaer=2030"], ["--set", "end_year"], ["--runs", "0"], ["--seed", "-1"]],
)
def test_bad_input_gets_one_line_and_status_2_and_writes_nothing(command, tmp_path, arguments):
    status, text, message = command("run", TOY, "--out", "deep/out", *arguments)
    assert (status, text, message.count("\n")) == (2, "", 1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("arguments", [["--help"], ["list"], ["check", "norway"]])
def test_light_commands_import_no_heavy_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "hydrosim", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in imports.splitlines()}
    assert "hydrosim" in packages
    assert not packages & {"numba", "mesa", "scipy"}
