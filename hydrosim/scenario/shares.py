"""Setting the share of one decision rule, so that the others make up the rest."""

import re
from collections.abc import Mapping
from typing import Any

from hydrosim.agents.settings import INVESTOR_TYPES, InvestorSettings
from hydrosim.scenario.documents import Document, lookup, override

_SHARE = re.compile(rf"investors\.({'|'.join(INVESTOR_TYPES)})\.rule\.([^.]+)")


def with_values(document: Document, values: Mapping[str, Any]) -> Document:
    """As `override`, but a rule's share leaves the rest to the other rules, in their proportions.

    >>> with_values({}, {"investors.professional.rule.npv": 0.25})
    {'investors': {'professional': {'rule': {'real_options': 0.75, 'npv': 0.25}}}}
    """
    changes: dict[str, Any] = {}
    shares: dict[str, dict[str, float]] = {}
    for key, value in values.items():
        if (share := _SHARE.fullmatch(key)) and type(value) in (int, float):
            shares.setdefault(share[1], {})[share[2]] = value
        else:
            changes[key] = value
    document = override(document, changes)
    for kind, given in shares.items():
        key = f"investors.{kind}.rule"
        old = lookup(document, key) or getattr(InvestorSettings.model_validate({}), kind).rule
        document = override(document, {key: _completed(given, old)})
    return document


def _completed(given: dict[str, float], old: Any) -> dict[str, float]:
    old = old if isinstance(old, dict) else {str(old): 1}
    others = {n: s for n, s in old.items() if n not in given and type(s) in (int, float) and s > 0}
    others = others or {"real_options" if "npv" in given else "npv": 1}
    rest = max(1 - sum(given.values()), 0) / sum(others.values())
    shares = {name: share * rest for name, share in others.items() if rest} | given
    # Investors are dealt their rules in this order, so a small change moves few of them.
    return {name: shares[name] for name in old | shares if name in shares}
