import json

import pytest

import hydrosim
from hydrosim.results.tables import TABLES
from tests.cli.test_commands import command  # noqa: F401
from tests.results import tiny_store
from tests.scenes import TOY


@pytest.fixture
def run(command):  # noqa: F811
    return command


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    scenario = hydrosim.load(TOY, {"end_year": 2026})
    return hydrosim.run(scenario, tmp_path_factory.mktemp("toy") / "out").path


def test_tables_describes_every_column_with_its_unit(run, toy):
    assert run("tables") == run("sql", toy)
    for name, table in TABLES.items():
        assert f"  {name} " in run("tables")[1]
        text = run("tables", name)[1]
        assert all(c.description in text and c.unit in text for c in table.columns)
    assert "Kaplan and Meier" in run("tables", "waiting_times")[1]
    assert "Did you mean licenses?" in run("tables", "licences")[2]


def test_report_explain_export_and_infer(run, toy, tmp_path):
    assert run("report", toy) == (0, f"The report is in {toy / 'report.html'}\n", "")
    license_id = hydrosim.open(toy).sql("from investments").license_id[0]
    status, story, _ = run("explain", toy, "--license", license_id, "--plot", "a.html")
    assert (status, "the owner ordered" in " ".join(story.split())) == (0, True)
    assert run("export", toy, "a.xlsx")[0] == 0
    assert {path.name for path in tmp_path.iterdir()} == {"a.html", "a.xlsx"}
    shares = json.loads(run("infer", toy, "--json")[1])["rule_shares"]
    assert {row["rule"] for row in shares} == {"npv", "quasi_analytic", "real_options"}


def test_csv_is_safe_in_a_spreadsheet_and_json_is_exact(run, tmp_path):
    tiny_store.write(tmp_path / "out", tiny_store.tables("=1+1"))
    query = "select variant, -1 as n from runs where run_id = 1"
    assert run("sql", "out", query, "--format", "csv")[1] == "variant,n\n'=1+1,-1\n"
    assert json.loads(run("sql", "out", query, "--format", "json")[1])[0]["variant"] == "=1+1"


def test_what_needs_full_detail_says_so(run):
    compact = {"end_year": 2021, "output.detail": "compact"}
    hydrosim.run(hydrosim.load(TOY, compact), "out")
    assert run("sql", "out", "investment_waves")[2] == ""
    for status, *arguments in (
        (0, "sql", "out", "unused_licenses"),
        (0, "sql", "out", "from decisions"),
        (2, "explain", "out", "--license", "L01"),
        (2, "infer", "out"),
    ):
        found, _, message = run(*arguments)
        assert (found, "--set output.detail=full" in message) == (status, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sql", "out", "select nothing from runs"], "The tables are runs,"),
        (["sql", "out", "from runs", "--out", "out/manifest.json"], "could replace stored results"),
        (["sql", "out", "from runs", "--out", f"out/runs/{tiny_store.PART}"], "could replace"),
        (["sql", "out", "from runs", "--out", "out"], "not written"),
        (["report", "out", "--out", "a.pdf"], "the report is HTML"),
        (["report", "."], "not a hydrosim result folder"),
        (["export", "out", "a.csv"], "name the file .duckdb"),
        (["export", "out", "out/manifest.json/a.duckdb"], "not written"),
        (["infer", "out", "--scenario", "norway"], "are for a table of licenses"),
        (["infer", "out/manifest.json"], "Add --scenario"),
        (["infer", "nowhere"], "no such file or folder"),
    ],
)
def test_wrong_input_gets_one_message_and_changes_nothing(run, tmp_path, arguments, message):
    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    tiny_store.write(tmp_path / "out")
    before = files()
    status, output, error = run(*arguments)
    assert (status, output, files()) == (2, "", before)
    assert message in error
