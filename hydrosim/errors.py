"""The one error that blames the user's input, and the hint that usually goes with it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, setting or argument is wrong. The message names the place and the fix.

    The command line prints the message alone and exits with status 2.
    """


def suggestion(name: str, known: Iterable[str], prefix: str = "") -> str:
    """What a misspelled name probably meant, or else the choices.

    >>> suggestion("npw", ["npv", "real_options"])
    'Did you mean npv?'
    """
    choices = list(known)
    close = difflib.get_close_matches(name, choices, n=1)
    return f"Did you mean {prefix}{close[0]}?" if close else f"Choose from {', '.join(choices)}."
