"""What riskflow tells a user when it cannot go on."""

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Choice:
    """One answer to a question, and the row that gives it: its table, and its cells by column."""

    answer: str
    table: str | None = None
    row: dict[str, str] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        cells = ", ".join(f'{name} "{value}"' for name, value in self.row.items())
        return f"- {self.answer}: in a {self.table} sheet, {cells}" if self.table else f"- {self.answer}"


@dataclass(frozen=True)
class Problem:
    """A place, what is wrong there, and what to do about it."""

    source: str
    message: str
    remedy: str
    choices: tuple[Choice, ...] = ()  # where it is a question
    others: tuple[str, ...] = ()  # further cells with the same cause

    def __str__(self) -> str:
        return "\n  ".join([f"{self.source}: {self.message}", self.remedy, *map(str, self.choices)])


class StudyError(Exception):
    """The study cannot be used as it is. `problems` holds every fault found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class MachineError(Exception):
    """This computer lacks something that the work needs, such as Pango or room to write."""


class ReportWarning(UserWarning):
    """A document was written, and falls short of the results."""


def study_error(source: object, message: str, remedy: str) -> StudyError:
    """A StudyError that holds a single problem, for the caller to raise."""
    return StudyError([Problem(str(source), message, remedy)])
