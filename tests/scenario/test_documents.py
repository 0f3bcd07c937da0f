"""Scenarios and cases that TOML allows and no one means, and characters that only look right."""

import pytest

import hydrosim
from hydrosim.errors import InputError
from hydrosim.scenario.documents import parse_assignments

LONG_KEY = ".".join(["a"] * 3000)
EXCESSES = {
    "brackets": ("seed = " + "[" * 5000 + "]" * 5000, "nested more than 32 deep"),
    "fewer brackets": ("seed = " + "[" * 200 + "]" * 200, "nested more than 32 deep"),
    "braces": ("power = " + "{a = " * 5000 + "1" + "}" * 5000, "nested more than 32 deep"),
    "key": (f"{LONG_KEY} = 1", "nested more than 32 deep"),  # newer Pythons do not parse it
    "shorter key": (f"{LONG_KEY[:399]} = 1", "a.a.a.*nested more than 32 deep"),
    "swept key": (f'sweep = {{"{LONG_KEY}" = [1, 2]}}', "nested more than 32 deep"),
    "digits": ("seed = " + "9" * 5000, "more than 300 digits"),
    "fewer digits": ("inflation = " + "9" * 400, "more than 300 digits"),
    "hexadecimal": ("seed = 0x" + "f" * 5000, "more than 300 digits"),
}


@pytest.mark.parametrize("excess", EXCESSES)
@pytest.mark.parametrize(
    ("read", "bundled"), [(hydrosim.load, "norway"), (hydrosim.value, "design")]
)
def test_an_excess_gets_one_short_line(tmp_path, excess, read, bundled):
    line, message = EXCESSES[excess]
    (tmp_path / "mine.toml").write_text(line)
    with pytest.raises(InputError, match=rf"mine\.toml: .*{message}") as in_file:
        read(tmp_path / "mine.toml")
    with pytest.raises(InputError, match=rf"--set.*{message}") as in_setting:
        read(bundled, parse_assignments([line]))
    assert len(str(in_file.value)) < len(str(tmp_path)) + 200
    assert len(str(in_setting.value)) < 200


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('extends =\xa0"norway-thesis"', r"no-break space \(U\+00A0\)"),
        ('\u200bextends = "norway-thesis"', "zero width space"),
        ("extends = \u201cnorway-thesis\u201d", "left double quotation mark"),
        ("seed = 1\u202f000", "narrow no-break space"),
        ("inflation = −0.01", "minus sign"),
    ],
)
def test_a_look_alike_character_is_named(tmp_path, text, name):
    (tmp_path / "mine.toml").write_text(text + "\n", "utf-8")
    with pytest.raises(InputError, match=f"line 1, column .*It has a {name}"):
        hydrosim.load(tmp_path / "mine.toml")
