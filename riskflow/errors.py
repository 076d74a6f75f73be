"""What riskflow tells a user when it cannot go on."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """A place, what is wrong there, and what to do about it."""

    source: str
    message: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.source}: {self.message}\n  {self.remedy}"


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


def refusal(source: object, message: str, remedy: str) -> StudyError:
    """An error of one problem."""
    return StudyError([Problem(str(source), message, remedy)])
