import json
import subprocess
import sys

import pytest

from hydrosim.cli import main
from hydrosim.simulation import run as simulation
from tests.scenes import TOY
from tests.studies.scenes import TINY

SMALL = [TOY, *(f"--set={key}={value}" for key, value in TINY.items())]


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
    for part in (
        "█",
        "hydrosim report 'my run'",
        "quasi_analytic",
        "Support paid:",
        "hydrosim sql 'my run' investment_waves",
    ):
        assert part in text

    query = "select min(date) as first, count(*) as days, null as nothing from market_days"
    rows = json.loads(command("sql", "my run", query, "--format", "json")[1])
    assert rows == [{"first": "2001-01-01", "days": 4383, "nothing": None}]
    (tmp_path / "q.sql").write_text(query)
    assert command("sql", "my run", "q.sql")[1].split()[-2:] == ["2001-01-01", "4383"]
    assert command("sql", "my run", "q.sql", "--out", "a.csv") == (0, "", "")
    assert (tmp_path / "a.csv").read_text() == "first,days,nothing\n2001-01-01,4383,\n"
    status, _, message = command("sql", "my run", "select * from plants")
    assert (status, "The tables are runs, " in message) == (2, True)
    assert "Did you mean investment_waves?" in command("sql", "my run", "investment_wave")[2]


@pytest.mark.parametrize(
    "arguments",
    [
        ["--set", "end_yaer=2030"],
        ["--set", "end_year"],
        ["--runs", "0"],
        ["--seed", "-1"],
        ["--runs", "99999999999"],
        ["--workers", "0"],
        ["--set", "sweep.inflation=[0.01, 5]"],
    ],
)
def test_bad_input_gets_one_line_and_status_2_and_writes_nothing(command, tmp_path, arguments):
    status, text, message = command("run", TOY, "--out", "deep/out", *arguments)
    assert (status, text, message.count("\n")) == (2, "", 1)
    assert not list(tmp_path.iterdir())


def test_a_study_is_sized_run_extended_and_repeated(command):
    study = [*SMALL, "--set", "sweep.inflation=[0.01, 0.02]"]
    assert "Study: 100 runs (1 variant × 2 points × 50" in command("check", *study, "--runs", 50)[1]
    assert command("run", *study, "--out", "s")[0] == 0
    status, _, message = command("run", *study, "--out", "s")
    assert (status, "--overwrite" in message, "--runs above 1" in message) == (2, True, True)
    status, _, message = command("run", *study, "--out", "s", "--runs", 2)
    assert (status, "2 of 4 runs are stored" in message) == (0, True)
    assert "The results are in s-run-3" in command("repeat", "s", "--run", 3)[1]


@pytest.mark.parametrize(
    ("error", "message"),
    [(KeyboardInterrupt(), "Interrupted. To go on"), (KeyError(7), "1 of 1 run failed")],
)
def test_a_study_that_stops_says_so_with_status_1(command, monkeypatch, error, message):
    def fail(*_):
        raise error

    monkeypatch.setattr(simulation, "simulate", fail)
    status, text, messages = command("run", *SMALL)
    assert (status, text, message in messages) == (1, "", True)


def test_sensitivity_and_solve_print_words_or_json(command, tmp_path):
    vary = [*SMALL, "--vary", "power.level=1:200"]
    analysis = ["sensitivity", *vary, "--samples", 2, "--by", 2022]
    assert "Sensitivity of GWh a year built by 2022: Morris, 4 runs" in command(*analysis)[1]
    assert "95% interval" in (tmp_path / "out/toy-morris/sensitivity.html").read_text("utf-8")
    assert json.loads(command(*analysis, "--json")[1])["indices"][0]["key"] == "power.level"
    search = ["solve", *vary, "--runs", 1, "--tolerance", 100, "--target"]
    assert json.loads(command(*search, 0.01, "--json")[1])["answers"][0]["lowest"]["value"] == 101
    assert "Out of reach with power.level up to 200" in command(*search, 1e6)[1]
    assert "write KEY=LOW:HIGH" in command("solve", TOY, "--vary", "inflation=1,2")[2]


@pytest.mark.parametrize(
    "arguments",
    [["--help"], ["list"], ["check", "norway", "--set", "sweep.inflation={from=0, to=0.04}"]],
)
def test_light_commands_import_no_heavy_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "hydrosim", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in imports.splitlines()}
    assert "hydrosim" in packages
    assert not packages & {"numba", "mesa", "scipy"}
