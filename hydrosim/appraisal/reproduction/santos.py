"""Santos and Soares (2012): Tables 9 and 12 and Section 2.4."""

from collections.abc import Iterator

from hydrosim.appraisal.reproduction.rows import Paper, Row, answer
from hydrosim.valuation.estimation import lognormal_between


def _rows() -> Iterator[Row]:
    deferral = answer("deferral")
    yield Row("Up move", deferral["up"], "1.49", "1.4918")
    yield Row("Probability", deferral["probability"], "0.49", "0.4896")
    yield Row("Option value", deferral["option_value"], "433,659", "433,659.57")
    yield Row("NPV", deferral["npv"], "51,371")
    yield Row("Value of waiting", deferral["value_of_waiting"], "382,289")
    yield Row("Decision", deferral["decision"], "wait")
    early = [
        node for node in deferral["nodes"] if node["decision"] == "invest" and node["year"] < 5
    ]
    yield Row("Nodes that invest before year 5", len(early), "", "0")
    tariff = answer("project-finance", {"tariff.technology_factor": 4.2})
    yield Row("Tariff: fixed part", tariff["tariff_fixed"], "323.63")
    yield Row("Tariff: variable part", tariff["tariff_variable"], "3,998.42")
    yield Row("Tariff: environmental part", tariff["tariff_environmental"], "821.90")
    yield Row("Tariff: a month", tariff["tariff_monthly"], "8,056")
    yield Row("Tariff: a year", tariff["tariff_yearly"], "96,672")
    yield Row("Mean of the lognormal price", lognormal_between(21.90, 77.91).mean, "44.50")


PAPER = Paper(
    "Deferral and project finance (Santos and Soares 2012)",
    _rows,
    (
        "Santos, errata: Eq. 5 should end in N(-d1). Table 10 depreciates land and runs below "
        "zero; we follow Table 11. With no payout an American call is never exercised early, so "
        'the "invest now" nodes of Figure 9 cannot be optimal before year 5.',
        "Santos: the tariff's fixed part needs two terms that the paper leaves out. Table 9 uses "
        "Z = 4.2, where the paper says that 4.5 is right. The volatility of 40% and the project's "
        "value rest on unpublished cash flows, so they are inputs here. The paper drops the "
        "cents of its option value.",
    ),
)
