import json
import runpy
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import hydrosim
from hydrosim.bundled import bundled


@pytest.fixture(scope="module")
def schema(tmp_path_factory):
    return hydrosim.init("scenario.schema", tmp_path_factory.mktemp("schema")).read_text("utf-8")


def errors(schema, text):
    document = json.loads(json.dumps(tomllib.loads(text), default=str))
    return [
        error.message for error in Draft202012Validator(json.loads(schema)).iter_errors(document)
    ]


def test_it_is_what_the_code_says(schema):
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "write_schema.py"))
    current = schema == script["scenario_schema"]()
    assert current, "the schema is out of date: run python scripts/write_schema.py"


@pytest.mark.parametrize("name", bundled("scenario"))
def test_it_accepts_the_bundled_scenarios(schema, name):
    assert errors(schema, bundled("scenario")[name].read_text("utf-8")) == []


@pytest.mark.parametrize(
    "text",
    [
        "power.volatilty = 0.1",
        "licenses.count = 'many'",
        "power.level = {2001 = 'high'}",
        "schemes.a = {kind = 'premium', strike = 5}",
        "schemes.a = {kind = 'premium', degression.step = 1.5}",
        "plants.size_choice.smallest_share = 0.001",
        "variants.a.end_yaer = 2030",
    ],
)
def test_it_refuses_mistakes(schema, text):
    assert errors(schema, text)
