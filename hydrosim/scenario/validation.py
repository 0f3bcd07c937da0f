"""Checking a document against its model, with one message that names the key and the fix."""

import typing
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from hydrosim.errors import InputError, suggestion
from hydrosim.keys.base import classes_in
from hydrosim.policy.kinds import KINDS
from hydrosim.policy.scheme import Scheme
from hydrosim.scenario.documents import Document

_Model = TypeVar("_Model", bound=BaseModel)

_EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "date_type": "a date, written like 2012-01-01",
    "list_type": "a list in [brackets]",
    "dict_type": "a table",
    "model_type": "a table",
}


def validate(model: type[_Model], document: Document, source: Callable[[str], str]) -> _Model:
    """Build `model` from `document`. `source` says where a dotted key was set: a file or a flag."""
    try:
        return model.model_validate(document)
    except ValidationError as failure:
        # A misspelled key also leaves the right one missing: report the cause.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        key = _dotted(document, error)
        raise InputError(f"{source(key)}: {_explain(model, document, key, error)}") from None


def _unknown_key(model: type[BaseModel], document: Document, key: str, error: ErrorDetails) -> str:
    table, dot, name = key.rpartition(".")
    fix = suggestion(name, _keys_at(model, document, error["loc"][:-1]), prefix=table + dot)
    misplaced = [other for other in _all_keys(model) if other.rpartition(".")[2] == name]
    if misplaced:
        fix = f"Did you mean {' or '.join(misplaced)}?"
    return f"unknown key {key}. {fix}"


def _explain(model: type[BaseModel], document: Document, key: str, error: ErrorDetails) -> str:
    kind, value = error["type"], error["input"]
    if kind == "extra_forbidden":
        return _unknown_key(model, document, key, error)
    if kind == "missing":
        return f"{key} is missing. Add it."
    if kind in _EXPECTED:
        problem = f"must be {_EXPECTED[kind]}"
    else:
        problem = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    problem += "" if problem.endswith((".", "?")) else "."
    if not key:
        return problem
    if isinstance(value, dict | list | BaseModel) or value is None:
        return f"{key}: {problem}"
    shown = str(value).lower() if isinstance(value, bool) else value
    return f"{key} = {f'{value!r}' if isinstance(value, str) else shown}: {problem}"


def _dotted(document: Document, error: ErrorDetails) -> str:
    """The error's key as the user wrote it, without the levels that validation added."""
    key, node = "", typing.cast(Any, document)
    for part in error["loc"]:
        if isinstance(node, list) and isinstance(part, int):
            key, node = f"{key}[{part + 1}]", node[part]
        elif isinstance(node, dict) and part != "[key]":
            key, node = f"{key}.{part}", node.get(str(part), node.get(part, {}))
    return key.removeprefix(".")


def _keys_at(model: type[BaseModel], table: Any, location: Sequence[int | str]) -> list[str]:
    for part in location:
        table = table[part]
        if isinstance(part, str) and part in model.model_fields:
            model = next(classes_in(model.model_fields[part].annotation, BaseModel), model)
        elif model is Scheme:
            model = KINDS[table["kind"]]
    return [field.alias or name for name, field in model.model_fields.items()]


def _all_keys(model: type[BaseModel]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield name
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from (f"{name}.{key}" for key in _all_keys(field.annotation))
