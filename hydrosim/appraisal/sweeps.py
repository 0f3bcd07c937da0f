"""One case at many values of one input."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hydrosim.answers.answer import Answer
from hydrosim.answers.charts import Chart, Series
from hydrosim.answers.figures import PERCENT, Column, Figure, Table
from hydrosim.appraisal.loading import CaseFile
from hydrosim.errors import InputError
from hydrosim.scenario.documents import parse_assignments
from hydrosim.scenario.sweep import rounded

_MOST_VALUES = 1_000


def parse_sweep(text: str) -> tuple[str, list[Any]]:
    """Read `--sweep`: KEY=A,B,C, or KEY=FIRST:LAST:COUNT for evenly spaced values.

    >>> parse_sweep("volatility=0.1:0.2:3"), parse_sweep("method=exact,quasi_analytic")
    (('volatility', [0.1, 0.15, 0.2]), ('method', ['exact', 'quasi_analytic']))
    """
    key, _, rest = (part.strip() for part in text.partition("="))
    parts = [part.strip() for part in rest.split(":" if ":" in rest else ",")]
    usage = f"--sweep {text}: write KEY=A,B,C or KEY=FIRST:LAST:COUNT, as in price=20:50:7"
    if not key or not all(parts) or any(part[0] in "[{" for part in parts):
        raise InputError(f"{usage}.")
    values = [parse_assignments([f"{key}={part}"])[key] for part in parts]
    if ":" not in rest:
        return key, values
    if len(values) != 3 or not all(_is_number(value) for value in values):
        raise InputError(f"{usage}.")
    first, last, count = values
    if not (isinstance(count, int) and 2 <= count <= _MOST_VALUES):
        raise InputError(f"{usage}. COUNT is a whole number from 2 to {_MOST_VALUES:,}.")
    return key, rounded(first + (last - first) * i / (count - 1) for i in range(count))


def sweep_case(
    case: CaseFile, key: str, values: Sequence[Any], overrides: Mapping[str, Any]
) -> Answer:
    """A row of figures for each value. The JSON has them all, and the text the main ones."""
    if not values:
        raise InputError(f"the sweep of {key} needs at least one value.")
    if key in overrides:
        raise InputError(f"{key} is both set and swept. Keep one of the two.")
    values = [value.item() if hasattr(value, "item") else value for value in values]
    answers = [_answer_at(case, key, value, overrides) for value in values]
    found = [{figure.key: figure for figure in answer.figures} for answer in answers]
    figures = {name: figure for row in found for name, figure in row.items()}
    columns = [
        Column(
            name,
            figure.label,
            [row[name].value if name in row else None for row in found],
            figure.unit,
        )
        for name, figure in figures.items()
        if name != key
    ]
    main = [column for column in columns if figures[column.key].main]
    return Answer(
        headline=f"{case.name} at {len(values)} values of {key}",
        figures=[Figure("sweep", "", key)],
        tables=[
            Table(
                [Column(key, key, [str(value) for value in values]), *main], title="Main results"
            ),
            Table([Column(key, key, values), *columns], key="rows"),
        ],
        notes=[note for note in answers[0].notes if all(note in other.notes for other in answers)],
        charts=lambda: list(_charts(key, values, main)),
    )


def _answer_at(case: CaseFile, key: str, value: Any, overrides: Mapping[str, Any]) -> Answer:
    try:
        return case.appraise(
            {**overrides, key: value}, "--set or --sweep" if overrides else "--sweep"
        )
    except InputError as error:
        raise InputError(f"{error} The sweep stopped at {key} = {value}.") from None


def _charts(key: str, values: Sequence[Any], columns: Sequence[Column]) -> Iterator[Chart]:
    """One chart for each unit."""
    numeric = [column for column in columns if any(map(_is_number, column.values))]
    ordered = all(map(_is_number, values))
    for unit in dict.fromkeys(column.unit for column in numeric):
        shown = [column for column in numeric if column.unit == unit]
        scale = 100 if unit == PERCENT else 1
        series = [
            Series(
                column.label,
                values if ordered else [str(value) for value in values],
                [scale * y if _is_number(y) else None for y in column.values],
                "line" if ordered else "bars",
            )
            for column in shown
        ]
        yield Chart(", ".join(column.label for column in shown), key, unit, series)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
