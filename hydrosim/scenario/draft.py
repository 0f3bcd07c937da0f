"""A variant as it was written, which becomes a checked one at any point of a sweep."""

from dataclasses import dataclass, field, replace
from functools import partial

from hydrosim.agents.license_settings import FleetTotals
from hydrosim.errors import InputError
from hydrosim.inputs.licenses import LicenseFile
from hydrosim.keys.base import key_in_variant
from hydrosim.scenario.checks import problems
from hydrosim.scenario.documents import Document, lookup, override
from hydrosim.scenario.files import InputFiles
from hydrosim.scenario.later_start import with_later_start
from hydrosim.scenario.layers import Layers, after, leave_alone, through
from hydrosim.scenario.schema import ScenarioSettings
from hydrosim.scenario.shares import with_values
from hydrosim.scenario.sweep import Point
from hydrosim.scenario.validation import validate
from hydrosim.scenario.variant import Variant


@dataclass(frozen=True, eq=False)
class Draft:
    """All the keys that were set for one variant, and where each came from."""

    name: str
    is_baseline: bool
    document: Document
    label: str
    """How a message names it."""
    layers: Layers = field(default_factory=list)
    own: Document = field(default_factory=dict)
    """The keys of its table `[variants.NAME]`."""
    drawn: tuple[str, ...] = ()
    """The keys that it takes from the ensemble."""

    def key_for(self, swept: str) -> str | None:
        """What a swept key sets in this variant, if anything."""
        return key_in_variant(swept, self.name, self.schemes)

    @property
    def schemes(self) -> list[str]:
        """The names of the schemes that it has, enabled or not."""
        table = self.document.get("schemes")
        return list(table) if isinstance(table, dict) else []

    def at(self, point: Point) -> Point:
        """What a point of the sweep sets in this variant."""
        return {key: value for swept, value in point.items() if (key := self.key_for(swept))}

    def yielding_to(self, point: Point) -> "Draft":
        """The same, taking from the ensemble none of the keys that a sweep's points set."""
        swept = [("", override({}, self.at(point)))]
        return replace(self, drawn=tuple(key for key in self.drawn if leave_alone(swept, key)))

    def settled(self, variant: Variant) -> "Draft":
        """The same, with any change that a later start made written into its document, which is all
        that a stored study keeps."""
        licenses = variant.settings.licenses
        if lookup(self.document, "licenses.count") in (None, licenses.count):
            return self
        keys = {f"licenses.{key}": getattr(licenses, key) for key in ("count", "waiting_at_start")}
        return replace(self, document=override(self.document, keys))

    def written(self) -> Layers:
        """Its layers, without the keys that belong to the study or to other variants."""
        fields = ScenarioSettings.model_fields
        return [
            (label, {k: v for k, v in layer.items() if k in fields}) for label, layer in self.layers
        ]

    def later_layers(self, written: Layers, key: str) -> Layers:
        """What wins over a study's `key` in `written`: later files, the variant and `--set`."""
        return [*after(written, key), *self.layers[-2:]]

    def resolve(self, files: InputFiles, point: Point, parameters: Point | None = None) -> Variant:
        """Check the variant at a `point` and with an ensemble's set, and read its input files."""
        swept = self.at(point)
        values = ({key: parameters[key] for key in self.drawn} if parameters else {}) | swept
        shown = ", ".join(f"{key} = {value}" for key, value in values.items())
        label = f"{self.label}, at {shown}" if values else self.label
        layers = [*self.layers, (label, override({}, values))]
        document = files.with_quota_tables(with_values(self.document, values))
        settings = validate(ScenarioSettings, document, partial(_source, layers, label))
        settings, moved = with_later_start(settings, layers)
        if problem := next(problems(settings), None):
            raise InputError(f"{label}: {problem}")
        # A key of the ensemble yields to a file, as an inherited one does.
        layers[-1] = label, override({}, swept)
        _refuse_unused(settings, None, layers)
        variant = files.variant(self.name, self.is_baseline, settings)
        _refuse_unused(settings, variant.license_file, layers)
        return replace(variant, notes=(*variant.notes, *moved))


def _source(layers: Layers, default: str, key: str) -> str:
    setting = through(layers, key.partition("[")[0])
    return setting[-1][0] if setting else default


# What a file makes pointless: the keys that describe what it replaces.
_REPLACED_BY_FILE: dict[str, tuple[str, ...]] = {
    "licenses": (
        *("count", "arrivals", "last_grant_year", "waiting_at_start"),
        *("mean_capacity_mw", "exact_mw", "applications"),
    ),
    "fleet": tuple(FleetTotals.model_fields),
    "rivers": (
        *("areas", "built_in", "correlation"),
        *("slow_share", "fast_half_life_days", "slow_half_life_days"),
    ),
}
# The same for a license file that has these columns filled in, unless a fleet is drawn by them.
_REPLACED_BY_COLUMN = {
    "capacity_mw": ("max_capacity_mw", "size_concentration"),
    "production_gwh": ("full_load_hours", "hours_spread"),
    "price_area": ("area_shares",),
    "owner": ("professional_share", "per_professional"),
    "investment_cost": ("scale_economy",),
}


def _refuse_unused(settings: ScenarioSettings, file: LicenseFile | None, layers: Layers) -> None:
    """Refuse a key that is set beside or after a file that replaces it. An inherited one yields."""
    replaced, fleet = dict(_REPLACED_BY_FILE), settings.fleet
    if file and not (fleet.count or fleet.building_count or fleet.file):
        for column, names in _REPLACED_BY_COLUMN.items():
            replaced["licenses"] += () if file.lacks(column) else names
    for table, names in replaced.items():
        if getattr(settings, table).file:
            beside = through(layers, f"{table}.file")[-1:]
            for source, layer in beside + after(layers, f"{table}.file"):
                for key in (f"{table}.{name}" for name in names):
                    if lookup(layer, key) is not None:
                        raise InputError(
                            f"{source}: {key} has no effect, as {table}.file is set. Remove one."
                        )
