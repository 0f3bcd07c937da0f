"""The progress bar, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.markup import escape
from rich.progress import MofNCompleteColumn, Progress

Advance = Callable[[float], None]
"""Moves the bar on by some runs, or by a share of one."""


@contextmanager
def progress_bar(title: str, runs: int | None, shown: bool, done: int = 0) -> Iterator[Advance]:
    """A bar for `runs` runs, which is None if their number is not known."""
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=not shown) as bar:
        task = bar.add_task(escape(title), total=runs, completed=done)
        yield lambda amount: bar.advance(task, amount)
