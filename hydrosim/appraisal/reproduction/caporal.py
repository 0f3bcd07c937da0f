"""Caporal and Brandão (2008): Section 4 and Appendix 1."""

from collections.abc import Iterator

from hydrosim.appraisal.reproduction.rows import Paper, Row, answer


def _rows() -> Iterator[Row]:
    found = answer("switching")
    yield Row("Free cash flow a year", found["yearly_cash_flow"], "18.251 M")
    yield Row("Static value in year 2", found["static_value_at_start"], "155.4 M", "155.38 M")
    yield Row("Static value", found["static_value"], "128.415 M")
    yield Row("Investments", found["investment_value"], "119.752 M")
    yield Row("NPV", found["npv"], "8.663 M")
    yield Row("Risk premium, %", 100 * found["risk_premium"], "5.2", "5.24", within=0.01)
    flexible = {
        "Flexible value": (found["flexible_value"], "173.3 M", ""),
        "Flexible value in year 2": (found["flexible_value_at_start"], "209.7 M", ""),
        "Flexible value at volatility 0.66": (
            answer("switching", {"volatility": 0.66})["flexible_value"],
            "",
            "171.5 M",
        ),
    }
    for figure, (ours, paper, recomputed) in flexible.items():
        yield Row(figure, ours, paper, recomputed, within=0.002 * ours)


PAPER = Paper(
    "Contract switching (Caporal and Brandão 2008)",
    _rows,
    (
        "Caporal: the text gives the spot price a volatility of 0.66, but its 173.3 million "
        "needs 0.70. The tree is not fully specified, so flexible values may differ by 0.2%, and "
        "the premium by 0.01 points.",
    ),
)
