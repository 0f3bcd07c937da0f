"""The `hydrosim` command: thin functions over the Python API.

Each command imports what it needs when it runs, so that `--help` and `list` start at once.
"""

import gc
import io
import sys

import typer

from hydrosim.cli import appraise, calibrate, results, scenarios, studies
from hydrosim.errors import InputError

app = typer.Typer(
    help="Simulate who builds hydropower, and when, under a renewable support scheme.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for module in (scenarios, studies, results, appraise, calibrate):
    app.add_typer(module.app)


def main() -> None:
    """Run the command line. An error gets one message: status 2 for wrong input, or else 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every code page has the bars of a chart
    gc.set_threshold(10_000)  # or a tenth of the start goes to searching the libraries for garbage
    try:
        app()
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
