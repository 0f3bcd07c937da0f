"""The lawmaker's processes: announcements, deadlines, auctions and changes of quota."""

import numpy as np
from simpy.events import ProcessGenerator

from hydrosim.agents.bidding import lowest_bids
from hydrosim.markets.certificates import Charter
from hydrosim.markets.quotas import MWH_PER_TWH
from hydrosim.numerics.days import NEVER, Ints, Mask, day_of, whole_days
from hydrosim.policy.auction import AuctionProgram
from hydrosim.policy.program import Program, Projects
from hydrosim.policy.timeline import Standing
from hydrosim.simulation.accounts import Accounts
from hydrosim.simulation.model import Hour, HydroModel
from hydrosim.simulation.reviews import Reviews


def legislate(model: HydroModel, program: Program, reviews: Reviews) -> ProcessGenerator:
    """Make each step of a scheme's history public on its day."""
    reacts = np.array([owner.behavior.reacts_to_announcements for owner in model.owner])
    for standing in program.history:
        yield model.until(standing.day, Hour.LAW)
        concerned = reviews.concerned(program, reacts)
        program.announce(standing)
        if standing.announcement and standing.day >= model.calendar.first_day:
            step = standing.announcement
            _event(model, step.kind, program.name, step.detail or step.kind)
        if program is model.certificate_program:
            _charter_market(model, program)
        if standing.status == "law":
            model.env.process(_deadlines(model, program, standing))
        ordered = model.projects(np.flatnonzero(model.decided_day < NEVER))
        model.admit(program, ordered, model.published())
        model.env.process(_spread_news(model, program, reviews, concerned, reacts))


def _spread_news(
    model: HydroModel, program: Program, reviews: Reviews, concerned: Ints, reacts: Mask
) -> ProcessGenerator:
    """Wake the investors to whom the scheme mattered before today, or does now."""
    yield model.until(model.today, Hour.NEWS)
    if program.standing.day >= model.calendar.first_day:
        reviews.summon(np.union1d(concerned, reviews.concerned(program, reacts)))


def _charter_market(model: HydroModel, program: Program) -> None:
    standing, market = program.standing, model.certificates
    withdrawn = standing.announcement is not None and standing.announcement.kind == "withdrawal"
    if market is None or not (standing.status == "law" or withdrawn):
        return
    terms = standing.terms
    last_order = min(day_of(terms.decided_by), standing.day - 1 if withdrawn else NEVER)
    market.enact(
        Charter(
            starts=day_of(terms.starts),
            stops=min(day_of(terms.ends) + 1, program.stopped_on),
            decided_by=last_order,
            online_by=day_of(terms.online_by),
            duration_days=int(whole_days(terms.duration_years)),
        )
    )


def _deadlines(model: HydroModel, program: Program, standing: Standing) -> ProcessGenerator:
    limits = {"order a plant": standing.terms.decided_by, "be online": standing.terms.online_by}
    for day, what in sorted((day_of(date), what) for what, date in limits.items()):
        if day >= model.today:
            yield model.until(day, Hour.REVIEW)
            if program.standing is standing:
                _event(model, "deadline", program.name, f"the last day to {what}")


def hold_auctions(
    model: HydroModel, auction: AuctionProgram, reviews: Reviews, accounts: Accounts
) -> ProcessGenerator:
    """Hold each round that falls while the auction is law."""
    for day in map(day_of, auction.rules.rounds):
        yield model.until(day, Hour.AUCTION)
        if day == model.today and auction.standing.status == "law":
            winners = _auction_round(model, auction)
            reviews.summon(np.sort(winners.sites))
            model.env.process(_enforce_awards(model, auction, winners, accounts))


def _auction_round(model: HydroModel, auction: AuctionProgram) -> Projects:
    today, now = model.today, model.published()
    free = np.flatnonzero(model.unused & (model.blocked_until <= today))
    sizes = model.menu(free, now).projects
    menu = model.menu(np.unique(sizes.sites[auction.may_bid(sizes, today)]), now)
    bidders, bids = lowest_bids(model.appraiser, menu, now, auction, model.programs)
    winners = auction.clear(bidders, bids, now)
    for site in winners.sites.tolist():
        model.log(site, "awarded", today)
    won = np.isin(bidders.sites, winners.sites)
    model.recorder.block(
        "bids",
        len(bids),
        date=today,
        scheme=auction.name,
        license_id=model.licenses.license_id[bidders.sites],
        bid=bids,
        award=np.where(won, auction.award_price[bidders.sites], np.nan),
        offered_mw=bidders.capacity_mw,
        offered_gwh=bidders.production_mwh / 1000,
    )
    detail = f"{won.sum()} of {len(bids)} bids won, {winners.production_mwh.sum() / 1000:.0f} GWh"
    if won.any():
        detail += f", at up to {bids[won].max():.1f} a MWh"
    _event(model, "auction", auction.name, detail)
    return winners


def _enforce_awards(
    model: HydroModel, auction: AuctionProgram, winners: Projects, accounts: Accounts
) -> ProcessGenerator:
    penalty = auction.rules.penalty
    yield model.until(auction.build_deadline(model.today), Hour.NEWS)
    failed = winners.where(auction.lapse(winners.sites))
    for site in failed.sites.tolist():
        model.log(site, "award_lapsed", model.today)
    if auction.standing.status == "law":
        accounts.penalties[auction.name] += penalty * float(failed.production_mwh.sum())


def regulate_quotas(model: HydroModel) -> ProcessGenerator:
    """Publish each new quota table on its day, and hold the regulator's reviews."""
    market, program, rule = (
        model.certificates,
        model.certificate_program,
        model.settings.certificates.review,
    )
    if market is None or program is None:
        return
    reviews = [(day_of(date), "") for date in rule.dates] if rule else []
    for day, buyer in sorted([*market.quotas.revision_days(), *reviews]):
        if day < model.calendar.first_day:
            continue
        yield model.until(day, Hour.LAW)
        if buyer:
            market.revise_quotas(day)
            _event(model, "quota_revision", program.name, f"a new quota table for {buyer}")
        elif rule and market.is_open(day):
            added = market.review_quotas(rule, day) / MWH_PER_TWH
            _event(
                model, "quota_review", program.name, f"coming quotas changed by {added:+.2f} TWh"
            )


def _event(model: HydroModel, kind: str, scheme: str, detail: str) -> None:
    model.recorder.row("events", date=model.today, kind=kind, scheme=scheme, detail=detail)
