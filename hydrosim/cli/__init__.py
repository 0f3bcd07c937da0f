"""The `hydrosim` command: thin functions over the Python API.

Each command imports what it needs when it runs, so that `--help` and `list` start at once.
"""

import sys

import typer

from hydrosim.errors import InputError

app = typer.Typer(
    help="Simulate who builds hydropower, and when, under a renewable support scheme.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def main() -> None:
    """Run the command line. Wrong input gets one message and exit status 2."""
    try:
        app()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
