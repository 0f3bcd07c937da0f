import re
from urllib.parse import unquote

import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.report import write_report
from tests.report.reading import words
from tests.results import tiny_store
from tests.scenes import TOY

ODD = """=1+1</script><script>console.error(1)</script><a href="x">O'Brien; DROP</a>"""
CHARTS = {"build-out", "waves", "certificate-price", "certificate-bank", "power-price", "cost"}
CHARTS |= {"support-and-tax", "orders", "answer"}


@pytest.fixture(scope="module")
def odd_report(tmp_path_factory):
    content = tiny_store.tables(ODD)
    content["events"][0]["scheme"] = content["events"][1]["scheme"] = ODD
    return write_report(tiny_store.write(tmp_path_factory.mktemp("odd"), content, scenario=ODD))


@pytest.fixture(scope="module")
def seen(browse, odd_report):
    return browse(odd_report, buttons=".save button")


def test_every_chart_is_drawn_without_an_error_or_a_request(seen):
    assert (seen.console, seen.requests) == ([], [])
    assert {chart for chart, marks in seen.marks.items() if marks} == CHARTS


def test_the_browser_test_would_notice_an_error(browse, tmp_path):
    (tmp_path / "a.html").write_text("<body><main></main></body>")
    assert browse(tmp_path / "a.html", "<script>undefinedName</script>").console


def test_each_chart_can_be_saved_in_three_forms(seen):
    starts = {"svg": "data:image/svg+xml", "png": "data:image/png;base64,iVBOR", "csv": "data:text"}
    for chart in CHARTS:
        for form, start in starts.items():
            assert seen.saved[f"{chart}.{form}"].startswith(start)
    assert "\nnone,2023,0.5,3.0," in unquote(seen.saved["waves.csv"])


def test_a_name_stays_text(seen):
    assert seen.links == 0
    assert f"{ODD} builds about 19 GWh" in seen.text
    assert ODD in seen.drawn
    assert "\n\"'=1+1</script>" in unquote(seen.saved["cost.csv"])


def test_the_page_forbids_requests_and_refers_to_no_other_file(odd_report):
    page = odd_report.read_text("utf-8")
    own = page[: page.index("<script>")]
    assert "default-src 'none'" in own
    assert set(re.findall(r'(?:src|href)="([^"]*)"', own)) == {"data:,", "#limits"}


def test_the_findings_give_the_numbers_with_their_intervals(tmp_path):
    text = words(tiny_store.write(tmp_path))
    assert "about 19 GWh a year more (95% interval: 6.3 to 32 more) than none by 2025" in text
    assert "About 20% of the support goes to plants that are built without it too" in text
    assert "reached in 1 of 2 runs at best" in text
    assert "anywhere from 9% to 91%" in text
    assert "aid | 19 ± 13 |" in text


@pytest.fixture(scope="module")
def swept_report(tmp_path_factory):
    """Seven variants with long labels on a grid of two keys. Each adds their product in GWh."""
    grid = [(first, second) for first in (1, 2) for second in (10, 30)]
    names, tiny = ["none", *"abcdef"], tiny_store.tables()
    content = {name: [] for name in tiny}
    for point, (first, second) in enumerate(grid):
        for variant in names:
            run, is_base = {"run_id": len(content["runs"])}, variant == "none"
            case = {"variant": variant, "point": point, "is_baseline": is_base}
            built = {"production_gwh": 5 + first * second * (not is_base)}
            content["runs"] += [tiny["runs"][0] | run | case]
            content["investments"] += [tiny["investments"][0] | run | built]
            for table in ("years", "licenses", "events"):
                content[table] += [r | run for r in tiny[table] if r["run_id"] == int(not is_base)]
    swept = {key: [grid[r["point"]][n] for r in content["runs"]] for n, key in enumerate("xy")}
    label = "Contract for difference {}".format
    variants = {name: tiny_store.settings() | {"label": label(name)} for name in names}
    folder = tmp_path_factory.mktemp("swept")
    return write_report(tiny_store.write(folder, content, swept, variants=variants))


