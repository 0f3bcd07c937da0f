"""Tables as aligned text for a terminal. Nothing in a cell is read as markup."""

from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[str]], left: Sequence[bool]) -> list[str]:
    """The rows as lines, with each column flush left or right.

    >>> aligned([["a", "10"], ["bc", "2"]], left=[True, False])
    ['a   10', 'bc   2']
    """
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if flush_left else cell.rjust(width)
            for cell, width, flush_left in zip(row, widths, left, strict=True)
        ).rstrip()
        for row in rows
    ]


def bar(value: float, largest: float, width: int = 40) -> str:
    """A horizontal bar, in eighths of a character.

    >>> bar(1, 4, width=10)
    '██▌'
    """
    whole, eighths = divmod(round(8 * width * value / largest) if largest > 0 else 0, 8)
    return "█" * whole + " ▏▎▍▌▋▊▉"[eighths].strip()
