"""The progress bar, on standard error."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.markup import escape
from rich.progress import MofNCompleteColumn, Progress, SpinnerColumn

Advance = Callable[[float], None]
"""Moves the bar on by some runs, or by a share of one."""

_PATIENCE_SECONDS = 5.0
_WHY_SO_LONG = (
    "Getting ready. The first run after an installation compiles the model, "
    "which can take half a minute."
)


@contextmanager
def progress_bar(title: str, runs: int | None, shown: bool, done: int = 0) -> Iterator[Advance]:
    """A bar for `runs` runs, which is None if their number is not known.

    If it is slow to start moving, a line says why. That line reaches a log file too.
    """
    columns = (SpinnerColumn(), *Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=not shown) as bar:
        task = bar.add_task(escape(title), total=runs, completed=done)
        notice = threading.Timer(_PATIENCE_SECONDS, bar.console.out, [_WHY_SO_LONG])

        def advance(amount: float) -> None:
            notice.cancel()
            bar.advance(task, amount)

        if shown:
            notice.start()
        try:
            yield advance
        finally:
            notice.cancel()
