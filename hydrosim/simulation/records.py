"""The rows that a run adds to the result tables, but for those of the accounts and the law."""

import numpy as np

from hydrosim.agents.investors import BLOCKED, OUTCOMES, UNPROFITABLE, Review
from hydrosim.agents.plants import Upgrades
from hydrosim.agents.settings import INVESTOR_TYPES
from hydrosim.agents.upgrades import Verdict
from hydrosim.agents.worth import Worth
from hydrosim.numerics.days import NEVER, Mask
from hydrosim.numerics.streams import Streams
from hydrosim.policy.offers import Projects, Published
from hydrosim.scenario.variant import Variant
from hydrosim.simulation.world import World

_ACTIONS = np.array(["invest"] + ["blocked"] * (UNPROFITABLE - 1), dtype=object)
_ACTIONS = np.append(_ACTIONS, ["wait"] * (len(OUTCOMES) - UNPROFITABLE))
_REASONS = np.array([name if n > BLOCKED else None for n, name in enumerate(OUTCOMES)], object)


def decisions(world: World, review: Review, now: Published) -> None:
    """A row for each license that was reviewed."""
    if not world.recorder.keeps("decisions"):
        return
    projects, worth, mwh = review.projects, review.worth, review.projects.production_mwh
    world.recorder.block(
        "decisions",
        len(mwh),
        date=now.today,
        license_id=world.licenses.table.license_id[projects.sites],
        action=_ACTIONS[review.outcome],
        reason=_REASONS[review.outcome],
        power_price=now.power_price,
        subsidy_price=worth["subsidy_price"],
        npv=worth["npv"] * mwh,
        option_value=worth["option_value"] * mwh,
        subsidy_trigger=worth["subsidy_trigger"],
        power_value=worth["power_value"] * mwh,
        support_value=worth["support_value"] * mwh,
        net_cost=worth["cost"] * mwh,
        discount_rate=projects.discount_rate - now.price_risk * worth["secured"],
        chosen_mw=projects.capacity_mw,
        chosen_gwh=mwh / 1000,
    )


def expiry(world: World, site: int) -> None:
    """The last decision on a license that lapses."""
    world.recorder.row(
        "decisions",
        date=world.clock.today,
        license_id=world.licenses.table.license_id[site],
        action="expire",
        power_price=world.economy.power.long_end(world.clock.today)[0],
        subsidy_price=0.0,
        option_value=0.0,
    )


def investments(world: World, orders: Projects, worth: Worth | None, now: Published) -> None:
    """A row for each new plant. What its owner believed is unknown if it was ordered earlier."""
    promised = [program.standing.status != "law" for program in world.economy.programs]
    mwh = orders.production_mwh
    npv, secured, support = mwh * np.nan, mwh * 0, np.zeros((len(mwh), len(promised)))
    if worth is not None:
        npv, secured = worth["npv"], worth["secured"]
        support = worth.by_scheme[:, 1 : 1 + len(promised)]
    world.recorder.block(
        "investments",
        len(mwh),
        license_id=world.licenses.table.license_id[orders.sites],
        kind="new",
        decided_date=orders.decided_day,
        online_date=orders.decided_day + orders.build_days,
        capacity_mw=orders.capacity_mw,
        production_gwh=mwh / 1000,
        capex=orders.capex,
        npv=npv * mwh,
        expected_support=support.sum(axis=1) * mwh,
        promised_support=support @ promised * mwh,
        discount_rate=orders.discount_rate - now.price_risk * secured,
        debt_share=world.plants.debt_share[orders.sites],
    )


def upgrade_reviews(
    world: World, plants: Projects, verdict: Verdict, upgrades: Upgrades, chosen: Mask, due: Mask
) -> None:
    """A row for each reservoir plant, and an investment for each upgrade that is ordered."""
    today, ids = world.clock.today, world.licenses.table.license_id[plants.sites]
    names = np.array(list(world.settings.reservoirs.upgrades), dtype=object)
    world.recorder.block(
        "upgrade_reviews",
        len(ids),
        date=today,
        license_id=ids,
        choice=np.where(chosen, "upgrade", np.where(verdict.invest, "capital", "keep")),
        alternative=names[verdict.alternative],
        power_price=world.economy.power.long_end(today)[0],
        npv=verdict.npv,
        option_value=verdict.option_value,
        refurbishment_due=due,
    )
    world.recorder.block(
        "investments",
        int(chosen.sum()),
        license_id=ids[chosen],
        kind="upgrade",
        decided_date=today,
        online_date=today + 1,
        capacity_mw=upgrades.added_mw[chosen],
        production_gwh=upgrades.added_mwh[chosen] / 1000,
        capex=upgrades.capex[chosen],
        npv=verdict.npv[chosen],
        expected_support=0.0,
        promised_support=0.0,
        discount_rate=plants.discount_rate[chosen],
        debt_share=world.plants.debt_share[plants.sites[chosen]],
    )


def run(world: World, variant: Variant, streams: Streams) -> None:
    """The run itself, its licenses, and what has happened to them."""
    real = world.licenses.is_certain | (world.licenses.table.online_day < NEVER)
    settings, licenses = world.settings, world.licenses.table.where(real)
    world.recorder.row(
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
        batch=streams.batch if streams.stratified else None,
    )
    world.recorder.block(
        "licenses",
        len(licenses),
        license_id=licenses.license_id,
        investor_id=licenses.owner,
        investor_type=np.array(INVESTOR_TYPES, dtype=object)[licenses.investor_type],
        rule=np.array([owner.rule for owner in world.investors.holders], dtype=object)[real],
        granted_date=licenses.granted_day,
        capacity_mw=licenses.capacity_mw,
        production_gwh=licenses.production_mwh / 1000,
        investment_cost=licenses.investment_cost,
        has_reservoir=world.plants.has_reservoir[real],
        **licenses.labels(world.clock.first_day),
    )
    if world.licenses.history and world.recorder.keeps("license_events"):
        days, sites, events = zip(*world.licenses.history, strict=True)
        world.recorder.block(
            "license_events",
            len(days),
            date=np.array(days),
            license_id=world.licenses.table.license_id[list(sites)],
            event=np.array(events, dtype=object),
        )


def market_days(world: World) -> None:
    """A row for each day."""
    if not world.recorder.keeps("market_days"):
        return
    count, market = world.clock.last_day + 1 - world.clock.first_day, world.economy.certificates
    world.recorder.block(
        "market_days",
        count,
        date=world.clock.calendar.days[:count],
        spot_price=world.economy.prices.system(slice(count)),
        forward_price=world.economy.power.quoted_forward()[:count],
        long_term_price=world.economy.power.level[:count],
        certificate_price=market.price[:count] if market else 0.0,
        certificate_forward=market.forward()[:count] if market else 0.0,
        penalty_price=market.penalty[:count] if market else 0.0,
        certificate_bank=market.bank[:count] if market else 0.0,
        production_mwh=world.plants.fleet.produced[:count],
        certificates_issued=world.plants.fleet.certified[:count],
    )
