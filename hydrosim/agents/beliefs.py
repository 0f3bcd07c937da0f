"""What investors make of the prices, and of the schemes that are law, promised or proposed."""

from functools import lru_cache

import numpy as np

from hydrosim.agents.settings import Behavior, InvestorSettings
from hydrosim.numerics.days import YEAR, Ints, day_of
from hydrosim.plant.sites import Sites
from hydrosim.policy.offers import Offer, Projects, Published
from hydrosim.policy.program import Program
from hydrosim.policy.timeline import Standing
from hydrosim.valuation.exact.risk import NO_RISK, PolicyRisk
from hydrosim.valuation.project import Beliefs

# A wait for a scheme is rounded to one of these, so that licenses share a solution of the rule.
_WAIT_YEARS = np.array([0.25, 0.5, 1, 2, 4, 8, 16])
_WAIT_EDGES = np.concatenate([[0.5], _WAIT_YEARS[:-1] * 2**0.5 * YEAR])
WAITS = len(_WAIT_YEARS) + 1

# Beliefs recur from review to review, and it is quicker to find them than to check them again.
_beliefs = lru_cache(maxsize=256)(Beliefs)


def prices(rate: float, growth: float, now: Published, offer: Offer | None = None) -> Beliefs:
    """How power and support are expected to move. Measured in a cost that grows, every rate is
    lower by that `growth`. So a cost that is expected to fall is a reason to wait."""
    uncertain = offer is not None and offer.uncertain
    return _beliefs(
        discount_rate=rate - growth,
        power_drift=now.power_drift - growth,
        power_volatility=now.power_volatility,
        subsidy_drift=float(offer.drift if offer else 0.0) - growth,
        subsidy_volatility=now.certificate_volatility if uncertain else 0.0,
        correlation=now.correlation if uncertain else 0.0,
    )


def expect_yields(projects: Projects, sites: Sites, today: int) -> Projects:
    """Projects with the price and the output that their river gives reason to expect."""
    if sites.yields is None:
        return projects
    capture, growth = sites.yields_at(projects.sites, projects.capacity_mw)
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
            by_type = [credibility(program.standing, each) for each in settings.behaviors()]
            believed[number] = program.offer(projects, now, np.array(by_type)[investor_type])
    return believed


def credibility(standing: Standing, behavior: Behavior) -> float:
    """The chance that an investor gives a scheme of being law in the end."""
    chances = {"promised": behavior.credibility, "proposed": behavior.proposal_credibility}
    return chances.get(standing.status, float(standing.status == "law"))


def waits(offer: Offer) -> Ints:
    """0 if an order today qualifies; else 1 + the place in `_WAIT_YEARS` of the time until then."""
    wait, scheme = _WAIT_EDGES.searchsorted(offer.wait_days), offer.standing.terms
    if not (scheme.starts or scheme.decided_from or scheme.online_from):
        wait = np.maximum(wait, 1)  # it is for plants that come after an enactment yet to come
    return wait


def policy_risk(offer: Offer | None, behavior: Behavior, wait: int) -> PolicyRisk:
    """How an investor expects a scheme's standing to change."""
    if offer is None:
        return NO_RISK
    standing, chances = offer.standing, offer.standing.terms.risk
    if standing.status == "law":
        if wait:
            return PolicyRisk(arrival_rate=1 / float(_WAIT_YEARS[wait - 1]))
        return PolicyRisk(withdrawal_rate=chances.withdrawal_rate)
    belief = credibility(standing, behavior)
    early_share = 0.0 if wait else belief
    if chances.introduction_rate:
        return PolicyRisk(arrival_rate=chances.introduction_rate, early_share=early_share)
    # The question is settled at a random time, on average when the scheme is due to start.
    years = max(round((day_of(standing.terms.starts, standing.day) - standing.day) / YEAR), 1)
    return PolicyRisk(
        withdrawal_rate=(1 - belief) / years, arrival_rate=belief / years, early_share=early_share
    )
