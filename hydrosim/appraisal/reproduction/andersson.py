"""Andersson et al.: the pattern of Figure 3 and Tables 2 to 5, on a plant that is made up."""

from collections.abc import Iterator
from itertools import pairwise

from hydrosim.answers.answer import Answer
from hydrosim.appraisal.reproduction.rows import Paper, Row, answer

_ENDS = {
    "hourly_swing": [-0.3],
    "long_term_price": [-0.2],
    "discount_rate": [0.09, 0.12],
    "cost": [0.2],
}


def _often(found: Answer, key: str, value: float, alternative: str) -> list[float]:
    rows = (row for row in found[f"by_{key}"] if row[key] == value)
    return [row["frequency"] for row in rows if row["alternative"] == alternative]


def _rows() -> Iterator[Row]:
    found = answer("upgrade", {"sensitivity": _ENDS, "tuned_levels": 3})
    policy = found["policy"]
    yield Row("Best in year 1", found["choice"], "large")
    for year in (policy[0], policy[8], policy[18]):
        often = 100 * (year["medium_frequency"] + year["large_frequency"])
        yield Row(f"Paths that upgrade in year {year['year']}, %", often, "100")
    for first, last in ((2, 8), (10, 18)):
        triggers = [year["trigger_price"] or float("inf") for year in policy[first - 1 : last]]
        falls = all(b <= a for a, b in pairwise(triggers)) and triggers[-1] < triggers[0]
        yield Row(f"Trigger from year {first} to {last}", "falls" if falls else "other", "falls")
    for label, key, value in (
        ("30% less swing within the day", "hourly_swing", -0.3),
        ("a 20% lower price", "long_term_price", -0.2),
        ("a discount rate of 9%", "discount_rate", 0.09),
        ("a 20% higher cost", "cost", 0.2),
    ):
        change = _often(found, key, value, "large")[8] - policy[8]["large_frequency"]
        yield Row(f"Large in year 9 with {label}", "rarer" if change < 0 else "other", "rarer")
    ever = any(any(_often(found, "discount_rate", 0.12, name)) for name in ("medium", "large"))
    yield Row("Best at a high rate (theirs 10%, ours 12%)", "upgrade" if ever else "keep", "keep")


PAPER = Paper(
    "Upgrading with storage (Andersson et al.)",
    _rows,
    (
        "Andersson: the plant's data are withheld, so its 47.5 and 45 million and the frequencies "
        "cannot be matched. The rows show its pattern on a plant whose costs we chose so that the "
        "two alternatives are close, as theirs are. Tables 6 and 8 are in NOK, at 8 to the euro. "
        "Eq. 2 has the wrong sign. In Appendix 2, K is the water value, v + v means x + v, and the "
        "last branch is the case near the lower bound.",
    ),
)
