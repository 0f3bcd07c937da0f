import subprocess
import sys
from dataclasses import dataclass, field

import cloudpickle
import pytest

from hydrosim.compilation.fingerprint import fingerprint

SOURCE = """
import dataclasses, datetime, functools, math
import numpy as np
from math import floor as rounded
HURDLE, WEIGHTS, calls, log = 1.2, np.array([0.5]), 0, []
DEADLINE, YEARS, FIRST = datetime.date(202, 1, 1), range(15), slice(66)
BELIEFS = dataclasses.make_dataclass("Beliefs", ["rate"], frozen=True)(0.07)

@functools.cache
def margin(value, *, extra=0.01):
    return rounded(value) - HURDLE * WEIGHTS[0] - extra

def function(value, scale=7):
    global calls
    calls += 1
    log.append((value, BELIEFS, DEADLINE, YEARS[FIRST][:88]))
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
SHARED = ["1.2", "0.5", "0.01", "=7", '"b"', "floor", "202", "(15", "66", "88", "0.07"]
OF_THE_CLASS = [*SHARED, "return 3", "0.25", "0.9"]


def defined(name, source=SOURCE, home="mine"):
    names = {"__name__": home}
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


def test_a_field_counts_though_its_dataclass_does_not_compare_it():
    @dataclass(frozen=True)
    class Rule:
        func: object = field(compare=False)

    assert fingerprint(Rule(min)) != fingerprint(Rule(max))


OWN = """
from dataclasses import dataclass
from hydrosim.valuation.project import Beliefs

@dataclass(frozen=True)
class Hurdle:
    factor: float
    beliefs: Beliefs = Beliefs(0.05, 0.02, 0.15)
    def __call__(self, value: float) -> bool: return value > self.factor

own = Hurdle(1.2)
"""
IN_A_WORKER = """
import pickle, sys
from hydrosim.compilation.fingerprint import fingerprint
print(fingerprint(pickle.load(sys.stdin.buffer)))
"""


def test_a_dataclass_from_a_script_is_the_same_in_a_worker():
    pickled = cloudpickle.dumps(own := defined("own", OWN, home="__main__"))
    command = [sys.executable, "-c", IN_A_WORKER]
    there = subprocess.run(command, input=pickled, capture_output=True, check=True)
    assert there.stdout.decode().strip() == fingerprint(own)
