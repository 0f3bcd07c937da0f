"""The building blocks of scenario and case files: a strict base model and checked value types."""

import datetime
import math
from collections.abc import Container, Iterator, Mapping
from types import NoneType
from typing import Annotated, Any, TypeAlias, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    model_validator,
)

FIRST_YEAR, LAST_YEAR = 1900, 2200


class Settings(BaseModel):
    """A table of a TOML file. The docstring under a field is its description in the manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        validate_default=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _false_is_none(cls, table: Any) -> Any:
        """TOML has no null, so `false` switches off an optional key that a parent file set."""
        if not isinstance(table, dict):
            return table
        off = (key for key, value in table.items() if value is False and key in cls.model_fields)
        types = {key: get_args(cls.model_fields[key].annotation) for key in off}
        return table | {key: None for key, of in types.items() if NoneType in of and bool not in of}

    @model_validator(mode="before")
    @classmethod
    def _complete_inner_tables(cls, table: Any) -> Any:
        """A table within this one keeps those keys of its default that the file leaves out."""
        for name, field in cls.model_fields.items():
            given = table.get(name) if isinstance(table, dict) else None
            if isinstance(given, dict) and isinstance(field.default, Settings):
                table = table | {name: field.default.model_dump(exclude_unset=True) | given}
        return table


def _not_a_percentage(value: float) -> float:
    if abs(value) >= 1:
        raise ValueError(f"rates are fractions: write {value / 100:g} for {value:g}%")
    return value


def _not_above_one(value: float) -> float:
    if value > 1:
        hint = f": write {value / 100:g} for {value:g}%" if value <= 100 else ""
        raise ValueError(f"must be a fraction from 0 to 1{hint}")
    return value


def _plausible_volatility(value: float) -> float:
    if value > 2:
        raise ValueError(f"volatility is a fraction: write {value / 100:g} for {value:g}%")
    return value


def _read_date(value: Any) -> Any:
    if isinstance(value, str):
        try:
            return datetime.date.fromisoformat(value)
        except ValueError:
            raise ValueError("must be a date, written like 2012-01-01") from None
    return value


def _plausible_date(value: datetime.date) -> datetime.date:
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(f"must be a date from {FIRST_YEAR} to {LAST_YEAR}")
    return value


Rate: TypeAlias = Annotated[float, AfterValidator(_not_a_percentage)]
Share: TypeAlias = Annotated[float, Field(ge=0), AfterValidator(_not_above_one)]
Volatility: TypeAlias = Annotated[float, Field(ge=0), AfterValidator(_plausible_volatility)]
Correlation: TypeAlias = Annotated[float, Field(ge=-1, le=1)]
Positive: TypeAlias = Annotated[float, Field(gt=0)]
NonNegative: TypeAlias = Annotated[float, Field(ge=0)]
Year: TypeAlias = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
Date: TypeAlias = Annotated[
    datetime.date, BeforeValidator(_read_date), AfterValidator(_plausible_date)
]


def add_up_to_one(shares: dict[Any, float]) -> dict[Any, float]:
    """Refuse shares that do not."""
    if not math.isclose(total := sum(shares.values()), 1, abs_tol=1e-6):
        raise ValueError(f"the shares add up to {total:g}. Make them add up to 1")
    return shares


Shares: TypeAlias = Annotated[dict[str, Share], AfterValidator(add_up_to_one)]


def _read_years(value: Any) -> dict[int, Any]:
    if not isinstance(value, Mapping):
        raise ValueError("must be a table by year, such as {2001 = 1.0, 2010 = 2.0}")
    for key in value:
        if not (str(key).isdecimal() and FIRST_YEAR <= int(key) <= LAST_YEAR):
            raise ValueError(f"the keys of this table are years, and {key!r} is not one")
    return {int(key): value[key] for key in sorted(value, key=int)}


def _read_schedule(value: Any) -> dict[int, Any]:
    if value == {}:
        raise ValueError("needs a number, or a table with at least one year")
    return _read_years(value if isinstance(value, Mapping) else {FIRST_YEAR: value})


def _write_schedule(schedule: dict[int, Any]) -> Any:
    return schedule[FIRST_YEAR] if list(schedule) == [FIRST_YEAR] else schedule


_T = TypeVar("_T")

ByYear: TypeAlias = Annotated[dict[int, _T], BeforeValidator(_read_years)]
"""A value for each of the years that the table names, and for no other."""

Schedule: TypeAlias = Annotated[
    dict[int, _T], BeforeValidator(_read_schedule), PlainSerializer(_write_schedule)
]
"""One number, or a table by year in which each entry holds until the next."""


def in_year(schedule: Mapping[int, _T], year: int) -> _T:
    """The entry of a schedule that is in force in `year`; before the first entry, the first.

    >>> in_year({2001: 0.27, 2008: 0.30}, 2007)
    0.27
    """
    begun = [start for start in schedule if start <= year]
    return schedule[max(begun) if begun else min(schedule)]


def classes_in(annotation: Any, base: type[_T]) -> Iterator[type[_T]]:
    """The subclasses of `base` that a type annotation names, however deep.

    >>> list(classes_in(dict[str, list[bool | None]], int))
    [<class 'bool'>]
    """
    if isinstance(annotation, type) and issubclass(annotation, base):
        yield annotation
    for argument in get_args(annotation):
        yield from classes_in(argument, base)


def always(value: float) -> dict[int, float]:
    """A schedule with one value for all years."""
    return {FIRST_YEAR: value}


def key_in_variant(swept: str, variant: str, schemes: Container[str]) -> str | None:
    """What a swept key sets in a variant: nothing, if it names another, or a scheme that it lacks.

    >>> [key_in_variant(key, "a", ["p"]) for key in ("variants.a.inflation", "schemes.q.price")]
    ['inflation', None]
    """
    key = swept.removeprefix(f"variants.{variant}.")
    table, *rest = key.split(".")
    lacking = table == "schemes" and len(rest) > 1 and rest[0] not in schemes
    return None if table == "variants" or lacking else key
