"""A scenario whose start is moved past the one that its licenses and fleet were written for."""

from hydrosim.keys.base import in_year
from hydrosim.scenario.documents import lookup
from hydrosim.scenario.layers import Layers, through
from hydrosim.scenario.schema import ScenarioSettings


def with_later_start(
    settings: ScenarioSettings, layers: Layers
) -> tuple[ScenarioSettings, list[str]]:
    """The settings with as many grants in each year as before, and notes that say so.

    `licenses.count` is for all years of granting, and would else be crowded into those left.
    """
    licenses, start, notes = settings.licenses, settings.start_year, []
    if settings.fleet.count and (year := _start_when_set("fleet.count", layers, start)) != start:
        notes.append(f"The fleet was written for {year}, and is now taken as that of {start}.")
    year = _start_when_set("licenses.count", layers, start)
    if year >= start or licenses.file or not licenses.last_grant_year:
        return settings, notes
    if len(licenses.arrivals) == 1:
        note = (
            f"licenses.count was written for a start in {year}. All are now granted from {start}."
        )
        return settings, [*notes, note]
    weights = {each: in_year(licenses.arrivals, each) for each in licenses.grant_years(year)}
    written = _last("licenses.count", layers) * (1 - _last("licenses.waiting_at_start", layers))
    each_weight = written / (sum(weights.values()) or 1)
    coming, waiting = (
        round(each_weight * sum(weight for y, weight in weights.items() if first <= y < stop))
        for first, stop in ((start, float("inf")), (start - licenses.term_years, start))
    )
    count = max(coming + waiting, 1)
    licenses = licenses.model_copy(update={"count": count, "waiting_at_start": waiting / count})
    notes.append(
        f"The licenses were written for a start in {year}. Each year keeps its grants: {coming:,} "
        f"come from {start}, and the {waiting:,} of the last term lie unused. Plants that were "
        "built before are left out, unless [fleet] has them, as it does in norway-2026."
    )
    return settings.model_copy(update={"licenses": licenses}), notes


def _last(key: str, layers: Layers) -> float:
    setting = through(layers, key)
    return float(lookup(setting[-1][1], key)) if setting else 0.0


def _start_when_set(key: str, layers: Layers, default: int) -> int:
    starts = [layer["start_year"] for _, layer in through(layers, key) if "start_year" in layer]
    return starts[-1] if starts and isinstance(starts[-1], int) else default
