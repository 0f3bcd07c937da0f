"""How large a study is: its runs, and roughly the time and disk space that they take."""

import os
from dataclasses import dataclass

from hydrosim.answers.words import counted, disk_space, duration
from hydrosim.errors import InputError
from hydrosim.scenario.ensemble import Ensemble
from hydrosim.scenario.loading import Scenario
from hydrosim.scenario.sweep import Axis, Sweep
from hydrosim.scenario.variant import Variant

MOST_RUNS = 10_000_000

# Fitted to the bundled scenarios; benchmarks/studies.py prints the estimates beside measurements.
_SECONDS_A_YEAR, _SECONDS_A_LICENSE_YEAR = 0.008, 7e-6
_BYTES_A_LICENSE, _FULL_BYTES_A_YEAR, _FULL_BYTES_A_LICENSE_YEAR = 110, 20_000, 70


@dataclass(frozen=True)
class Size:
    """A study's runs, with estimates of their seconds on one core and their bytes on disk."""

    runs: int
    seconds: float
    bytes: float


def study_size(scenario: Scenario, replications: int) -> Size:
    """The size of a study, from the first point of its sweep. One beyond the limit is refused."""
    if type(replications) is not int or replications < 1:
        raise InputError(f"--runs {replications}: give a whole number, 1 or more.")
    each = replications * scenario._sweep.size
    if (runs := each * len(scenario._variants)) > MOST_RUNS:
        raise InputError(
            f"--runs {replications} makes a study of {runs:,} runs, and the limit is "
            f"{MOST_RUNS:,}. Lower --runs, or take fewer variants or points."
        )
    sizes = [_run_size(variant) for variant in scenario._variants]
    return Size(runs, each * sum(s.seconds for s in sizes), each * sum(s.bytes for s in sizes))


def cores() -> int:
    """How many cores this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def describe_study(scenario: Scenario, replications: int) -> list[str]:
    """The lines that `hydrosim check` ends with."""
    size, sweep = study_size(scenario, replications), scenario._sweep
    factors = {"variant": len(scenario.variants), "point": sweep.size, "replication": replications}
    product = " × ".join(counted(count, noun) for noun, count in factors.items())
    time, shared = f"about {duration(size.seconds)} on one core", min(cores(), size.runs)
    if shared > 1 and size.seconds >= 60:
        time += f", or {duration(size.seconds / shared)} on {shared}"
    disk = f"about {disk_space(size.bytes)}"
    if size.bytes > 1e9 and scenario._variants[0].settings.output.detail == "full":
        disk += '; far less with output.detail = "compact"'
    return [
        f"Study: {counted(size.runs, 'run')} ({product})",
        *(f"  {'Swept':<18}{_axis_in_words(axis, sweep)}" for axis in sweep.axes),
        *(f"  {'Ensemble':<18}{_sets_in_words(each)}" for each in [scenario._ensemble] if each),
        f"  {'Time':<18}{time}",
        f"  {'Disk':<18}{disk}",
    ]


def _run_size(variant: Variant) -> Size:
    settings, file = variant.settings, variant.license_file
    years = settings.end_year - settings.start_year + 1
    licenses = len(file.rows) if file else settings.licenses.count
    stored = _BYTES_A_LICENSE * licenses
    if settings.output.detail == "full":
        stored += years * (_FULL_BYTES_A_YEAR + _FULL_BYTES_A_LICENSE_YEAR * licenses)
    return Size(1, years * (_SECONDS_A_YEAR + _SECONDS_A_LICENSE_YEAR * licenses), stored)


def _sets_in_words(ensemble: Ensemble) -> str:
    sets, keys = counted(len(ensemble), "set"), counted(len(ensemble.columns), "key")
    return f"{ensemble.source}: {sets} of {keys}, one for each replication"


def _axis_in_words(axis: Axis, sweep: Sweep) -> str:
    first, last = axis.values[0], axis.values[-1]
    if axis.is_range:
        return f"{axis.key}: {sweep.samples:,} samples from {first} to {last} ({sweep.method})"
    if len(axis.values) > 6:
        return f"{axis.key}: {len(axis.values):,} values, {first} to {last}"
    return f"{axis.key}: {', '.join(map(str, axis.values))}"
