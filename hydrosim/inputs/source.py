"""The file that is being read: its settings, its error messages and its notes."""

from dataclasses import dataclass, field
from pathlib import Path

from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat


@dataclass(frozen=True)
class Source:
    """A file, how it is written, and the scenario key under which the user says so."""

    path: Path
    format: FileFormat
    key: str
    remarks: list[str] = field(default_factory=list)

    def error(self, problem: str, row: int | None = None, column: str | None = None) -> InputError:
        """An error that opens with the place. `row` is the number that an editor shows."""
        place = str(self.path)
        place += f", row {row}" if row is not None else ""
        place += f", column {column}" if column is not None else ""
        return InputError(f"{place}: {problem}")

    def note(self, remark: str) -> None:
        """Record something that was skipped, filled or inferred."""
        if remark not in self.remarks:
            self.remarks.append(remark)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(f"{self.path.name}: {remark}" for remark in self.remarks)
