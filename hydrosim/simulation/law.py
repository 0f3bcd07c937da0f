"""The lawmaker's processes: announcements, deadlines, auctions and changes of quota."""

import numpy as np
from simpy.events import ProcessGenerator

from hydrosim.agents.bidding import lowest_bids
from hydrosim.markets.certificates import CertificateMarket, Charter
from hydrosim.markets.quotas import MWH_PER_TWH
from hydrosim.numerics.clock import Hour
from hydrosim.numerics.days import NEVER, Ints, Mask, day_of, whole_days
from hydrosim.policy.auction import AuctionProgram
from hydrosim.policy.law import Law
from hydrosim.policy.offers import Projects
from hydrosim.policy.program import Program
from hydrosim.policy.reform import Reform
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.timeline import Standing
from hydrosim.simulation.reviews import Reviews
from hydrosim.simulation.world import World


def legislate(world: World, program: Program, reviews: Reviews) -> ProcessGenerator:
    """Make each step of a scheme's history public on its day."""
    reacts = reviews.reacts
    for step, standing in enumerate(program.history):
        yield world.clock.until(standing.day, Hour.LAW)
        concerned, ordered = reviews.concerned(program, reacts), world.plants.decided_day < NEVER
        plants = world.plants.as_ordered(np.flatnonzero(ordered), now := world.published())
        program.announce(step, plants, now)
        _announce(world, program.name, standing)
        if market := world.economy.market_of(program):
            _charter_market(market, program)
        if standing.status == "law":
            world.clock.process(_deadlines(world, program, standing))
        world.admit(program, plants, now)
        world.clock.process(_spread_news(world, program, reviews, concerned, reacts))


def reform_taxes(world: World, reform: Reform, reviews: Reviews) -> ProcessGenerator:
    """Make each step of a reform's history public on its day, and wake those who react to news."""
    for step, standing in enumerate(reform.history):
        yield world.clock.until(standing.day, Hour.LAW)
        reform.announce(step)
        if _announce(world, reform.name, standing):
            reviews.summon(np.flatnonzero(reviews.reacts))


def _announce(world: World, name: str, standing: Standing[Law]) -> bool:
    """Record a step, and return whether it is news."""
    if not ((step := standing.announcement) and standing.day >= world.clock.first_day):
        return False
    _event(world, step.kind, name, step.detail or step.kind)
    return True


def _spread_news(
    world: World, program: Program, reviews: Reviews, concerned: Ints, reacts: Mask
) -> ProcessGenerator:
    """Wake the investors to whom the scheme mattered before today, or does now."""
    yield world.clock.until(world.clock.today, Hour.NEWS)
    if program.standing.day >= world.clock.first_day:
        reviews.summon(np.union1d(concerned, reviews.concerned(program, reacts)))


def _charter_market(market: CertificateMarket, program: Program) -> None:
    standing = program.standing
    withdrawn = standing.announcement is not None and standing.announcement.kind == "withdrawal"
    if not (standing.status == "law" or withdrawn):
        return
    terms = standing.terms
    last_order = min(day_of(terms.decided_by), standing.day - 1 if withdrawn else NEVER)
    starts, stops = day_of(terms.starts), min(day_of(terms.ends) + 1, program.stopped_on)
    duration = int(whole_days(terms.duration_years))
    market.enact(Charter(starts, stops, last_order, day_of(terms.online_by), duration))


def _deadlines(world: World, program: Program, standing: Standing[Scheme]) -> ProcessGenerator:
    limits = {"order a plant": standing.terms.decided_by, "be online": standing.terms.online_by}
    for day, what in sorted((day_of(date), what) for what, date in limits.items()):
        if day >= world.clock.today:
            yield world.clock.until(day, Hour.REVIEW)
            if program.standing is standing:
                _event(world, "deadline", program.name, f"the last day to {what}")


def hold_auctions(world: World, auction: AuctionProgram, reviews: Reviews) -> ProcessGenerator:
    """Hold each round that falls while the auction is law."""
    for day in map(day_of, auction.rules.rounds):
        yield world.clock.until(day, Hour.AUCTION)
        if day == world.clock.today and auction.standing.status == "law":
            winners = _auction_round(world, auction)
            reviews.summon(np.sort(winners.sites))
            world.clock.process(_enforce_awards(world, auction, winners))


def _auction_round(world: World, auction: AuctionProgram) -> Projects:
    today, now = world.clock.today, world.published()
    free = np.flatnonzero(world.licenses.unused & (world.licenses.blocked_until <= today))
    sizes = world.investors.projects(free, now)
    sites = np.unique(sizes.sites[auction.may_bid(sizes, today)])
    bidders, bids = lowest_bids(world.investors, sites, now, auction)
    winners = auction.clear(bidders, bids, now)
    for site in winners.sites.tolist():
        world.licenses.note(site, "awarded", today)
    won = np.isin(bidders.sites, winners.sites)
    world.recorder.block(
        "bids",
        len(bids),
        date=today,
        scheme=auction.name,
        license_id=world.licenses.table.license_id[bidders.sites],
        bid=bids,
        award=np.where(won, auction.award_price[bidders.sites], np.nan),
        offered_mw=bidders.capacity_mw,
        offered_gwh=bidders.production_mwh / 1000,
    )
    detail = f"{won.sum()} of {len(bids)} bids won, {winners.production_mwh.sum() / 1000:.0f} GWh"
    if won.any():
        detail += f", at up to {bids[won].max():.1f} a MWh"
    _event(world, "auction", auction.name, detail)
    return winners


def _enforce_awards(world: World, auction: AuctionProgram, winners: Projects) -> ProcessGenerator:
    penalty = auction.rules.penalty
    yield world.clock.until(auction.build_deadline(world.clock.today), Hour.NEWS)
    for site in auction.lapse(winners, penalty).tolist():
        world.licenses.note(site, "award_lapsed", world.clock.today)


def regulate_quotas(world: World) -> ProcessGenerator:
    """Publish each new quota table on its day, and hold the regulator's reviews."""
    market, program = world.economy.certificates, world.economy.certificate_program
    rule = world.settings.certificates.review
    if market is None or program is None:
        return
    reviews = [(day_of(date), "") for date in rule.dates] if rule else []
    for day, buyer in sorted([*market.quotas.revision_days(), *reviews]):
        if day < world.clock.first_day:
            continue
        yield world.clock.until(day, Hour.LAW)
        if buyer:
            market.revise_quotas(day)
            _event(world, "quota_revision", program.name, f"a new quota table for {buyer}")
        elif rule and market.is_open(day):
            added = market.review_quotas(rule, day) / MWH_PER_TWH
            _event(
                world, "quota_review", program.name, f"coming quotas changed by {added:+.2f} TWh"
            )


def _event(world: World, kind: str, scheme: str, detail: str) -> None:
    world.recorder.row("events", date=world.clock.today, kind=kind, scheme=scheme, detail=detail)
