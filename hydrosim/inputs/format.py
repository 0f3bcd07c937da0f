"""What a scenario can say about how a file is written."""

from typing import Literal

from pydantic import Field, field_validator

from hydrosim.keys.base import Settings


class FileFormat(Settings):
    """How to read a table. Each setting is detected when it is left out."""

    decimal: Literal[".", ","] | None = None
    """The decimal mark. The other of the two may group thousands."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates such as 03/04/2015 and 15-04-03."""

    encoding: str | None = None
    """The encoding of a text file that has no byte-order mark, such as "cp1252" or "cp865"."""

    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    """What separates the columns of a text file."""

    sheet: str | int | None = None
    """The name of the sheet to read in a workbook."""

    columns: dict[str, str] = Field(default_factory=dict)
    """The file's name for each of our columns, such as {capacity_mw = "Effekt"}."""

    where: dict[str, str | int] = Field(default_factory=dict)
    """Read only the rows that have these values in these columns, such as {Status = "Granted"}."""

    missing: list[str | float] = Field(default_factory=list)
    """Codes that stand for a missing number, such as [-9999], besides blanks, NA and dashes."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise ValueError('must be an encoding such as "utf-8", "cp1252" or "cp865"') from None
        return encoding
