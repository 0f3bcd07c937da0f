"""Add your own kind of scheme or decision rule, for scenarios to name. See docs/extending.md."""

from collections.abc import Callable
from typing import TypeVar

from hydrosim.agents.rules import RULES, Prospect, Rule
from hydrosim.policy.kinds import KINDS
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.terms import Outlook, SchemeYear, Terms

__all__ = ["Outlook", "Prospect", "Scheme", "SchemeYear", "Terms", "rule", "scheme"]

_Kind = TypeVar("_Kind", bound=type[Scheme])


def scheme(kind: str) -> Callable[[_Kind], _Kind]:
    """Register a subclass of `Scheme`, so that a scenario can say `kind = "..."`."""

    def register(subclass: _Kind) -> _Kind:
        for method in ("terms", "pay"):
            if getattr(subclass, method, None) in (None, getattr(Scheme, method)):
                raise TypeError(f"{subclass.__name__} must extend Scheme and define {method}().")
        KINDS.add(kind, subclass)
        return subclass

    return register


def rule(name: str) -> Callable[[Rule], Rule]:
    """Register a function from a `Prospect` to a `Decision`, for `rule = "..."`."""

    def register(function: Rule) -> Rule:
        RULES.add(name, function)
        return function

    return register
