"""Bøckman et al. (2006): Tables 1 to 5 and Section 7."""

from collections.abc import Iterator
from typing import Any

from scipy.optimize import brentq

from hydrosim.answers.answer import Answer
from hydrosim.appraisal.reproduction.rows import Paper, Row, answer
from hydrosim.valuation.curves import pipe_diameter_m

_COSTS = {1: (4.72e5, 1.37e-4), 2: (3.46e5, 2.21e-4), 3: (3.18e5, 3.18e-4)}
# For each project, the paper's figure and the recomputed one.
_RESULTS = {
    ("trigger_price", "trigger price"): (
        ("22.1", "22.063"),
        ("25.9", "25.873"),
        ("33.8", "33.833"),
    ),
    ("production_at_trigger_mwh", "MWh at the trigger"): (
        ("11,675", "11,679"),
        ("7,239", "7,240"),
        ("5,029", "5,032"),
    ),
    ("production_now_mwh", "MWh now"): (
        ("14,703", "14,706"),
        ("8,358", "8,358"),
        ("4,930", "4,929"),
    ),
    ("npv", "NPV"): (("3.6 M", "3,591,459"), ("1.9 M", "1,858,561"), ("0.87 M", "865,453")),
    ("option_value", "option value"): (
        ("3.6 M", "3,591,459"),
        ("1.9 M", "1,858,561"),
        ("0.87 M", "866,768"),
    ),
    ("decision", "decision"): (("invest", ""), ("invest", ""), ("wait", "")),
}


def _project(number: int, **changes: Any) -> Answer:
    scale, growth = _COSTS[number]
    return answer("capacity", {"cost_scale": scale, "cost_growth_per_mwh": growth, **changes})


def _turning_point(key: str, low: float, high: float) -> float:
    """The value of a key at which project 3's trigger falls to today's price."""

    def gap(value: float) -> float:
        found = _project(3, **{key: float(value)})
        return float(found["trigger_price"] - found["price"])

    return float(brentq(gap, low, high, xtol=1e-8))


def _rows() -> Iterator[Row]:
    projects = {number: _project(number) for number in _COSTS}
    yield Row("Annuity factor", projects[1]["annuity_factor"], "15.3", "15.3447")
    yield Row("Beta", projects[1]["beta"], "", "2.6666")
    yield Row("Margin", projects[1]["margin"], "31.6")
    for number, project in projects.items():
        for (key, label), expected in _RESULTS.items():
            yield Row(f"Project {number}: {label}", project[key], *expected[number - 1])
    yield Row(
        "Project 1: trigger, volatility 20%",
        _project(1, volatility=0.2)["trigger_price"],
        "30.6",
        "30.57",
    )
    yield Row(
        "Project 1: trigger, drift 1%", _project(1, drift=0.01)["trigger_price"], "22.8", "22.81"
    )
    yield Row(
        "Project 1: trigger, life 40 years",
        _project(1, life_years=40)["trigger_price"],
        "20.0",
        "19.99",
    )
    yield Row(
        "Project 3: invests below a drift of, %",
        100 * _turning_point("drift", 0, 0.01),
        "0.30",
        "0.28",
    )
    yield Row(
        "Project 3: or a volatility of, %",
        100 * _turning_point("volatility", 0.1, 0.2),
        "12.7",
        "12.65",
    )
    forwards = answer("forwards")
    yield Row("Drift from Table 1, %", 100 * forwards["drift"], "0.69", "0.696")
    yield Row("Margin in 2005 from Table 1", forwards["margin"], "31.6", "31.57")
    for flow, diameter in ((3.07, "1.14"), (1.95, "0.91"), (2.40, "1.01")):
        yield Row(f"Pipe for {flow:.2f} m3/s, m", pipe_diameter_m(flow), diameter)
    seasons = answer("seasonality")
    smaller = seasons["production_now_mwh"] < seasons["flat_production_mwh"]
    later = seasons["trigger_price"] > seasons["flat_trigger_price"]
    yield Row("With seasons the size", "falls" if smaller else "rises", "falls")
    yield Row("With seasons the trigger", "rises" if later else "falls", "rises")


PAPER = Paper(
    "Timing and capacity (Bøckman et al. 2006)",
    _rows,
    (
        "Bøckman, erratum: the text values project 3's option at 4.1 million. Its own Table 5 "
        "has 0.87 million, which is right.",
        "Bøckman: the paper prints its inputs to three digits, and some results differ in their "
        "last. The inputs of Section 7.4 are unpublished, so only its direction is checked.",
    ),
)
