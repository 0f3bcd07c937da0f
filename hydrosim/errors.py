"""The one error that blames the user's input."""


class InputError(ValueError):
    """A file, setting or argument is wrong. The message names the place and the fix.

    The command line prints the message alone and exits with status 2.
    """
