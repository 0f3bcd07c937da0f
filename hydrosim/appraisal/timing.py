"""When and how large to build, as the kinds "capacity" and "design" both report it."""

import math

from hydrosim.answers.figures import PERCENT, Figure
from hydrosim.appraisal.kinds.base import Case
from hydrosim.valuation.capacity import CapacityChoice, Margin
from hydrosim.valuation.numbers import Numbers

SIZE_UNIT = "MWh a year"


def choice_figures(case: Case, choice: CapacityChoice) -> list[Figure]:
    """The decision and what it is worth. A plant of size 0 is no plant, and has no NPV."""
    later, now = choice.production_at_trigger_mwh, choice.production_now_mwh or None
    return [
        Figure("decision", "Decision", "invest" if choice.invest else "wait", main=True),
        Figure("trigger_price", "Trigger price", choice.trigger_price, case.per_mwh, main=True),
        Figure("production_at_trigger_mwh", "Size at trigger", later, SIZE_UNIT, main=True),
        Figure("production_now_mwh", "Best size now", now, SIZE_UNIT, main=True),
        Figure("npv", "NPV now", choice.npv if now else None, case.currency, main=True),
        Figure("option_value", "Option value", choice.option_value, case.currency, main=True),
    ]


def season_figures(case: Case, captured: Numbers, flat: CapacityChoice) -> list[Figure]:
    """ρ at today's best size, and the choice that a `flat` price through the year would give."""
    return [
        Figure("price_correction", "Share of the mean price captured", captured, PERCENT),
        Figure("flat_trigger_price", "Trigger without seasons", flat.trigger_price, case.per_mwh),
        Figure(
            "flat_production_mwh", "Best size without seasons", flat.production_now_mwh, SIZE_UNIT
        ),
    ]


def waiting_notes(margin: Margin, choice: CapacityChoice) -> list[str]:
    """What "wait" leaves unsaid at a low price."""
    notes = []
    if not choice.invest and (math.isinf(margin.beta) or margin.value <= 0):
        notes.append("In this model the price never reaches the trigger: the option is worth 0.")
    if not choice.production_now_mwh:
        notes.append(
            "At today's price even the first MWh earns less than it adds to the cost, so there is "
            "no best size to build now."
        )
    return notes
