"""From a case file and its overrides to an answer, or to one message about the input."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hydrosim.answers.answer import Answer
from hydrosim.answers.charts import Chart
from hydrosim.answers.figures import Figure
from hydrosim.appraisal.kinds import KINDS
from hydrosim.errors import InputError
from hydrosim.scenario.documents import Document, locate, lookup, override, read_document
from hydrosim.scenario.validation import validate


@dataclass(frozen=True)
class CaseFile:
    """A case as it was read, under the name that the user gave it."""

    name: str
    document: Document

    @classmethod
    def read(cls, case: str | os.PathLike[str]) -> "CaseFile":
        """Find and parse a path or a bundled name."""
        path = locate(case, "case")
        document = read_document(path)
        if isinstance(file := lookup(document, "river.file"), str):
            document = override(document, {"river.file": str(path.parent / file)})
        return cls(os.fspath(case), document)

    def appraise(self, overrides: Mapping[str, Any], flag: str = "--set") -> Answer:
        """Check the case with its overrides, and answer it. `flag` says where they came from."""

        def source(key: str) -> str:
            changed = any(f"{key}.".startswith(f"{other}.") for other in overrides)
            return f"{self.name} with {flag}" if changed else self.name

        document = override(self.document, overrides)
        kind = document.get("kind")
        if not isinstance(kind, str) or kind not in KINDS:
            found = "kind is missing" if kind is None else f"kind = {kind!r} is unknown"
            raise InputError(f"{source('kind')}: {found}. A case's kind is {', '.join(KINDS)}.")
        case = validate(KINDS[kind], document, source)
        with self._blamed():
            answer = case.appraise()

        def charts() -> Sequence[Chart]:
            with self._blamed():
                return answer.charts()

        about = [Figure("kind", "", kind), Figure("currency", "", case.currency)]
        return replace(answer, figures=[*about, *answer.figures], charts=charts)

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        """The mathematics refuses only what the case put in, so its errors are input errors."""
        try:
            with np.errstate(over="raise", invalid="raise"):
                yield
        except ValueError as error:
            raise InputError(f"{self.name}: {str(error).rstrip('.')}.") from None
        except ArithmeticError:
            raise InputError(
                f"{self.name}: the results are too large or too small to compute. "
                "Check the units of the amounts, rates and years."
            ) from None
