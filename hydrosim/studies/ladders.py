"""The values that a search may try: one key for each variant, in even steps."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from hydrosim.errors import InputError
from hydrosim.scenario.loading import Scenario
from hydrosim.scenario.sweep import Axis, Sweep, range_axis
from hydrosim.scenario.variant import Variant
from hydrosim.studies.measures import Measure, chosen_variants, for_measuring

_MOST_STEPS = 1_000_000


@dataclass(frozen=True)
class Ladder:
    """One variant's. Each step makes the goal easier to meet."""

    scenario: Scenario
    variant: str
    key: str
    low: float
    high: float
    rise: float
    descends: bool

    def __len__(self) -> int:
        return math.ceil(round((self.high - self.low) / self.rise, 9)) + 1

    def value(self, step: int) -> float:
        """The key's value on a step."""
        step = len(self) - 1 - step if self.descends else step
        value = min(self.low + step * self.rise, self.high)
        return value if isinstance(value, int) else float(f"{value:.12g}")

    def at(self, step: int) -> Scenario:
        """The variant on a step, with the baseline if the measure needs it."""
        axis = Axis(f"variants.{self.variant}.{self.key}", (self.value(step),))
        return replace(self.scenario, _sweep=Sweep((axis,)))


def ladder_over(
    scenario: Scenario,
    measure: Measure,
    variant: str,
    axis: Axis,
    tolerance: float | None,
    descends: bool,
) -> Ladder:
    """The ladder over a range, whose ends are checked."""
    if measure.needs_baseline and variant == scenario._baseline:
        raise InputError(
            f"--vary {axis.key} acts in the baseline {variant}, which the measure compares with. "
            "Name the others with --variant."
        )
    sweep = Sweep((replace(axis, key=f"variants.{variant}.{axis.key}"),))
    scenario = for_measuring(scenario, measure, [variant], sweep)
    low, high = axis.values
    rise = 10.0 ** math.floor(math.log10((high - low) / 100)) if tolerance is None else tolerance
    if not (high - low) / _MOST_STEPS <= rise <= high - low:
        raise InputError(
            f"--tolerance {rise:g}: for {axis.key}, give {(high - low) / _MOST_STEPS:g} to "
            f"{high - low:g}."
        )
    rise = math.ceil(rise) if scenario._sweep.axes[0].whole else rise
    return Ladder(scenario, variant, axis.key, low, high, rise, descends)


def keys_by_variant(
    scenario: Scenario, vary: Mapping[str, tuple[float, float]], names: Sequence[str] | None
) -> dict[str, Axis]:
    """The key and range that each variant is searched on."""
    if not vary:
        raise InputError("name the key to search, as in --vary schemes.premium.premium=0:40.")
    chosen, axes = chosen_variants(scenario, names), dict[str, Axis]()
    for given, ends in vary.items():
        keys = {
            draft.name: key
            for draft, variant in zip(scenario._drafts, scenario._variants, strict=True)
            if draft.name in chosen and (key := draft.key_for(given)) and _acts_in(variant, key)
        }
        if not keys:
            schemes = {name for v in scenario._variants for name in v.settings.enabled_schemes()}
            raise InputError(
                f"--vary {given}: it acts in none of the variants {', '.join(chosen)}. Name a key "
                f"of a scheme enabled there (in all: {', '.join(sorted(schemes)) or 'none'})."
            )
        for name, key in keys.items():
            if name in axes:
                raise InputError(
                    f"--vary: {axes[name].key} and {key} both act in the variant {name}, and a "
                    "search has one key. Remove one, or write it as variants.NAME.KEY."
                )
            axes[name] = range_axis(key, *ends, f"--vary {given}")
    return axes


def _acts_in(variant: Variant, key: str) -> bool:
    if key.startswith("certificates."):
        return variant.settings.has_certificates()
    schemes = variant.settings.enabled_schemes()
    return not key.startswith("schemes.") or key.split(".")[1] in schemes
