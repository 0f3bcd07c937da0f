import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.report import explain
from tests.scenes import TOY, everyone, license_table

ODD = "<script>O'Brien; DROP"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """One license pays only once a premium is enacted in 2023. One never does."""
    folder = tmp_path_factory.mktemp("story")
    rows = (ODD, "a", "2020-01-01", 2, 8, 600), ("dear", "b", "2020-01-01", 2, 8, 3000)
    rows += ("late", "c", "2040-01-01", 2, 8, 600), ("old", "d", "2000-03-01", 2, 8, 600)
    step = {"date": "2023-03-10", "kind": "enactment", "detail": "The act"}
    premium = {"schemes.s": {"kind": "premium", "premium": 30, "timeline": [step]}}
    changes = license_table(folder, *rows) | everyone(reacts_to_announcements=True) | premium
    return hydrosim.run(hydrosim.load(TOY, changes), folder / "out")


def test_a_license_waits_until_the_subsidy_passes_its_trigger(results):
    story = explain(results, ODD)
    *waits, order = story.reviews.itertuples()
    text = " ".join(str(story).split())
    assert f"At {len(waits)} reviews building did not pay. On 2023-03-10 the owner ordered" in text
    news, line = [line for line in str(story).splitlines() if line.startswith("2023-03-10")]
    assert news.endswith("s, enactment: The act")
    _, _, subsidy, trigger, gauge, rate, npv, _, decision = line.split()
    assert (subsidy, rate, decision) == ("30.0", "6.0%", "builds")
    assert float(trigger) == pytest.approx(order.subsidy_trigger, abs=0.05)
    assert npv == f"{order.npv / 1000:,.0f}"
    assert "|=" in gauge


def test_a_license_that_never_pays_expires(results):
    text = str(explain(results.path, "dear"))
    assert "It expired unused." in " ".join(text.split())
    assert "* extended" in text


def test_a_license_that_is_granted_after_the_run_has_no_reviews(results):
    story = explain(results, "late")
    assert "It has not come up for review when the run ends in 2032." in str(story)


def test_a_license_that_lapsed_before_the_run_says_when(results, tmp_path):
    story = explain(results, "old")
    assert "It had lapsed on 2010-03-01, before the run began in 2020" in str(story)
    assert "2020-01-01" not in str(story)
    assert story.reviews.empty
    story.plot(tmp_path / "a.html")
    assert "It had lapsed" in (tmp_path / "a.html").read_text("utf-8")


def test_the_owner_in_a_swept_run_has_the_beliefs_of_that_run(tmp_path):
    changes = license_table(tmp_path, ("A", "a", "2020-01-01", 2, 8, 600)) | {"end_year": 2020}
    changes["sweep"] = {"investors.expected_cost_growth": [0.01, 0.03]}
    swept = hydrosim.run(hydrosim.load(TOY, changes), tmp_path / "out")
    assert "expects costs to grow by 3.0%" in " ".join(str(explain(swept, "A", run=1)).split())


def test_the_chart_holds_the_trigger_and_the_name_as_text(results, tmp_path):
    explain(results, ODD).plot(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "Subsidy at which it builds" in page
    assert ODD not in page
    assert "&lt;script&gt;O&#x27;Brien" in page


def test_a_wrong_license_or_run_gets_the_right_ones(results):
    with pytest.raises(InputError, match="The closest are dear"):
        explain(results, "Dear")
    with pytest.raises(InputError, match="The ids go from 0 to 0"):
        explain(results, "dear", run=5)
