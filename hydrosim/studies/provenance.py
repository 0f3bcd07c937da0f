"""What decides a run's rows besides its scenario, inputs and seed: code, and libraries."""

import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

from hydrosim.agents.rules import RULES, Rule
from hydrosim.compilation.fingerprint import fingerprint
from hydrosim.policy.kinds import KINDS
from hydrosim.scenario.variant import Variant

Provenance = dict[str, str]

_PACKAGE = Path(__file__).parents[1]
# None of these promises the same draws, order of events or last digits in its next release.
_LIBRARIES = "mesa", "numba", "numpy", "pandas", "scipy", "simpy"
# These store, read or show rows. Any other folder counts, so that a new one is not forgotten.
_BYSTANDERS = {"answers", "appraisal", "calibration", "cli", "inference", "report", "_bundled"}
_BYSTANDERS |= {"fitting", "results", "studies"}
_EXCEPTIONS = {"results/tables.py", "studies/points.py", "studies/study.py", "studies/tasks.py"}


@cache
def product() -> Provenance:
    """Of this process. It is taken once, as a later edit on the disk does not reach the process."""
    python = ".".join(map(str, sys.version_info[:2]))
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"hydrosim's model code": _source_hash(_PACKAGE), "Python": python} | libraries


def own_code(variant: Variant) -> Provenance:
    """Of the user's rules and kinds of scheme that a variant names."""
    kinds = {scheme.kind: type(scheme) for scheme in variant.settings.schemes.values()}
    code: dict[str, object] = {f"rule {name}": rule for name, rule in own_rules(variant).items()}
    code |= {f"scheme {kind}": cls for kind, cls in kinds.items() if kind not in KINDS.built_in}
    return {f"the code of the {name}": fingerprint(each) for name, each in code.items()}


def own_rules(variant: Variant) -> dict[str, Rule]:
    """The user's decision rules that a variant names."""
    names = [name for each in variant.settings.investors.behaviors() for name in each.rule]
    return {name: RULES[name] for name in names if name not in RULES.built_in}


def disagreements(one: Provenance, other: Provenance) -> Iterator[tuple[str, str, str]]:
    """Each name that both have but not alike, with its two values."""
    return (
        (name, one[name], other[name]) for name in one if other.get(name, one[name]) != one[name]
    )


def _source_hash(package: Path) -> str:
    digest = hashlib.sha256()
    found = (path for kind in ("py", "csv", "toml") for path in package.rglob(f"[!.]*.{kind}"))
    for name in sorted(path.relative_to(package).as_posix() for path in found):
        if name in _EXCEPTIONS or name.partition("/")[0] not in _BYSTANDERS:
            # Read as lines, since a checkout on Windows ends them otherwise.
            digest.update(b"\n".join([name.encode(), *(package / name).read_bytes().splitlines()]))
    return digest.hexdigest()[:16]
