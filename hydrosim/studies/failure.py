"""What goes wrong in a study through no fault of the user's input."""

from dataclasses import dataclass
from traceback import format_exception


class StudyError(RuntimeError):
    """Runs failed, or the workers were lost. The runs that finished are stored."""


@dataclass(frozen=True)
class Failure:
    """Why a run has no tables."""

    error: str
    traceback: str = ""

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        """An exception as text, which can travel between processes whatever it holds."""
        return cls(f"{type(error).__name__}: {error}", "".join(format_exception(error)))

    def as_error(self, context: str) -> StudyError:
        """The error that reports it, with the run's traceback as a note."""
        error = StudyError(f"{context}: {self.error}")
        if self.traceback:
            error.add_note(self.traceback)
        return error