def test_on_a_phone_the_figures_and_charts_follow_the_sliders_and_all_fits(browse, swept_report):
    seen = browse(swept_report, width=375, moves=[(1, 1), (0, 1), (1, 0)])
    for step, (x, y) in zip(seen.steps, [(1, 10), (1, 30), (2, 30), (2, 10)], strict=True):
        assert f"x = {x}\ny = {y}\n" in step["text"]
        assert f"build about {x * y} GWh a year more" in step["text"]
        assert step["series"]["answer"]["x"] == [x * y] * 6
        assert max(step["series"]["waves"]["y"]) == 5 + x * y
    assert (seen.console, seen.requests, seen.overflow, seen.overlaps) == ([], [], [0, 0], [])


def test_no_labels_overlap_on_a_wide_screen(seen):
    assert seen.overlaps == []


def test_no_cost_per_mwh_is_given_for_production_that_could_be_zero(tmp_path):
    content = tiny_store.tables()
    assert "Per added MWh" in words(tiny_store.write(tmp_path / "clear", content))
    content["investments"][-1]["production_gwh"] = 1
    assert "er added MWh" not in words(tiny_store.write(tmp_path / "unclear", content))


def test_a_thousand_points_make_a_report_of_under_ten_megabytes(tmp_path):
    content = {name: [] for name in tiny_store.tables()}
    for name, rows in tiny_store.tables().items():
        for row in (row for row in rows if row["run_id"] < 2):
            content[name] += [
                row | {"run_id": row["run_id"] + 2 * n, "point": n} for n in range(500)
            ]
    swept = {"inflation": [run["point"] / 1e4 for run in content["runs"]]}
    results = tiny_store.write(tmp_path, content, swept)
    assert "Charts by year show 12 of the 1,000 cases." in words(results)
    assert (tmp_path / "report.html").stat().st_size < 10e6


def test_failed_and_unfinished_runs_are_told_before_the_findings(tmp_path):
    content = tiny_store.tables() | {"failures": [{"run_id": 4, "error": "no trigger"}]}
    opening = words(tiny_store.write(tmp_path, content, complete=False)).partition("The answer")[0]
    assert "unfinished" in opening
    assert "1 of 5 runs failed" in opening


def test_a_sweep_is_reported_by_its_values(tmp_path):
    text = words(tiny_store.write_sweep(tmp_path))
    opening = text.partition("The answer")[0]
    assert "Across the sweep, between 22 and 44 GWh a year are built under aid" in opening
    assert "At inflation = 0.03 it is about 22 GWh a year more" in opening
    assert "Production built by 2025, against inflation" in text
    assert "Inflation | varied |" in text


@pytest.mark.parametrize("cost", [400, 5000])
def test_a_compact_run_is_reported_even_if_nothing_is_built(tmp_path, cost):
    costs = {f"licenses.{kind}_cost": cost for kind in ("professional", "non_professional")}
    scenario = hydrosim.load(TOY, costs | {"end_year": 2023, "output.detail": "compact"})
    text = words(hydrosim.run(scenario, tmp_path / "out", runs=2))
    assert ("No plant comes online by 2023." in text) == (cost == 5000)
    assert not re.search(r"\bnan\b|<NA>", text)
    assert "Its volatility | 15.5% | Of the level (Nygård, Section 4.2)." in text
    assert "Licenses | 80 | Set by the scenario." in text


def test_a_bundled_source_is_cited_only_for_a_value_that_is_unchanged(tmp_path):
    settings = hydrosim.load("norway", {"power.drift": 0.01}).settings()
    variants = {"none": settings, "aid": settings}
    text = words(tiny_store.write(tmp_path, scenario="norway", variants=variants))
    assert "between 0.8% and 6.4% | The ten-year government bond (OECD)." in text
    assert "Its expected growth | 1% | Set by the scenario." in text


def test_a_key_that_is_swept_in_one_variant_is_shown_as_varied_there(tmp_path):
    swept = {"variants.aid.inflation": [0.01] * 4}
    text = words(tiny_store.write(tmp_path, swept=swept))
    assert "none | No support. | aid | No support. inflation varied. |" in text


def test_a_report_needs_a_finished_run(tmp_path):
    content = {"runs": [], "failures": [{"run_id": 0, "error": "no trigger"}]}
    with pytest.raises(InputError, match=r"no run has finished.*no trigger"):
        write_report(tiny_store.write(tmp_path, content))
