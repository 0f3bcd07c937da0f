"""The file that is being read: its settings, its error messages and its notes."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from hydrosim.answers.words import toml_key
from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat


@dataclass(frozen=True)
class Source:
    """A file, how it is written, and the scenario key under which the user says so."""

    path: Path
    format: FileFormat
    key: str
    chooser: str = "--column"
    """The setting or argument that picks one of several series."""
    remarks: list[str] = field(default_factory=list)

    def error(self, problem: str, row: int | None = None, column: str | None = None) -> InputError:
        """An error that opens with the place. `row` is the number that an editor shows."""
        place = str(self.path)
        place += f", row {row}" if row is not None else ""
        place += f", column {column.removeprefix('column ')}" if column is not None else ""
        return InputError(f"{place}: {problem}")

    def missing_setting(self, code: str | float) -> str:
        """The setting that adds `code` to those that stand for a missing number."""
        codes = ", ".join(map(_toml, [*self.format.missing, code]))
        return f"{self.key}.missing = [{codes}]"

    def where_setting(self, column: str, value: str) -> str:
        """The setting that also keeps only the rows with `value` in `column`."""
        where = self.format.where | {column: value}
        pairs = (f"{toml_key(name)} = {_toml(cell)}" for name, cell in where.items())
        return f"{self.key}.where = {{{', '.join(pairs)}}}"

    def note(self, remark: str) -> None:
        """Record something that was skipped, filled or inferred."""
        if remark not in self.remarks:
            self.remarks.append(remark)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(f"{self.path.name}: {remark}" for remark in self.remarks)


def _toml(value: str | float) -> str:
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")
