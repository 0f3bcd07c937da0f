"""A license's life as SimPy processes: from the grant to expiry, or to a plant's retirement."""

import numpy as np
from simpy.events import ProcessGenerator

from hydrosim.numerics.days import month_start, whole_days
from hydrosim.simulation.model import Hour, HydroModel


def grant_licenses(model: HydroModel) -> None:
    """Start each license's process."""
    rules = model.settings.licenses
    terms = np.maximum(whole_days(rules.term_years * np.arange(1.0, rules.extensions + 2)), 1)
    term_ends = model.licenses.granted_day[:, None] + terms
    last_reviews = month_start(term_ends - 1).tolist()
    for site, ends in enumerate(term_ends.tolist()):
        model.env.process(_hold(model, site, ends, last_reviews[site]))


def _hold(
    model: HydroModel, site: int, term_ends: list[int], last_reviews: list[int]
) -> ProcessGenerator:
    """Grant a license, and extend it or let it expire after each term that it lies unused."""
    granted = model.licenses.granted_day.item(site)
    counted_on = model.settings.licenses.expected_extensions()
    yield model.until(granted, Hour.LICENSES)
    model.unused[site] = model.called[site] = True
    model.log(site, "granted", granted)
    if model.blocked_until[site] > granted:
        model.env.process(_block(model, site, granted))

    for extensions in range(model.fates.extensions[site] + 1):
        if extensions:
            model.log(site, "extended", term_ends[extensions - 1])
        model.appraiser.last_review_day[site] = last_reviews[max(counted_on, extensions)]
        yield model.until(term_ends[extensions], Hour.LICENSES)
        if not model.unused[site]:
            return
    _expire(model, site, term_ends[extensions])


def build(model: HydroModel, site: int, capex: float) -> None:
    """Order a plant today."""
    model.unused[site], model.decided_day[site], model.capex[site] = False, model.today, capex
    model.log(site, "ordered", model.today)
    model.env.process(_operate(model, site))


def _block(model: HydroModel, site: int, granted: int) -> ProcessGenerator:
    for cause, days in (("grid", model.fates.grid_days), ("appeal", model.fates.appeal_days)):
        if days[site]:
            model.log(site, f"blocked_by_{cause}", granted)
    lifted = int(model.blocked_until[site])
    yield model.until(lifted, Hour.LICENSES)
    if model.unused[site]:
        model.called[site] = True
        model.log(site, "unblocked", lifted)


def _operate(model: HydroModel, site: int) -> ProcessGenerator:
    online = model.today + int(model.fates.build_days[site])
    retired = online + int(model.life_days[site])
    yield model.until(online, Hour.LICENSES)
    model.fleet.commission(site, online, retired)
    model.log(site, "online", online)
    if retired <= model.last_day:
        yield model.until(retired, Hour.LICENSES)
        model.log(site, "retired", retired)


def _expire(model: HydroModel, site: int, day: int) -> None:
    model.unused[site] = False
    model.log(site, "expired", day)
    model.recorder.row(
        "decisions",
        date=model.today,
        license_id=model.licenses.license_id[site],
        action="expire",
        power_price=model.power.long_end(model.today)[0],
        subsidy_price=0.0,
        option_value=0.0,
    )
