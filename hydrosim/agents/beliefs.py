"""What investors make of the schemes that are law, promised or proposed."""

from dataclasses import dataclass

import numpy as np

from hydrosim.agents.settings import Behavior
from hydrosim.numerics.days import NEVER, YEAR, Ints, Mask, day_of, month_start
from hydrosim.policy.kinds import Certificates
from hydrosim.policy.program import Program, Projects, Published
from hydrosim.policy.timeline import Standing
from hydrosim.valuation.exact import PolicyRisk
from hydrosim.valuation.numbers import Floats, Numbers

# A wait for a scheme is rounded to one of these, so that licenses share a solution of the rule.
_WAIT_YEARS = np.array([0.25, 0.5, 1, 2, 4, 8, 16])
_WAIT_EDGES = np.concatenate([[0.5], _WAIT_YEARS[:-1] * 2**0.5 * YEAR])
WAITS = len(_WAIT_YEARS) + 1


@dataclass(frozen=True)
class Support:
    """One scheme as the holders of some licenses see it. Money is after tax, per MWh a year."""

    program: Program
    open: Mask
    paid: Floats
    """The present value of its payments; 0 where it is not open."""
    replaced: Floats
    """That of the market revenue that they replace."""
    share: Floats
    """The share of both that an order today can expect."""
    unit: Floats
    """What `paid` would be at a price of 1 a MWh."""
    wait: Ints
    """0 if an order today qualifies; else 1 + the place in `_WAIT_YEARS` of the time until then."""
    deadline_years: Floats
    """Until the last review at which an order qualifies; -1 if there is none."""
    drift: float
    uncertain: bool
    """Whether its value moves with the certificate price."""

    def risk(self, behavior: Behavior, wait: int) -> PolicyRisk:
        """How an investor expects the scheme's standing to change."""
        standing = self.program.standing
        chances = standing.terms.risk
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
            withdrawal_rate=(1 - belief) / years,
            arrival_rate=belief / years,
            early_share=early_share,
        )


def credibility(standing: Standing, behavior: Behavior) -> float:
    """The chance that an investor gives a scheme of being law in the end."""
    chances = {"promised": behavior.credibility, "proposed": behavior.proposal_credibility}
    return chances.get(standing.status, float(standing.status == "law"))


def believed_support(
    program: Program,
    projects: Projects,
    now: Published,
    belief: Floats,
    kept_share: Numbers,
) -> Support:
    """A scheme's offer, for holders who give it the credibility `belief`."""
    offer, scheme = program.offer(projects, now), program.standing.terms
    terms, uncertain = offer.terms, isinstance(scheme, Certificates)
    is_open = offer.open & ((belief > 0) | bool(scheme.risk.introduction_rate))
    after_tax = is_open * (kept_share if scheme.taxable else 1.0)
    wait = _WAIT_EDGES.searchsorted(offer.wait_days)
    if not (scheme.starts or scheme.decided_from or scheme.online_from):
        wait = np.maximum(wait, 1)  # it is for plants that come after an enactment yet to come
    drift = now.certificate_drift if uncertain else terms.growth
    unit = terms.certificates if uncertain else offer.outlook.annuity(drift)
    return Support(
        program=program,
        open=is_open,
        paid=after_tax * terms.gross(now.certificate_price) + is_open * offer.at_stake,
        replaced=after_tax * terms.power_replaced,
        share=belief * (wait == 0),
        unit=after_tax * unit,
        wait=wait,
        deadline_years=_years_to_deadline(offer.last_order_day, now.today),
        drift=drift,
        uncertain=uncertain,
    )


def _years_to_deadline(last_order_day: Ints, today: int) -> Floats:
    """Today's review is the last in time if no later one is."""
    years = np.maximum(month_start(last_order_day) - today, 0) / YEAR
    years[last_order_day > NEVER // 2] = np.inf
    years[last_order_day < today] = -1.0
    return years
