"""What investors make of the prices, and of the schemes that are law, promised or proposed."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hydrosim.agents.settings import Behavior, InvestorSettings
from hydrosim.numerics.days import NEVER, YEAR, Ints, day_of
from hydrosim.plant.sites import Sites
from hydrosim.policy.law import Law
from hydrosim.policy.offers import Offer, Projects, Published
from hydrosim.policy.program import Program
from hydrosim.policy.reform import Reform
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.timeline import Standing
from hydrosim.valuation.exact.risk import NO_RISK, PolicyRisk
from hydrosim.valuation.numbers import Floats
from hydrosim.valuation.project import Beliefs

# A wait for a scheme is rounded to one of these, so that licenses share a solution of the rule.
_WAIT_YEARS = np.array([0.25, 0.5, 1, 2, 4, 8, 16])
_WAIT_EDGES = np.concatenate([[0.5], _WAIT_YEARS[:-1] * 2**0.5 * YEAR])
WAITS = len(_WAIT_YEARS) + 1

# Beliefs recur from review to review, and it is quicker to find them than to check them again.
_beliefs = lru_cache(maxsize=256)(Beliefs)


class Burden(NamedTuple):
    """What a tax reform is expected to take, per MWh of yearly production."""

    moving: Floats
    rest: Floats
    """The part that moves with the power price, and the other."""
    on_support: Floats
    """The share of any support that it takes."""
    escape: Offer


def prices(rate: float, growth: float, now: Published, offer: Offer | None = None) -> Beliefs:
    """How power and support are expected to move. Measured in a cost that grows, every rate is
    lower by that `growth`. So a cost that is expected to fall is a reason to wait."""
    drift, volatility, correlation = {
        "nothing": (offer.drift if offer else 0.0, 0.0, 0.0),
        "cost": (growth, 0.0, 0.0),
        "power": (now.power_drift, now.power_volatility, 1.0),
        "certificates": (now.certificate_drift, now.certificate_volatility, now.correlation),
    }[offer.follows if offer else "nothing"]
    power = now.power_drift - growth, now.power_volatility
    return _beliefs(rate - growth, *power, float(drift) - growth, volatility, correlation)


def expect_yields(
    projects: Projects, sites: Sites, today: int, known: tuple[Floats, Floats] | None = None
) -> Projects:
    """Projects with the price and the output that their river gives reason to expect.

    `known` are their `Sites.yields_at`, where those have been tabulated.
    """
    if sites.yields is None:
        return projects
    capture, growth = known or sites.yields_at(projects.sites, projects.capacity_mw)
    output = np.exp(growth * (today - sites.yields.first_day) / YEAR)
    return projects._replace(
        capture=capture * projects.capture, output=output, output_growth=growth
    )


def offers(
    programs: list[Program],
    projects: Projects,
    now: Published,
    settings: InvestorSettings,
    investor_type: Ints,
) -> dict[int, Offer]:
    """The offers of the schemes that take orders, as far as each holder believes them. Schemes
    are numbered from 1."""
    believed = {}
    for number, program in enumerate(programs, start=1):
        if program.takes_orders(now.today):
            trust = trust_in(program.standing, settings, investor_type)
            believed[number] = program.offer(projects, now, trust)
    return believed


def taxes_ahead(
    reforms: list[Reform],
    projects: Projects,
    now: Published,
    settings: InvestorSettings,
    investor_type: Ints,
) -> Iterator[Burden]:
    """The reforms that are law or under debate, as far as each holder believes them.

    A tax that may be escaped counts in full, and the escape is an offer like a scheme's: it has a
    deadline if earlier orders are spared, and is otherwise a promise that the tax is dropped.
    """
    for place, reform in enumerate(reforms):
        if not reform.matters(now.today):
            continue
        standing, taxes = reform.standing, now.taxes.of(projects.technology)
        for law in (each.standing for each in reforms[:place] if each.matters(now.today)):
            if law.status == "law":
                hit = law.terms.reaches(projects.technology, projects.capacity_mw)
                taxes = law.terms.applied(taxes, hit)
        moving, rest = reform.burden(projects, now, taxes)
        trust, count = trust_in(standing, settings, investor_type), len(rest)
        last_spared = day_of(standing.terms.decided_from, -NEVER) - 1
        if spared := now.today <= last_spared:
            weight, odds, last = trust * (moving + rest > 0), np.ones(count), last_spared
            escaped = replace(standing, status="law")
        else:
            weight, odds, last = np.where(moving + rest > 0, 1.0, trust), 1 - trust, NEVER
            escaped = standing
        moving, rest, days = weight * moving, weight * rest, np.full(count, last)
        is_open = (moving + rest > 0) & (odds > 0)
        escape = Offer(escaped, "power", odds, is_open, 0 * days, days, moving + rest, 0.0, moving)
        on_support = (not spared) * trust * reform.on_support(projects, now, taxes)
        yield Burden(moving, rest, on_support, escape)


def trust_in(standing: Standing[Law], settings: InvestorSettings, investor_type: Ints) -> Floats:
    """Each holder's `credibility`."""
    return np.array([credibility(standing, each) for each in settings.behaviors()])[investor_type]


def credibility(standing: Standing[Law], behavior: Behavior) -> float:
    """The chance that an investor gives it of being law in the end."""
    chances = {"promised": behavior.credibility, "proposed": behavior.proposal_credibility}
    return chances.get(standing.status, float(standing.status == "law"))


def waits(offer: Offer) -> Ints:
    """0 if an order today qualifies; else 1 + the place in `_WAIT_YEARS` of the time until then."""
    wait, scheme = _WAIT_EDGES.searchsorted(offer.wait_days), offer.standing.terms
    if isinstance(scheme, Scheme) and not (
        scheme.starts or scheme.decided_from or scheme.online_from
    ):
        wait = np.maximum(wait, 1)  # it is for plants that come after an enactment yet to come
    return wait


def policy_risk(offer: Offer | None, behavior: Behavior, wait: int) -> PolicyRisk:
    """How an investor expects an offer's standing to change."""
    if offer is None:
        return NO_RISK
    standing, chances = offer.standing, offer.risk
    if standing.status == "law":
        if wait:
            return PolicyRisk(arrival_rate=1 / float(_WAIT_YEARS[wait - 1]))
        return PolicyRisk(withdrawal_rate=chances.withdrawal_rate)
    belief = credibility(standing, behavior)
    if not isinstance(standing.terms, Scheme):
        belief = 1 - belief  # what is hoped of a tax is that it is dropped
    early_share = 0.0 if wait else belief
    if chances.introduction_rate:
        return PolicyRisk(arrival_rate=chances.introduction_rate, early_share=early_share)
    # The question is settled at a random time, on average when the scheme is due to start.
    years = max(round((day_of(standing.terms.starts, standing.day) - standing.day) / YEAR), 1)
    return PolicyRisk(
        withdrawal_rate=(1 - belief) / years, arrival_rate=belief / years, early_share=early_share
    )
