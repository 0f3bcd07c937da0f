import pytest

from hydrosim.compilation.fingerprint import fingerprint

SOURCE = """
import functools, math
import numpy as np
from math import floor as rounded
HURDLE, WEIGHTS, calls, log = 1.2, np.array([0.5]), 0, []

@functools.cache
def margin(value, *, extra=0.01):
    return rounded(value) - HURDLE * WEIGHTS[0] - extra

def function(value, scale=7):
    global calls
    calls += 1
    log.append(value)
    return any(margin(each) > 0 for each in [value]) and "a" in {"a", "b"}

class Base:
    @property
    def value(self): return 3
    @staticmethod
    def half(): return 0.25

class Kind(Base):
    SHARE = 0.9
    def __call__(self, value): return function(self.value)

instance, partial, method = Kind(), functools.partial(function, scale=4), Kind().__call__
"""
SHARED = ["1.2", "0.5", "0.01", "=7", '"b"', "floor"]
OF_THE_CLASS = [*SHARED, "return 3", "0.25", "0.9"]


def defined(name, source=SOURCE):
    names = {"__name__": "mine"}
    exec(source, names)
    return names[name]


@pytest.mark.parametrize(
    ("name", "parts"),
    {
        "function": SHARED,
        "partial": [*SHARED, "=4"],
        "Kind": OF_THE_CLASS,
        "instance": OF_THE_CLASS,
        "method": OF_THE_CLASS,
    }.items(),
)
def test_every_part_counts_but_not_comments_or_calls(name, parts):
    original = fingerprint(thing := defined(name))
    for part in parts:
        other = {'"b"': '"c"', "floor": "ceil"}.get(part, f"{part}1")
        assert fingerprint(defined(name, SOURCE.replace(part, other))) != original, part
    assert fingerprint(defined(name, f"# A comment.\n{SOURCE}")) == original
    (thing() if name == "Kind" else thing)(1)
    assert fingerprint(thing) == original
