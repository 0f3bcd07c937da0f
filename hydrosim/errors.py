"""The one error that blames the user's input, and the hint that usually goes with it."""

import difflib
import re
import sys
from collections.abc import Iterable

# The options whose arguments are not simply their names with a value.
_ARGUMENTS = {
    r"--vary ([\w.]+)=([\w.-]+?):([\w.-]*\w)": r'vary={"\1": (\2, \3)}',
    r"--set '?([\w.]+)=([^\s']*[^\s'.,])'?": r'overrides={"\1": \2}',
    r"--set\b": "overrides",
    r"--variant\b": "variants",
    r"--license\b": "license_id",
    r"--overwrite\b": "overwrite=True",
    r"--([a-z]+) (-?\d)": r"\1=\2",
    r"(?<![\w-])--([a-z]+)(?![\w-])": r"\1",
}


class InputError(ValueError):
    """A file, setting or argument is wrong. The message names the place and the fix.

    The command line prints the message alone and exits with status 2.
    """

    def __str__(self) -> str:
        return advice(super().__str__())

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of the frames, which are ours and not the user's."""
        return [f"InputError: {self}"]


def advice(text: str) -> str:
    """Text that names the command's options, with Python's arguments instead in a notebook."""
    if "IPython" in sys.modules and sys.modules["IPython"].get_ipython():
        for option, argument in _ARGUMENTS.items():
            text = re.sub(option, argument, text)
    return text


def suggestion(name: str, known: Iterable[str], prefix: str = "") -> str:
    """What a misspelled name probably meant, or else the choices.

    >>> suggestion("npw", ["npv", "real_options"])
    'Did you mean npv?'
    """
    choices = list(known)
    close = difflib.get_close_matches(name, choices, n=1)
    return f"Did you mean {prefix}{close[0]}?" if close else f"Choose from {', '.join(choices)}."
