"""An ensemble: sets of values for some keys, of which each replication draws one."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, model_validator

from hydrosim.answers.words import listing
from hydrosim.bundled import ensembles
from hydrosim.errors import InputError, suggestion
from hydrosim.inputs.fits import read_ensemble
from hydrosim.keys.base import Settings
from hydrosim.numerics.streams import Streams
from hydrosim.scenario.draft import Draft
from hydrosim.scenario.files import InputFiles
from hydrosim.scenario.layers import Layers, is_a_name, leave_alone
from hydrosim.scenario.sweep import Point
from hydrosim.scenario.validation import validate
from hydrosim.scenario.variant import Variant


class EnsembleSettings(Settings):
    """The parameter sets of a [fit](fit.md). `ensemble = "NAME"` is short for `from` alone."""

    source: Annotated[str, Field(alias="from")]
    """The `ensemble.csv` of a fit, or the name of a bundled ensemble."""
    keys: list[str] = Field(default_factory=list)
    """Take only these keys, or those within these tables, such as `["investors"]`."""

    @model_validator(mode="before")
    @classmethod
    def _name_or_table(cls, value: Any) -> Any:
        return {"from": value} if isinstance(value, str) else value


@dataclass(frozen=True)
class Ensemble:
    """It holds the values themselves, so that a stored study does not depend on the file."""

    source: str
    columns: dict[str, list[float]]
    """Each key's value in each set."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, number: int) -> Point:
        return {key: values[number] for key, values in self.columns.items()}

    def number(self, streams: Streams) -> int:
        """A replication's set. The seed shuffles them, and none comes again before all have."""
        order = Streams(streams.seed, 0)("ensemble").permutation(len(self))
        return int(order[streams.replication % len(self)])


class NamesEnsemble(Settings):
    """The key of a scenario file that names one."""

    ensemble: EnsembleSettings | None = None


def named_ensemble(written: Layers) -> Ensemble | None:
    """The one that the last layer to name any names."""
    naming = [(label, layer["ensemble"]) for label, layer in written if "ensemble" in layer]
    label, value = naming[-1] if naming else ("", False)
    settings = validate(NamesEnsemble, {"ensemble": value}, lambda _: label).ensemble
    return _load(settings, label) if settings else None


def drawing(draft: Draft, ensemble: Ensemble | None, written: Layers) -> Draft:
    """A variant that takes from the ensemble the keys that nothing after it sets."""
    if ensemble is None or draft.own.get("ensemble") is False:
        return draft
    later = draft.later_layers(written, "ensemble")
    keys = (key for key in ensemble.columns if draft.key_for(key) and leave_alone(later, key))
    return replace(draft, drawn=tuple(keys))


def check_sets(
    ensemble: Ensemble | None, draft: Draft, files: InputFiles, point: Point
) -> list[Variant]:
    """Refuse a set that is wrong for a variant. Returns the variants that were tried.

    Keys take intervals, so if the lowest and the highest values will do, all sets will.
    """
    if ensemble is None or not draft.drawn:
        return []
    ends = [{key: end(values) for key, values in ensemble.columns.items()} for end in (min, max)]
    with suppress(InputError):
        return [draft.resolve(files, point, parameters) for parameters in ends]
    labeled = replace(draft, label=f"{draft.label}, with a set of the ensemble {ensemble.source}")
    return [labeled.resolve(files, point, ensemble[number]) for number in range(len(ensemble))]


_read_bundled = cache(read_ensemble)


def _load(settings: EnsembleSettings, label: str) -> Ensemble:
    source, known = settings.source, ensembles()
    if is_a_name(source) and source not in known:
        fix = suggestion(source, known) if known else "Give the ensemble.csv of a fit."
        raise InputError(f"{label}: ensemble = {source!r} is no file, and is not bundled. {fix}")
    columns = _read_bundled(known[source]) if source in known else read_ensemble(Path(source))
    taken = set[str]()
    for wanted in settings.keys:
        if not (found := [key for key in columns if f"{key}.".startswith(f"{wanted}.")]):
            raise InputError(
                f"{label}: ensemble.keys names {wanted}, which {source} lacks. It has: "
                f"{listing(columns)}."
            )
        taken.update(found)
    return Ensemble(source, {key: [*columns[key]] for key in columns if key in (taken or columns)})
