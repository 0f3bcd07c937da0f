"""One run: start the processes, let SimPy's clock run, and collect the tables."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa

from hydrosim.agents.settings import INVESTOR_TYPES
from hydrosim.numerics.streams import Streams
from hydrosim.policy.auction import AuctionProgram
from hydrosim.scenario.variant import Variant
from hydrosim.simulation import clocks, law, lifecycle, upgrading
from hydrosim.simulation.accounts import Accounts
from hydrosim.simulation.model import Hour, HydroModel
from hydrosim.simulation.recorder import Recorder
from hydrosim.simulation.returns import record_returns
from hydrosim.simulation.reviews import Reviews


def simulate(
    variant: Variant, streams: Streams, run_id: int = 0, on_year: Callable[[], None] = lambda: None
) -> dict[str, pa.Table]:
    """Run one variant on one replication's random numbers. `on_year` is called as each ends."""
    with _collecting_garbage_afterward():
        return _play(variant, streams, on_year).tables(run_id)


@contextmanager
def _collecting_garbage_afterward() -> Iterator[None]:
    """A run's objects live until it ends, so searching them for garbage meanwhile finds none."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _play(variant: Variant, streams: Streams, on_year: Callable[[], None]) -> Recorder:
    model = HydroModel(variant, streams)
    try:
        reviews, accounts = Reviews(model), Accounts(model)
        _start(model, reviews, accounts, on_year)
        model.env.run(until=model.last_day + 1)
        record_returns(model, accounts, reviews.counted_on)
        _record_setting(model, variant, streams)
        _record_license_events(model)
        _record_market_days(model)
        if model.certificates:
            # The last year is settled in April of the next, just as in a longer run.
            model.recorder.keep_only("certificate_years")
            model.env.run(until=clocks.settlement_day(model.settings.end_year) + Hour.MARKET)
        return model.recorder
    finally:
        model.dismiss_agents()


def _start(
    model: HydroModel, reviews: Reviews, accounts: Accounts, on_year: Callable[[], None]
) -> None:
    process = model.env.process
    process(clocks.daily(model))
    process(clocks.yearly(model, accounts, on_year))
    process(reviews.monthly())
    lifecycle.grant_licenses(model)
    for program in model.programs:
        process(law.legislate(model, program, reviews))
        if isinstance(program, AuctionProgram):
            process(law.hold_auctions(model, program, reviews, accounts))
    process(law.regulate_quotas(model))
    if model.has_reservoir.any():
        process(upgrading.yearly(model, accounts))
    if model.settings.contracts:
        process(accounts.contracts.renew(model.settings.contracts))


def _record_setting(model: HydroModel, variant: Variant, streams: Streams) -> None:
    settings, licenses = model.settings, model.licenses
    model.recorder.row(
        "runs",
        variant=variant.name,
        seed=streams.seed,
        replication=streams.replication,
        point=variant.point,
        is_baseline=variant.is_baseline,
        start_year=settings.start_year,
        end_year=settings.end_year,
        currency=settings.currency,
        target_gwh=settings.target and settings.target.gwh,
        target_year=settings.target and settings.target.year,
    )
    model.recorder.block(
        "licenses",
        len(licenses),
        license_id=licenses.license_id,
        investor_id=licenses.owner,
        investor_type=np.array(INVESTOR_TYPES, dtype=object)[licenses.investor_type],
        rule=np.array([owner.rule for owner in model.owner], dtype=object),
        granted_date=licenses.granted_day,
        capacity_mw=licenses.capacity_mw,
        production_gwh=licenses.production_mwh / 1000,
        price_area=licenses.price_area,
        investment_cost=licenses.investment_cost,
        has_reservoir=model.has_reservoir,
    )


def _record_license_events(model: HydroModel) -> None:
    if model.history and model.recorder.keeps("license_events"):
        days, sites, events = zip(*model.history, strict=True)
        model.recorder.block(
            "license_events",
            len(days),
            date=np.array(days),
            license_id=model.licenses.license_id[list(sites)],
            event=np.array(events, dtype=object),
        )


def _record_market_days(model: HydroModel) -> None:
    if not model.recorder.keeps("market_days"):
        return
    count, market = model.last_day + 1 - model.calendar.first_day, model.certificates
    model.recorder.block(
        "market_days",
        count,
        date=model.calendar.days[:count],
        spot_price=model.power.spot[:count],
        forward_price=model.power.quoted_forward()[:count],
        long_term_price=model.power.level[:count],
        certificate_price=market.price[:count] if market else 0.0,
        certificate_forward=market.forward()[:count] if market else 0.0,
        penalty_price=market.penalty[:count] if market else 0.0,
        certificate_bank=market.bank[:count] if market else 0.0,
        production_mwh=model.produced[:count],
        certificates_issued=model.certified[:count],
    )
